span_of <- function(text, ...) {
  tests <- suppressMessages(parse_as(start = text, end = text, ...))
  unique(paste(tests$start, tests$end))
}

test_that("a month starts on its first day and ends on its last, with one message", {
  expect_message(result <- online_fdr(trap_file("month-dates.csv")), "3 dates with no day")
  expect_equal(result$R, c(1, 1))
  expect_identical(result$start, as.Date(c("2020-03-01", "2020-07-14")))
  expect_identical(result$end, as.Date(c("2020-06-30", "2021-02-28")))
})

test_that("weeks, months, quarters and half-years are read in their usual spellings", {
  spellings <- list(
    "2020-02-01 2020-02-29" = c(
      "February 2020", "Feb. 2020", "feb-2020", "FEB2020", "February, 2020", "Feb '20", "2020-02",
      "2020/2", "02/2020", "2-2020", "02.2020", "2020 Feb", "2020-Feb", "2020M02", "2020m2",
      "f\u00e9vrier 2020", "febrero de 2020", "2020\u5e742\u6708"
    ),
    "1999-12-01 1999-12-31" = c("Dec-99", "12/1999", "Dezember 1999"),
    "2020-10-01 2020-12-31" = c(
      "Q4 2020", "2020 Q4", "2020-Q4", "2020Q4", "Q4/2020", "q4-20", "Q4'20", "4Q2020", "4Q20",
      "20Q4", "4th quarter 2020", "4th Quarter of 2020", "Quarter 4, 2020", "4. Quartal 2020",
      "T4 2020", "2020 Qtr 4", "Q42020", "Fourth quarter 2020"
    ),
    "2021-01-01 2021-06-30" = c("H1 2021", "2021-H1", "1H21"),
    "2019-12-30 2020-01-05" = c("2020-W01", "2020W1"),
    "2020-12-28 2021-01-03" = "2020-W53",
    "2021-01-04 2021-01-10" = "2021 w01"
  )
  for (span in names(spellings)) {
    for (text in spellings[[span]]) {
      expect_identical(span_of(text), span, label = text)
    }
  }
})

test_that("months mix with dates and times, and settle no order of day and month", {
  expect_identical(span_of(c("03/2020", "14/03/2020"))[2], "2020-03-14 2020-03-14")
  expect_error(span_of(c("03/2020", "04/03/2020")), "two ways")
  expect_identical(
    span_of(c("03/2020", "04/03/2020"), date.format = "%d/%m/%Y"),
    c("2020-03-01 2020-03-31", "2020-03-04 2020-03-04")
  )
  expect_message(tests <- parse_as(start = "2020-03-04 10:00 Asia/Tokyo", end = "March 2020"))
  expect_identical(tests$end, utc("2020-03-31 15:00") - 1e-6)
  expect_identical(suppressMessages(parse_as(date = "Q2 2020"))$date, as.Date("2020-04-01"))
})

test_that("a month with no end that holds a later test gets a warning, whose advice works", {
  run <- function(date, ...) suppressMessages(online_fdr(data.frame(date, p = c(1e-4, 0.004)), ...))
  dates <- c("2020-03", "2020-03-15")
  expect_identical(expect_warning(run(dates), "start = \"date\", end = \"date\"")$rows, 1L)
  expect_equal(expect_silent(run(dates, columns = c(start = "date", end = "date")))$R, c(1, 0))
  expect_equal(expect_silent(run(c("2020-03", "2020-03")))$R, c(1, 0))
  expect_equal(expect_silent(run(c("2020-03", "2020-04-01")))$R, c(1, 1))
})

test_that("Mar-20 may be a day with no year, and the advice about it works", {
  expect_error(span_of("Mar-20"), "date.format = \"%b-%y\"", class = "asyncFDR_error_date")
  formats <- c(
    "Mar-20" = "%b-%y", "Mrz 20" = "%b-%y", "03/20" = "%m/%y", "20-03" = "%y-%m", "202003" = "%Y%m",
    "March 2020" = "%B %Y", "2020-03" = "%Y-%m"
  )
  for (text in names(formats)) {
    expect_identical(span_of(text, date.format = formats[[text]]), "2020-03-01 2020-03-31")
  }
  expect_identical(span_of("2020-03-14", date.format = "%Y-%m"), "2020-03-14 2020-03-14")
})

test_that("what is no period is refused, and numbers stay numbers", {
  for (text in c("Q5 2020", "H3 2020", "2020-00", "13/2020", "Ju 2020", "March 2020 10:00", "Q1")) {
    expect_error(span_of(text), class = "asyncFDR_error_date", label = text)
  }
  expect_identical(expect_silent(parse_as(start = c("2020.1", "2021")))$start, c(2020.1, 2021))
})
