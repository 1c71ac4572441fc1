test_that("times are read in their usual spellings, whatever the machine's zone", {
  local <- c(
    "2024-01-28 14:00", "2024-01-28T14:00:00.000", "28/01/2024 2:00 PM", "Jan 28, 2024 at 2pm",
    "28JAN2024:14:00:00", "28.01.2024 14.00", "20240128140000", "Sun Jan 28 14:00:00 2024"
  )
  zoned <- c(
    "2024-01-28T14:00:00Z", "2024-01-28 19:30:00+05:30", "Sun, 28 Jan 2024 09:00:00 -0500",
    "2024-01-28 15:00 CET", "2024-01-28 06:00 America/Los_Angeles", "2024-01-28 16:00 UTC+2",
    "Sun Jan 28 2024 15:00:00 GMT+0100 (Central European Standard Time)", "20240128T140000Z"
  )
  for (zone in c("UTC", "Pacific/Auckland")) {
    withr::local_timezone(zone)
    expect_identical(unique(parse_as(start = local)$start), utc("2024-01-28 14:00"))
    expect_identical(unique(parse_as(start = zoned)$start), utc("2024-01-28 14:00"))
  }
  expect_identical(
    parse_as(start = c("2024-01-08 12:15 AM", "2024-01-08 12:15 PM", "2024-01-08 24:00"))$start,
    utc("2024-01-08 00:15", "2024-01-08 12:15", "2024-01-09 00:00")
  )
})

test_that("impossible times and doubtful zones are errors", {
  bad <- list(
    "2024-01-08 25:00", "2024-01-08 10:61", "2024-01-08 13:00 PM", "2024-01-08 10:00 XYZ",
    c("2024-01-08 10:00Z", "2024-01-08 10:00+01:00", "2024-01-08 10:00"),
    c("2024-01-08 10:00 UTC", "2024-01-08 10:00 IST")
  )
  for (text in bad) {
    expect_error(parse_as(start = text), class = "asyncFDR_error_date")
  }
})

test_that("an end that is a date lasts to the end of its day, in its row's zone", {
  for (zone in c("", "Z", "+09:00", "-08:00")) {
    start <- paste0(c("2024-01-08 00:10", "2024-01-08 23:59:59", "2024-01-09 00:00"), zone)
    ends <- list(
      c("2024-01-08", NA, NA), as.Date(c("2024-01-08", NA, NA)),
      c("2024-01-08", NA, paste0("2024-01-10 12:00", zone))
    )
    pval <- c(1e-9, NA, NA)
    expected <- online_fdr(data.frame(pval, decision.times = c(2, NA, NA)))$alphai
    for (end in ends) {
      expect_identical(online_fdr(data.frame(pval, start, end))$alphai, expected)
    }
  }
})

test_that("text with no zone takes that of a typed column", {
  start <- as.POSIXct("2024-07-08 10:00", tz = "America/New_York")
  expect_identical(parse_as(start = start, end = "2024-07-08 11:00")$end, start + 3600)
})

test_that("numbers stay numbers, unless their mark reads two ways", {
  expect_identical(parse_as(start = c("1", "2,5"), end = c("1.234,5", "-"))$end, c(1234.5, NA))
  expect_identical(parse_as(start = c("1.234", "2"))$start, c(1.234, 2))
  expect_identical(parse_as(pval = "0,5", start = "1,234")$start, 1.234)
  expect_error(parse_as(pval = "0.5", start = "1,234"), "two ways", class = "asyncFDR_error_date")
  expect_error(parse_as(pval = "0,5", start = "1.234"), "two ways", class = "asyncFDR_error_date")
})
