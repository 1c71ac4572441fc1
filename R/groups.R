#' Split a table's rows into the streams that `by` names
#' @param input List from `as_input()`.
#' @param by A character vector of column names or `NULL`, not yet checked.
#' @return `NULL` for one stream, or a list: `by`, the columns' names in the table; `keys`, a data
#'   frame with a row for each group, in order of appearance; and `rows`, a list of each one's rows.
#' @noRd
find_groups <- function(input, by) {
  if (is.null(by)) {
    return(NULL)
  }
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
  list(
    by = by, keys = list2DF(lapply(labels, `[`, heads)),
    rows = unname(split(seq_along(first), group))
  )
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
  if (column %in% input$columns[c("pval", "evalue")] || is_earlier_result(input$data)[position]) {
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

#' Warn if dplyr's groups would be passed over unseen
#' @param data A data frame, a vector or a path, not yet checked.
#' @param by Character vector or `NULL`: the columns that do form groups.
#' @param advice Function of the R code for the groups' names: how to give each group a budget.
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
        advice(if (length(union(by, grouping)) > 1) sprintf("c(%s)", code) else code),
        "To share a budget without this warning, call `dplyr::ungroup()` first."
      )
    )
  }
}
