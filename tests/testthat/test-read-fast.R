regular_cells <- function(n, time) {
  start <- as.POSIXct("2024-01-08", tz = "UTC") + 18000 * seq_len(n)
  cbind(
    id = seq_len(n), start = time(start), end = time(start + 86400), pval = seq_len(n) / 256,
    lags = 0, batch = paste0("b", seq_len(n) %/% 4), other = seq_len(n) / 2
  )
}

as_lines <- function(cells) apply(rbind(colnames(cells), cells), 1, paste, collapse = ",")

time_writers <- c(
  lapply(
    c("%F", "%F %T", "%FT%TZ", "%FT%T+09:00", "%d/%m/%Y", "%d-%m-%y", "%Y%m%d"),
    function(format) function(time) format(time, format)
  ),
  as.double
)

test_that("regular files take the quick way, to the same table", {
  for (time in time_writers) {
    tables <- read_both_ways(as_lines(regular_cells(160, time)))
    expect_s3_class(tables$quick$data, "data.frame")
    expect_identical(tables$quick, tables$general)
  }
})

test_that("an odd cell far down a file is read as the general reader reads it", {
  odd <- c(
    "", "NA", "NaN", "N/A", "007", "+7", "-0", "1e3", "1.000", "#REF!", "#N/A", "<0.5", " 1 ",
    "TRUE", "\"a,\"\"b\"\"\"", "\"a\nb\"", "5\" b", "\u00e9\u00a0", "2024-03-01", "01-03-24", "a,b",
    "2024-03-01 00:00:00", "2024-03-01T10:00:00-05:00", "2024-02-30", "99999999999"
  )
  withr::local_seed(1)
  quick <- 0
  for (cell in odd) {
    for (column in 1:7) {
      cells <- regular_cells(160, sample(time_writers[c(1:4, 8)], 1)[[1]])
      cells[155, column] <- cell
      tables <- read_both_ways(as_lines(cells))
      if (!is.null(tables$quick)) {
        quick <- quick + 1
        expect_equal(tables$quick, tables$general, tolerance = 0, label = paste(cell, column))
      }
    }
  }
  expect_gt(quick, 140)
})

test_that("irregular rows are left to the general reader", {
  lines <- as_lines(regular_cells(160, as.double))
  rows <- c(",,,,,,", "1,2", lines[1], "Total,,,1,,,", "Source: lab,,,,,,", "\"a,1,1,1,1,1,1")
  for (row in rows) {
    expect_null(read_both_ways(c(lines, row))$quick)
  }
  expect_null(read_both_ways(c("pval", rep("0.5", 160), "", "0.5"))$quick)
})

test_that("a large file is read whole, whatever data.table's options", {
  withr::local_options(datatable.logical01 = TRUE, datatable.na.strings = "0")
  tests <- data.frame(id = as.character(1:1e5), pval = 1:1e5 / 2^17, lags = c(0, 1))
  file <- file_of(as_lines(cbind(id = tests$id, pval = sprintf("%.17f", tests$pval), lags = 0:1)))
  expect_gt(file.size(file), chunk_bytes)
  expect_identical(read_tests(file), tests)
})

test_that("blank lines and times without seconds never make the two readers differ", {
  lines <- as_lines(regular_cells(160, function(time) format(time, "%F %R")))
  expected <- read_both_ways(lines)$general$data
  expect_identical(expected$start[1], utc("2024-01-08 05:00"))
  for (variant in list(lines, append(lines, "", 155), c(lines, "", ""))) {
    expect_identical(read_tests(file_of(variant)), expected)
  }
})
