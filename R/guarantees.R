guarantee_text <- c(
  mfdr = paste(
    "The mFDR is at most alpha if each null p-value is valid given the tests outside its conflict",
    "set, and decision times are fixed."
  ),
  conservative = paste(
    "The mFDR is at most alpha if each null p-value is uniformly conservative given the tests",
    "outside its conflict set, and decision times are fixed."
  ),
  no_fdr = "There is no proof for the FDR.",
  independent = "The FDR is too, if the p-values are independent.",
  prds = "The FDR is too, if the p-values are positively dependent (PRDS).",
  by = "The FDR is at most alpha under any dependence.",
  reshaped = "The FDR is too, under any dependence, if `reshape` is a reshaping function.",
  fwer = "The familywise error rate (FWER) is at most alpha under any dependence.",
  unproved = paste(
    "None: this is a baseline. Its FDR theorem asks for a smaller sequence or payout than the",
    "published comparison used."
  ),
  none = "None: each test is run at alpha, with no correction."
)

#' What a rule guarantees, in a sentence or two
#' @param rule A checked `fdr_rule`.
#' @param early Flag: tests may have stopped on their own data.
#' @noRd
describe_guarantee <- function(rule, early = FALSE) {
  paste(guarantee_text[rule_fact(rule, "guarantee")], collapse = " ")
}
