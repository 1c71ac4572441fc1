test_that("a dozen tests are named on the axis, and ticks are plain numbers", {
  result <- online_fdr(recovery_file())
  expect_identical(axis_labels(plot(result), "x"), result$id)
  expect_identical(axis_labels(plot(result), "y"), c("0.0001", "0.001", "0.01", "0.1", "1"))
  expect_identical(tick_labels(c(0, 0.00025, 20000)), c("0", "0.00025", "20,000"))
  expect_identical(tick_labels(c(1e-12, 1)), as.expression(list(call("^", 10, -12), "1")))
})

test_that("along time, a level stands at its start and a discovery counts from its end", {
  result <- online_fdr(recovery_file())
  found <- result[result$R == 1, ]
  expect_equal(top_layer(plot(result, along = "time"))$x, as.numeric(found$start))
  steps <- drawn_layers(plot(result, "discoveries", "time"))[[1]]
  expect_equal(steps$x, as.numeric(c(min(result$start), found$end, max(result$end))))
  expect_equal(steps$y, c(0:3, 3))
})

test_that("a long line keeps its extremes", {
  set.seed(2)
  result <- online_fdr(data.frame(pval = random_pvalues(5000), lags = 9))
  band <- drawn_layers(plot(result, type = "fdp"))[[1]]
  expect_lt(nrow(band), 1000)
  expect_equal(c(min(band$ymin), max(band$ymax)), range(result$fdp_hat))
})

test_that("a rule for the FWER is not drawn against a false discovery rate", {
  drawn <- plot(online_fdr(recovery_file(), rule_alpha_spending()), "fdp")
  expect_false(any(grepl("false discovery|FDR|is alpha", unlist(drawn$labels))))
})

test_that("e-values are called e-values, and a discovery lies above its threshold", {
  result <- online_fdr(data.frame(evalue = c(5000, 0, Inf, 3, NA)), rule_elond())
  drawn <- plot(result)
  expect_draws(drawn)
  expect_match(drawn$labels$title, "e-values")
  expect_false(any(grepl("p-value", unlist(drawn$labels))))
  expect_equal(drawn$data$.y, 1 / result$alphai)
  found <- top_layer(drawn)
  expect_equal(found$x, c(1, 3))
  expect_true(all(is.finite(found$y) & 10^found$y > 1 / result$alphai[c(1, 3)]))
})
