# The fixtures hold a simulated table, calls on it, and what onlineFDR 2.19.1 returned for each
# after set.seed(1).
recorded <- function(name) read.csv(test_path("fixtures", sprintf("onlinefdr-%s.csv", name)))

test_that("every recorded call gives onlineFDR's columns, order, levels and decisions", {
  calls <- recorded("columns")
  results <- split(recorded("results"), ~case)
  expect_length(results, 34)
  for (case in calls$case) {
    set.seed(1)
    result <- eval(str2lang(calls$call[case]), list(d = recorded("input")))
    columns <- strsplit(calls$columns[case], " ")[[1]]
    has_id <- grepl("\"id\"", calls$call[case], fixed = TRUE)
    expect_named(result, union(columns, if (has_id) "id"))
    expect_identical(class(result), "data.frame")
    expect_identical(result$pval, results[[case]]$pval)
    expect_identical(result$R, as.double(results[[case]]$R))
    if ("alphai" %in% columns) expect_levels(result$alphai, results[[case]]$alphai)
  }
})

test_that("a vector's names become row names, if they can", {
  expect_identical(row.names(LOND(c(a = 0.1, b = 0.2))), c("a", "b"))
  expect_identical(row.names(StoreyBH(c(a = 0.1, b = 0.2))), c("a", "b"))
  expect_identical(row.names(LOND(c(a = 0.1, a = 0.2))), c("1", "2"))
  expect_identical(row.names(LOND(setNames(c(0.1, 0.2), c("a", NA)))), c("1", "2"))
  expect_named(Alpha_spending(c(a = 0.1)), c("d", "alphai", "R"))
})

test_that("ids keep their type and may repeat", {
  id <- factor(c("b", "b", "a"))
  expect_identical(LOND(data.frame(id, pval = 0.5))$id, id)
})

test_that("a column that would be mistaken for the result brings a warning", {
  expect_warning(
    result <- Alpha_spending(data.frame(pval = 0, R = 7)),
    class = "asyncFDR_warning_columns"
  )
  expect_identical(unlist(result[c("R", "R.1")]), c(R = 7, R.1 = 1))
})

test_that("results are visible, and a progress bar shows only when asked for", {
  tests <- data.frame(pval = c(0.1, 0.2), batch = 1)
  expect_visible(LONDstar(tests, version = "batch", batch.sizes = 2))
  for (call in c(compat_calls(), list(list("LORDstar", version = "batch", batch.sizes = 2)))) {
    expect_silent(expect_visible(run_compat(call, d = tests)))
    if ("display_progress" %in% argument_names(call)) {
      shown <- capture_messages(run_compat(call, display_progress = TRUE, d = tests))
      expect_match(shown, "100%", all = FALSE)
    }
  }
})

test_that("a p-value equal to its level is rejected", {
  for (call in compat_calls()) {
    tests <- data.frame(pval = c(0, 0, 0.4, 0), batch = 1:4)
    level <- run_compat(call, d = tests)$alphai[4]
    if (is.null(level) || call[[1]] == "BatchStBH") next
    decide <- function(p) run_compat(call, d = within(tests, pval[4] <- p))$R[4]
    expect_identical(c(decide(level), decide(level * (1 + 1e-12))), c(1, 0))
  }
  expect_identical(LOND(0.007, alpha = 0.3, betai = 0.007)$R, 1)
})

# The batch procedures extend the table they are given. The others make a new, plain one.
extends_table <- function(call) grepl("^Batch|^Storey", call[[1]])

test_that("a result has the class and groups that onlineFDR gives it", {
  skip_if_not_installed("dplyr")
  plain <- data.frame(
    pval = c(1e-5, 0.3, 0.002, 0.6), team = c("x", "y"), batch = 1:4, lags = 0, decision.times = 1:4
  )
  tables <- list(
    tibble::as_tibble(plain), dplyr::group_by(plain, team), dplyr::rowwise(plain),
    data.table::as.data.table(plain), structure(plain, class = c("mine", "data.frame"))
  )
  for (call in c(compat_calls(), conflict_calls())) {
    for (d in tables) {
      result <- suppressMessages(run_compat(call, d = own_conflicts(d, call)))
      expect_identical(class(result), if (extends_table(call)) class(d) else "data.frame")
      expect_identical(c(result), c(run_compat(call, d = own_conflicts(plain, call))))
    }
  }
  expect_identical(class(BatchBH(online_fdr(plain))), "data.frame")
})

test_that("groups follow their rows when these are dropped and sorted", {
  skip_if_not_installed("dplyr")
  tests <- data.frame(pval = c(0.9, NA, 1e-5, 1e-5), team = c("x", "x", "y", "y"), batch = 4:1)
  result <- suppressWarnings(suppressMessages(BatchBH(dplyr::group_by(tests, team))))
  expect_identical(dplyr::summarise(result, found = sum(R))$found, c(0, 2))
})

test_that("a data.table is left as it was, whatever is done to the result", {
  tests <- data.table::data.table(pval = c(0.1, 0.2), batch = 1:2, date = Sys.Date() + 1:2)
  before <- data.table::copy(tests)
  for (call in compat_calls()) {
    result <- run_compat(call, d = tests)
    data.table::set(result, 1L, "pval", 0.5)
    if (extends_table(call)) expect_silent(data.table::set(result, j = "more", value = 1))
  }
  expect_identical(tests, before)
  expect_identical(row.names(Alpha_spending(tests[2:1, ], random = FALSE)), c("1", "2"))
})

test_that("a ranked table brings a warning wherever its order matters", {
  set.seed(1)
  sound <- data.frame(pval = runif(300), batch = 1:300, lags = 0, decision.times = 1:300)
  ranked <- within(sound, pval <- sort(pval))
  for (call in c(compat_calls(), conflict_calls())) {
    expect_silent(run_compat(call, d = own_conflicts(sound, call)))
    if (call[[1]] == "StoreyBH") next
    expect_warning(
      run_compat(call, d = own_conflicts(ranked, call)), class = "asyncFDR_warning_order"
    )
  }
  expect_silent(StoreyBH(ranked))
  expect_silent(Alpha_spending(ranked, gammai = gamma_flat(300)))
})

test_that("a ranking within dates or batches counts unless it is shuffled or unused", {
  set.seed(1)
  group <- rep(1:6, each = 50)
  pval <- ave(runif(300), group, FUN = sort)
  dated <- data.frame(pval, date = as.Date("2024-01-01") + group)
  expect_warning(SAFFRON(dated, random = FALSE), "within a date")
  expect_silent(SAFFRON(dated))
  expect_warning(LORDstar(pval, version = "batch", batch.sizes = rep(50, 6)), "within a batch")
  for (f in list(BatchBH, BatchPRDS, BatchStBH)) {
    expect_silent(f(data.frame(pval, batch = group)))
    expect_silent(f(data.frame(pval = sort(pval), batch = 1)))
    expect_warning(f(data.frame(pval = sort(pval), batch = group)), "follow their results")
  }
})
