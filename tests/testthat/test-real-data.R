test_that("the stored counts are what the public data give", {
  stored <- read.csv(system.file("real-data", "discoveries.csv", package = "asyncFDR"))
  rules <- list(
    "LORD*" = rule_lord(), "SAFFRON*" = rule_saffron(lambda = 0.1),
    "alpha-spending" = rule_alpha_spending(), steady = rule_steady()
  )
  count <- function(name, ...) compare_rules(public_data(name), rules, 1:20 / 100, ...)
  found <- rbind(count("upworthy.csv"), count("asos.csv", columns = c(batch = "experiment_id")))
  expect_equal(as.list(found), as.list(stored[-1]))
})
