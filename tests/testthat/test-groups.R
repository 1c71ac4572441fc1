# Streams with their own numbering, whose rows are mixed but keep their order within a stream.
mixed_streams <- function(conflicts, sizes = c(40, 1, 25, 30)) {
  streams <- lapply(seq_along(sizes), function(k) {
    cbind(random_table(sizes[k], conflicts), id = seq_len(sizes[k]), site = k %/% 2, arm = k %% 2)
  })
  group <- sample(rep(seq_along(sizes), sizes))
  do.call(rbind, streams)[order(order(group)), ]
}

test_that("each group gets the result that its rows get alone, and rows stay in place", {
  set.seed(1)
  for (conflicts in list(character(), "end", c("decision.times", "lags"), c("batch", "date"))) {
    tests <- mixed_streams(conflicts)
    result <- online_fdr(tests, rule_saffron(), by = c("site", "arm"))
    expect_identical(as.data.frame(result)[names(tests)], tests)
    for (part in split_result(result)) {
      alone <- online_fdr(tests[row.names(part), ], rule_saffron())
      expect_identical(as.data.frame(part), as.data.frame(alone))
      expect_identical(result_tests(part), result_tests(alone))
      expect_identical(
        summary(result[row.names(part), ])$largest_conflict_set, summary(alone)$largest_conflict_set
      )
    }
    expect_identical(sort(summary(result)$groups$tests), c(1L, 25L, 30L, 40L))
  }
})

test_that("labels of any type form groups, stray spaces do not, and missing ones form one", {
  labels <- list(
    c("a", "b", "a "), factor(c("b", "a", "b"), c("z", "a", "b")), c(NA, 1, NA), c("", "x", NA),
    c(TRUE, FALSE, TRUE), as.Date("2024-01-01") + c(0, 1, 0)
  )
  for (team in labels) {
    result <- suppressMessages(online_fdr(data.frame(pval = 0.5, team), by = "team"))
    expect_identical(result$test, c(1L, 1L, 2L))
    expect_no_match(summary(result[-2, ])$guarantee, "^None")
    if (!is.object(team)) result$team <- factor(result$team)
    expect_no_match(summary(result[-2, ])$guarantee, "^None")
  }
  expect_identical(nrow(online_fdr(data.frame(pval = 1, team = 1)[0, ], by = "team")), 0L)
})

test_that("`by` finds a file's column by its header, and a column that had to be renamed", {
  file <- tempfile(fileext = ".csv")
  on.exit(unlink(file))
  writeLines(c("Team Name,Wave,p", "a,1,0.1", "b,1,0.2", "a,2,0.3"), file)
  grouped <- function(by) online_fdr(file, columns = c(batch = "Wave"), by = by)$test
  expect_identical(grouped("team_name"), c(1L, 1L, 2L))
  expect_identical(grouped("Wave"), c(1L, 2L, 1L))
  expect_message(result <- online_fdr(data.frame(pval = 0.5, test = c("t", "z")), by = "test"))
  expect_identical(summary(result)$groups$test_input, c("t", "z"))
})

test_that("`by` must name columns of labels that are not results", {
  tests <- data.frame(pval = c(0.001, 0.5), team = "a")
  tests$listed <- list(1, 2)
  expect_error(online_fdr(tests, by = "site"), "\"team\"", class = "asyncFDR_error_by")
  expect_error(online_fdr(tests, by = "listed"), class = "asyncFDR_error_by")
  expect_error(online_fdr(tests, by = "pval"), "holds results", class = "asyncFDR_error_by")
  expect_error(online_fdr(online_fdr(tests), by = "R"), "holds results")
  expect_error(online_fdr(tests, by = 2), class = "asyncFDR_error_argument")
})

test_that("an error in a group names the rows of the whole table", {
  tests <- data.frame(pval = 0.5, team = c("a", "b", "a", "b"), decision.times = c(1, 1, 2, 1))
  expect_identical(expect_error(online_fdr(tests, by = "team"), "Row 4")$rows, 4L)
})

test_that("dplyr's groups are not used, and get a warning unless `by` names them", {
  skip_if_not_installed("dplyr")
  tests <- data.frame(pval = c(0.001, 0.01, 0.5), team = c("a", "b", "a"), site = 1)
  grouped <- dplyr::group_by(tests, team)
  expect_warning(result <- online_fdr(grouped), "by = \"team\"", class = "asyncFDR_warning_groups")
  expect_identical(result$alphai, online_fdr(tests)$alphai)
  expect_identical(summary(result)$notes[[1]]$kind, "groups")
  expect_warning(online_fdr(grouped, by = "site"), "c(\"site\", \"team\")", fixed = TRUE)
  expect_identical(expect_silent(online_fdr(grouped, by = "team")), online_fdr(tests, by = "team"))
  expect_silent(online_fdr(dplyr::rowwise(tests)))
})

test_that("a result with groups prints them", {
  tests <- data.frame(team = c("ads", "web", "ads", "app"), pval = c(1e-4, 0.004, 0.01, NA))
  result <- online_fdr(tests, by = "team")
  expect_snapshot({
    result
    print(summary(result), n = 2)
    summary(result[result$team == "ads", ])
  })
})
