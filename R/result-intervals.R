#' Confidence intervals for the discoveries
#'
#' A test is rejected because its estimate came out large, so the usual 95% intervals of the
#' discoveries miss far more often than 5%. These intervals are widened to allow for that, and show
#' which discoveries are gains and which are losses.
#'
#' Each test has a `miscoverage`, and its interval is the normal one at the confidence
#' `1 - miscoverage`. The miscoverages are the levels of [rule_lord()] at `alpha = 1 - level`, with
#' the result's visible rejections as its discoveries. This is LORD-CI (Weinstein and Ramdas, 2020)
#' with conflict sets. It takes its `gamma`, and the share of `alpha` in `w0`, from the result's
#' rule. Where that has none, `gamma` is flat over the rule's `n` tests or else
#' `gamma_delayed(20)`, and `w0` is `alpha`. Later tests never change an earlier interval.
#'
#' @section What is guaranteed:
#' The expected number of intervals that miss is at most `1 - level` times the expected number of
#' discoveries, counted as at least one. That is the analogue of the mFDR, and holds whichever rule
#' made the discoveries. With `by`, it holds in each group.
#'
#' Each estimate must be normal, with its standard error, given the tests outside its conflict set,
#' and how long a test runs must not depend on its data. A test that stopped early breaks that, and
#' is refused. The lags and batches count here even if the rule ignores them.
#'
#' An interval may hold 0 although its test was rejected. Most rules get back what they spent on a
#' real effect, which is no false discovery. Its interval can still miss, so nothing comes back
#' here.
#'
#' @param object A result of [online_fdr()], whose table has estimates and their standard errors.
#' @param parm Ids or test numbers of discoveries. By default, all of them.
#' @param level A number between 0 and 1: the confidence level.
#' @param estimate,se Strings: the columns of the estimates and of their standard errors. For a
#'   ratio, give its logarithm.
#' @param ... Not used.
#' @return A data frame with a row for each discovery: any `by` columns and `id`, then `test`,
#'   `estimate`, `lower`, `upper`, `miscoverage` and `sign`. That is `"positive"` or `"negative"` if
#'   the whole interval is, and otherwise `"unclear"`. A missing estimate or standard error gives
#'   `NA`.
#' @references Weinstein, A. and Ramdas, A. (2020). Online control of the false coverage rate and
#'   false sign rate. *International Conference on Machine Learning*.
#' @examples
#' tests <- data.frame(
#'   id = c("banner", "checkout", "search", "pop-up"),
#'   estimate = c(0.2, 1.9, 0.4, -1.5), se = c(0.4, 0.5, 0.3, 0.4)
#' )
#' tests$pval <- 2 * pnorm(-abs(tests$estimate / tests$se))
#' confint(online_fdr(tests))
#' @importFrom stats confint
#' @export
confint.online_fdr <- function(object, parm, level = 0.95, estimate = "estimate", se = "se", ...) {
  result <- as_result(object, "object")
  alpha <- 1 - check_fraction(level, "level")
  tests <- result_tests(result)
  rows <- if (missing(parm)) which(tests$R == 1) else locate_tests(tests, parm, "parm")
  check_reportable(tests, rows)
  centre <- effect_column(result, estimate, "estimate")[rows]
  spread <- effect_column(result, se, "se")[rows]
  refuse_rows(
    spread <= 0, spread, "se", sprintf("%s must be above 0.", backtick(se)),
    "Correct these standard errors, or use NA.", rows
  )
  for (reason in voided_by(result)) {
    warn_fdr("intervals", sprintf("These intervals have no guarantee: %s.", reason))
  }
  miscoverage <- miscoverages(result, rows, alpha)
  margin <- spread * stats::qnorm(miscoverage / 2, lower.tail = FALSE)
  sign <- c("negative", "unclear", "positive")[2 + (centre > margin) - (centre < -margin)]
  label_tests(result, rows, list(
    estimate = centre, lower = centre - margin, upper = centre + margin,
    miscoverage = miscoverage, sign = sign
  ))
}

#' @export
confint.fdr_stream <- function(object, parm, level = 0.95, ...) {
  stop_fdr(
    "columns", "A stream keeps no estimates.",
    "Add them to `as.data.frame(s)`, and pass that to `online_fdr()` with the stream's rule."
  )
}

#' @param tests Data frame from `result_tests()`.
#' @param rows Integer vector: those that are to get intervals.
#' @noRd
check_reportable <- function(tests, rows) {
  labels <- if (is.null(tests$id)) tests$test[rows] else tests$id[rows]
  refuse_rows(
    !tests$R[rows] %in% 1, labels, "id", "`parm` must name only discoveries.",
    "Leave it out for all of them.", rows
  )
  refuse_rows(
    !is.na(tests$stopped[rows]), labels, "looks",
    "A test that stopped early has a biased estimate, and gets no interval.",
    "Name the discoveries that ran to their end in `parm`.", rows
  )
}

#' A column of estimates or standard errors, as numbers
#' @param result A checked result.
#' @param name A string, not yet checked: the column.
#' @param argument String: the argument that names it.
#' @noRd
effect_column <- function(result, name, argument) {
  position <- match_column(check_string(name, argument), names(result))
  if (length(position) != 1) {
    stop_fdr(
      "columns", sprintf("Intervals need one column %s.", backtick(name)),
      c(list_columns(names(result)), sprintf("Name the right one with `%s = \"...\"`.", argument))
    )
  }
  values <- .subset2(result, position)
  if (!is_flat(values) || !(is.numeric(values) || all(is.na(values))) || any(is.infinite(values))) {
    stop_fdr("columns", sprintf("Column %s must hold finite numbers or NA.", backtick(name)))
  }
  as.double(values)
}

#' The miscoverage of each of some rows
#' @param result A checked result.
#' @param rows Integer vector.
#' @param alpha A checked number.
#' @noRd
miscoverages <- function(result, rows, alpha) {
  run <- attr(result, "run")
  spec <- engine_spec(interval_rule(run, alpha), alpha)
  group <- row_groups(result, run)
  streams <- stats::setNames(split_result(result), sort(unique(group)))
  found <- double(length(rows))
  for (own in split(seq_along(rows), group[rows])) {
    test <- result$test[rows[own]]
    history <- first_tests(streams[[as.character(group[rows[own[1]]])]], max(test))
    release <- attr(history, "run")$release[history$test]
    if (ignores_dependence(run$rule)) {
      release <- Reduce(pmax, release_by_kind(history), release)
    }
    # LORD* rejects a p-value of 0 at any level, and one of 1 at none.
    found[own] <- run_engine(spec, 1 - history$R, release)$alphai[test]
  }
  found
}

#' A rule that never refunds, and spreads its budget as the result's rule does
#' @param run List: a result's run.
#' @param alpha A checked number.
#' @noRd
interval_rule <- function(run, alpha) {
  rule <- run$rule
  gamma <- if (is_number(rule[["n"]])) gamma_flat(rule[["n"]]) else rule[["gamma"]]
  # A rule that refunds can outlast a short sequence, and this one cannot.
  terms <- c(gamma[["n"]], if (!is.null(gamma[["terms"]])) length(gamma$terms), Inf)[1]
  if (is.null(gamma) || terms < max(stream_sizes(run))) {
    gamma <- gamma_delayed(20)
  }
  rule_lord(gamma, w0 = alpha * c(rule[["w0"]] / run$alpha, 1)[1])
}
