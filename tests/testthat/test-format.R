test_that("a refused value is shown, not only described", {
  expect_error(online_fdr(0.5, alpha = c(0.1, 0.2, 0.3)), "not c(0.1, 0.2, 0.3).", fixed = TRUE)
  shown <- list(
    "c(1, 2, 3, 4, 5, and 1,999,999,995 more)" = seq_len(2e9),
    "c(a = \"x\", NA)" = c(a = "x", NA),
    "numeric(0)" = numeric(),
    "factor(\"a\")" = factor("a"),
    "c(2024-01-01, 2024-01-02)" = as.Date("2024-01-01") + 0:1,
    "list(id = c(1, 2), list(...), NULL)" = list(id = 1:2, list(1), NULL),
    "a 2 by 3 matrix" = matrix(0, 2, 3),
    "a data frame with 1 row" = data.frame(p = 1),
    "a function" = mean,
    "`y ~ x`" = y ~ x,
    "an object of class environment" = globalenv()
  )
  expect_identical(unname(vapply(shown, describe_value, "")), names(shown))
})

test_that("a number that is not quite whole does not look whole", {
  expect_identical(show_values(c(0.1 * 3 * 10, 0.1, 3)), c("3.0000000000000004", "0.1", "3"))
})
