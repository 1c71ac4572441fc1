skip_if_not_installed("readxl")

read_trap <- function(sheet) read_tests(log_fixture("traps.xlsx"), sheet = sheet)

test_that("a workbook gives the same table as text, whatever its name and the machine's zone", {
  withr::local_timezone("America/Los_Angeles")
  for (file in log_fixture(c("log.xlsx", "log.xls"))) {
    expect_message(expect_identical(read_tests(file), clean_log()), "\"Log\" is read.*\"Other\"")
    expect_identical(expect_silent(read_tests(file, sheet = "Log")), clean_log())
    expect_identical(read_tests(file_of(bytes_of(file), ".csv"), sheet = 2), clean_log())
    expect_message(other <- read_tests(file, sheet = "Other"), "bound")
    expect_equal(other, data.frame(id = c("100000", "b"), pval = c(1 / 3, 0.01)), tolerance = 1e-15)
  }
})

test_that("a sheet that is missing, empty or no table is an error", {
  expect_error(read_trap("Log"), "no sheet \"Log\".*\"merged\"", class = "asyncFDR_error_file")
  expect_error(read_trap(99), "no sheet 99", class = "asyncFDR_error_file")
  expect_error(read_trap("empty"), "empty", class = "asyncFDR_error_file")
  expect_error(read_tests(log_fixture("log.xls"), sheet = 1), class = "asyncFDR_error_columns")
})

test_that("date cells keep their times, and a day lasts to its end", {
  tests <- read_trap("times")
  starts <- utc("2024-01-08 09:30:00", "2024-01-08 17:00:01", "2024-01-09 00:00:00")
  expect_identical(tests$start, starts)
  expect_true(tests$end[1] > tests$start[2] && tests$end[1] < tests$start[3])
  expect_message(tests <- read_trap("midnight"), "read as midnight")
  expect_identical(tests$end[2], utc("2024-01-09"))
})

test_that("what a sheet shows is not lost", {
  expect_identical(read_trap("merged")$batch, c("a", "a", "a", "b"))
  expect_identical(expect_error(read_trap("error"), "#DIV/0!")$rows, 2L)
  expect_error(read_trap("swapped"), "swapped", class = "asyncFDR_error_file")
  expect_error(read_trap("clock"), "09:30:00", class = "asyncFDR_error_date")
  expect_error(read_trap("stray"), "spans more", class = "asyncFDR_error_file")
})

test_that("a truncated workbook is an error", {
  for (file in log_fixture(c("log.xlsx", "log.xls"))) {
    for (size in c(20, 600, 3000)) {
      expect_error(read_tests(file_of(bytes_of(file)[1:size])), class = "asyncFDR_error_file")
    }
  }
})

test_that("an xls file that crashes readxl is an error", {
  bytes <- bytes_of(log_fixture("log.xls"))
  bytes[1498] <- as.raw(96)
  expect_error(read_tests(file_of(bytes)), "damaged", class = "asyncFDR_error_file")
})

test_that("a changed byte in a workbook is an error", {
  bytes <- bytes_of(xlsx_of("p", number_cell(0.9001)))
  bytes[grepRaw("9001", bytes)] <- charToRaw("0")
  expect_error(read_tests(file_of(bytes)), "damaged", class = "asyncFDR_error_file")
})

test_that("chart tabs are passed over", {
  file <- trap_file("chart-tab.xlsx")
  expect_identical(expect_silent(read_tests(file))$pval, 0.01)
  expect_error(read_tests(file, sheet = 2), "chart.*may be \"S\",", class = "asyncFDR_error_file")
})

test_that("an error cell is found however it is written", {
  error <- "<c t=\"e\"><v>#DIV/0!</v></c>"
  cells <- c(
    paste0("<c/>", error), paste0(number_cell(2), "<c t='e'><f>1/0</f><v>#DIV/0!</v></c>"),
    paste0("<c r=\"A3\"><v>2</v></c>", error), "<c t=\"e\" r=\"B3\"><v>#DIV/0!</v></c>"
  )
  for (row in cells) {
    file <- xlsx_of(c("id", "p"), c(paste0(number_cell(1), number_cell(0.1)), row))
    expect_identical(expect_error(read_tests(file), "#DIV/0!")$rows, 2L)
  }
  file <- xlsx_of("p", c(number_cell(0.1), "<c t=\"e\"><v>#N/A</v></c>"))
  expect_identical(read_tests(file)$pval, c(0.1, NA))
})

test_that("days count from 1904 however the workbook says so, and times still need a date", {
  days <- c("0" = 45299, "false" = 45299, "1" = 43837, "true" = 43837)
  for (flag in names(days)) {
    read <- function(cell) {
      settings <- sprintf("<workbookPr date1904=\"%s\"/>", flag)
      read_tests(xlsx_of(c("start", "p"), paste0(cell, number_cell(0.1)), settings))$start
    }
    expect_identical(read(number_cell(days[[flag]] + 0.5, 1)), utc("2024-01-08 12:00"))
    expect_error(read(number_cell(0.375, 2)), "\"09:00:00\"", class = "asyncFDR_error_date")
  }
})

test_that("an end that is shown as a month is read as stored, with a warning", {
  read <- function(style) {
    row <- paste0(number_cell(45292, style), number_cell(45352, style), number_cell(0.1))
    read_tests(xlsx_of(c("start", "end", "p"), row))$end
  }
  expect_identical(expect_silent(read(1)), as.Date("2024-03-01"))
  for (style in 3:4) {
    expect_warning(expect_identical(read(style), as.Date("2024-03-01")), "cell B2")
  }
})
