test_that("typed columns and labels pass through", {
  values <- list(
    id = factor(" a"), pval = 0.1, start = as.POSIXct("2024-01-08", tz = "Asia/Tokyo"),
    end = as.Date("2024-01-09"), decision.times = 1L, lags = 0, batch = TRUE
  )
  expect_identical(do.call(parse_as, values), values)
})

test_that("other types are converted", {
  start <- utc("2024-01-08 10:00")
  expect_identical(parse_as(pval = 0:1)$pval, c(0, 1))
  expect_identical(parse_as(pval = NA)$pval, NA_real_)
  expect_identical(parse_as(pval = I(0.5))$pval, 0.5)
  expect_identical(parse_as(pval = factor(c("0.5", "0.1")))$pval, c(0.5, 0.1))
  expect_identical(parse_as(start = as.POSIXlt(start))$start, start)
  expect_identical(parse_as(start = as.difftime(36, units = "hours"))$start, 1.5)
  expect_identical(parse_as(start = "2024-01-08", end = NA)$end, as.Date(NA))
})

test_that("64-bit integers are read without bit64", {
  bytes <- c(5, rep(0, 7), rep(255, 8), 0, 0, 0, 128, 1, 0, 0, 0, rep(0, 7), 128)
  bits <- readBin(as.raw(bytes), "double", 4, endian = "little")
  expect_identical(
    parse_as(start = structure(bits, class = "integer64"))$start, c(5, -1, 2^32 + 2^31, NA)
  )
})

test_that("columns that hold something else are errors", {
  for (column in list(list(1), matrix(0, 1, 2), data.frame(a = 1), TRUE, 1i, as.raw(1))) {
    expect_error(parse_as(pval = column), "must hold", class = "asyncFDR_error_pval")
    expect_error(parse_as(end = column), "must hold", class = "asyncFDR_error_date")
  }
  expect_error(parse_as(lags = Sys.Date()), class = "asyncFDR_error_lags")
  expect_error(parse_as(batch = list("a")), class = "asyncFDR_error_batch")
})

test_that("a data frame from read.csv() gives the levels of its file", {
  expected <- online_fdr(clean_log())$alphai
  for (factors in c(FALSE, TRUE)) {
    report <- utils::read.csv(log_fixture("report.csv"), skip = 2, stringsAsFactors = factors)
    expect_message(result <- online_fdr(report), class = "asyncFDR_message_bound")
    expect_identical(result$alphai, expected)
  }
})
