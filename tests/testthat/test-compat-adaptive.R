test_that("the adaptive functions pass their arguments to the literal rules", {
  set.seed(1)
  gamma <- random_terms(150)
  tests <- random_table(150, "decision.times", missing = 0)
  literal <- function(d, rule, ...) reference_run(d, rule, gamma, 0.2, 0.07, ...)$alphai
  free <- tests["pval"]
  expect_levels(SAFFRON(free, 0.2, gamma, 0.07, 0.3)$alphai, literal(free, "saffron", 0.3))
  expect_levels(Alpha_investing(free, 0.2, gamma, 0.07)$alphai, literal(free, "investing"))
  for (async in c(FALSE, TRUE)) {
    d <- if (async) tests else free
    expect_levels(
      ADDIS(d, 0.2, gamma, 0.07, 0.1, 0.7, async)$alphai, literal(d, "addis", 0.1, 0.7)
    )
  }
})
