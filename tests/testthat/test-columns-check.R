expect_refused <- function(kind, rows, ...) {
  error <- expect_error(online_fdr(data.frame(...)), class = paste0("asyncFDR_error_", kind))
  expect_s3_class(error, "asyncFDR_error")
  expect_equal(error$rows, rows)
}

test_that("each fault is refused, with the caller's rows", {
  p <- c(0.1, 0.2, 0.3)
  expect_refused("pval", c(1, 3), pval = c(-1e-300, 0.5, 1 + 1e-7))
  expect_refused("pval", 2, pval = c(NA, Inf))
  expect_refused("id", c(1, 3), pval = p, id = c("a", "b", "a"))
  expect_refused("start", 2:3, pval = p, start = c(1, NA, Inf))
  expect_refused("start", NULL, pval = p, end = 1:3)
  expect_refused("end", 3, pval = p, start = 1:3, end = c(1, NA, 2))
  expect_refused("end", NULL, pval = p, start = as.Date("2024-01-01"), end = 1:3)
  expect_refused("decision_times", 3, pval = p, decision.times = c(1L, 2L, 2L))
  expect_refused("decision_times", 1, pval = p, decision.times = c(2, 2, 2), start = 3:1)
  expect_refused("decision_times", 2, pval = p, decision.times = c(1, 2.5, 3))
  expect_refused("lags", 3, pval = p, lags = c(1, 0, 2))
  for (lag in c(-1, NA, 0.5, Inf)) expect_refused("lags", 2, pval = p, lags = c(1, lag, 0))
  expect_refused("batch", 3, pval = p, batch = c("a", "b", "a"))
  expect_refused("batch", 1, pval = p, batch = c("a", "a", "b"), start = c(3, 1, 2))
  expect_refused("batch", 2, pval = p, batch = c("a", NA, "b"))
  expect_refused("batch", 2:3, pval = p, batch = c("a", "", " "))
})

test_that("missing ids are no duplicates, and a label's encoding and padding do not count", {
  expect_equal(nrow(online_fdr(data.frame(pval = 0.1, id = c(NA, NA, "", "")))), 4)
  label <- "caf\u00e9"
  tests <- data.frame(pval = 0, batch = c(label, iconv(label, "UTF-8", "latin1"), "caf\u00e9 "))
  expect_levels(online_fdr(tests)$alphai, 0.005 * power_terms(3))
})

test_that("errors name the column, the first rows and what to do", {
  expect_snapshot(error = TRUE, {
    online_fdr(data.frame(`P-value` = c(0.5, 2:8), check.names = FALSE))
    online_fdr(data.frame(pval = 0.5, batch = c("{a}", "b", "{a}")))
    online_fdr(c(0.5, 0.5, 0.5), rule_lord(c(0.5, 0.25)))
    rule_addis(lambda = 0.5)
  })
})

test_that("a p-value that rounding error puts just above 1 is 1", {
  file <- trap_file("just-over-one.csv")
  expect_identical(read_tests(file)$pval, c(0.001, 1))
  expect_identical(expect_silent(online_fdr(file))$alphai, online_fdr(c(0.001, 1))$alphai)
  expect_identical(check_pvalues(c(1 + 2^-52, NA, 1 + 1e-10, 0), "`p`"), c(1, NA, 1, 0))
  expect_error(online_fdr(1 + 1e-7), "Row 1: 1.0000001", class = "asyncFDR_error_pval")
})
