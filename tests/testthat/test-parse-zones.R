in_paris <- function(...) paste(c(...), "Europe/Paris")

test_that("a date has the offset of its own season, not that of its row's time", {
  result <- expect_silent(online_fdr(trap_file("summer-start.csv")))
  typed <- data.frame(
    start = as.POSIXct(c("2024-07-01 10:00", "2024-12-01 23:30"), tz = "Europe/Paris"),
    end = as.Date(c("2024-12-01", "2024-12-05")), pval = c(1e-6, 0.01)
  )
  expect_identical(result$alphai, online_fdr(typed)$alphai)
  expect_equal(result$alphai[2], 0.000722, tolerance = 1e-3)
})

test_that("text gives the instants that typed columns do, however it writes the zone", {
  withr::local_seed(1)
  for (zone in c("Europe/Paris", "Europe/London", "America/New_York", "Australia/Sydney")) {
    start <- .POSIXct(1704067200 + 86400 * sample(365, 30) + 36000, zone)
    end <- as.Date(start) + sample(300, 30)
    expected <- as.double(as.POSIXct(format(end + 1), tz = zone)) - 1e-6
    for (form in c(paste("%F %R", zone), "%FT%T%z", "%F %R %Z", sprintf("%%FT%%T%%z[%s]", zone))) {
      for (ends in list(end, format(end))) {
        tests <- expect_silent(parse_as(start = format(start, form), end = ends))
        expect_identical(as.double(tests$start), as.double(start))
        expect_identical(as.double(tests$end), expected, label = form)
      }
    }
  }
})

test_that("a region is lent to starts, to times and to other rows", {
  tests <- parse_as(
    start = c("2024-01-08", "2024-07-08"), end = c(in_paris("2024-07-01 10:00"), NA)
  )
  expect_identical(tests$start, utc("2024-01-07 23:00", "2024-07-07 22:00"))
  start <- in_paris("2024-01-08 10:00", "2024-07-08 10:00")
  tests <- parse_as(start = start, end = c("2024-07-01 10:00", "2024-12-01 10:00"))
  expect_identical(tests$end, utc("2024-07-01 08:00", "2024-12-01 09:00"))
  tests <- parse_as(start = "2024-01-08 10:00 Europe/London", end = "2024-07-01")
  expect_identical(tests$end, utc("2024-07-01 23:00") - 1e-6)
})

test_that("offsets of several regions stay with their rows, with a message where it may matter", {
  start <- c("2024-01-08 10:00+01:00", "2024-01-09 10:00+02:00", "2024-01-10 10:00+01:00")
  tests <- expect_silent(parse_as(start = start, end = rep("2024-02-01", 3)))
  expect_identical(tests$end, utc("2024-02-01 23:00") - c(0, 3600, 0) - 1e-6)
  start <- c("2024-07-01 10:00 CEST", "2024-12-01 22:30 UTC")
  expect_message(parse_as(start = start, end = c("2024-12-01", NA)), "Row 1 ends on a date")
})

test_that("a time that happens twice makes its test longer, whatever cell comes before", {
  for (other in c("2024-07-01 10:00", "2024-12-01 10:00")) {
    cells <- in_paris(other, "2024-10-27 02:30")
    expect_warning(start <- parse_as(start = cells)$start, "twice.*row 2")
    expect_identical(start[2], utc("2024-10-27 00:30"))
    expect_warning(end <- parse_as(end = cells)$end, class = "asyncFDR_warning_date")
    expect_identical(end[2], utc("2024-10-27 01:30"))
  }
  start <- as.POSIXct("2024-11-01 10:00", tz = "America/New_York")
  expect_warning(end <- parse_as(start = start, end = "2024-11-03 01:30")$end, "twice")
  expect_identical(as.double(end), as.double(utc("2024-11-03 06:30")))
  cells <- c(
    in_paris("2024-10-27 01:59", "2024-10-27 03:00"), "2024-10-27 02:30+01:00[Europe/Paris]"
  )
  expected <- utc("2024-10-26 23:59", "2024-10-27 02:00", "2024-10-27 01:30")
  expect_identical(expect_silent(parse_as(start = cells))$start, expected)
})

test_that("a time that never happens is read as if the clocks had not yet changed", {
  expect_warning(start <- parse_as(start = in_paris("2024-03-31 02:30"))$start, "skipped")
  expect_identical(start, utc("2024-03-31 01:30"))
})

test_that("wall times lead back to their instants, and days to their first, in awkward zones", {
  instants <- as.double(utc("2018-01-01")) + 1800 * seq_len(48 * 365)
  for (zone in c("America/Sao_Paulo", "America/Havana", "Australia/Lord_Howe", "Asia/Tehran")) {
    clock <- format(.POSIXct(instants, zone), "%F %T")
    wall <- as.double(utc(clock))
    offsets <- wall_offsets(wall, zone)
    expect_identical(wall - offsets$early, instants[match(wall, wall)])
    expect_identical(wall - offsets$late, rev(instants)[match(wall, rev(wall))])
    first <- which(!duplicated(substr(clock, 1, 10)))[-1]
    starts <- day_start(as.Date(clock[first]), .POSIXct(0, zone))
    expect_identical(as.double(starts), instants[first])
  }
})
