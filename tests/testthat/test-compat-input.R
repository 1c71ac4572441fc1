test_that("only rows without a p-value are dropped, with a warning", {
  tests <- data.frame(id = 1:4, pval = c(1e-5, NA, 0.3, 0.001), note = c(1, 2, NA, 4), batch = 1)
  for (call in compat_calls()) {
    expect_warning(result <- run_compat(call, d = tests), "1 row", class = "asyncFDR_warning_pval")
    expect_identical(result$id, c(1L, 3L, 4L))
    expect_identical(result, run_compat(call, d = tests[-2, ]))
  }
})

test_that("no rows give no rows, and one row gives one", {
  tests <- data.frame(pval = 0, batch = 1, date = "2024-01-01")
  for (call in compat_calls()) {
    expect_identical(run_compat(call, d = tests)$R, 1)
    expect_identical(run_compat(call, d = tests[0, ])$R, numeric())
  }
})

test_that("anything but p-values is refused", {
  bad <- list(
    NULL, "0.1", TRUE, list(0.1), matrix(0.1), Sys.Date(), c(0.1, Inf), -1, mean,
    data.frame(p = 0.1), data.frame(pval = "0.1"), data.frame(pval = I(matrix(0.1, 1, 2)))
  )
  for (call in compat_calls()) {
    for (d in bad) expect_error(run_compat(call, d = d), class = "asyncFDR_error")
    expect_error(do.call(call[[1]], call[-1]), "`d` is missing", class = "asyncFDR_error")
  }
  expect_identical(tryCatch(LORD(c(NA, 0.1, 2)), asyncFDR_error_pval = function(e) e$rows), 3L)
})

test_that("columns are found as `$` finds them", {
  tests <- data.frame(pvalue = c(0.1, 0.2), ids = 1:2, dates = as.Date("2024-01-01") + 2:1)
  expect_message(result <- LORD(tests), "dates", class = "asyncFDR_message_columns")
  expect_identical(result$id, 2:1)
  expect_error(LORD(cbind(tests, pvals = 0.1)), class = "asyncFDR_error_columns")
  skip_if_not_installed("tibble")
  tests <- tibble::tibble(pval = tests$pvalue, dates = tests$dates)
  expect_warning(result <- LORD(tests), "ignores the column `dates`")
  expect_identical(result$pval, c(0.1, 0.2))
})

test_that("a p-value that rounding carried over 1 reads as 1", {
  exact <- data.frame(pval = c(1e-4, 1, 0.01), batch = 1:3, lags = 0, decision.times = 1:3)
  over <- within(exact, pval[2] <- 1 + 2 * .Machine$double.eps)
  for (call in c(compat_calls(), conflict_calls())) {
    run <- function(d) run_compat(call, d = own_conflicts(d, call))
    expect_identical(run(over), run(exact))
    expect_error(run_compat(call, d = within(exact, pval[2] <- 1.001)), "from 0 to 1")
  }
  for (f in list(LORD, Alpha_spending, StoreyBH)) expect_identical(f(over$pval), f(exact$pval))
})
