#' Read and check the interim results of a table's tests
#' @param looks,columns,date.format As for `online_fdr()`, not yet checked.
#' @param evidence String: "pval" or "evalue".
#' @param values List from `check_cells()`: the table's tests, in row order.
#' @param input,groups Lists from `as_input()` and `find_groups()`.
#' @return A list. For each look: its `value`, its time as `given`, and its `time` on the scale of
#'   the starts. `sorted` lists the looks that have a result, by their test's row and then by time.
#'   For each test's row: the `count` of its looks there, and the position of the `last`. And the
#'   `input` that the looks were read from.
#' @noRd
read_looks <- function(looks, columns, date.format, evidence, values, input, groups) {
  if (!is.data.frame(looks) && !rlang::is_string(looks)) {
    stop_argument("looks", "a data frame or the path of a file", looks)
  }
  if (is.null(values$start) || is.null(values$end)) {
    stop_fdr(
      "looks", "With `looks`, `data` needs a `start` and an `end` for its tests.",
      "Give each test the end that it has unless it stops early, or NA if it is still running."
    )
  }
  found <- as_input(looks, columns, date.format, evidence, "looks")
  looks <- check_look_columns(found$values, found$sources)
  looks$time <- whole_days(looks$time)
  row <- match_looks(looks, found, values$id, input, groups)
  time <- place_looks(looks, row, values, time_labels(c(input$sources, found$sources["time"])))
  value <- looks[[evidence]]
  when <- unclass(looks$time)
  sorted <- order(row, when, method = "radix")
  if (anyNA(value)) {
    sorted <- sorted[!is.na(value)[sorted]]
    row <- row[!is.na(value)]
  }
  count <- tabulate(row, length(values$id))
  last <- cumsum(count)
  check_repeated_looks(sorted, last, when, value, looks)
  list(
    value = value, given = looks$time, time = time, sorted = sorted, count = count, last = last,
    input = found
  )
}

#' The result that each test has if it runs to its end
#' @param own Double vector in row order, or `NULL`: the results in the table itself.
#' @param end Vector in row order.
#' @param looks List from `read_looks()`.
#' @noRd
final_values <- function(own, end, looks) {
  values <- if (is.null(own)) rep(NA_real_, length(end)) else own
  filled <- which(is.na(values) & is.finite(end) & looks$count > 0)
  replace(values, filled, looks$value[looks$sorted[looks$last[filled]]])
}

#' One stream's looks as `run_engine()` takes them, with the `position` of each in `looks`
#' @param looks List from `read_looks()`.
#' @param tests List: the tests of one stream, from `read_streams()`.
#' @param dependence Flag, as for `release_times()`.
#' @noRd
stream_looks <- function(looks, tests, dependence) {
  count <- looks$count[tests$row]
  position <- looks$sorted[sequence(count, looks$last[tests$row] - count + 1L)]
  release <- findInterval(.subset(looks$time, position), unclass(tests$start))
  if (dependence && (!is.null(tests$lags) || !is.null(tests$batch))) {
    # Stopping ends a test, but not its dependence on others.
    shared <- list(pval = numeric(length(count)), lags = tests$lags, batch = tests$batch)
    release <- pmax(release, rep.int(release_times(shared), count))
  }
  list(count = count, value = looks$value[position], release = release, position = position)
}

#' Warn of the stops that the digits of their looks cannot settle
#' @param looks List from `read_looks()`.
#' @param look Integer vector: the look that stopped each test, or `NA`.
#' @param level Double vector: each test's level.
#' @noRd
check_look_rounding <- function(looks, look, level) {
  input <- looks$input
  input$sources[] <- paste0("looks$", input$sources)
  test <- function() match(seq_along(looks$value), look)
  # The arguments are lazy, and p-values with many digits need neither.
  check_rounding(input, level[test()], !is.na(test()))
}

#' Put the results that the tests ended on in their table
#' @param input List from `as_input()`.
#' @param role String: "pval" or "evalue".
#' @param values Double vector in row order.
#' @noRd
set_values <- function(input, role, values) {
  if (!role %in% names(input$columns)) {
    names(input$data) <- avoid_names(names(input$data), role)
    input$columns[[role]] <- input$sources[[role]] <- role
  }
  input$data[[input$columns[[role]]]] <- values
  input
}
