reference_defaults <- function(tests, rule) {
  n <- nrow(tests)
  gamma <- if (startsWith(rule, "lond")) lord_terms(n) else power_terms(n)
  reference_run(
    tests, rule, gamma,
    w0 = if (rule == "lord") 0.005 else 0.025,
    lambda = if (rule == "addis") 0.25 else 0.5, tau = 0.5
  )
}

test_that("every rule agrees with the literal algorithm under mixed conflicts", {
  set.seed(1)
  rules <- conflict_set_rules()
  for (trial in 1:12) {
    tests <- random_table(sample(c(5, 70, 200), 1))
    for (name in names(rules)) {
      result <- online_fdr(tests, rules[[name]])
      expected <- reference_defaults(tests, name)
      expect_levels(result$alphai, expected$alphai)
      expect_levels(result$fdp_hat, expected$fdp_hat)
      expect_identical(result$R, expected$R)
    }
  }
})

test_that("parameters other than the defaults reach the engine", {
  set.seed(2)
  tests <- random_table(150, c("decision.times", "lags"))
  gamma <- 0.1 * 0.9^(0:149)
  check <- function(rule, name, ...) {
    expected <- reference_run(tests, name, gamma, alpha = 0.3, ...)
    expect_levels(online_fdr(tests, rule, alpha = 0.3)$alphai, expected$alphai)
  }
  check(rule_lord(gamma, w0 = 0.3), "lord", w0 = 0.3)
  check(rule_saffron(gamma, w0 = 0.2, lambda = 0.02), "saffron", w0 = 0.2, lambda = 0.02)
  check(rule_addis(gamma, 0.1, 0.03, 0.7), "addis", w0 = 0.1, lambda = 0.03, tau = 0.7)
  check(rule_alpha_investing(gamma, w0 = 0.01), "investing", w0 = 0.01)
  check(rule_lond(gamma), "lond")
  check(rule_lond(gamma, function(t, discoveries) discoveries / sum(1 / 1:t)), "lond_by")
  check(rule_alpha_spending(gamma), "spending")
})

test_that("the asynchronous, lagged and mini-batch algorithms are special cases", {
  set.seed(3)
  for (column in rep(c("decision.times", "lags", "batch"), 2)) {
    tests <- random_table(90, column, missing = 0)
    setting <- switch(column,
      decision.times = asynchronous_setting(tests$decision.times),
      lags = lagged_setting(tests$lags),
      batch = mini_batch_setting(rle(tests$batch)$lengths)
    )
    for (name in c("lord", "lond", "saffron", "investing")) {
      gamma <- if (name == "lond") lord_terms(90) else power_terms(90)
      w0 <- if (name == "lord") 0.005 else 0.025
      expect_levels(
        online_fdr(tests, conflict_set_rules()[[name]])$alphai,
        special_case_levels(tests$pval, setting, name, gamma, w0 = w0)
      )
    }
  }
})

test_that("a level never depends on a test in its conflict set", {
  set.seed(4)
  for (rule in guarded_rules()) {
    tests <- random_table(150, c("decision.times", "lags", "batch", "end"))
    levels <- online_fdr(tests, rule)$alphai
    sets <- conflict_sets(tests)
    for (t in sample(150, 6)) {
      changed <- tests
      hidden <- c(sets[[t]], t)
      hidden <- hidden[!is.na(tests$pval[hidden])]
      changed$pval[hidden] <- sample(c(0, 0.3, 1), length(hidden), replace = TRUE)
      expect_identical(online_fdr(changed, rule)$alphai[1:t], levels[1:t])
    }
  }
})

test_that("appending rows never changes an earlier level", {
  set.seed(5)
  for (rule in c(guarded_rules(), list(rule_saffron(power_terms(900))))) {
    tests <- random_table(900)
    levels <- online_fdr(tests, rule)$alphai
    for (n in c(1, 64, 65, 700)) {
      expect_identical(online_fdr(tests[1:n, , drop = FALSE], rule)$alphai, levels[1:n])
    }
  }
})

test_that("fdp_hat is at most alpha, also where the whole budget is spent", {
  set.seed(6)
  for (rule in guarded_rules()) {
    for (trial in 1:5) {
      expect_lte(max(online_fdr(random_table(1000), rule, alpha = 0.1)$fdp_hat), 0.1)
    }
  }
  for (n in 1:30) {
    estimate <- online_fdr(rep(1, n), rule_saffron(gamma_flat(n), w0 = 0.05))$fdp_hat[n]
    expect_lte(estimate, 0.05)
    expect_equal(estimate, 0.05)
  }
})

test_that("fdp_hat stays accurate after its sum is refunded", {
  tests <- data.frame(pval = c(rep(0.4, 5000), 1), batch = c(rep(1, 5000), 2))
  result <- online_fdr(tests, rule_saffron())
  expect_levels(result$fdp_hat[5001], result$alphai[5001] / 0.5, 1e-15)
})

test_that("a p-value on a threshold is inside it", {
  level <- online_fdr(1)$alphai
  expect_identical(online_fdr(level)$R, 1L)
  expect_identical(online_fdr(level * (1 + 1e-15))$R, 0L)
  expect_gt(online_fdr(c(level, 1))$alphai[2], level)
  refunded <- function(p, rule) diff(online_fdr(c(p, 1), rule)$alphai) >= 0
  expect_true(refunded(0.5, rule_saffron()))
  expect_false(refunded(0.5 + 1e-15, rule_saffron()))
  expect_true(refunded(0.25, rule_addis()))
  expect_false(refunded(0.5, rule_addis()))
  expect_true(refunded(0.5 + 1e-15, rule_addis()))
  s <- 0.05 * 0.4374901658
  investing <- rule_alpha_investing()
  expect_levels(online_fdr(c(online_fdr(1, investing)$alphai, 1), investing)$alphai[2], s / (1 + s))
})

test_that("a test ends at its first look that rejects, and is released from there", {
  set.seed(8)
  n <- 300
  spec <- engine_spec(rule_saffron(), 0.05)
  count <- sample(0:4, n, replace = TRUE)
  test <- rep(seq_len(n), count)
  looks <- list(count = count, value = random_pvalues(sum(count)), release = test + sequence(count))
  pval <- replace(random_pvalues(n), 1:5 * 40, NA)
  release <- seq_len(n) + 9L
  run <- run_engine(spec, pval, release, looks = looks)

  crossed <- which(looks$value <= run$alphai[test])
  expect_identical(run$look, crossed[match(seq_len(n), test[crossed])])
  stopped <- !is.na(run$look)
  expect_gt(sum(stopped), 20)
  pval[stopped] <- looks$value[run$look[stopped]]
  release[stopped] <- looks$release[run$look[stopped]]
  expect_identical(run[c("alphai", "R", "fdp_hat")], run_engine(spec, pval, release))
})

test_that("LORD* and LOND* never refund, even a p-value of 0", {
  expect_levels(online_fdr(c(0, 1), rule_lord(w0 = 0))$alphai, c(0, 0.05 * 0.4374901658))
  result <- online_fdr(c(0, 0, 0), rule_lond())
  expect_levels(result$fdp_hat, cumsum(result$alphai) / c(1, 1, 2))
})

test_that("the baselines follow their definitions", {
  set.seed(7)
  p <- random_pvalues(200)
  expect_identical(online_fdr(p, rule_uncorrected(), alpha = 0.1)$alphai, rep(0.1, 200))
  expect_equal(online_fdr(rep(1, 3), rule_uncorrected())$fdp_hat, c(0.05, 0.1, 0.15))

  wealth <- after_rejection <- 0.005
  expected <- numeric(200)
  for (t in 1:200) {
    expected[t] <- power_terms(t)[t] * after_rejection
    wealth <- wealth - expected[t] + 0.05 * (p[t] <= expected[t])
    if (p[t] <= expected[t]) after_rejection <- wealth
  }
  expect_gt(sum(p <= expected), 5)
  expect_levels(online_fdr(p, rule_lord_dependent())$alphai, expected)
  lagged <- data.frame(pval = p, lags = 20, batch = 1:200 %/% 7)
  expect_levels(online_fdr(lagged, rule_lord_dependent())$alphai, expected)
})

test_that("LORD under dependence refuses unfinished tests", {
  for (tests in list(c(0.1, NA, 0.2), data.frame(pval = 1:3 / 10, decision.times = c(1, 3, 3)))) {
    expect_error(online_fdr(tests, rule_lord_dependent()), "test 2", class = "asyncFDR_error_rule")
  }
})

test_that("a long run reports its progress, and stops cleanly on an interrupt", {
  skip_on_os("windows")
  slow <- function(interrupt) {
    rule_lond(reshape = function(t, discoveries) {
      if (t == 1000) Sys.sleep(0.25)
      if (t == 1500 && interrupt) tools::pskill(Sys.getpid(), tools::SIGINT)
      if (t == 1500) Sys.sleep(0.25)
      discoveries
    })
  }
  withr::local_options(cli.progress_show_after = 0, cli.progress_handlers_only = "logger")
  expect_output(online_fdr(rep(0.5, 3000), slow(FALSE)), "2048/3000|1024/3000")
  capture.output(
    outcome <- tryCatch(online_fdr(rep(0.5, 3000), slow(TRUE)), interrupt = function(e) "stopped")
  )
  expect_identical(outcome, "stopped")
  expect_equal(cli::cli_progress_num(), 0)
})
