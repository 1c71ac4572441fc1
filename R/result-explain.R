#' Say why a test got its level
#'
#' A level depends on the discoveries that a test could see when it started, and on how much of the
#' budget earlier tests held. This puts both in words, with the tests in its conflict set and the
#' reason why each was there.
#'
#' The budget is what the rule may have spent without its estimate `fdp_hat` passing `alpha`. Most
#' rules earn another `alpha` with each visible discovery after the first; those for the FWER earn
#' nothing. A test costs its level, or more under a rule that may later refund it.
#'
#' @param x A result of [online_fdr()], or a [stream][fdr_stream]. A subset must hold all the
#'   earlier tests of the test's stream.
#' @param id The id of one test, or its number in the column `test`. If the ids are numbers, a
#'   number is an id. If several groups have such a test, pass only one group's rows as `x`.
#' @return A character vector of class `fdr_explanation`, with a sentence or two in each element. It
#'   prints as lines of text.
#' @seealso [next_level()] for what the next test would get.
#' @examples
#' result <- online_fdr(system.file("extdata", "recovery.csv", package = "asyncFDR"))
#' explain_test(result, "Tocilizumab")
#' explain_test(result, 7)
#' @export
explain_test <- function(x, id) {
  result <- as_result(x, "x")
  check_given(id, "id")
  if (length(id) != 1) {
    stop_argument("id", "the id or number of one test", id)
  }
  row <- locate_tests(result_tests(result), id, "id")
  group <- row_groups(result, attr(result, "run"))
  streams <- split_result(result[group == group[row], , drop = FALSE])
  history <- first_tests(streams[[1]], result$test[row])
  run <- attr(history, "run")
  tests <- result_tests(history)
  tests$visible <- tests$release < nrow(tests)
  lines <- c(
    explain_level(tests, run, names(streams)), explain_conflicts(tests, history),
    explain_discoveries(tests, run), explain_budget(tests, run), explain_corrections(tests, run),
    sprintf("This stream has no guarantee: %s.", voided_by(history))
  )
  structure(lines, class = "fdr_explanation")
}

#' @export
format.fdr_explanation <- function(x, ...) {
  as.character(unclass(x))
}

#' @export
print.fdr_explanation <- function(x, ...) {
  cat_wrapped(format(x))
  invisible(x)
}

# In what follows, `tests` is a data frame from result_tests() of one stream, from its first test to
# the one that is explained, with `visible`: whether that one could see each.

#' @param tests Data frame.
#' @param run List: its run.
#' @param group String or `NULL`: the label of its group.
#' @noRd
explain_level <- function(tests, run, group) {
  test <- as.list(tests[nrow(tests), ])
  evalue <- run_evidence(run) == "evalue"
  outcome <- if (is.na(test$R)) {
    "It has no result."
  } else {
    sprintf(
      "Its %s is %s, so it is %s.", if (evalue) "e-value" else "p-value",
      show_figure(test$value), if (test$R == 1) "rejected" else "not rejected"
    )
  }
  c(
    paste(c(
      paste0(
        "Test ", show_count(test$test),
        if (has_label(tests, nrow(tests))) sprintf(" (%s)", show_values(test$id)),
        sprintf(" of the group %s", show_values(group)), " got the level ",
        show_figure(test$alphai), sprintf(" with a weight of %s", show_figure(test$weight)), "."
      ),
      if (evalue) sprintf("That asks for an e-value of %s.", show_figure(1 / test$alphai)),
      if (isTRUE(!is.na(test$stopped))) "It stopped early, at an interim look.", outcome
    ), collapse = " "),
    sprintf("Rule: %s, at alpha = %s.", format(run$rule), show_values(run$alpha))
  )
}

conflict_reasons <- c(
  abandoned = "abandoned", running = "still running when it started",
  unknown = "with no result", date = "in its mini-batch, with the same start",
  batch = "in its batch", lags = "within its lag"
)

#' @param tests Data frame.
#' @param history The same rows as a result.
#' @noRd
explain_conflicts <- function(tests, history) {
  last <- nrow(tests)
  hidden <- which(!tests$visible[-last])
  if (length(hidden) == 0) {
    return(if (last == 1) "In conflict: none, since it came first." else "In conflict: none.")
  }
  applies <- lapply(release_by_kind(history), function(release) release >= last)
  applies$unknown <- is.na(tests$R)
  applies$abandoned <- as.logical(attr(history, "run")$abandoned[seq_len(last)])
  reason <- character(last)
  for (kind in rev(names(conflict_reasons))) {
    reason[which(applies[[kind]])] <- kind
  }
  by_reason <- split(hidden, factor(reason[hidden], names(conflict_reasons)), drop = TRUE)
  c(
    sprintf(
      "In conflict, so of no use to it: %s of %s.",
      show_count(length(hidden)), count_of(last - 1, "earlier test")
    ),
    sprintf(
      "- %s %s: %s.", show_count(lengths(by_reason)), conflict_reasons[names(by_reason)],
      vapply(by_reason, name_tests, "", tests)
    )
  )
}

#' @param tests Data frame.
#' @param run List: its run.
#' @noRd
explain_discoveries <- function(tests, run) {
  last <- nrow(tests)
  corrected <- corrected_since(tests, run)
  rejected <- replace(tests$R, corrected$test, corrected$was) %in% 1
  seen <- which(rejected & tests$visible)
  unseen <- which((rejected & !tests$visible)[-last])
  since <- last - 1 - max(tests$release[seen], 0)
  paste(c(
    if (length(seen) == 0) {
      "Discoveries it could see: none."
    } else {
      sprintf(
        "Discoveries it could see: %s (%s).", show_count(length(seen)), name_tests(seen, tests)
      )
    },
    if (length(seen) > 0 && since > 0) {
      sprintf("The latest came into view %s before it.", count_of(since, "test"))
    },
    if (length(unseen) > 0) {
      sprintf(
        "It could not count %s among the tests in conflict (%s).",
        count_of(length(unseen), "discovery", "discoveries"), name_tests(unseen, tests)
      )
    }
  ), collapse = " ")
}

#' @param tests Data frame.
#' @param run List: its run.
#' @noRd
explain_budget <- function(tests, run) {
  divisor <- estimate_divisors[[rule_fact(run$rule, "divisor")]](sum(tests$R[tests$visible]))
  estimate <- tests$fdp_hat[nrow(tests)]
  if (is.na(divisor)) {
    return(sprintf(
      "Budget: once it had started, %s%% of the rule's own, discounted budget was in use.",
      show_figure(100 * estimate / run$alpha)
    ))
  }
  earned <- run$alpha * if (rule_error_rate(run$rule) == "FWER") 1 else divisor
  left <- zapsmall(c(earned - estimate * divisor, earned), 12)[1]
  sprintf(
    "Budget: %s in all. This test and the earlier ones held %s of it, %s.",
    show_figure(earned), show_figure(estimate * divisor),
    if (left < 0) {
      "and it is overspent"
    } else {
      sprintf("leaving %s for the rule to spread over later tests", show_figure(left))
    }
  )
}

#' @param tests Data frame.
#' @param run List: its run.
#' @noRd
explain_corrections <- function(tests, run) {
  corrected <- corrected_since(tests, run)$test
  if (length(corrected) > 0) {
    paste(
      sprintf("Corrected since it started: %s.", name_tests(sort(corrected), tests)),
      "Its level rests on what was recorded then, as do the discoveries above.",
      "The budget is as the corrected results make it."
    )
  }
}

#' The results that a test saw and that were corrected after it had started
#' @param tests Data frame.
#' @param run List: its run.
#' @return A list: each such `test`, and what its `R` `was` at that start.
#' @noRd
corrected_since <- function(tests, run) {
  all <- run$corrections
  later <- which(all$started >= nrow(tests) & all$test %in% which(tests$visible))
  first <- later[!duplicated(all$test[later])]
  list(test = all$test[first], was = all$was[first])
}

#' The last few of some tests, by their ids or else their numbers
#' @param numbers Integer vector, rising.
#' @param tests Data frame.
#' @noRd
name_tests <- function(numbers, tests) {
  shown <- utils::tail(numbers, 4)
  labels <- paste("test", show_count(shown))
  named <- has_label(tests, shown)
  labels[named] <- show_values(tests$id[shown[named]])
  more <- length(numbers) - length(shown)
  paste0(toString(labels), if (more > 0) sprintf(" and %s before them", show_count(more)))
}

#' Whether each of some tests has an id that says more than its number
#' @param tests Data frame.
#' @param numbers Integer vector.
#' @noRd
has_label <- function(tests, numbers) {
  id <- if (is.null(tests$id)) NA else as.character(tests$id[numbers])
  !is.na(id) & id != as.character(numbers)
}

#' Three significant digits, with an exponent only for the very small or large
#' @param x Double vector or `NULL`.
#' @noRd
show_figure <- function(x) {
  vapply(x, function(value) format(signif(value, 3), digits = 3, scientific = 3), "")
}
