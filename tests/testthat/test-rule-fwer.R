test_that("the fallback rule follows its formula under mixed conflicts", {
  set.seed(1)
  for (trial in 1:8) {
    tests <- random_table(200)
    gamma <- if (trial %% 2 == 0) power_terms(200) else prop.table(runif(200))
    expected <- literal_levels(tests, function(t, seen, level, release) {
      0.3 * gamma[t] + sum(level[seen[tests$pval[seen] <= level[seen] & release[seen] == t - 1]])
    })
    result <- online_fdr(tests, rule_fallback(if (trial %% 2 == 0) gamma_power() else gamma), 0.3)
    expect_levels(result$alphai, expected)
  }
})

test_that("a rejection's level is handed on once, however many tests are in flight", {
  tests <- data.frame(pval = c(0.001, rep(0.5, 20)), decision.times = c(1, rep(21, 20)))
  result <- online_fdr(tests, rule_fallback(gamma_flat(21)))
  expect_levels(result$alphai, 0.05 / 21 * c(1, 2, rep(1, 19)))
})

test_that("ADDIS-Graph follows its formula under mixed conflicts, past the kernel's window", {
  set.seed(2)
  gammas <- list(gamma_power(), gamma_lord(), prop.table(runif(700)))
  for (trial in 1:6) {
    tests <- random_table(700)
    gamma <- gammas[[trial %% 3 + 1]]
    terms <- list(power_terms(700), lord_terms(700), gamma)[[trial %% 3 + 1]]
    tau <- if (trial > 3) 1 else 0.6
    expected <- literal_levels(tests, function(t, seen, level, release) {
      j <- seen[tests$pval[seen] <= 0.2 | tests$pval[seen] > tau]
      (tau - 0.2) * 0.05 * terms[t] + sum(level[j] * terms[t - release[j]])
    })
    expect_levels(online_fdr(tests, rule_addis_graph(gamma, 0.2, tau))$alphai, expected)
  }
})

test_that("ADDIS-Graph rejects the arms of RECOVERY that its authors do", {
  arms <- data.frame(
    pval = read_tests(recovery_file())$pval, lags = c(0, 1, 2, 3, 4, 5, 3, 3, 3, 3, 1, 2)
  )
  run <- function(q) online_fdr(arms, rule_addis_graph((1 - q) * q^(0:11), 0.3, 0.8))
  for (q in c(0.6, 0.7, 0.8)) expect_equal(which(run(q)$R == 1), c(1, 7, 11))
  expect_equal(run(0.7)$alphai[7], 0.0042349, tolerance = 1e-4)
})

test_that("the tests that are not refunded cost at most alpha, and nothing speaks of the FDR", {
  set.seed(3)
  tests <- random_table(300)
  for (make in list(rule_fallback, rule_addis_graph, rule_alpha_spending)) {
    result <- online_fdr(tests, make(gamma_flat(300)))
    expect_lte(max(result$fdp_hat), 0.05)
    shown <- capture.output(print(result), print(summary(result)))
    expect_match(shown, "FWER", all = FALSE)
    expect_no_match(shown, "FDR|[Ff]alse discover")
  }
})
