test_that("RECOVERY gives its known discoveries", {
  found <- function(rule) with(expect_silent(online_fdr(recovery_file(), rule)), id[R == 1])
  three <- c("Dexamethasone", "Casirivimab-Imdevimab", "High-dose steroids")
  expect_identical(found(rule_lord()), three)
  expect_identical(found(rule_saffron()), three)
  expect_identical(found(rule_lond()), "Dexamethasone")
})

test_that("Upworthy and ASOS give their known counts", {
  counts <- function(...) {
    vapply(list(rule_lord(), rule_saffron(), rule_lond()), function(rule) {
      sum(expect_silent(online_fdr(rule = rule, ...))$R, na.rm = TRUE)
    }, numeric(1))
  }
  expect_equal(counts(public_data("upworthy.csv")), c(1516, 1755, 818))
  expect_equal(counts(public_data("asos.csv"), columns = c(batch = "experiment_id")), c(63, 64, 42))
})

test_that("the 30,000 published IMPC levels are reproduced", {
  gamma <- (1:30000)^-1.6 / (sum((1:1000)^-1.6) + 1000^-0.6 / 0.6)
  file <- public_data("impc-categorical.csv")
  result <- expect_silent(online_fdr(file, rule_lord(gamma, 0.1), alpha = 0.2))
  expect_levels(result$alphai, as.numeric(result$lord_level))
  expect_equal(sum(result$R), 994)
})

test_that("the result keeps the caller's rows and columns", {
  tests <- data.frame(note = c("x", "y"), p = c(NA, 0.0001), start = 2:1, row.names = c("u", "v"))
  result <- online_fdr(tests, columns = c(pval = "p"))
  expect_identical(class(result), c("online_fdr", "data.frame"))
  expect_named(result, c(names(tests), "test", "alphai", "R", "fdp_hat"))
  expect_identical(as.data.frame(result)[names(tests)], tests)
  expect_identical(result$R, c(NA, 1L))
})

test_that("vectors, tibbles and data.tables give the same result", {
  skip_if_not_installed("tibble")
  p <- c(0.001, 0.5, 0.002)
  expected <- online_fdr(data.frame(pval = p))
  expect_identical(online_fdr(p), expected)
  expect_identical(online_fdr(tibble::tibble(pval = p)), expected)
  table <- data.table::data.table(pval = p)
  result <- online_fdr(table)
  data.table::set(table, 1L, "pval", 0.9)
  expect_identical(result, expected)
  expect_identical(online_fdr(c(a = 0.1, b = 0.2))$id, c("a", "b"))
  expect_identical(online_fdr(c(a = 0.1, a = 0.2))$term, c("a", "a"))
})

test_that("a table with no rows gives a result with no rows", {
  set.seed(1)
  tests <- random_table(3, c("end", "decision.times", "lags", "batch"))[0, ]
  for (result in list(online_fdr(tests), online_fdr(numeric()))) {
    expect_identical(result$alphai, numeric())
    expect_output(print(summary(result)), "0 tests, 0 rejected")
  }
})

test_that("a table too long to number is refused before it is read", {
  expect_error(online_fdr(seq_len(3e9)), "2,147,483,646", class = "asyncFDR_error_size")
  long <- structure(list(pval = seq_len(2^31 - 1)), class = "data.frame", row.names = integer())
  expect_error(online_fdr(long), class = "asyncFDR_error_size")
})

test_that("date.format settles the order of dates and times given as text", {
  tests <- data.frame(pval = 0.5, start = c("01/02/2024 10h", "02/01/2024 11h", "02/01/2024 09h"))
  expect_identical(online_fdr(tests, date.format = "%d/%m/%Y %Hh")$test, 3:1)
  expect_identical(online_fdr(tests, date.format = "%m/%d/%Y %Hh")$test, c(1L, 3L, 2L))
})

test_that("a column of ends that is all NA means that every test is running", {
  for (start in list(as.Date("2024-01-01") + 1:3, .POSIXct(1:3, "UTC"), 1:3)) {
    for (end in list(NA, NA_real_, as.Date(NA), .POSIXct(NA_real_))) {
      expect_warning(result <- online_fdr(data.frame(pval = 0, start, end)), "still running")
      expect_levels(result$alphai, 0.005 * power_terms(3))
    }
  }
})

test_that("data of another kind, or two columns with one name, are refused", {
  expect_error(online_fdr(matrix(0.1, 2, 2)), "`data` must be", class = "asyncFDR_error_argument")
  twice <- data.frame(score = 0.1, score = 0.9, check.names = FALSE)
  expect_error(online_fdr(twice, columns = c(pval = "score")), class = "asyncFDR_error_columns")
})

test_that("a result with no end or decision time is tested as before, with a warning", {
  for (never in c(NA, Inf)) {
    timed <- data.frame(pval = c(0.5, 1e-6, NA), start = 3:1, `End Day` = c(4, never, never))
    counted <- data.frame(pval = c(0.5, 1e-6, NA), decision.times = c(1, never, never))
    for (tests in list(timed, counted)) {
      warning <- expect_warning(result <- online_fdr(tests), class = "asyncFDR_warning_unfinished")
      expect_identical(warning$rows, 2L)
      expect_identical(result$R, c(0L, 1L, NA))
      expect_output(print(summary(result)), "Warning: 1 test has a result but no `(End.Day|dec)")
      expect_silent(online_fdr(tests[-2, ]))
    }
  }
  expect_silent(online_fdr(data.frame(pval = 0.5, decision.times = 9)))
})

test_that("a rejection that rests on a rounded zero gets a warning, in every procedure", {
  tests <- data.frame(id = 30:1, pval = c("0.000", rep("0.500", 29)), start = 30:1, end = 40)
  looks <- data.frame(id = c(1, 30), time = 35, pval = c("0.700", "0.000"))
  rows_of <- function(code) expect_warning(code, class = "asyncFDR_warning_rounded")$rows
  expect_identical(rows_of(online_fdr(tests)), 1L)
  expect_identical(rows_of(online_bh(tests)), 1L)
  expect_identical(rows_of(online_fdr(tests[-2], looks = looks)), 2L)
  expect_silent(online_bh(tests, gamma = gamma_flat(30)))
  expect_silent(online_fdr(tests, looks = replace(looks, "pval", c(0.7, 1e-9))))
})

test_that("e-values are read under a rule for them, from a vector, a table or a file", {
  evalue <- c(2000, 0, NA, Inf, 30)
  result <- online_fdr(evalue, rule_elond())
  expect_named(result, c("evalue", result_columns))
  expect_levels(result$alphai, 0.05 * lord_terms(5) * c(1, 2, 2, 2, 3))
  expect_identical(result$R, c(1L, 0L, NA, 1L, 0L))
  file <- tempfile(fileext = ".csv")
  on.exit(unlink(file))
  tests <- data.frame(`E-value` = evalue, pval = 0.5, check.names = FALSE)
  write.csv(tests, file, row.names = FALSE)
  for (data in list(tests, file)) {
    expect_identical(online_fdr(data, rule_elond())$alphai, result$alphai)
    expect_identical(online_fdr(data)$R, integer(5))
  }
  expect_error(online_fdr(tests["pval"], rule_elond()), "e-values", class = "asyncFDR_error")
})

test_that("weights are read only on request, go with their rows, and may be refused", {
  set.seed(1)
  tests <- data.frame(
    pval = random_pvalues(40), start = 1:40, weight = runif(40, 0.5, 2), team = 1:2
  )
  weigh <- function(tests, ...) {
    online_fdr(tests, rule_steady(), columns = c(weight = "weight"), ...)
  }
  plain <- online_fdr(tests, rule_steady())
  expect_identical(plain$alphai, online_fdr(tests$pval, rule_steady())$alphai)
  expect_identical(weigh(replace(tests, "weight", 1))$alphai, plain$alphai)
  expect_identical(sign(weigh(tests)$alphai[1] - plain$alphai[1]), sign(tests$weight[1] - 1))
  expect_identical(weigh(tests[40:1, ])$alphai, rev(weigh(tests)$alphai))
  even <- tests$team == 2
  expect_identical(weigh(tests, by = "team")$alphai[even], weigh(tests[even, ])$alphai)
  expect_output(print(weigh(tests)), "Weights: `weight`")
  expect_error(online_fdr(tests, columns = c(weight = "weight")), class = "asyncFDR_error_rule")
})
