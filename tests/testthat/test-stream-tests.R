test_that("looks, day by day, give the levels and stops of online_fdr()", {
  set.seed(1)
  for (rule in Filter(function(rule) rule_takes(rule, "looks"), stream_rules())) {
    tests <- data.frame(id = 1:20, start = sort(sample(15, 20, replace = TRUE)))
    tests$end <- tests$start + 4
    looks <- data.frame(id = rep(1:20, each = 4), time = rep(tests$start, each = 4) + 1:4)
    looks$pval <- ave(random_pvalues(80, 0.2), looks$id, FUN = cummin)
    s <- fdr_stream(rule)
    for (day in 1:19) {
      start_test(s, tests$id[tests$start == day])
      today <- looks[looks$time == day & as.data.frame(s)$status[looks$id] %in% "running", ]
      ending <- !update_test(s, today$id, today$pval) & tests$end[today$id] == day
      finish_test(s, today$id[ending], today$pval[ending])
    }
    columns <- c("pval", "alphai", "R")
    expected <- as.list(online_fdr(tests, rule, looks = looks))[columns]
    expect_identical(as.list(as.data.frame(s))[columns], expected)
    expect_true(verify_ledger(s))
  }
})

test_ledgers("looks are kept, and safe to repeat", c("memory", database_kinds), function(ledger) {
  s <- ledger$open()
  start_test(s, c("a", "b"))
  for (again in 1:2) expect_identical(update_test(s, c("a", "b"), c(0.4, 1e-6)), c(FALSE, TRUE))
  expect_false(update_test(s, "a", 0.25))
  expect_error(update_test(s, c("a", "b"), c(0.1, 0.5)), class = "asyncFDR_error_id")
  reader <- if (ledger$kind == "memory") s else ledger$open()
  expect_identical(recent_events(reader, 4)$action, c("look", "look", "finish", "look"))
  expect_output(print(reader), "looks last_look\n +1 +a +[0-9.]+ +2 +0.25")
  expect_match(summary(reader)$guarantee, "no proof for the FDR")
})

test_that("a rule that discards refuses looks, and says why", {
  s <- fdr_stream(rule_addis())
  start_test(s, "a")
  expect_error(update_test(s, "a", 0.5), "futility", class = "asyncFDR_error_rule")
})

test_ledgers("weights are kept, or refused", c("memory", database_kinds), function(ledger) {
  s <- ledger$open(rule_steady(n = 5))
  tests <- data.frame(pval = c(1e-4, 0.3, NA), decision.times = c(2, 2, NA), w = c(0.5, 2, 3))
  levels <- start_test(s, 1:2, weight = tests$w[1:2])
  finish_test(s, 1:2, tests$pval[1:2])
  if (ledger$kind != "memory") s <- ledger$open()
  levels[3] <- start_test(s, 3, weight = 3)
  expect_identical(levels, online_fdr(tests, rule_steady(n = 5), columns = c(weight = "w"))$alphai)
  expect_true(verify_ledger(s))
  expect_warning(start_test(s, 3, weight = 1), "another `weight`")
  expect_error(start_test(s, 4, weight = 0), class = "asyncFDR_error_weight")
  expect_error(start_test(fdr_stream(), 1, weight = 2), class = "asyncFDR_error_rule")
})

test_ledgers("e-values are kept, even Inf", c("memory", database_kinds), function(ledger) {
  s <- ledger$open(rule_elond())
  start_test(s, 1:4)
  expect_identical(finish_test(s, 1:3, evalue = c(Inf, 0, 30)), c(TRUE, FALSE, FALSE))
  expect_false(update_test(s, 4, evalue = 12))
  expect_error(finish_test(s, 4, 0.001), "e-values", class = "asyncFDR_error_argument")
  expect_error(finish_test(s, 4, evalue = -1), class = "asyncFDR_error_evalue")
  expect_true(correct_test(s, 3, evalue = 3e5, reason = "mistyped"))
  if (ledger$kind != "memory") s <- ledger$open()
  expect_identical(as.data.frame(s)$evalue, c(Inf, 0, 3e5, NA))
  expect_equal(next_level(s), 0.05 * lord_terms(5)[5] * 3)
  expect_true(verify_ledger(s))
})

test_that("a batch is the same whatever the spaces around it", {
  s <- fdr_stream()
  start_test(s, "a", batch = "x")
  expect_silent(start_test(s, "a", batch = "x "))
})
