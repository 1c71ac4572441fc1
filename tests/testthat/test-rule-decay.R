test_that("the decay rule and its estimate follow their formulas, over many eras", {
  set.seed(1)
  cases <- expand.grid(decay = c(1, 0.99, 0.88, 0.3, 1e-40), gamma = 1:3)
  for (row in seq_len(nrow(cases))) {
    n <- if (cases$decay[row] == 0.88) 1400 else 200
    tests <- random_table(n)
    decay <- cases$decay[row]
    eta <- sample(c(1e-3, 1, 3), 1)
    terms <- list(power_terms(n), lord_terms(n), prop.table(n:1))[[cases$gamma[row]]]
    gamma <- list(gamma_power(), gamma_lord(), terms)[[cases$gamma[row]]]
    found <- numeric(n)
    expected <- literal_levels(tests, function(t, seen, level, release) {
      age <- t - release[seen[tests$pval[seen] <= level[seen]]]
      found[t] <<- sum(decay^age)
      0.05 * eta * max(terms[t], 1 - decay) + 0.05 * sum(decay^age * terms[age])
    })
    spent <- c(stats::filter(expected, decay, "recursive"))
    result <- online_fdr(tests, rule_decay(decay, gamma, eta))
    expect_levels(result$alphai, expected)
    expect_levels(result$fdp_hat, spent / (eta + found))
    expect_lte(max(result$fdp_hat), 0.05)
  }
})

test_that("it never goes deaf, and says that it is not the FDR", {
  result <- online_fdr(rep(c(1e-9, 1, 4e-4), c(1, 1e5, 1)), rule_decay())
  expect_levels(min(result$alphai), 0.05 * 0.01)
  expect_equal(sum(result$R), 2)
  expect_match(summary(result)$guarantee, "not the FDR")
  expect_equal(online_fdr(0.9, rule_decay(eta = 1e6))$alphai, 1)
})

test_that("it refuses what would break its bound", {
  # After a long floor of 1 - decay, one large term would spend eta twice.
  expect_error(rule_decay(gamma = c(rep(0, 500), 1)), "not rise", class = "asyncFDR_error_gamma")
  for (fault in list(list(0), list(1.01), list(eta = 0), list(eta = Inf))) {
    expect_error(do.call(rule_decay, fault), class = "asyncFDR_error_argument")
  }
})
