test_that("starts and ends bring a warning under any of their names, and change no number", {
  tests <- data.frame(pval = c(1e-5, 0.002, 0.4), batch = 1:3, lags = 0, decision.times = 1:3)
  for (names in list(c("start", "end"), c("Start.Date", "finished_at"))) {
    timed <- cbind(tests, stats::setNames(data.frame(1:3, 3:5), names))
    for (call in c(compat_calls(), conflict_calls())) {
      if (call[[1]] == "StoreyBH") next
      expect_warning(
        result <- run_compat(call, d = timed), sprintf("`%s`, `%s`", names[1], names[2]),
        class = "asyncFDR_warning_columns"
      )
      expect_identical(result$alphai, run_compat(call, d = own_conflicts(tests, call))$alphai)
    }
  }
  expect_silent(StoreyBH(timed))
})

test_that("other conflicts bring a warning only if the run did not respect them", {
  tests <- function(...) data.frame(pval = c(1e-5, 0.002, 0.4), ...)
  expect_warning(SAFFRON(tests(decision.times = c(2, 2, 3))), "`decision.times`")
  expect_warning(ADDIS(tests(decision.times = c(NA, 2, 3))), "`decision.times`")
  expect_warning(ADDIS_spending(tests(lags = 1)), "`lags`")
  expect_warning(LORD(tests(Lag = "one")), "`Lag`")
  expect_warning(LOND(tests(batch_id = c("a", "a", "b"))), "`batch_id`")
  expect_warning(LORDstar(tests(lags = 1, decision.times = 1:3), version = "async"), "`lags`")
  expect_warning(LORDstar(tests(lags = 1, decision.times = 3), version = "dep"), "`decision.t")
  expect_warning(BatchBH(tests(batch = c(1, 1, 2), lags = 1)), "`lags`")

  expect_silent(LORD(tests(lags = 0, decision.times = 1:3, batch = 1:3, team = "a")))
  expect_silent(LORDstar(tests(lags = c(0, 1, 0), batch = c(1, 1, 2)), version = "dep"))
  expect_silent(BatchPRDS(tests(batch = c(1, 1, 2), lags = c(0, 1, 0))))
})

test_that("a procedure for any dependence need not read lags or batches", {
  tests <- data.frame(pval = c(1e-5, 0.002, 0.4), lags = 1, batch = c(1, 1, 2))
  for (f in list(Alpha_spending, bonfInfinite, online_fallback, LORDdep)) expect_silent(f(tests))
  expect_silent(LOND(tests, dep = TRUE))
  expect_silent(LORD(tests, version = "dep"))
})

test_that("dates bring a warning if they are unread and out of order", {
  tests <- data.frame(pval = c(1e-5, 0.002, 0.4), date = as.Date("2024-01-01") + 3:1)
  expect_warning(ADDIS_spending(tests), "`date`")
  expect_warning(LORD(stats::setNames(tests, c("pval", "Date"))), "`Date`")
  expect_silent(ADDIS_spending(tests[3:1, ]))
  expect_silent(LORD(tests))
})

test_that("groups that share a budget are mentioned", {
  skip_if_not_installed("dplyr")
  tests <- data.frame(pval = c(1e-5, 0.4), team = c("x", "y"), batch = 1:2)
  for (f in list(LORD, BatchBH, StoreyBH)) {
    expect_message(f(dplyr::group_by(tests, team)), "grouped by `team`")
  }
  expect_silent(BatchBH(dplyr::group_by(tests, batch)))
})
