# A study written out: each trial's table through online_fdr().
literal_study <- function(rules, scenario, trials, alpha, seed) {
  design <- check_scenarios(scenario)[[1]]
  tables <- lapply(seq_len(trials), function(trial) draw_tests(design, seed, trial))
  t(vapply(unname(rules), function(rule) {
    results <- lapply(tables, online_fdr, rule, alpha)
    false <- vapply(results, function(x) sum(x$R[!x$non_null]), 1)
    rejections <- vapply(results, function(x) max(sum(x$R), 1), 1)
    power <- na.omit(vapply(results, function(x) mean(x$R[x$non_null]), 1))
    c(
      power = mean(power), fdr = mean(false / rejections), mfdr = sum(false) / sum(rejections),
      power_se = sd(power) / sqrt(length(power)), fdr_se = sd(false / rejections) / sqrt(trials),
      fwer = mean(false > 0), fwer_se = sd(false > 0) / sqrt(trials)
    )
  }, numeric(7)))
}

test_that("a study gives what online_fdr() gives on the same streams", {
  scenarios <- data.frame(
    n = c(200, 200, 200, 200, 200, 4), mu = 2.5, finish_prob = c(1, 0.1, 1, 1, 0.2, 1),
    lag = c(0, 0, 7, 0, 3, 9), batch_size = c(1, 1, 1, 9, 12, 1),
    alternative = c("shift", "gaussian")
  )
  halved <- rule_lond(reshape = function(t, discoveries) discoveries / 2)
  for (row in seq_len(nrow(scenarios))) {
    rules <- c(conflict_set_rules(), list(halved = halved, none = rule_uncorrected()))
    if (scenarios$finish_prob[row] == 1) rules$dependent <- rule_lord_dependent()
    expected <- literal_study(rules, scenarios[row, ], 10, 0.2, 5L)
    study <- simulate_fdr(rules, scenarios[row, ], trials = 10, alpha = 0.2, seed = 5)
    found <- as.matrix(study[colnames(expected)], rownames.force = FALSE)
    expect_equal(found, expected, tolerance = 1e-14)
  }
})

test_that("the first trial is the stream of simulate_tests()", {
  result <- online_fdr(simulate_tests(lag = 5, seed = 8))
  study <- simulate_fdr(list(lord = rule_lord()), data.frame(lag = 5), trials = 1, seed = 8)
  expect_equal(study$power, mean(result$R[result$non_null]))
  expect_equal(study$fdr, mean(!result$non_null[result$R == 1]))
  expect_true(all(is.na(study[c("power_se", "fdr_se", "mfdr_se")])))
})

test_that("power matches values computed from the literal algorithms", {
  rules <- list(lord = rule_lord(), saffron = rule_saffron())
  study <- simulate_fdr(rules, data.frame(finish_prob = c(1, 1 / 150)), trials = 400, seed = 1)
  # The values are rounded to two places.
  expect_lt(max(abs(study$power - c(0.68, 0.76, 0.56, 0.49)) - 3 * study$power_se), 0.005)
})

test_that("standard errors match the spread of repeated studies", {
  scenario <- data.frame(n = 40, pi1 = 0.1, batch_size = 10, rho = 0.9)
  studies <- do.call(rbind, lapply(1:200, function(seed) {
    simulate_fdr(list(none = rule_uncorrected()), scenario, trials = 50, seed = seed)
  }))
  for (measure in c("power", "fdr", "mfdr")) {
    ratio <- mean(studies[[paste0(measure, "_se")]]) / sd(studies[[measure]])
    expect_lt(abs(ratio - 1), 0.15)
  }
})

test_that("there is a row for each scenario and rule, whatever else is in the study", {
  rules <- list(a = rule_lord(), "{b}" = rule_saffron())
  scenarios <- expand.grid(pi1 = c(0, 0.5), alternative = c("gaussian", "shift"), n = 50)
  study <- simulate_fdr(rules, scenarios, trials = 20, seed = 1)
  expect_s3_class(study, c("fdr_simulation", "data.frame"), exact = TRUE)
  expect_named(study, c(
    names(scenarios), "rule", "power", "fdr", "mfdr", "power_se", "fdr_se", "mfdr_se", "fwer",
    "fwer_se"
  ))
  expect_identical(study$rule, rep(names(rules), 4))
  expect_identical(study$alternative, rep(scenarios$alternative, each = 2))
  expect_identical(is.na(study$power), study$pi1 == 0)

  alone <- simulate_fdr(rules[2], scenarios[4, ], trials = 20, seed = 1)
  expect_identical(as.list(alone), as.list(study[8, ]))
  expect_identical(as.list(simulate_fdr(rules, scenarios[0, ])), as.list(study[0, ]))
  expect_identical(simulate_fdr(rules, data.frame(n = 0), trials = 2)$fdr, c(0, 0))
  expect_identical(simulate_fdr(rules, data.frame(row.names = 1), trials = 2)$rule, names(rules))
})

test_that("bad input is an error that says where it is", {
  rules <- list(lord = rule_lord())
  one <- data.frame(n = 10)
  refused <- function(call, text, kind = "argument") {
    expect_error(call, text, fixed = TRUE, class = paste0("asyncFDR_error_", kind))
  }
  for (bad in list(rule_lord(), list(rule_lord()), list(), NULL, NA, c(a = 1), rule_lord)) {
    refused(simulate_fdr(bad, one), "`rules` must be a named list")
  }
  refused(simulate_fdr(), "`rules` is missing")
  refused(simulate_fdr(rules), "`scenarios` is missing")
  refused(simulate_fdr(c(rules, rules), one), "\"lord\" is repeated")
  refused(simulate_fdr(list(a = rule_lord), one), "`rules[[\"a\"]]` must be a rule")
  refused(simulate_fdr(list(a = rule_lord(w0 = 0.1)), one), "The rule \"a\" cannot run")
  refused(simulate_fdr(rules, list(n = 10)), "`scenarios` must be a data frame")
  refused(simulate_fdr(rules, data.frame(pi = 0.1)), "Column `pi`")
  refused(simulate_fdr(rules, data.frame(seed = 1)), "Column `seed`")
  refused(simulate_fdr(rules, cbind(one, one)), "Column `n`")
  refused(simulate_fdr(rules, data.frame(n = I(matrix(1:2, 1)))), "Column `n`")
  refused(simulate_fdr(rules, data.frame(pi1 = c(0.1, NA))), "Row 2")
  refused(simulate_fdr(rules, data.frame(lag = factor(5))), "Row 1")
  refused(simulate_fdr(rules, data.frame(lag = 1, rho = c(0, 0.9))), "Row 2", "covariance")
  for (bad in list(0, NA, Inf, 1e12, "1", 1:2)) {
    refused(simulate_fdr(rules, one, trials = bad), "`trials`")
    refused(simulate_fdr(rules, one, alpha = bad), "`alpha`")
  }
  refused(simulate_fdr(rules, one, seed = NA), "`seed`")

  late <- data.frame(finish_prob = c(1, 0.1))
  dependent <- c(rules, list(old = rule_lord_dependent()))
  refused(simulate_fdr(dependent, late, 2), "The rule \"old\" failed in scenario 2", "rule")
  refused(simulate_fdr(list(a = rule_lord(c(0.5, 0.5))), one), "10 terms are enough", "gamma")
  broken <- list(a = rule_lond(reshape = function(t, discoveries) stop("no luck")))
  refused(simulate_fdr(broken, one), "no luck", "rule")
})
