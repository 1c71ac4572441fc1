# From what the trials found to a study's table.

simulation_columns <- c(
  "rule", "power", "fdr", "mfdr", "fwer", "power_se", "fdr_se", "mfdr_se", "fwer_se",
  "test", "id", "rejected", "rejected_se", "level"
)

#' The tally of two runs of trials
#' @param first,second Tallies of one scenario. Each is a list of matrices with a row for each
#'   trial: `false` and `true` discoveries, with a column for each rule, and `streams`, with the
#'   trial's `non_null` count and `signature`. A study by test also has `by_test`, from
#'   `test_sums()`.
#' @noRd
join_tallies <- function(first, second) {
  stacked <- c("false", "true", "streams")
  by_test <- join_test_sums(first$by_test, second$by_test)
  c(Map(rbind, first[stacked], second[stacked]), list(by_test = by_test))
}

# A level is summed as two whole numbers, its leading bits and the next ones. A million of either
# add up exactly, so the mean does not depend on how the trials were shared among workers.
level_unit <- 2^32

#' What one trial adds to a study by test
#' @param runs List: each rule's `level` and `rejected`.
#' @param id Vector or `NULL`: the tests' labels.
#' @return A list: the `id`, and `sums`, a matrix with a row for each test. Its first column counts
#'   the trials. Each rule then has three: the rejections, and the two parts of the levels.
#' @noRd
test_sums <- function(runs, id) {
  parts <- lapply(runs, function(run) {
    leading <- floor(run$level * level_unit)
    c(run$rejected, leading, round((run$level * level_unit - leading) * level_unit))
  })
  tests <- length(runs[[1]]$level)
  list(id = id, sums = matrix(c(rep(1, tests), unlist(parts)), tests, 1 + 3 * length(runs)))
}

#' @param first,second Lists as from `test_sums()`. `first` may be `NULL`.
#' @noRd
join_test_sums <- function(first, second) {
  if (is.null(first)) {
    return(second)
  }
  tests <- max(nrow(first$sums), nrow(second$sums))
  padded <- function(sums) rbind(sums, matrix(0, tests - nrow(sums), ncol(sums)))
  list(
    id = if (identical(first$id, second$id)) first$id,
    sums = padded(first$sums) + padded(second$sums)
  )
}

#' @param scenarios Checked data frame.
#' @param tallies List from `run_study()`.
#' @param study List, as for `run_study()`.
#' @noRd
new_simulation <- function(scenarios, tallies, study) {
  row <- rep(seq_along(tallies), each = length(study$rules))
  rule <- rep(seq_along(study$rules), length(tallies))
  estimate <- if (study$by_test) estimate_tests else estimate_stream
  parts <- Map(estimate, tallies[row], rule)
  sizes <- vapply(parts, function(part) length(part[[1]]), 1L)
  # The columns of a study with no scenarios.
  columns <- if (study$by_test) {
    list(test = integer(), rejected = double(), level = double(), rejected_se = double())
  } else {
    lapply(c(estimate_rates(0, 0, 0), fwer = 0, fwer_se = 0), `[`, 0)
  }
  if (length(parts) > 0) {
    shared <- stats::setNames(nm = Reduce(intersect, lapply(parts, names)))
    columns <- lapply(shared, function(name) do.call(c, lapply(parts, `[[`, name)))
  }
  labels <- list(rule = names(study$rules)[rep(rule, sizes)])
  structure(
    list2DF(c(lapply(scenarios, `[`, rep(row, sizes)), labels, columns)),
    alpha = study$alpha, settings = if (!is.null(study$generate)) names(scenarios),
    class = c("fdr_simulation", "data.frame")
  )
}

#' @param tally List: one scenario's tally.
#' @param rule Whole number.
#' @noRd
estimate_stream <- function(tally, rule) {
  false <- tally$false[, rule]
  rates <- estimate_rates(false, tally$true[, rule], c(tally$streams[, "non_null"]))
  c(as.list(rates), fwer = mean(false > 0), fwer_se = standard_error(false > 0))
}

#' @param false,true,non_null Numeric vectors: each trial's discoveries and non-nulls.
#' @noRd
estimate_rates <- function(false, true, non_null) {
  found <- (true / non_null)[non_null > 0]
  rejections <- pmax(false + true, 1)
  mfdr <- mean(false) / mean(rejections)
  c(
    power = if (length(found) > 0) mean(found) else NA, fdr = mean(false / rejections), mfdr = mfdr,
    power_se = standard_error(found), fdr_se = standard_error(false / rejections),
    mfdr_se = standard_error(false - mfdr * rejections) / mean(rejections)
  )
}

#' @param values Numeric or logical vector: one for each trial.
#' @noRd
standard_error <- function(values) {
  stats::sd(values) / sqrt(length(values))
}

#' @param tally List: one scenario's tally.
#' @param rule Whole number.
#' @noRd
estimate_tests <- function(tally, rule) {
  trials <- tally$by_test$sums[, 1]
  means <- tally$by_test$sums[, 3 * rule + (-1:1), drop = FALSE] / trials
  rejected <- means[, 1]
  c(list(test = seq_along(trials)), Filter(Negate(is.null), tally$by_test["id"]), list(
    rejected = rejected, level = (means[, 2] + means[, 3] / level_unit) / level_unit,
    rejected_se = replace(sqrt(rejected * (1 - rejected) / (trials - 1)), trials == 1, NA)
  ))
}

#' @export
`[.fdr_simulation` <- function(x, ...) {
  part <- NextMethod()
  if (is.data.frame(part)) {
    attr(part, "alpha") <- attr(x, "alpha")
    attr(part, "settings") <- attr(x, "settings")
  }
  part
}
