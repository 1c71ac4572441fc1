# From the argument `d` to the tests in the order they are run. A stream is a list: `data`, a plain
# data frame or a vector; `pval`, a double vector; `rows`, each test's row in `d`; and `class`, that
# of `d`.

#' Every row of `d`, with its p-values checked
#' @param d Any R object, or missing.
#' @noRd
whole_stream <- function(d) {
  check_given(d, "d")
  if (!is.data.frame(d) && (!is.numeric(d) || is.object(d) || !is.null(dim(d)))) {
    stop_argument("d", "a data frame or a numeric vector of p-values", d)
  }
  stream <- list(data = if (is.data.frame(d)) plain_frame(d) else d, class = class(d))
  pval <- if (is.data.frame(d)) numeric_column(stream, "pval", dollar_name(stream, "pval")) else d
  check_length(length(pval))
  pval <- as.double(pval)
  check_pvalues(pval, if (is.data.frame(d)) "`pval`" else "`d`")
  c(stream, list(pval = pval, rows = seq_along(pval)))
}

#' The rows of `d` that have a p-value
#' @param d Any R object, or missing.
#' @noRd
observed_stream <- function(d) {
  drop_missing(whole_stream(d))
}

#' The rows of `d` that have a p-value, in date order if it has dates
#' @param d,random,date.format As for `LORD()`.
#' @noRd
dated_stream <- function(d, random, date.format) {
  stream <- observed_stream(d)
  name <- dollar_name(stream, "date")
  if (is.null(name)) {
    return(stream)
  }
  random <- check_switch(random, "random")
  time <- read_test_dates(stream$data[[name]], name, date.format, stream$rows)
  if (name != "date") {
    inform_fdr("columns", sprintf("The tests are put in order of column %s.", backtick(name)))
  }
  stream <- take_rows(stream, date_order(time, random))
  if (random) {
    row.names(stream$data) <- NULL
  }
  stream
}

#' The column that `d$role` finds, as it does in onlineFDR scripts, or `NULL`
#' @param stream A stream.
#' @param role String.
#' @noRd
dollar_name <- function(stream, role) {
  names <- if (is.data.frame(stream$data)) names(stream$data)
  # Except in a tibble, `$` also finds the one name that starts with the role.
  exact <- role %in% names || "tbl" %in% stream$class
  found <- if (exact) match(role, names) else pmatch(role, names)
  if (!is.na(found)) names[found]
}

#' A column that must be there and hold numbers
#' @param stream A stream.
#' @param role String.
#' @param name String or `NULL`: the column's name.
#' @noRd
numeric_column <- function(stream, role, name = role) {
  if (!is.data.frame(stream$data) || !isTRUE(name %in% names(stream$data))) {
    stop_fdr("columns", sprintf("`d` must be a data frame with a column `%s`.", role))
  }
  column <- stream$data[[name]]
  if (!is.numeric(column) || length(column) != nrow(stream$data)) {
    stop_fdr(role_error(role), sprintf(
      "Column %s must hold one number a row, not %s.", backtick(name), describe_value(column)
    ))
  }
  as_plain_numbers(column, role, name)
}

#' @param stream A stream.
#' @noRd
drop_missing <- function(stream) {
  if (!anyNA(stream$pval)) {
    return(stream)
  }
  dropped <- which(is.na(stream$pval))
  shown <- toString(c(utils::head(dropped, 5), if (length(dropped) > 5) "..."))
  warn_fdr(
    "pval",
    sprintf("Left out %s with a missing p-value: %s.", count_of(length(dropped), "row"), shown),
    "`online_fdr()` keeps the place of a test that has no result yet."
  )
  take_rows(stream, -dropped)
}

#' @param stream A stream.
#' @param index Integer vector: the tests to keep, in their new order.
#' @noRd
take_rows <- function(stream, index) {
  data <- stream$data
  stream$data <- if (is.data.frame(data)) data[index, , drop = FALSE] else data[index]
  # These have no row names to keep.
  if (any(c("tbl", "data.table") %in% stream$class)) {
    row.names(stream$data) <- NULL
  }
  stream$pval <- stream$pval[index]
  stream$rows <- stream$rows[index]
  stream
}
