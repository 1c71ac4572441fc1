test_that("random dates survive every usual format", {
  withr::local_locale(c(LC_TIME = "C"))
  withr::local_seed(1)
  dates <- as.Date("1990-01-01") + as.double(sample(15000, 200))
  formats <- c(
    "%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%d%m%Y", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%m-%d-%y",
    "%e %b %Y", "%d-%b-%y", "%d%b%Y", "%b %e, %Y", "%A, %B %d, %Y", "%a %d/%m/%y", "%Y-%b-%d"
  )
  for (format in formats) {
    text <- format(dates, format)
    expect_identical(parse_as(date = text)$date, dates, label = format)
    expect_identical(parse_as(date = text, date.format = format)$date, dates, label = format)
  }
})

test_that("month names do not depend on the locale", {
  spellings <- c(
    "3rd March 2024", "MARCH 3RD, 2024", "3. M\u00e4rz 2024", "3 mars 2024", "3 de marzo de 2024",
    "3 mrt. 2024", "Mar 3 '24", "2024\u5e743\u67083\u65e5"
  )
  expect_identical(unique(parse_as(date = spellings)$date), as.Date("2024-03-03"))
})

test_that("one cell settles day and month for all the date columns", {
  expect_identical(parse_as(start = "01/02/24", end = "13/02/24")$start, as.Date("2024-02-01"))
  expect_identical(parse_as(start = "01/02/24", end = "02/13/24")$start, as.Date("2024-01-02"))
  expect_identical(parse_as(date = "02/02/2024")$date, as.Date("2024-02-02"))
  expect_identical(parse_as(date = c("8012024", "15022024"))$date[1], as.Date("2024-01-08"))
})

test_that("dates that read two ways ask for `date.format`", {
  doubtful <- list(c("01/02/2024", "2024-01-31"), "01.02.2024", c("24-01-08", "24-02-19"))
  for (text in doubtful) {
    expect_error(parse_as(date = text), "two ways.*date.format", class = "asyncFDR_error_date")
  }
  expect_identical(
    parse_as(date = c("01/02/2024", "1.2.24", "2024-02-01"), date.format = "%d/%m/%Y")$date,
    rep(as.Date("2024-02-01"), 3)
  )
  expect_identical(parse_as(date = "24-01-08", date.format = "%y-%m-%d")$date, clean_log()$start[1])
})

test_that("dates in both orders, and text that is no date, are errors", {
  expect_error(parse_as(start = "13/01/2024", end = "01/14/2024"), "day first")
  texts <- c("31/02/2024", "2024-13-01", "2024-13", "Jan 24", "2024", "10:30", "45299", "soon")
  for (text in texts) {
    error <- expect_error(parse_as(date = c("2024-01-08", text)), class = "asyncFDR_error_date")
    expect_identical(error$rows, 2L)
  }
  expect_error(parse_as(date = c("08.01", "15.01")), class = "asyncFDR_error_date")
  expect_error(parse_as(date = c("080124", "150124")), class = "asyncFDR_error_date")
})

test_that("`date.format` must fit whole cells, and name a month and a year", {
  parse <- function(text, format) parse_as(date = text, date.format = format)$date
  expect_error(parse("15/01/20", "%Y-%m-%d"), class = "asyncFDR_error_date")
  expect_error(parse("15/01/2020", "%m/%d/%Y"), class = "asyncFDR_error_date")
  expect_error(parse("15/01/2020 or so", "%d/%m/%Y"), class = "asyncFDR_error_date")
  expect_identical(parse("15/01/2019", "%d/%m/%y"), as.Date("2019-01-15"))
  expect_identical(parse("01/02/2024 10:30", "%d/%m/%Y"), utc("2024-02-01 10:30"))
  for (format in list("%d/%m", "dd/mm/yyyy", "", NA, 1, c("%F", "%F"))) {
    expect_error(parse("2024-01-08", format), class = "asyncFDR_error_argument")
  }
})
