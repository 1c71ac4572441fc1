#' P-values that stay valid while you watch
#'
#' Turns the interim results of one test into p-values that stay valid however often you look, and
#' whenever you stop. Stop for success at the first one that is at most the test's level, or give up
#' at any time. An ordinary p-value allows neither: watched daily for 30 days, a test at 0.05 finds
#' over a quarter of nulls. Use the results as `looks` in [online_fdr()], or in [update_test()].
#'
#' @section Two methods:
#' Give exactly one of `final_se` and `effect`, and choose it before the test starts.
#'
#' * **A planned end**, with `final_se`, loses little power. Its boundary has O'Brien and Fleming's
#'   shape, so only overwhelming evidence stops a test in its first days. With `z = estimate / se`,
#'   `B = z * final_se / se` is a Brownian motion, and the one-sided p-value is
#'   `2 * pnorm(-cummax(B))`. The two-sided one is `4 * pnorm(-cummax(abs(B)))`.
#' * **No planned end**, with `effect`, lets a test run for as long as you like, and loses more
#'   power. The e-value is the likelihood ratio averaged over a normal distribution of effects, with
#'   mean 0 and standard deviation `effect`, or over half of it for one side. The p-value is
#'   `1 / cummax(evalue)`.
#'
#' @section Assumptions:
#' Each estimate is about normal and uses all the data so far, and the data added between looks are
#' independent of the earlier data. Conversion rates and means of one measurement a subject qualify,
#' once there are a few dozen events. Totals that keep growing within a user, such as revenue per
#' user, do not.
#'
#' Two breaches show in the standard errors. Each gets a warning, and **the results are `NA` from
#' that look on**:
#'
#' * A standard error more than 10% above an earlier one. A test without such a rise may still break
#'   the assumption.
#' * A look past the planned end, with `se` below `final_se`. No plan is met exactly, so the look
#'   that reaches the end may be up to 3% below. Its new data are scaled to end at `final_se`.
#'
#' @param estimate A numeric vector: the estimated effect at each look, in time order, from all the
#'   data up to then. It is 0 under the null hypothesis, so give a ratio as its logarithm.
#' @param se A numeric vector: their standard errors. A look with no estimate or no standard error
#'   is passed over, and so are standard errors of 0 before the first positive one.
#' @param final_se A positive number, or `NULL`: the standard error at the planned sample size.
#' @param effect A positive number, or `NULL`: the size of effect that you expect, in the units of
#'   `estimate`. A poor guess costs power, not validity.
#' @param alternative A string: `"two.sided"`, `"greater"` or `"less"`.
#' @return A data frame with a row for each look, and `NA` in those that are passed over:
#'
#'   * `pval`: the sequential p-value, which never rises.
#'   * `evalue`, with `effect`: the e-value at that look, for [rule_elond()]. Report the one at
#'     which the test stopped. Their running maximum is no e-value.
#' @seealso [guarantees] for what holds when tests stop early, and `vignette("stopping-early")`.
#' @concept sequential testing
#' @concept early stopping
#' @examples
#' estimate <- c(0.9, 0.62, 0.55)
#' se <- c(0.4, 0.25, 0.2)
#' sequential_test(estimate, se, final_se = 0.2)
#' sequential_test(estimate, se, effect = 0.5, alternative = "greater")
#' @export
sequential_test <- function(estimate, se, final_se = NULL, effect = NULL,
                            alternative = c("two.sided", "greater", "less")) {
  alternative <- check_alternative(alternative)
  estimate <- check_look_numbers(estimate, "estimate")
  se <- check_look_numbers(se, "se")
  check_sequential_method(final_se, effect)
  used <- usable_looks(estimate, se)
  if (is.null(effect)) {
    final_se <- check_number(final_se, "final_se", 0, open = c(TRUE, FALSE))
    used <- before_planned_end(used, se, final_se)
  } else {
    # Whoever tests for a fall may well give the effect its sign.
    if (alternative == "less" && is_number(effect)) effect <- abs(effect)
    effect <- check_number(effect, "effect", 0, open = c(TRUE, FALSE))
  }
  used <- before_rise(used, se)
  z <- estimate[used] / se[used] * if (alternative == "less") -1 else 1
  results <- if (is.null(effect)) {
    planned_end_test(z, (final_se / se[used])^2, alternative == "two.sided")
  } else {
    mixture_test(z, (effect / se[used])^2, alternative == "two.sided")
  }
  list2DF(lapply(results, `[`, match(seq_along(se), used)))
}

#' P-values from the chance that a Brownian motion rises so far by time 1
#' @param z Double vector: the z statistic at each look.
#' @param time Double vector: the share of the planned information, past 1 only at the last look.
#' @param two_sided Flag.
#' @noRd
planned_end_test <- function(z, time, two_sided) {
  path <- z * sqrt(time)
  last <- length(path)
  if (last > 0 && time[last] > 1) {
    # The last step, shrunk to the variance of a step that ends at 1, is as valid as that one.
    from <- c(0, path)[last]
    since <- min(c(0, time)[last], 1)
    path[last] <- from + (path[last] - from) * sqrt((1 - since) / (time[last] - since))
  }
  tails <- if (two_sided) 4 * stats::pnorm(-abs(path)) else 2 * stats::pnorm(-path)
  list(pval = pmin(cummin(tails), 1))
}

#' E-values and p-values from a normal or half-normal mixture of likelihood ratios
#' @param z Double vector: the z statistic at each look.
#' @param spread Double vector: the mixture's variance over that of each estimate.
#' @param two_sided Flag.
#' @noRd
mixture_test <- function(z, spread, two_sided) {
  shrunk <- z / sqrt(1 + 1 / spread)
  side <- 0
  if (!two_sided) {
    # Further out, two huge logarithms would cancel. The e-value is under 0.0001 by then.
    shrunk <- pmax(shrunk, -1e4)
    side <- log(2) + stats::pnorm(shrunk, log.p = TRUE)
  }
  log_evalue <- (shrunk^2 - log1p(spread)) / 2 + side
  list(pval = pmin(exp(-cummax(log_evalue)), 1), evalue = exp(log_evalue))
}
