#' Warn if the order of the tests follows their results, which voids every guarantee
#' @param values Double vector in start order: checked p-values or e-values. `NA` is passed over.
#' @param start Vector of numbers, dates or date-times in start order, or `NULL`.
#' @param batch Integer vector or `NULL`: the size of each batch.
#' @param evidence String: `"pval"` or `"evalue"`.
#' @param streams Integer vector or `NULL`: the sizes of separate streams that lie end to end.
#' @param matters Flag, evaluated only if there is a ranking: the order bears on the decisions.
#' @noRd
check_order <- function(values, start = NULL, batch = NULL, evidence = "pval", streams = NULL,
                        matters = TRUE) {
  found <- find_ranking(
    values, evidence == "evalue", as.double(start), as.integer(batch), as.integer(streams)
  )
  if (!is.null(found) && matters) {
    warn_ranking(found, evidence, group = if (is.null(batch)) "date" else "batch")
  }
}

#' @param found List from `find_ranking()`.
#' @param evidence String: `"pval"` or `"evalue"`.
#' @param group String: what a group of tests is called.
#' @noRd
warn_ranking <- function(found, evidence, group) {
  sign <- if (evidence == "pval") 1 else -1
  pattern <- paste(
    if (evidence == "pval") "the p-values" else "the e-values",
    c("fall", "keep rising or falling", "rise")[2 + sign * found$direction],
    switch(found$where,
      overall = "from test to test",
      part = "over a long run of tests",
      groups = paste("within a", group)
    )
  )
  warn_fdr(
    "order",
    sprintf("The order of the tests seems to follow their results: %s.", pattern),
    c(
      "No error rate is controlled unless the order was fixed before the results were known.",
      "Put the rows in the order the tests began. If there is none, use `p.adjust(p, \"BH\")`."
    ),
    voids = "the order of the tests follows their results"
  )
}
