# The checks that the constructors of rules share.

#' @param w0 A number or `NULL`, not yet checked.
#' @noRd
check_w0 <- function(w0) {
  if (!is.null(w0)) check_number(w0, "w0", 0, 1)
}

#' Check a number above 0 and at most 1
#' @param value A number, not yet checked.
#' @param name String: the argument.
#' @noRd
check_proportion <- function(value, name) {
  check_number(value, name, 0, 1, open = c(TRUE, FALSE))
}

#' Check ADDIS's two thresholds, and return them as a list
#' @param lambda,tau Numbers, not yet checked.
#' @noRd
check_thresholds <- function(lambda, tau) {
  lambda <- check_fraction(lambda, "lambda")
  tau <- check_proportion(tau, "tau")
  if (lambda >= tau) {
    stop_fdr(
      "argument", "`lambda` must be below `tau`.", "Lower `lambda` or raise `tau`.",
      sprintf("`lambda` is %s and `tau` is %s.", show_values(lambda), show_values(tau))
    )
  }
  list(lambda = lambda, tau = tau)
}

#' A rule that refunds or forgets tests stays within its budget only if no term rises
#' @param gamma A sequence or a numeric vector, not yet checked.
#' @noRd
as_falling_gamma <- function(gamma) {
  gamma <- as_gamma(gamma)
  rise <- first_rise(gamma)
  if (!is.na(rise)) {
    stop_fdr(
      "gamma", "`gamma` must not rise, or this rule could overspend.",
      "Sort it in decreasing order, or use `rule_lord()`.",
      sprintf("Term %d: %s", rise - 1:0, show_values(gamma$terms[rise - 1:0]))
    )
  }
  gamma
}

#' A rule's constants, with those that the user gave in their place
#' @param constants Named list of numbers: the defaults.
#' @param given List of named numbers, not yet checked.
#' @noRd
replace_constants <- function(constants, given) {
  known <- rlang::names2(given) %in% names(constants) & !duplicated(rlang::names2(given))
  if (!all(known)) {
    stop_fdr(
      "argument", "Each further argument must name a constant of the rule, once.",
      paste0("The constants are ", toString(backtick(names(constants))), ".")
    )
  }
  replace(constants, names(given), Map(check_number, given, names(given), lower = 0, upper = 1e6))
}
