streams <- new.env()
sys.source(system.file("bench", "order-streams.R", package = "asyncFDR"), streams)

test_that("a ranked table keeps its levels, and loses its guarantee", {
  set.seed(1)
  pval <- sort(runif(500))
  expect_warning(result <- online_fdr(pval, rule_saffron()), class = "asyncFDR_warning_order")
  expect_gt(sum(result$R), 200)
  expect_match(summary(result)$guarantee[1], "^None")
})

test_that("the warning says what was seen", {
  pval <- (1:60)^2 / 3601
  expect_warning(check_order(pval), "the p-values rise from test to test")
  expect_warning(check_order(rev(pval)), "the p-values fall from test to test")
  expect_warning(check_order(1 / pval, evidence = "evalue"), "the e-values fall from test to test")
  set.seed(1)
  day <- rep(1:20, each = 3)
  pval <- ave(runif(60), day, FUN = sort)
  expect_warning(check_order(pval, start = day), "rise within a date")
  expect_warning(check_order(pval, batch = rep(3L, 20)), "rise within a batch")
  expect_warning(check_order(c(runif(500), sort(runif(60)), runif(500))), "over a long run")
  pval <- runif(2000)
  day <- rep(1:40, each = 50)
  expect_warning(check_order(pval[order(pval > 0.05)]), "most significant come first\\.")
  expect_warning(check_order(c(NA, pval[order(pval < 0.05)], NA)), "most significant come last")
  expect_warning(check_order(pval[order(day, pval > 0.05)], day), "first within a date")
  expect_silent(check_order(sort(pval), matters = FALSE))
})

test_that("a ranking takes 15 tests to prove, and tests with no result are passed over", {
  expect_silent(check_order(1:14 / 20))
  expect_warning(check_order(1:15 / 20), class = "asyncFDR_warning_order")
  expect_warning(check_order(c(rbind(1:15 / 20, NA))), class = "asyncFDR_warning_order")
  for (values in list(numeric(), NA_real_, rep(NA_real_, 500), rep(0, 500), rep(0:1, each = 250))) {
    expect_silent(check_order(as.double(values)))
    expect_silent(check_order(as.double(values) / 0, evidence = "evalue"))
  }
})

test_that("sound streams seldom bring a warning", {
  set.seed(1)
  for (name in names(streams$sound_streams)) {
    make <- streams$sound_streams[[name]]
    rates <- vapply(c(10, 30, 100, 1000), streams$alarm_rate, 0, make = make, trials = 100)
    expect_lte(mean(rates), if (grepl("AR|lag|undeclared", name)) 0.01 else 0, label = name)
  }
})

test_that("ranked streams nearly always do", {
  set.seed(1)
  for (name in names(streams$ranked_streams)) {
    rate <- streams$alarm_rate(streams$ranked_streams[[name]], 1000, 40)
    expect_gte(rate, if (grepl("effect size|discoveries first", name)) 0.8 else 0.97, label = name)
  }
})

test_that("the public data are quiet, until they are ranked", {
  set.seed(1)
  upworthy <- read.csv(public_data("upworthy.csv"))
  asos <- read.csv(public_data("asos.csv"))
  impc <- read.csv(public_data("impc-categorical.csv"))
  for (pval in list(upworthy$pval, asos$pval, impc$pval)) {
    expect_silent(check_order(pval))
    keys <- list(round(pval, 2), round(pval, 3), signif(pval, 1), p.adjust(pval, "BH"), pval > 0.05)
    for (key in c(keys, list(jitter(rank(pval), amount = length(pval) / 50)))) {
      expect_warning(check_order(pval[order(key)]), class = "asyncFDR_warning_order")
    }
  }
  expect_silent(check_order(asos$pval, batch = rle(asos$experiment_id)$lengths))
  days <- as.Date(upworthy$date)
  expect_silent(check_order(upworthy$pval, days))
  expect_warning(check_order(upworthy$pval[order(days, upworthy$pval)], days), "within a date")
})
