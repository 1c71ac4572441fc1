lond_levels <- function(tests, gamma, rejects, reshape = function(t, found) found) {
  literal_levels(tests, function(t, seen, level, release) {
    0.05 * gamma[t] * reshape(t, sum(rejects(tests$pval[seen], level[seen])) + 1)
  })
}

test_that("LOND* with `plus_one` follows its formula, reshaped or not", {
  set.seed(1)
  harmonic <- function(t, discoveries) discoveries / sum(1 / seq_len(t))
  for (trial in 1:4) {
    tests <- random_table(150)
    levels_of <- function(...) online_fdr(tests, rule_lond(..., plus_one = TRUE))$alphai
    expect_levels(levels_of(), lond_levels(tests, lord_terms(150), `<=`))
    reshaped <- lond_levels(tests, lord_terms(150), `<=`, harmonic)
    expect_levels(levels_of(reshape = "by"), reshaped)
    expect_levels(levels_of(reshape = harmonic), reshaped)
  }
  result <- online_fdr(c(0.01, 0.5, 0.6), rule_lond(gamma_flat(3), plus_one = TRUE))
  expect_levels(result$fdp_hat, 0.05 / 3 * c(1, 3 / 2, 5 / 2))
  expect_named(rule_lond(plus_one = FALSE), c("name", "gamma", "reshape"))
  expect_error(rule_lond(plus_one = NA), class = "asyncFDR_error_argument")
})

test_that("e-LOND follows its formula, and waits for running tests alone", {
  set.seed(2)
  for (trial in 1:6) {
    tests <- random_table(150, c("decision.times", "lags", "batch"))
    tests$pval <- replace(0.1 / tests$pval, sample(which(!is.na(tests$pval)), 2), c(0, Inf))
    rejects <- function(e, level) e >= 1 / level
    expected <- lond_levels(tests[c("pval", "decision.times")], rep(1 / 150, 150), rejects)
    names(tests)[1] <- "evalue"
    result <- online_fdr(tests, rule_elond(gamma_flat(150)))
    expect_levels(result$alphai, expected)
    expect_equal(result$R == 1, rejects(tests$evalue, expected))
    expect_lte(max(result$fdp_hat), 0.05)
  }
})
