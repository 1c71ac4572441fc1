#' The published rules, which give each test its level
#'
#' A rule is a plain value, for [online_fdr()] and the package's streams and simulations. It uses
#' only the *visible* tests: those that have a result and are outside the new test's conflict set.
#'
#' **If you are unsure, take [rule_steady()]**, with `n` if there will be few tests. There are also
#' [rule_fallback()] and [rule_addis_graph()] for the FWER, [rule_elond()] for e-values,
#' [rule_decay()] for monitoring, [rule_paced()] and [rule_custom()]. `vignette("method")` has a
#' table for choosing.
#'
#' @details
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
#' [guarantees] explains the error rates, the star in the names, and the terms below. "Valid" here
#' means that each null p-value is valid given the tests outside its conflict set.
#'
#' * **LORD&ast;, SAFFRON&ast; and alpha-investing&ast;** control the mFDR if nulls are valid. They
#'   control the FDR too if the p-values are also independent, or PRDS within conflict sets, and no
#'   duration depends on the data. Tests that stop early on sequential p-values keep only the mFDR
#'   bound.
#' * **ADDIS&ast;** (Tian and Ramdas 2019) needs nulls that are uniformly conservative for the mFDR,
#'   and independence as well for the FDR. **Do not stop its tests early**, least of all for
#'   futility: that piles null p-values up near 1, where they are refunded. It refuses interim
#'   looks.
#' * **LOND&ast;** controls the FDR if nulls are valid, even if tests stop early on sequential
#'   p-values. Without `plus_one` it controls the mFDR too. With fixed durations it keeps the FDR
#'   under PRDS that was not declared, and reshaped it keeps the FDR under any dependence.
#' * **Alpha-spending** controls the familywise error rate (FWER) under any dependence, with
#'   sequential p-values too.
#'
#' @param gamma A [sequence][sequences] or a numeric vector.
#' @param w0 The initial wealth: a number from 0 to `alpha`. `NULL` means `alpha / 10` for the two
#'   LORD rules and `alpha / 2` for the others.
#' @param lambda A number between 0 and 1: p-values up to it are candidates for rejection.
#' @param tau A number above `lambda` and at most 1: p-values above it are discarded.
#' @param reshape `"none"`; `"by"`, which divides level `t` by `1 + 1/2 + ... + 1/t`; or a
#'   `function(t, discoveries)` whose result, from 0 to `discoveries`, takes the place of `D`. The
#'   guarantee needs a reshaping function in the sense of Blanchard and Roquain (2008).
#' @param plus_one `TRUE` makes `D` one more than the number of visible rejections, so that the
#'   first already raises the levels. With `gamma_flat(n)` it suits a few tests, and like plain
#'   LOND* then gives none less than Bonferroni's `alpha / n`.
#' @return A rule, of class `fdr_rule`.
#' @template ref-zrnic
#' @template ref-tian-addis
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
#' @concept FDR
#' @concept FWER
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
rule_lond <- function(gamma = gamma_lord(), reshape = "none", plus_one = FALSE) {
  if (is.function(reshape)) {
    check_callback(reshape, "reshape", c("t", "discoveries"))
  } else {
    check_choice(reshape, "reshape", c("none", "by"))
  }
  rule <- new_rule("lond", gamma = as_gamma(gamma), reshape = reshape)
  # Left out when false, so that versions without this argument can share the rule's ledger.
  if (check_flag(plus_one, "plus_one")) {
    rule$plus_one <- TRUE
  }
  rule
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
