#' Rules that give each test its level
#'
#' A rule is a plain value, for [online_fdr()] and the package's streams and simulations. It uses
#' only the *visible* tests: those that have a result and are outside the new test's conflict set.
#'
#' The initial wealth `w0` and each visible rejection are *rewards*: `w0`, then `alpha - w0`, then
#' `alpha` each. With `n[k]` the number of tests that started after reward `k` became visible and
#' are not refunded, a test's share is `s = sum(reward[k] * gamma[1 + n[k]])`. Below, `t` is the
#' test's number and `D` the number of visible rejections, or 1 if there are none.
#'
#' | rule | level | a visible test is refunded if |
#' | --- | --- | --- |
#' | `rule_lord()` | `s` | never |
#' | `rule_saffron()` | `min(lambda, (1 - lambda) * s)` | `p <= lambda` |
#' | `rule_addis()` | `min(lambda, (tau - lambda) * s)` | `p <= lambda` or `p > tau` |
#' | `rule_alpha_investing()` | `s / (1 + s)` | it is rejected |
#' | `rule_lond()` | `alpha * gamma[t] * D` | never |
#' | `rule_alpha_spending()` | `alpha * gamma[t]` | never |
#' | `rule_lord_dependent()` | `gamma[t]` times the wealth after the last rejection | never |
#' | `rule_uncorrected()` | `alpha` | never |
#'
#' A test that is not refunded costs its level, divided by `1 - lambda` for SAFFRON*, by
#' `tau - lambda` for ADDIS* and by `1 - level` for alpha-investing*. The estimate `fdp_hat` is the
#' total cost over `D`.
#'
#' `rule_lord_dependent()` and `rule_uncorrected()` are baselines for comparison. The first is LORD
#' under arbitrary dependence as Zrnic et al. ran it, with a payout of `alpha`. It ignores lags,
#' batches and shared dates, and is an error where a test starts before the last has a result.
#'
#' @section Guarantees:
#' The FDR is the mean of `V / max(R, 1)`, for `V` false rejections among `R`. The mFDR is the mean
#' of `V` over the mean of `max(R, 1)`. Control of one does not imply control of the other.
#'
#' | rule | controls | if |
#' | --- | --- | --- |
#' | all but the two baselines | mFDR | nulls are valid given the tests outside their conflict set |
#' | LORD*, SAFFRON* | FDR too | p-values are independent |
#' | LOND* | FDR too | p-values are positively dependent (PRDS) |
#' | reshaped LOND* | FDR | any dependence |
#' | alpha-spending | familywise error rate | any dependence |
#'
#' The mFDR guarantee holds at fixed times and bounded stopping times, and takes decision times as
#' fixed: how long a test runs must not depend on its p-value. ADDIS* also needs null p-values that
#' are uniformly conservative, as uniform ones are.
#'
#' @param gamma A [sequence][sequences] or a numeric vector.
#' @param w0 The initial wealth: a number from 0 to `alpha`. `NULL` means `alpha / 10` for the two
#'   LORD rules and `alpha / 2` for the others.
#' @param lambda A number between 0 and 1: p-values up to it are candidates for rejection.
#' @param tau A number above `lambda` and at most 1: p-values above it are discarded.
#' @param reshape `"none"`; `"by"`, which divides level `t` by `1 + 1/2 + ... + 1/t`; or a
#'   `function(t, discoveries)` whose result, from 0 to `discoveries`, takes the place of `D`. The
#'   guarantee needs a reshaping function in the sense of Blanchard and Roquain (2008).
#' @return A rule, of class `fdr_rule`.
#' @template ref-zrnic
#' @seealso [rule_paced()] for more power where tests overlap, and [rule_custom()].
#' @examples
#' rule_saffron(lambda = 0.1)
#'
#' p <- c(0.0001, 0.3, 0.002, 0.8, 0.01)
#' rules <- list(
#'   lord = rule_lord(), saffron = rule_saffron(), addis = rule_addis(),
#'   investing = rule_alpha_investing(), lond = rule_lond(), by = rule_lond(reshape = "by"),
#'   spending = rule_alpha_spending(), dependent = rule_lord_dependent(), none = rule_uncorrected()
#' )
#' signif(sapply(rules, function(rule) online_fdr(p, rule)$alphai), 2)
#' @name rules
NULL

#' @rdname rules
#' @export
rule_lord <- function(gamma = gamma_power(), w0 = NULL) {
  new_rule("lord", gamma = as_gamma(gamma), w0 = check_w0(w0))
}

#' @rdname rules
#' @export
rule_saffron <- function(gamma = gamma_power(), w0 = NULL, lambda = 0.5) {
  new_rule(
    "saffron",
    gamma = as_falling_gamma(gamma), w0 = check_w0(w0), lambda = check_fraction(lambda, "lambda")
  )
}

#' @rdname rules
#' @export
rule_addis <- function(gamma = gamma_power(), w0 = NULL, lambda = 0.25, tau = 0.5) {
  thresholds <- check_thresholds(lambda, tau)
  new_rule(
    "addis",
    gamma = as_falling_gamma(gamma), w0 = check_w0(w0),
    lambda = thresholds$lambda, tau = thresholds$tau
  )
}

#' @rdname rules
#' @export
rule_alpha_investing <- function(gamma = gamma_power(), w0 = NULL) {
  new_rule("alpha_investing", gamma = as_falling_gamma(gamma), w0 = check_w0(w0))
}

#' @rdname rules
#' @export
rule_lond <- function(gamma = gamma_lord(), reshape = "none") {
  if (is.function(reshape)) {
    check_callback(reshape, "reshape", c("t", "discoveries"))
  } else {
    check_choice(reshape, "reshape", c("none", "by"))
  }
  new_rule("lond", gamma = as_gamma(gamma), reshape = reshape)
}

#' @rdname rules
#' @export
rule_alpha_spending <- function(gamma = gamma_power()) {
  new_rule("alpha_spending", gamma = as_gamma(gamma))
}

#' @rdname rules
#' @export
rule_lord_dependent <- function(gamma = gamma_power(), w0 = NULL) {
  new_rule("lord_dependent", gamma = as_gamma(gamma), w0 = check_w0(w0))
}

#' @rdname rules
#' @export
rule_uncorrected <- function() {
  new_rule("uncorrected")
}

#' @param w0 Any R object.
#' @noRd
check_w0 <- function(w0) {
  if (!is.null(w0)) check_number(w0, "w0", 0, 1)
}

#' Check ADDIS's two thresholds, and return them as a list
#' @param lambda,tau Any R objects.
#' @noRd
check_thresholds <- function(lambda, tau) {
  lambda <- check_fraction(lambda, "lambda")
  tau <- check_number(tau, "tau", 0, 1, open = c(TRUE, FALSE))
  if (lambda >= tau) {
    stop_fdr(
      "argument", "`lambda` must be below `tau`.", "Lower `lambda` or raise `tau`.",
      sprintf("`lambda` is %s and `tau` is %s.", show_values(lambda), show_values(tau))
    )
  }
  list(lambda = lambda, tau = tau)
}

#' A refund moves rewards back to earlier terms, which stays within budget only if none is smaller
#' @param gamma Any R object.
#' @noRd
as_falling_gamma <- function(gamma) {
  gamma <- as_gamma(gamma)
  rise <- first_rise(gamma)
  if (!is.na(rise)) {
    stop_fdr(
      "gamma", "`gamma` must not rise, since this rule refunds tests.",
      "Sort it in decreasing order, or use `rule_lord()`.",
      sprintf("Term %d: %s", rise - 1:0, show_values(gamma$terms[rise - 1:0]))
    )
  }
  gamma
}
