# Streams with conflicts. They gain `release`, and may gain the `sizes` of their batches and
# `shown`: a column for the result. A row with no p-value keeps its place, since decision times and
# lags count rows.

#' A stream that also names the column of its `other_version`, a sign of the wrong `version`
#' @param d,version,batch.sizes As for `LORDstar()`.
#' @noRd
starred_stream <- function(d, version, batch.sizes) {
  stream <- whole_stream(d)
  switch(check_choice(version, "version", c("async", "dep", "batch")),
    async = c(with_decision_times(stream), other_version = "lags"),
    dep = c(with_lags(stream, show = TRUE), other_version = "decision.times"),
    batch = with_batch_sizes(stream, batch.sizes)
  )
}

#' @param stream A stream.
#' @noRd
with_decision_times <- function(stream) {
  times <- numeric_column(stream, "decision.times")
  refuse_rows(
    !is.finite(times) & !is.na(stream$pval), times, "decision_times",
    "A test with a p-value needs a finite number in `decision.times`.",
    "Give a test that is still running NA as its p-value."
  )
  check_decision_times(times, stream$rows, "`decision.times`")
  c(stream, list(release = release_times(list(pval = stream$pval, decision.times = times))))
}

#' @param stream A stream.
#' @param show Flag: whether the result has the lags.
#' @noRd
with_lags <- function(stream, show = FALSE) {
  lags <- numeric_column(stream, "lags")
  check_lags(lags, stream$rows, "`lags`")
  c(stream, list(
    release = release_times(list(pval = stream$pval, lags = lags)),
    shown = if (show) list(lag = as.integer(pmin(lags, .Machine$integer.max)))
  ))
}

#' @param stream A stream.
#' @param sizes Numeric vector, not yet checked, or missing: the argument `batch.sizes`.
#' @noRd
with_batch_sizes <- function(stream, sizes) {
  check_given(sizes, "batch.sizes")
  if (!is.numeric(sizes) || !all(is.finite(sizes)) || any(sizes < 1) || !is_whole(sizes)) {
    stop_argument("batch.sizes", "whole numbers, each at least 1", sizes)
  }
  total <- sum(as.double(sizes))
  # Scripts for onlineFDR count only the rows that have a p-value.
  if (total == sum(!is.na(stream$pval))) {
    stream <- drop_missing(stream)
  }
  if (total != length(stream$pval)) {
    stop_fdr("batch", sprintf(
      "`batch.sizes` must sum to the number of tests, %s, not %s.",
      show_count(length(stream$pval)), show_values(total)
    ))
  }
  sizes <- as.integer(sizes)
  c(stream, list(
    release = release_times(list(pval = stream$pval, batch = sizes)), sizes = sizes,
    shown = list(batch = rep.int(seq_along(sizes), sizes))
  ))
}
