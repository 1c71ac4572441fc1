test_that("any interleaving gives the levels of online_fdr(), bit for bit", {
  set.seed(1)
  for (rule in stream_rules()) {
    for (n in c(1, 30, 120, 700)) {
      s <- fdr_stream(rule, alpha = 0.1)
      history <- play_history(list(s), n)
      expected <- online_fdr(history, rule, 0.1)
      expect_identical(history$told, expected$alphai)
      expect_identical(history$decided, expected$R == 1)
      tests <- as.data.frame(s)
      columns <- c("id", "test", "pval", "alphai", "R", "fdp_hat", "decision.times")
      expect_identical(tests[columns], as.data.frame(expected)[columns])
      expect_identical(online_fdr(tests, rule, 0.1)$alphai, history$told)
      expect_true(verify_ledger(s))
    }
  }
})

test_that("a stream gives the levels of the paper's algorithm", {
  set.seed(2)
  for (i in 1:5) {
    history <- play_history(list(fdr_stream(rule_saffron())), 80)
    expected <- reference_run(history, "saffron", power_terms(80), w0 = 0.025)
    expect_levels(history$told, expected$alphai)
  }
})

test_that("a result that comes thousands of tests late is refunded", {
  set.seed(3)
  p <- c(random_pvalues(3000), NA)
  s <- fdr_stream(rule_saffron())
  for (block in split(1:3000, rep(1:30, each = 100))) {
    start_test(s, block)
    finish_test(s, block[-1], p[block[-1]])
  }
  late <- seq(1, 3000, by = 100)
  finish_test(s, rev(late), rev(p[late]))
  times <- replace(c(rep(1:30 * 100, each = 100), NA), late, 3000)
  expected <- online_fdr(data.frame(pval = p, decision.times = times), rule_saffron())
  expect_identical(start_test(s, 3001), expected$alphai[3001])
})

test_that("a rule that ignores dependence ignores it in a stream", {
  p <- c(1e-5, 0.3, 1e-4, 0.9)
  s <- fdr_stream(rule_lord_dependent())
  levels <- vapply(1:4, function(i) {
    level <- start_test(s, i, lag = 2, batch = "one")
    finish_test(s, i, p[i])
    level
  }, 1)
  expect_identical(levels, online_fdr(p, rule_lord_dependent())$alphai)
  expect_error(start_test(s, 5:6), class = "asyncFDR_error_rule")
  expect_identical(nrow(as.data.frame(s)), 4L)
})

test_that("next_level() tells the next level and changes nothing", {
  for (conflicts in list(list(), list(lag = 1), list(batch = "x"), list(batch = "y"))) {
    s <- fdr_stream(rule_saffron())
    start_test(s, 1:2, batch = "x")
    finish_test(s, 1:2, c(1e-6, 1e-6))
    expect_gt(next_level(s), next_level(s, lag = 1))
    expect_gt(next_level(s, lag = 1), next_level(s, batch = "x"))
    told <- do.call(next_level, c(s, conflicts))
    expect_identical(do.call(start_test, c(s, 3, conflicts)), told)
    expect_identical(online_fdr(as.data.frame(s), rule_saffron())$alphai[3], told)
  }
})

test_that("a p-value equal to its level is rejected", {
  s <- fdr_stream()
  levels <- start_test(s, 1:2)
  expect_identical(finish_test(s, 1:2, levels * c(1, 1 + 1e-15)), c(TRUE, FALSE))
})

test_ledgers("repeating a call is safe", c("memory", database_kinds), function(ledger) {
  s <- play_example(ledger$open())
  before <- as.data.frame(s)
  expect_identical(expect_silent(start_test(s, "d")), before$alphai[4])
  expect_identical(finish_test(s, c("c", "a"), c(0.7, 1e-4)), c(FALSE, TRUE))
  expect_invisible(abandon_test(s, "b"))
  expect_identical(as.data.frame(s), before)
  expect_identical(stream_revision(s), 7L)

  told <- next_level(s)
  expect_identical(start_test(s, c("e", "d")), c(told, before$alphai[4]))
  expect_identical(finish_test(s, c("a", "e"), c(1e-4, 0.5)), c(TRUE, FALSE))
})

test_that("a repeated start with other conflicts keeps its level, with a warning", {
  s <- fdr_stream()
  level <- start_test(s, "a", batch = "x")
  expect_silent(start_test(s, "a", batch = "x"))
  for (conflicts in list(list(), list(batch = "y"), list(lag = 1, batch = "x"))) {
    expect_warning(again <- do.call(start_test, c(s, "a", conflicts)), class = "asyncFDR_warning")
    expect_identical(again, level)
  }
})

test_ledgers("a refused call changes nothing", c("memory", database_kinds), function(ledger) {
  s <- play_example(ledger$open(rule_lond(gamma_flat(6))))
  before <- as.data.frame(s)
  refused <- function(call, kind) expect_error(call, class = paste0("asyncFDR_error_", kind))
  refused(start_test(s, c("e", "a")), "id")
  refused(start_test(s, c("e", "b")), "id")
  refused(start_test(s, c("e", "e")), "id")
  refused(start_test(s, c("e", "f"), lag = c(1, 3)), "lags")
  refused(start_test(s, c("e", "f"), batch = c("second", "first")), "batch")
  refused(start_test(s, c("e", "f", "g"), batch = c("x", "y", "x")), "batch")
  refused(start_test(s, c("e", "f", "g")), "gamma")
  refused(next_level(s, lag = 2), "lags")
  refused(next_level(s, batch = "first"), "batch")
  refused(finish_test(s, c("d", "a"), c(0.1, 2e-4)), "id")
  refused(finish_test(s, c("d", "b"), c(0.1, 0.1)), "id")
  refused(finish_test(s, c("d", "z"), c(0.1, 0.1)), "id")
  refused(abandon_test(s, c("d", "a")), "id")
  refused(abandon_test(s, c("d", "z")), "id")
  expect_identical(as.data.frame(s), before)
  expect_identical(start_test(s, c("e", "f"), batch = c("x", "y")), rep(0.05 * (1 / 6), 2))
  expect_true(verify_ledger(s))
})

test_that("an error names the element at fault", {
  s <- play_example(fdr_stream())
  expect_snapshot(error = TRUE, {
    start_test(s, c("d", "e", "f"), lag = c(0, 1, 3))
    start_test(s, "e", batch = "first")
    start_test(s, c("e", "a"))
    finish_test(s, "a", 0.5)
    finish_test(s, "d", NA)
  })
})

test_ledgers("a rule that fails changes nothing", c("memory", shared_kinds), function(ledger) {
  trouble <- function() NULL
  rule <- rule_lond(reshape = function(t, discoveries) {
    if (t == 3) trouble()
    discoveries
  })
  s <- ledger$open(rule)
  start_test(s, "a")
  trouble <- function() stop("no")
  expect_error(start_test(s, c("b", "c")), class = "asyncFDR_error_rule")
  trouble <- function() start_test(s, "z")
  expect_error(start_test(s, c("b", "c")), "middle of a call", class = "asyncFDR_error")
  trouble <- function() signalCondition(structure(list(), class = c("interrupt", "condition")))
  expect_identical(tryCatch(start_test(s, c("b", "c")), interrupt = function(e) "cut"), "cut")
  expect_identical(as.data.frame(s)$id, "a")
  trouble <- function() NULL
  expect_identical(start_test(s, c("b", "c")), online_fdr(c(1, 1, 1), rule_lond())$alphai[2:3])
})

test_ledgers("a level that overspends is never given out", c("memory", "file"), function(ledger) {
  s <- ledger$open(rule_custom(function(state) 0.02))
  expect_error(start_test(s, 1:3), class = "asyncFDR_error_rule")
  expect_identical(start_test(s, 1:2), c(0.02, 0.02))
  expect_error(next_level(s), class = "asyncFDR_error_rule")
  expect_output(print(s), "Next level: none")
})

test_that("empty vectors do nothing", {
  s <- fdr_stream()
  expect_identical(start_test(s, character()), numeric())
  expect_identical(finish_test(s, character(), numeric()), logical())
  abandon_test(s, character())
  expect_identical(nrow(online_fdr(as.data.frame(s))), 0L)
  expect_true(verify_ledger(s))
})

test_that("a label is the same text whatever its type", {
  s <- fdr_stream()
  level <- start_test(s, 1e5, batch = 1e5)
  expect_identical(expect_silent(start_test(s, 100000L, batch = "100000")), level)
  start_test(s, factor(c("z", "y")), batch = as.Date("2024-05-01"))
  start_test(s, c(named = 2^53 - 1), batch = as.POSIXct("2024-05-01 12:00", "Asia/Tokyo"))
  start_test(s, iconv("caf\u00e9", "UTF-8", "latin1"), batch = 0.1)
  expect_false(finish_test(s, "caf\u00e9", 1L))
  expect_identical(as.data.frame(s)$id, c("100000", "z", "y", "9007199254740991", "caf\u00e9"))
  expect_identical(
    unique(as.data.frame(s)$batch),
    c("100000", "2024-05-01", "2024-05-01 03:00:00.000000 UTC", "0.1")
  )
})

test_that("bad arguments get a classed error", {
  s <- fdr_stream()
  start_test(s, "a")
  odd <- list(NA, NaN, list(1), sum, globalenv(), quote(a), data.frame(a = 1), "", NA_character_)
  refuses <- function(call, more) {
    for (value in c(odd, more)) expect_error(call(value), class = "asyncFDR_error")
  }
  refuses(function(x) start_test(s, x), list(NULL, Inf, 1.5, 1e300, TRUE, 1i, as.raw(1)))
  refuses(function(x) abandon_test(s, x), list(NULL, "b"))
  refuses(function(x) start_test(s, "b", lag = x), list(NULL, -1, 0.5, Inf, 1e300, "1", 0:1))
  refuses(function(x) next_level(s, lag = x), list(NULL, numeric(), 0:1))
  refuses(function(x) start_test(s, "b", batch = x), list(1:2, character()))
  refuses(function(x) finish_test(s, "a", x), list(NULL, -0.1, 1.1, Inf, "0.1", TRUE, c(0.1, 0.2)))
  refuses(function(x) fdr_stream(x), list(NULL, 1, rule_lord))
  refuses(function(x) fdr_stream(alpha = x), list(NULL, 0, 1, 1:2))
  refuses(function(x) fdr_stream(user = x), list(1, c("a", "b")))
  refuses(function(x) fdr_stream(timeout = x), list(NULL, -1, Inf))
  refuses(
    function(x) open_quietly(ledger = x),
    list(1, c("a", "b"), ":memory:", tempdir(), file.path(tempfile(), "a"), getClass("numeric"))
  )
  fakes <- list(NULL, structure(list(), class = "fdr_stream"), as.data.frame(s))
  for (call in list(next_level, verify_ledger, function(x) start_test(x, "b"))) refuses(call, fakes)
  for (call in list(next_level, verify_ledger, start_test, finish_test, abandon_test)) {
    expect_error(call(), class = "asyncFDR_error_argument")
  }
  expect_error(start_test(s), class = "asyncFDR_error_argument")
  expect_error(finish_test(s, "a"), class = "asyncFDR_error_argument")
  expect_identical(as.data.frame(s)$status, "running")
})

test_that("the first lag may be as large as any", {
  s <- fdr_stream()
  start_test(s, 1:2, lag = .Machine$integer.max - 1)
  finish_test(s, 1:2, c(0, 0))
  expect_identical(next_level(s, .Machine$integer.max - 1), online_fdr(c(1, 1, 1))$alphai[3])
})

test_ledgers("a closed stream takes no events", c("memory", database_kinds), function(ledger) {
  s <- play_example(ledger$open())
  before <- as.data.frame(s)
  expect_null(expect_invisible(close(s)))
  expect_silent(close(s))
  expect_error(start_test(s, "e"), class = "asyncFDR_error_stream")
  expect_error(finish_test(s, "d", 0.1), class = "asyncFDR_error_stream")
  expect_error(next_level(s), class = "asyncFDR_error_stream")
  expect_output(print(s), "closed")
  expect_identical(as.data.frame(if (ledger$kind == "memory") s else ledger$open()), before)
})

test_ledgers("a stream leaves the random numbers alone", c("memory", "file"), function(ledger) {
  set.seed(1)
  before <- globalenv()$.Random.seed
  verify_ledger(play_example(ledger$open()))
  expect_identical(globalenv()$.Random.seed, before)
})

test_that("a stream ignores spaces around a batch label, as a table does", {
  s <- fdr_stream()
  start_test(s, "a", batch = "plate")
  finish_test(s, "a", 0)
  expect_levels(start_test(s, "b", batch = "plate "), 0.005 * power_terms(2)[2])
  expect_identical(online_fdr(as.data.frame(s))$alphai, as.data.frame(s)$alphai)
  start_test(s, "c")
  for (label in c(" plate", " ", "other\u00a0")) {
    expect_error(start_test(s, "d", batch = label), class = "asyncFDR_error_batch")
  }
})

test_that("previewing a late refund leaves no trace on the old rewards", {
  for (gamma in list(gamma_power(), power_terms(2000))) {
    s <- fdr_stream(rule_saffron(gamma))
    start_test(s, 1:1500)
    finish_test(s, 1:100, rep(0.3, 100))
    level <- next_level(s)
    expect_identical(next_level(s), level)
    expect_identical(start_test(s, 1501), level)
    expect_identical(online_fdr(as.data.frame(s), rule_saffron(gamma))$alphai[1501], level)
  }
})
