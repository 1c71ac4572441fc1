# From the argument `d` to the tests in the order they are run. A stream is a list: `data`, a plain
# data frame or a vector; `pval`, a double vector; `rows`, each test's row in `d`; and `given`, `d`
# itself. If dates set the order, it also has their column's name, `dated_by`, and their `time`.

#' Every row of `d`, with its p-values checked
#' @param d Data frame or numeric vector, not yet checked, or missing.
#' @noRd
whole_stream <- function(d) {
  check_given(d, "d")
  if (is.data.frame(d)) {
    stream <- list(data = plain_frame(d), given = d)
    name <- dollar_name(stream, "pval")
    check_length(.row_names_info(d, 2L))
    pval <- as.double(numeric_column(stream, "pval", name))
    checked <- check_pvalues(pval, "`pval`")
    if (!identical(checked, pval)) {
      stream$data[[name]] <- checked
    }
    return(c(stream, list(pval = checked, rows = seq_along(pval))))
  }
  if (!is.numeric(d) || is.object(d) || !is.null(dim(d))) {
    stop_argument("d", "a data frame or a numeric vector of p-values", d)
  }
  check_length(length(d))
  pval <- check_pvalues(d, "`d`")
  list(data = pval, given = d, pval = as.double(pval), rows = seq_along(pval))
}

#' The rows of `d` that have a p-value
#' @param d Data frame or numeric vector, not yet checked, or missing.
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
  index <- date_order(time, random)
  stream <- c(take_rows(stream, index), list(dated_by = name, time = time[index]))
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
  names <- if (is.list(stream$data)) attr(stream$data, "names")
  if (is.null(names)) {
    return(NULL)
  }
  if (any(names == role, na.rm = TRUE)) {
    return(role)
  }
  # Except in a tibble, `$` also finds the one name that starts with the role.
  found <- names[which(startsWith(names, role))]
  if (length(found) == 1 && !inherits(stream$given, "tbl")) found
}

#' A column that must be there and hold numbers
#' @param stream A stream.
#' @param role String.
#' @param name String or `NULL`: the column's name.
#' @noRd
numeric_column <- function(stream, role, name = role) {
  column <- if (is.list(stream$data) && !is.null(name)) .subset2(stream$data, name)
  if (is.null(column)) {
    stop_fdr("columns", sprintf("`d` must be a data frame with a column `%s`.", role))
  }
  if (!is.numeric(column) || length(column) != .row_names_info(stream$data, 2L)) {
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
  if (inherits(stream$given, c("tbl", "data.table"))) {
    row.names(stream$data) <- NULL
  }
  stream$pval <- stream$pval[index]
  stream$rows <- stream$rows[index]
  stream
}
