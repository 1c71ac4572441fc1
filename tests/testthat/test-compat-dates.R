order_of <- function(date, ...) LORD(data.frame(id = seq_along(date), pval = 0.5, date), ...)$id

test_that("every function that takes dates tests in calendar order", {
  tests <- data.frame(id = 1:3, pval = 0.5, date = c("02/02/2020", "01/03/2020", "15/01/2020"))
  for (call in Filter(function(call) "random" %in% argument_names(call), compat_calls())) {
    for (random in c(TRUE, FALSE)) {
      result <- run_compat(call, random = random, date.format = "%d/%m/%Y", d = tests)
      expect_identical(result$id, c(3L, 1L, 2L))
    }
  }
})

test_that("the order is the calendar's however dates are held", {
  expect_identical(order_of(c("2020-1-10", "2020-1-9", "2020-01-02")), 3:1)
  expect_identical(order_of(factor(c("01/03/20", "15/01/20")), date.format = "%d/%m/%y"), 2:1)
  expect_identical(suppressMessages(order_of(c("2021", "2020"), date.format = "%Y")), 2:1)
  expect_identical(order_of(c("2020-01-01 10:00", "2020-01-01 9:00"), random = FALSE), 2:1)
  expect_identical(order_of(as.POSIXct("2020-01-01", "UTC") + 3:1, random = FALSE), 3:1)
  expect_identical(order_of(as.Date("2020-01-01") + c(0.7, 0.2), random = FALSE), 1:2)
  listed <- data.frame(id = 1:2, pval = 0.5)
  listed$date <- strptime(c("2020-03-01", "2020-01-15"), "%F", "UTC")
  expect_identical(LORD(listed)$id, 2:1)
})

test_that("a shuffle takes one sample.int() for each date, in date order", {
  date <- as.Date("2020-01-01") + c(2, 0, 2, 1, 0, 2, 0, 2)
  set.seed(5)
  expected <- c(c(2L, 5L, 7L)[sample.int(3)], 4L[sample.int(1)], c(1L, 3L, 6L, 8L)[sample.int(4)])
  following <- runif(1)
  set.seed(5)
  expect_identical(order_of(date), expected)
  expect_identical(runif(1), following)
  expect_identical(order_of(date, random = FALSE), order(date))
})

test_that("row names follow a sort, and a shuffle renumbers them", {
  tests <- data.frame(pval = 0.5, date = as.Date("2020-01-01") + 2:1, row.names = c("a", "b"))
  expect_identical(row.names(Alpha_spending(tests, random = FALSE)), c("b", "a"))
  expect_identical(row.names(Alpha_spending(tests)), c("1", "2"))
})

test_that("dates that cannot be placed are refused, by their row in `d`", {
  for (date in list(1:2, c("2020/01/01", "x"), c(Sys.Date(), NA), strrep("1", 2000), "\xff")) {
    expect_error(order_of(date), class = "asyncFDR_error_date")
  }
  expect_error(order_of("2020-01-01", date.format = NA), class = "asyncFDR_error_argument")
  for (bad in c("15-01-2020", "soon", NA)) {
    tests <- data.frame(pval = c(NA, 0.1, 0.2), date = c("never", "2020-01-01", bad))
    error <- expect_error(suppressWarnings(LORD(tests)), class = "asyncFDR_error_date")
    expect_identical(error$rows, 3L)
  }
})
