#' One rule's entry in the catalogue
#' @param make String: the name of its constructor.
#' @param label String: its name in print.
#' @param guarantee Character vector: its keys in `guarantee_text`. Or a `function(rule)` that
#'   returns them, if they depend on its parameters.
#' @param error_rate String: the family of error rates that it is meant for.
#' @param evidence String: the role that holds its results, "pval" or "evalue".
#' @param refuses Named character vector: the inputs, of `weight` and `looks`, that it cannot use,
#'   each with the reason. Or a `function(rule)` that returns one.
#' @param w0 Number or `NULL`: its default initial wealth, as a divisor of `alpha`.
#' @param ignores_dependence Flag: it sees a test as soon as that has finished.
#' @param prepare A `function(spec)` that wraps the user's functions for the engine.
#' @noRd
catalogue_entry <- function(make, label, guarantee, error_rate = "FDR", evidence = "pval",
                            refuses = no_weights, w0 = NULL, ignores_dependence = FALSE,
                            prepare = identity) {
  mget(names(formals()))
}

no_weights <- c(weight = "Its formula has no place for them.")

# All that R knows of each rule, by name.
rule_catalogue <- local({
  entries <- list(
    lord = catalogue_entry("rule_lord", "LORD*", c("mfdr", "independent"), w0 = 10),
    saffron = catalogue_entry("rule_saffron", "SAFFRON*", c("mfdr", "independent"), w0 = 2),
    addis = catalogue_entry(
      "rule_addis", "ADDIS*", "conservative",
      w0 = 2, refuses = c(no_weights, looks = paste(
        "It refunds large p-values, and stopping for futility piles null p-values up there, so it",
        "would spend more than `alpha`."
      ))
    ),
    alpha_investing = catalogue_entry("rule_alpha_investing", "alpha-investing*", "mfdr", w0 = 2),
    lond = catalogue_entry(
      "rule_lond", "LOND*",
      guarantee = function(rule) {
        if (is.function(rule$reshape)) {
          return(c("mfdr", "reshaped"))
        }
        if (identical(rule$reshape, "by")) "by" else c("mfdr", "prds")
      },
      prepare = function(spec) {
        if (is.function(spec$reshape)) {
          spec$reshape <- guard_reshape(spec$reshape)
        }
        spec
      }
    ),
    alpha_spending = catalogue_entry(
      "rule_alpha_spending", "alpha-spending", "fwer",
      error_rate = "FWER"
    ),
    lord_dependent = catalogue_entry(
      "rule_lord_dependent", "LORD under dependence", "unproved",
      w0 = 10, ignores_dependence = TRUE
    ),
    uncorrected = catalogue_entry("rule_uncorrected", "uncorrected testing", "none"),
    paced = catalogue_entry("rule_paced", "paced", c("mfdr", "no_fdr")),
    custom = catalogue_entry(
      "rule_custom", "custom", c("mfdr", "no_fdr"),
      prepare = function(spec) c(spec, propose = custom_proposer(spec$level, spec$lambda))
    )
  )
  function() entries
})

#' @param rule An `fdr_rule`, or a list from `engine_spec()`.
#' @noRd
rule_facts <- function(rule) {
  rule_catalogue()[[rule$name]]
}

#' A fact that may depend on the rule's parameters
#' @param rule An `fdr_rule`, or a list from `engine_spec()`.
#' @param name String: a field of `catalogue_entry()`.
#' @noRd
rule_fact <- function(rule, name) {
  fact <- rule_facts(rule)[[name]]
  if (is.function(fact)) fact(rule) else fact
}

#' @param rule An `fdr_rule`, or a list from `engine_spec()`.
#' @noRd
ignores_dependence <- function(rule) {
  rule_facts(rule)$ignores_dependence
}

#' @param rule An `fdr_rule`, or a list from `engine_spec()`.
#' @noRd
rule_evidence <- function(rule) {
  rule_facts(rule)$evidence
}

#' @param rule An `fdr_rule`, or a list from `engine_spec()`.
#' @noRd
rule_error_rate <- function(rule) {
  rule_facts(rule)$error_rate
}

#' @param rule An `fdr_rule`, or a list from `engine_spec()`.
#' @param input String: "weight" or "looks".
#' @noRd
rule_takes <- function(rule, input) {
  !input %in% names(rule_fact(rule, "refuses"))
}

#' @param rule,input As for `rule_takes()`.
#' @noRd
check_rule_takes <- function(rule, input) {
  if (!rule_takes(rule, input)) {
    what <- c(weight = "weights", looks = "interim looks")[[input]]
    stop_fdr(
      "rule", sprintf("%s cannot use %s.", rule_facts(rule)$label, what),
      sprintf("Leave the %s out, or choose another rule: see `?rules`.", what),
      rule_fact(rule, "refuses")[[input]]
    )
  }
}
