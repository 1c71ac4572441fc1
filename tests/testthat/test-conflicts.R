test_that("equivalent conflicts in different columns give the same levels", {
  set.seed(1)
  n <- 300
  p <- random_pvalues(n)
  test <- seq_len(n)
  batch <- cumsum(runif(n) < 0.2)
  sizes <- rle(batch)$lengths
  ends <- test + rgeom(n, 0.1)
  equivalents <- list(
    list(
      list(), list(lags = 0), list(decision.times = test), list(batch = test), list(date = test)
    ),
    list(list(lags = 3), list(decision.times = test + 3), list(start = test, end = test + 3)),
    list(
      list(batch = batch), list(batch = paste0("b", batch)), list(batch = factor(-batch)),
      list(lags = sequence(sizes) - 1), list(decision.times = rep(cumsum(sizes), sizes)),
      list(date = as.Date("2024-01-01") + batch), list(start = batch),
      list(start = batch, end = batch), list(date = .Date(batch + runif(n)))
    ),
    list(
      list(decision.times = ends), list(date = test, end = ends + 0.5),
      list(start = .POSIXct(test, "UTC"), end = .POSIXct(ends, "Asia/Tokyo"))
    ),
    list(list(decision.times = ends, lags = 5), list(decision.times = pmax(ends, test + 5)))
  )
  for (rule in guarded_rules()) {
    for (forms in equivalents) {
      levels <- lapply(forms, function(form) {
        online_fdr(do.call(data.frame, c(list(pval = p), form)), rule)$alphai
      })
      expect_length(unique(levels), 1)
    }
  }
})

test_that("tests are ordered by start, ties keep row order, and rows stay where they were", {
  set.seed(2)
  tests <- random_table(200, c("end", "decision.times", "lags", "batch"))
  tests$start <- as.numeric(tests$start) - 1 + seq_len(200) / 1000
  tests$end <- as.numeric(tests$end)
  shuffle <- sample(200)
  result <- online_fdr(tests[shuffle, ], rule_saffron())
  expect_identical(result$test, shuffle)
  expect_identical(result$alphai, online_fdr(tests, rule_saffron())$alphai[shuffle])
  expect_identical(online_fdr(data.frame(pval = 0.1, date = c(2, 1, 2, 1)))$test, c(3L, 1L, 4L, 2L))
})

sees_first <- function(...) {
  levels <- online_fdr(data.frame(pval = c(0, 1), ...))$alphai
  levels[2] > levels[1]
}

test_that("a test conflicts with one that starts at its end, and not after", {
  expect_false(sees_first(start = c(1, 5), end = c(5, 9)))
  expect_true(sees_first(start = c(1, 5), end = c(4.999, 9)))
})

test_that("a test that is still running informs nothing, even with a p-value", {
  expect_running <- function(...) expect_warning(expect_false(sees_first(...)), "still running")
  expect_running(start = c(1, 5), end = c(NA, 9))
  expect_running(start = as.Date("2024-01-01") + 0:1, end = NA)
  expect_running(start = c(1, 5), end = Inf)
  expect_running(decision.times = c(NA, 2))
  expect_running(decision.times = c(Inf, 1e300))
  expect_false(sees_first(lags = 1e15))
})

test_that("a date beside date-times covers its whole day, in their zone", {
  for (zone in c("UTC", "Pacific/Auckland", "America/Sao_Paulo", "Asia/Kathmandu")) {
    # Sao Paulo had no midnight on 4 November 2018.
    at <- function(...) as.POSIXct(c(...), tz = zone)
    end <- as.Date(c("2018-11-03", "2018-11-09"))
    expect_false(sees_first(start = at("2018-11-03 09:00:00", "2018-11-03 23:59:59"), end = end))
    midnight <- at("2018-11-03 09:00:00", "2018-11-03 23:59:59") + 1
    expect_true(sees_first(start = midnight, end = end))
    start <- as.Date(c("2018-11-01", "2018-11-04"))
    expect_true(sees_first(start = start, end = midnight[2] + c(0, 1e6) - 1))
    expect_false(sees_first(start = start, end = midnight[2] + c(0, 1e6)))
  }
})

test_that("the heading says no conflicts only if there are none", {
  expect_match(summary(online_fdr(c(0.1, NA, 0.2)))$conflicts, "tests with no result")
  expect_match(summary(online_fdr(c(0.1, 0.2, NA)))$conflicts, "^none")
  apart <- online_fdr(data.frame(pval = c(NA, 0.1, 0.2), team = c(1, 2, 2)), by = "team")
  expect_match(summary(apart)$conflicts, "^none")
})
