test_that("the next levels are those that the tests then get", {
  set.seed(1)
  for (rule in stream_rules()) {
    s <- fdr_stream(rule)
    result <- online_fdr(play_history(list(s), 30)[1:5], rule)
    promised <- next_level(s, n = 9)
    expect_identical(next_level(result, n = 9), promised)
    expect_identical(start_test(s, 1:9), promised)
  }
})

test_that("for a result, they are the levels of rows added after it", {
  recovery <- read_tests(recovery_file())
  added <- data.frame(id = c("x", "y"), pval = NA, start = as.Date("2030-01-01"), end = NA)
  expected <- online_fdr(rbind(recovery, added))$alphai[13:14]
  expect_identical(next_level(online_fdr(recovery), n = 2), expected)

  batched <- data.frame(pval = c(1e-6, 1e-6, NA), batch = c("a", "b", "b"), lags = c(0, 0, 1))
  result <- online_fdr(batched[1:2, ])
  expect_identical(next_level(result, batch = "b"), online_fdr(batched)$alphai[3])
  expect_identical(next_level(result, lag = 1), online_fdr(batched)$alphai[3])
  expect_error(next_level(result, batch = "a"), class = "asyncFDR_error_batch")
})

test_that("a result must be one whole stream", {
  teams <- online_fdr(data.frame(team = c(1, 2, 1), pval = c(1e-6, 0.2, 0.3)), by = "team")
  expect_identical(next_level(teams[teams$team == 1, ]), next_level(online_fdr(c(1e-6, 0.3))))
  for (part in list(teams, teams[1, ], rbind(teams, teams), as.data.frame(teams))) {
    expect_error(next_level(part), class = "asyncFDR_error_argument")
  }
  expect_error(next_level(fdr_stream(rule_steady(n = 3)), n = 4), class = "asyncFDR_error_rule")
})
