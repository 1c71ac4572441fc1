# The steps from `data` to checked streams, and back to its rows, for every procedure on tables.

#' Read and check a table, once for any number of rules
#' @param data,columns,date.format,by,looks As for `online_fdr()`, not yet checked.
#' @param evidence String: "pval" or "evalue".
#' @param any_order Flag: the order of a lone stream cannot matter, so it is not checked.
#' @return A list: `input`, from `as_input()`; `groups`, from `find_groups()`; `looks`, from
#'   `read_looks()`; and `tests`, as from `check_tests()`, with the `value` that each has if it runs
#'   to its end. With groups, `streams` lists the tests of each, and `tests` lays those end to end.
#' @noRd
read_streams <- function(data, columns = NULL, date.format = NULL, by = NULL, looks = NULL,
                         evidence = "pval", any_order = FALSE) {
  kind <- if (is.null(looks)) "tests" else "tests_with_looks"
  input <- as_input(data, columns, date.format, evidence, kind, by)
  groups <- if (!is.null(by)) find_groups(input, by)
  values <- check_cells(input$values, input$sources)
  if (!is.null(looks)) {
    looks <- read_looks(looks, columns, date.format, evidence, values, input, groups)
    values[[evidence]] <- final_values(values[[evidence]], values$end, looks)
  }
  if (!is.null(attr(data, "run"))) {
    warn_selected(data)
  }
  if (is.null(groups)) {
    tests <- check_one_stream(values, input$sources)
    tests$value <- tests[[evidence]]
    streams <- NULL
    if (!any_order) check_order(tests$value, tests$start, tests$batch, evidence)
  } else {
    streams <- lapply(groups$rows, function(rows) {
      tests <- check_one_stream(lapply(values, `[`, rows), input$sources, rows)
      c(tests, list(value = tests[[evidence]]))
    })
    tests <- join_streams(streams)
    groups$ranked <- check_group_orders(streams, groups, evidence)
  }
  list(input = input, groups = groups, looks = looks, streams = streams, tests = tests)
}

#' Any form of `data` as a plain data frame with its roles found and typed
#' @param data,columns,date.format,by As for `online_fdr()`, not yet checked.
#' @param evidence,kind As for `request_columns()`.
#' @return As for `read_input()`.
#' @noRd
as_input <- function(data, columns, date.format, evidence = "pval", kind = "tests", by = NULL) {
  if (is.data.frame(data)) {
    data <- plain_frame(data)
  } else if (!rlang::is_string(data)) {
    data <- vector_frame(data, evidence[1])
  }
  read_input(data, columns, date.format, evidence, kind, by)
}

#' @param values A numeric vector, not yet checked.
#' @param role String: the name of their column.
#' @noRd
vector_frame <- function(values, role) {
  check_length(length(values))
  if (!(is.numeric(values) || is.logical(values)) || length(dim(values)) > 1) {
    stop_argument("data", "a data frame, a numeric vector or the path of a file", values)
  }
  labels <- names(values)
  columns <- list(as.vector(values))
  if (!is.null(labels)) {
    columns <- c(list(labels), columns)
    role <- c(if (anyDuplicated(labels)) "term" else "id", role)
  }
  rows <- .set_row_names(length(values))
  attributes(columns) <- list(names = role, row.names = rows, class = "data.frame")
  columns
}

#' Lay streams end to end
#' @param streams List of streams, each a list of the same vectors.
#' @noRd
join_streams <- function(streams) {
  lapply(stats::setNames(nm = names(streams[[1]])), function(field) {
    joined <- unlist(lapply(streams, `[[`, field), use.names = FALSE)
    model <- streams[[1]][[field]]
    structure(joined, class = oldClass(model), tzone = attr(model, "tzone"))
  })
}

#' Put columns back in the order of the table's rows
#' @param columns List of vectors in start order.
#' @param row Integer vector: each test's row.
#' @noRd
in_row_order <- function(columns, row) {
  if (!is.unsorted(row)) {
    return(columns)
  }
  place <- integer(length(row))
  place[row] <- seq_along(row)
  lapply(columns, `[`, place)
}

#' Warn of tests that have a result and yet are still running
#' @param tests List of checked columns, with each test's `value` and `row`.
#' @param sources Named character vector: each role's column.
#' @param treatment String: a sentence on what is done with such tests.
#' @noRd
warn_unfinished <- function(tests, sources, treatment) {
  for (role in c("end", "decision.times")) {
    time <- unclass(tests[[role]])
    open <- !is.null(time) && (anyNA(time) || max(time, 0) == Inf)
    running <- if (open) which(!is.finite(time))
    rows <- tests$row[running[!is.na(tests$value[running])]]
    if (length(rows) > 0) {
      warn_fdr(
        "unfinished",
        sprintf(
          "%s a result but no %s, and so %s still running: %s. %s",
          count_of(length(rows), "test has", "tests have"), backtick(sources[[role]]),
          if (length(rows) == 1) "is" else "are", show_rows(rows), treatment
        ),
        c(
          sprintf("If the result is final, fill in %s.", backtick(sources[[role]])),
          "If it is an interim result, set it to NA: watching a test until it wins is not valid."
        ),
        rows = sort(rows)
      )
    }
  }
}

#' "row 3", "rows 1, 2, 3, 5, 8 and 20 more"
#' @param rows Integer vector.
#' @noRd
show_rows <- function(rows) {
  paste0(
    if (length(rows) == 1) "row " else "rows ", toString(utils::head(sort(rows), 5)),
    if (length(rows) > 5) sprintf(" and %s more", show_count(length(rows) - 5))
  )
}
