test_that("arms that share a control have the stated correlation, in any row order", {
  arms <- data.frame(start = c(5, 0, 0, 12, 2, 7, 7), end = c(15, 10, 10, 40, 4, 7, 7))
  # Copies far apart in time are independent trials.
  copies <- 20000
  many <- data.frame(lapply(arms, function(time) time + rep(100 * seq_len(copies), each = 7)))
  drawn <- simulate_design(many, effect = 0, shared_control = TRUE, seed = 1)
  z <- matrix(-qnorm(drawn$pval), ncol = 7, byrow = TRUE)
  overlap <- pmax(outer(arms$end, arms$end, pmin) - outer(arms$start, arms$start, pmax), 0)
  expected <- overlap / (2 * sqrt(outer(arms$end - arms$start, arms$end - arms$start)))
  expected[is.nan(expected)] <- 0
  expected[6:7, 6:7] <- 0.5
  diag(expected) <- 1
  expect_lt(max(abs(cov(z) - expected)), 0.04)
  expect_lt(max(abs(colMeans(z))), 0.03)

  alone <- matrix(-qnorm(simulate_design(many, 0, seed = 1)$pval), ncol = 7, byrow = TRUE)
  expect_lt(max(abs(cov(alone) - diag(7))), 0.04)
})

test_that("each row has its own effect and chance, and an e-value at its planned effect", {
  tests <- data.frame(start = 40000:1)
  kind <- rep(1:4, 10000)
  drawn <- simulate_design(tests, c(1, 2, 0, -1)[kind], c(1, 0.25, 1, 1)[kind], seed = 1)
  z <- -qnorm(drawn$pval)
  expect_named(drawn, c("start", "pval", "evalue", "non_null"))
  expect_lt(max(abs(tapply(z, kind, mean) - c(1, 0.5, 0, -1))), 0.05)
  expect_lt(max(abs(tapply(drawn$non_null, kind, mean) - c(1, 0.25, 0, 0))), 0.02)
  expect_equal(drawn$evalue, dnorm(z, c(1, 2, 1.5, 1.5)[kind]) / dnorm(z))
  null <- simulate_design(data.frame(id = 1:3), effect = 0)
  expect_equal(null$evalue, dnorm(-qnorm(null$pval), 3) / dnorm(qnorm(null$pval)))
})

test_that("a seed leaves the random state alone, and set.seed() governs without one", {
  arms <- data.frame(start = 1:3, end = 4)
  set.seed(1)
  state <- .Random.seed
  seeded <- simulate_design(arms, seed = 2)
  expect_identical(.Random.seed, state)
  first <- simulate_design(arms)
  expect_identical(simulate_design(arms, seed = 2), seeded)
  expect_false(identical(simulate_design(arms), first))
  set.seed(1)
  expect_identical(simulate_design(arms), first)
})

test_that("a history keeps its conflicts, and loses its results", {
  set.seed(1)
  release <- function(result) attr(result, "run")$release
  for (round in 1:15) {
    history <- random_table(40)
    ended <- !is.na(history$pval)
    result <- online_fdr(history)
    for (given in list(history, result, as.data.frame(result))) {
      drawn <- simulate_design(given)
      expect_setequal(names(drawn), c(names(history), "evalue", "non_null"))
      expect_silent(again <- online_fdr(drawn))
      expect_false(anyNA(again$R))
      expect_identical(release(again)[ended], release(result)[ended])
    }
  }
  named <- data.frame(P.Value = 0.5, "E-value" = 1, note = "kept", check.names = FALSE)
  expect_named(simulate_design(named), c("note", "pval", "evalue", "non_null"))
  expect_identical(simulate_design(recovery_file())$end, read_tests(recovery_file())$end)
  expect_identical(nrow(simulate_design(data.frame(start = numeric()), shared_control = TRUE)), 0L)
})

test_that("a result is read as its run was", {
  tests <- data.frame(
    score = c(0.3, 0.001, 0.2), a = c("01/02/2024", "03/02/2024", "05/02/2024"),
    b = c("04/02/2024", "04/02/2024", "06/02/2024"), batch = 1, team = c("x", "y", "x")
  )
  columns <- c(pval = "score", start = "a", end = "b", batch = NA)
  result <- online_fdr(tests, columns = columns, date.format = "%d/%m/%Y")
  drawn <- simulate_design(result)
  expect_named(drawn, c("start", "end", "team", "pval", "evalue", "non_null"))
  expect_identical(drawn$start, as.Date("2024-02-01") + c(0, 2, 4))

  teams <- online_fdr(tests, columns = columns, date.format = "%d/%m/%Y", by = "team")
  expect_error(simulate_design(teams), "several groups", class = "asyncFDR_error_result")
  expect_identical(simulate_design(teams[teams$team == "x", ])$end, drawn$end[-2])

  counted <- online_fdr(data.frame(pval = c(0.3, 0.1, 0.2), decision.times = 3))
  expect_error(simulate_design(counted[-1, ]), "subset", class = "asyncFDR_error_result")
  expect_error(simulate_design(counted[3:1, ]), "sorted", class = "asyncFDR_error_result")

  stream <- fdr_stream()
  start_test(stream, c("a", "b"))
  finish_test(stream, "a", 0.2)
  start_test(stream, "c")
  expect_equal(simulate_design(stream)$decision.times, c(2, 3, 3))
})

test_that("bad designs are refused", {
  arms <- data.frame(start = 1:3, end = 4)
  refused <- function(call, text, kind = "argument") {
    expect_error(call, text, fixed = TRUE, class = paste0("asyncFDR_error_", kind))
  }
  refused(simulate_design(10), "`tests` must be a data frame")
  refused(simulate_design(arms, effect = 1:2), "one number, or 3")
  refused(simulate_design(arms, effect = c(1, NA, 1)), "`effect[2]`")
  refused(simulate_design(arms, pi1 = 30), "`pi1`")
  refused(simulate_design(arms, shared_control = NA), "`shared_control`")
  refused(simulate_design(data.frame(lags = 0), shared_control = TRUE), "when each test", "start")
  refused(simulate_design(data.frame(start = 2, end = 1)), "must not be before", "end")
})
