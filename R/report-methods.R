# A result in words, for readers who know no online testing.

# Each is given only where the guarantee uses the term.
glossary <- c(
  "\\bFDR\\b" = paste(
    "The false discovery rate (FDR) is the expected share of the discoveries that are false."
  ),
  mFDR = paste(
    "The modified false discovery rate (mFDR) is the expected number of false discoveries over the",
    "expected number of discoveries, counting none as one. It can be lower than the expected share."
  ),
  FWER = "The familywise error rate (FWER) is the chance of making any false discovery.",
  "null p-value" = "A null p-value comes from a test of something that has no effect.",
  "conflict set" = "A test's conflict set is the earlier tests that overlap it or share its data.",
  sequential = "A sequential p-value is one that stays valid however often it is checked."
)

#' @param guarantee String, from `summary()`.
#' @noRd
define_terms <- function(guarantee) {
  unname(glossary[vapply(names(glossary), grepl, NA, guarantee)])
}

#' The methods paragraph and its references
#' @param x An intact result.
#' @param live Flag: it comes from a stream.
#' @noRd
methods_html <- function(x, live) {
  facts <- summary(x)
  if (live) {
    facts$conflicts <- c(
      "each test conflicted with those running when it started, as recorded at the time",
      if (any(x[["lags"]] > 0)) "with the tests within its declared lag",
      if (!is.null(x[["batch"]])) "with the others of its declared mini-batch"
    )
  }
  paragraph <- paste(describe_methods(x, facts), collapse = " ")
  htmltools::tagList(
    htmltools::p(class = "methods", prose_html(paragraph)),
    htmltools::h3("References"),
    htmltools::tags$ul(
      class = "references", lapply(rule_references(facts$rule), htmltools::tags$li)
    )
  )
}

#' @param x An intact result.
#' @param facts List: its summary.
#' @return A character vector of sentences.
#' @noRd
describe_methods <- function(x, facts) {
  run <- attr(x, "run")
  c(
    sprintf(
      "We tested %s in the order in which they began, by online multiple testing at alpha = %s.",
      count_of(length(run$release), "hypothesis", "hypotheses"), show_values(facts$alpha)
    ),
    sprintf("The rule was %s.", format(facts$rule)),
    if (!is.null(run$by)) {
      sprintf(
        "It was applied separately within each of %s, defined by %s.",
        count_of(length(stream_sizes(run)), "group"), toString(backtick(run$by))
      )
    },
    describe_levels(run),
    sprintf(
      "Conflicts were specified as follows: %s. The largest conflict set held %s.",
      paste(facts$conflicts, collapse = "; "), count_of(facts$largest_conflict_set, "test")
    ),
    if (ignores_dependence(facts$rule)) "This rule takes no account of lags or mini-batches.",
    if (!is.null(run$stopped)) {
      sprintf(
        "A test ended at the first interim look that met its level: %s.",
        sub("^Looks: ", "", describe_stops(run, seq_along(run$release)))
      )
    },
    sub("^None: ", "No error rate is guaranteed: ", facts$guarantee),
    sprintf(
      "The analysis used the R package asyncFDR, version %s, in R %s.",
      getNamespaceVersion("asyncFDR"), getRversion()
    )
  )
}

#' @param run List: a result's run.
#' @noRd
describe_levels <- function(run) {
  c(
    "Each test's significance level was fixed at its start, from the results of earlier tests",
    "outside its conflict set: those still running then, or on which it might depend, were not",
    "used.",
    if (!is.null(run$weight)) "Levels were weighted by each test's prior weight.",
    if (run_evidence(run) == "evalue") {
      "A test was a discovery if its e-value was at least one over its level."
    } else {
      "A test was a discovery if its p-value was at most its level."
    }
  )
}

#' What a plot shows, for those who cannot see it
#' @param x An intact result.
#' @param type String: the kind of plot.
#' @noRd
describe_plot <- function(x, type) {
  sprintf("The %s plot of %s. The table of tests has the same figures.", type, count_found(x))
}
