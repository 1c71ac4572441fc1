# The steps from `data` to checked streams, and back to its rows, for every procedure on tables.

#' Any form of `data` as a plain data frame with its roles found and typed
#' @param data,columns,date.format As for `online_fdr()`.
#' @return A list: `data`; `values`, the typed column of each role; `columns`, their names in
#'   `data`; and `sources`, their names as the user knows them.
#' @noRd
as_input <- function(data, columns, date.format) {
  if (!is.null(date.format)) {
    check_string(date.format, "date.format")
  }
  if (rlang::is_string(data)) {
    file <- read_test_file(data, columns, date.format)
    roles <- stats::setNames(nm = names(file$sources))
    values <- unclass(file$data)[roles]
    return(list(data = file$data, values = values, columns = roles, sources = file$sources))
  }
  data <- if (is.data.frame(data)) plain_frame(data) else vector_frame(data)
  sources <- find_columns(names(data), columns)
  values <- stats::setNames(unclass(data)[sources], names(sources))
  check_length(length(values$pval))
  values <- parse_columns(values, sources, date.format)
  list(data = data, values = values, columns = sources, sources = sources)
}

#' @param pval A numeric vector, not yet checked.
#' @noRd
vector_frame <- function(pval) {
  check_length(length(pval))
  if (!(is.numeric(pval) || is.logical(pval)) || length(dim(pval)) > 1) {
    stop_argument("data", "a data frame, a numeric vector or the path of a file", pval)
  }
  labels <- names(pval)
  columns <- list(pval = as.vector(pval))
  if (!is.null(labels)) {
    heading <- if (anyDuplicated(labels)) "term" else "id"
    columns <- c(stats::setNames(list(labels), heading), columns)
  }
  list2DF(columns, length(pval))
}

#' Check each stream of a table
#' @param input List from `as_input()`.
#' @param groups List from `find_groups()`, or `NULL`.
#' @return A list with the tests of each stream, as from `check_tests()`.
#' @noRd
check_streams <- function(input, groups) {
  if (is.null(groups)) {
    return(list(check_tests(input$values, input$sources)))
  }
  lapply(groups$rows, function(rows) {
    tests <- check_tests(lapply(input$values, `[`, rows), input$sources)
    tests$row <- rows[tests$row]
    tests
  })
}

#' Lay streams end to end
#' @param streams List of streams, each a list of the same vectors.
#' @noRd
join_streams <- function(streams) {
  if (length(streams) == 1) {
    return(streams[[1]])
  }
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
#' @param tests List of checked columns, with each test's `row`.
#' @param value Double vector: each test's p- or e-value.
#' @param sources Named character vector: each role's column.
#' @param treatment String: a sentence on what is done with such tests.
#' @noRd
warn_unfinished <- function(tests, value, sources, treatment) {
  for (role in c("end", "decision.times")) {
    time <- unclass(tests[[role]])
    rows <- if (anyNA(time) || max(time, 0) == Inf) tests$row[!is.finite(time) & !is.na(value)]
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
