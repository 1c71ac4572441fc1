#' What the guarantees mean
#'
#' The terms in which `summary()` and the help of each [rule][rules] state a guarantee.
#' `vignette("method")` has a table of all the guarantees, and the arguments for them.
#'
#' @section Error rates:
#' With `V` false rejections among `R`:
#'
#' * The **false discovery rate (FDR)** is the mean of `V / max(R, 1)`.
#' * The **modified FDR (mFDR)** is the mean of `V` over the mean of `max(R, 1)`. It is close to the
#'   FDR when `R` varies little, but control of one does not imply control of the other.
#' * The **familywise error rate (FWER)** is the chance that `V` is above 0.
#'
#' `alpha` bounds such a rate over the whole stream. It is no cap on one test's level, which **can
#' exceed `alpha`** after many discoveries. [rule_steady()] takes a `max_level`.
#'
#' @section Terms:
#' * The **conflict set** of a test holds the earlier tests that are still running when it starts,
#'   or that share data with it. The other earlier tests are **visible** to it.
#' * The **star** in LORD&ast;, SAFFRON&ast; and the like marks the version of a rule that uses only
#'   the visible tests. Without conflicts it is the original rule.
#' * A null p-value is **valid** if its chance of being at most `u` is at most `u`, for every `u`.
#'   It is valid *given the tests outside its conflict set* if knowing their results would not
#'   change that, as when it shares no data with them.
#' * It is **uniformly conservative** if it also stays valid when you keep only the values under
#'   some cutoff, and divide them by that cutoff. Uniform p-values are, and so are those of a
#'   one-sided normal test whose true effect points the other way. Discrete p-values need not be.
#' * P-values are **PRDS** (positive regression dependent on a subset) if learning that a null
#'   p-value is larger can only make larger values of the others more likely. It is the condition
#'   under which Benjamini-Hochberg works. Independent p-values are PRDS, and so are one-sided
#'   normal tests with no negative correlation, such as arms that share controls. Correlated
#'   two-sided tests are not known to be. PRDS *within conflict sets* asks that this holds given the
#'   visible results, as it does for such arms if every overlap is declared.
#' * A p-value is **sequential** if it stays valid however often you look and whenever you stop, as
#'   those of [sequential_test()] do. An ordinary p-value that was watched until it crossed is not.
#'
#' @section What every guarantee needs:
#' * **The order of the tests must not follow their results.** Sorting by p-value, or leaving out
#'   the tests that failed, voids it. Putting first what you expect to succeed is fine.
#' * The rule, `alpha` and any weights are chosen before the p-values that they affect are seen.
#'
#' @section When durations depend on the data:
#' A test may stop as soon as it succeeds, or once it looks futile, if its p-value is sequential and
#' comes from data that arrive after it starts. Then:
#'
#' * The mFDR bounds hold, and so do the FDR bound of LOND&ast; and e-LOND, and the FWER bounds.
#' * The FDR bounds of LORD&ast;, SAFFRON&ast;, alpha-investing&ast; and the steady rule are not
#'   proved, nor is that of LOND&ast; under undeclared dependence. To keep them, act on an early
#'   success at once, but record its p-value only at the test's planned end.
#' * No bound is assured for a rule with `tau` below 1. Such rules refuse interim looks.
#'
#' @concept FDR
#' @concept FWER
#' @concept PRDS
#' @name guarantees
NULL

# The sentences of a guarantee. One that has two forms takes the second if tests may have stopped
# on their own data.
guarantee_text <- local({
  valid <- "each null p-value is valid given the tests outside its conflict set."
  conservative <- paste(
    "each null p-value is uniformly conservative given the tests outside its conflict set, as",
    "ADDIS assumes (Tian and Ramdas 2019)."
  )
  stopped <- "Tests could stop early here, so their p-values must be sequential."
  list(
    mfdr = paste("The mFDR is at most alpha if", valid),
    fdr = paste("The FDR is at most alpha if", valid),
    both = paste("The mFDR and the FDR are at most alpha if", valid),
    conservative = paste("The mFDR is at most alpha if", conservative),
    monotone = c(
      paste(
        "The FDR is too, if the p-values are independent, or positively dependent (PRDS) within",
        "conflict sets. If tests stop early, on sequential p-values, only the mFDR bound is proved."
      ),
      paste(stopped, "There is no proof for the FDR, which needs durations that ignore the data.")
    ),
    independent = "The FDR is too, if the p-values are independent.",
    no_fdr = "There is no proof for the FDR.",
    prds = c(
      paste(
        "With fixed durations, positive dependence (PRDS) is enough for the FDR, even if it is not",
        "declared."
      ),
      ""
    ),
    any_dependence = "The FDR is at most alpha under any dependence.",
    reshaped = "The FDR bound holds under any dependence, if `reshape` is a reshaping function.",
    evalues = c(
      "Tests may stop early, if their e-values stay valid given all that decided the stop.",
      "Tests could stop early here, so their e-values must stay valid given what decided a stop."
    ),
    fwer = "The familywise error rate (FWER) is at most alpha under any dependence.",
    fallback = c(
      paste(
        "The familywise error rate (FWER) is at most alpha under any dependence, if durations are",
        "fixed. If tests stop early, on sequential p-values, it is if", valid
      ),
      paste("The familywise error rate (FWER) is at most alpha if", valid, stopped)
    ),
    fwer_valid = paste("The familywise error rate (FWER) is at most alpha if", valid),
    fwer_conservative = paste("The familywise error rate (FWER) is at most alpha if", conservative),
    decay = paste(
      "The expected false discoveries are at most alpha times eta plus alpha times the expected",
      "discoveries, both discounted by age, if", valid, "This is not the FDR: false alarms never",
      "stop."
    ),
    may_stop = c("Tests may stop early if their p-values are sequential.", stopped),
    must_not_stop = "Nothing is assured if tests stop early, least of all for futility.",
    unproved = paste(
      "None: this is a baseline. Its FDR theorem asks for a smaller sequence or payout than the",
      "published comparison used."
    ),
    none = "None: each test is run at alpha, with no correction."
  )
})

#' What a rule guarantees, in a few sentences
#' @param rule A checked `fdr_rule`.
#' @param early Flag: tests may have stopped on their own data.
#' @noRd
describe_guarantee <- function(rule, early = FALSE) {
  sentences <- vapply(guarantee_text[rule_fact(rule, "guarantee")], function(forms) {
    forms[if (early) length(forms) else 1]
  }, character(1))
  paste(sentences[nzchar(sentences)], collapse = " ")
}
