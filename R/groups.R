#' Split a table's rows into the streams that `by` names
#' @param input List from `as_input()`.
#' @param by A character vector of column names, not yet checked.
#' @return `NULL` for one stream, or a list: `by`, the columns' names in the table; `keys`, a data
#'   frame with a row for each group, in order of appearance; and each one's `rows` and `sizes`.
#' @noRd
find_groups <- function(input, by) {
  if (!is.character(by) || anyNA(by)) {
    stop_argument("by", "the names of columns, such as \"team\"", by)
  }
  by <- unique(vapply(by, locate_group_column, "", input, USE.NAMES = FALSE))
  if (length(by) == 0 || nrow(input$data) == 0) {
    return(NULL)
  }
  labels <- lapply(unclass(input$data)[by], clean_labels)
  first <- match_rows(labels, labels)
  heads <- which(first == seq_along(first))
  group <- structure(match(first, heads), levels = as.character(heads), class = "factor")
  rows <- unname(split(seq_along(first), group))
  list(by = by, keys = list2DF(lapply(labels, `[`, heads)), rows = rows, sizes = lengths(rows))
}

#' The name in the table of a column that can form groups
#' @param name String: an element of `by`.
#' @param input List from `as_input()`.
#' @noRd
locate_group_column <- function(name, input) {
  # A file's columns have been renamed after their roles, and may be known by either name.
  headers <- names(input$data)
  headers[match(input$columns, headers)] <- input$sources
  position <- match_column(name, headers)
  if (length(position) == 0) {
    position <- match_column(name, names(input$data))
  }
  refuse <- function(problem, advice) {
    stop_fdr("by", sprintf("`by` names %s, %s.", backtick(name), problem), advice)
  }
  if (length(position) != 1) {
    found <- if (length(position) == 0) "is no such column" else "are several such columns"
    refuse(paste("but there", found), list_columns(headers))
  }
  column <- names(input$data)[position]
  if (!is_flat(input$data[[position]])) {
    refuse("which does not hold one label a row", "Turn it into text, numbers or a factor.")
  }
  if (column %in% input$columns[evidence_roles] || is_earlier_result(input$data)[position]) {
    refuse("which holds results", "Groups must be fixed before any result is seen.")
  }
  column
}

#' The first row of `table` that equals each row of `x`, or `NA`
#' @param x,table Lists of columns that correspond by position.
#' @noRd
match_rows <- function(x, table) {
  found <- match(x[[1]], table[[1]])
  if (length(x) == 1) {
    return(found)
  }
  # The rows that the first column and the others point to form one number that can be matched.
  size <- as.double(length(table[[1]]))
  match(
    found + size * match_rows(x[-1], table[-1]),
    match(table[[1]], table[[1]]) + size * match_rows(table[-1], table[-1])
  )
}

#' @param keys Data frame with a row for each group.
#' @noRd
group_labels <- function(keys) {
  do.call(paste, c(unname(lapply(keys, as.character)), sep = ", "))
}

#' Check the order of each group's tests, with one warning for them all
#' @param streams List with the tests of each group, from `read_streams()`.
#' @param groups List from `find_groups()`.
#' @param evidence String: "pval" or "evalue".
#' @return A logical vector: whether each group's order follows its results.
#' @noRd
check_group_orders <- function(streams, groups, evidence) {
  note <- NULL
  follows <- function(value, start, batch) {
    found <- tryCatch(check_order(value, start, batch, evidence), asyncFDR_warning = identity)
    if (inherits(found, "condition")) note <<- found$note
    inherits(found, "condition")
  }
  ranked <- vapply(streams, function(tests) follows(tests$value, tests$start, tests$batch), NA)
  # Short streams show a ranking only together. They are mixed, since their own order is harmless.
  short <- which(!ranked & groups$sizes > 1 & groups$sizes < 40)
  short <- short[order((short^2 * sqrt(2)) %% 1)]
  if (length(short) > 1) {
    values <- unlist(lapply(streams[short], `[[`, "value"))
    ranked[short] <- follows(values, NULL, groups$sizes[short])
  }
  if (any(ranked)) {
    labels <- show_values(group_labels(groups$keys[utils::head(which(ranked), 20), , drop = FALSE]))
    warn_fdr(
      note$kind,
      sprintf(
        "The order of the tests seems to follow their results in %s: %s.",
        count_of(sum(ranked), "group"), toString(labels, width = 80)
      ),
      note$advice, note$voids
    )
  }
  ranked
}

#' The notes of a run that bear on some of its groups
#' @param run List: a result's run.
#' @param groups Integer or logical vector that picks them.
#' @noRd
group_notes <- function(run, groups) {
  sound <- !is.null(run$groups) && !any(run$groups$ranked[groups])
  as.list(Filter(function(note) !(sound && note$kind == "order"), run$notes))
}

#' Warn if dplyr's groups would be passed over unseen
#' @param data A data frame, a vector or a path, not yet checked.
#' @param by Character vector or `NULL`: the columns that do form groups.
#' @param advice String: how to give each group a budget, with `%s` for the groups' names.
#' @noRd
warn_grouped <- function(data, by, advice) {
  if (!inherits(data, c("grouped_df", "rowwise_df"))) {
    return(invisible())
  }
  grouping <- setdiff(names(attr(data, "groups")), ".rows")
  ignored <- setdiff(grouping, by)
  if (length(ignored) > 0) {
    code <- toString(show_values(union(by, grouping)))
    warn_fdr(
      "groups",
      sprintf(
        "`data` is grouped by %s, but these groups share one budget and have no guarantee each.",
        toString(backtick(ignored))
      ),
      c(
        sprintf(advice, if (length(union(by, grouping)) > 1) sprintf("c(%s)", code) else code),
        "To share a budget without this warning, call `dplyr::ungroup()` first."
      )
    )
  }
}
