#' The levels that the next tests would get
#'
#' Says what the next `n` tests would get if they started together, and changes nothing. Tests that
#' start together cannot draw on each other's results, so the later ones usually get much less: plan
#' an experiment with several comparisons on all of its levels. On a shared ledger, someone else may
#' change them before you start.
#'
#' For a result, they are the levels of `n` rows with no p-value added to its table. If that has
#' times, the new rows start after its last `start` and `end`. The result must be one whole stream:
#' with `by`, pass the rows of one group.
#'
#' @param s A [stream][fdr_stream], or a result of [online_fdr()].
#' @inheritParams start_test
#' @param n A whole number: how many tests.
#' @return A numeric vector of `n` levels, for tests of ordinary weight.
#' @examples
#' s <- fdr_stream(rule_saffron())
#' start_test(s, "arm A", batch = "shared control")
#' finish_test(s, "arm A", 0.0002)
#' next_level(s, n = 3)
#'
#' # A test that reuses the control may not use the discovery.
#' next_level(s, batch = "shared control")
#'
#' next_level(online_fdr(system.file("extdata", "recovery.csv", package = "asyncFDR")), n = 2)
#' @export
next_level <- function(s, lag = 0, batch = NULL, n = 1) {
  check_given(s, "s")
  id <- character(check_count(n, "n", upper = 1e6))
  if (inherits(s, "online_fdr")) {
    return(next_in_table(s, start_requests(id, lag, batch)))
  }
  if (!inherits(s, "fdr_stream")) {
    stop_argument("s", "a stream from `fdr_stream()`, or a result of `online_fdr()`", s)
  }
  check_stream(s)
  if (s$closed) {
    stop_closed(s)
  }
  requests <- start_requests(id, lag, batch)
  read_stream(s, function(session) preview_levels(session, requests))
}

#' @param session A session, in a call.
#' @param requests List from `start_requests()`.
#' @noRd
preview_levels <- function(session, requests) {
  answer <- with_engine_errors(core_preview(session$core, requests))
  if (!is.null(answer$fault)) {
    stop_request(answer$fault, requests, answer$fault$event - core_count(session$core))
  }
  answer$level
}

#' @param result A data frame of class `online_fdr`, not yet checked.
#' @param requests List from `start_requests()`.
#' @noRd
next_in_table <- function(result, requests) {
  result <- check_whole_stream(result)
  n <- length(requests$id)
  tests <- result_history(result)
  new <- list(
    value = NA, decided = NA, lag = requests$lag, weight = 1,
    batch = if (is.null(requests$batch)) NA else requests$batch
  )
  tests <- Map(function(old, new) c(old, rep_len(new, n)), tests[names(new)], new)
  tests$id <- as.character(seq_along(tests$lag))
  # A result that comes after the last of these starts is of no use to them.
  tests$decided[tests$decided >= length(tests$id)] <- NA
  run <- attr(result, "run")
  steps <- history_requests(tests, rule_evidence(run$rule))
  events <- with_engine_errors(core_play(new_core(run), steps), length(tests$id))
  if (!is.null(events$fault)) {
    stop_request(events$fault, requests, as.integer(steps$id[events$fault$event]) - nrow(result))
  }
  utils::tail(events$level[events$action == "start"], n)
}

#' @param result A data frame of class `online_fdr`, not yet checked.
#' @return The result, without its groups if it has just one.
#' @noRd
check_whole_stream <- function(result) {
  parts <- if (is_intact(result) && length(edited_columns(result)) == 0) split_result(result)
  run <- if (length(parts) == 1) attr(parts[[1]], "run")
  if (is.null(run) || nrow(parts[[1]]) < length(run$release) ||
        !all(run$columns[names(run$columns) %in% conflict_roles] %in% names(result))) {
    stop_fdr(
      "argument", "`s` must hold one whole stream, as `online_fdr()` returned it.",
      "The next level depends on every earlier test. With `by`, pass all the rows of one group."
    )
  }
  parts[[1]]
}
