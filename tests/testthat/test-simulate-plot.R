plotted_study <- function(scenarios, trials = 5, rules = conflict_set_rules()[1:2]) {
  simulate_fdr(rules, cbind(scenarios, n = rep(60, nrow(scenarios))), trials, 0.1, seed = 1)
}

test_that("the plot shows the estimates, their bands and alpha", {
  study <- plotted_study(expand.grid(finish_prob = c(1, 1 / 50), pi1 = c(0.2, 0.4, 0.6)))
  drawn <- ggplot2::ggplot_build(plot(study[names(study) != "n"], c("power", "mfdr")))
  panels <- drawn$layout$layout
  expect_equal(levels(panels$panel), c("finish_prob = 1", "finish_prob = 1/50"))

  line <- drawn$data[[1]]
  expect_equal(line$yintercept, c(0.1, 0.1))
  expect_equal(line$PANEL, panels$PANEL[panels$measure == "mFDR"])

  band <- drawn$data[[2]]
  band <- band[band$PANEL == 2 & band$fill == okabe_ito[[2]], ]
  rows <- study[study$finish_prob < 1 & study$rule == "saffron", ]
  expect_equal(band$x, rows$pi1)
  expect_equal(band$ymin, rows$power - 2 * rows$power_se)
  expect_equal(band$ymax, rows$power + 2 * rows$power_se)
})

test_that("a factor keeps each rule's colour", {
  study <- plotted_study(data.frame(pi1 = c(0.2, 0.4)))
  study$rule <- factor(study$rule, c("lord", "absent", "saffron"))
  expect_setequal(ggplot2::layer_data(plot(study, "power"), 3)$colour, okabe_ito[c(1, 3)])
})

test_that("any study draws without a warning", {
  skip_if_not_installed("withr")
  withr::local_pdf(NULL)
  grid <- expand.grid(pi1 = c(0, 0.5), lag = 0:1, alternative = c("shift", "gaussian"))
  many <- setNames(rep(list(rule_lord()), 12), letters[1:12])
  studies <- list(
    plotted_study(grid), plotted_study(grid, trials = 1), plotted_study(grid[0, ]),
    plotted_study(grid[1, ]), plotted_study(grid[c(2, 6), ]), plotted_study(grid[1:2, ], 2, many),
    plotted_study(grid[c(1, 3), ]), plotted_study(grid[c(2, 3), ])
  )
  for (study in studies) {
    expect_silent(ggplot2::ggplotGrob(plot(study)))
  }
  expect_silent(ggplot2::ggplotGrob(plot(plotted_study(grid[1, ]), "power")))
  expect_silent(ggplot2::ggplotGrob(ggplot2::autoplot(studies[[1]], "mfdr", along = "alternative")))
})

test_that("bad arguments and lost columns are errors", {
  study <- plotted_study(data.frame(pi1 = 0.2))
  for (bad in list("size", NA, NA_character_, character(), 1)) {
    expect_error(plot(study, bad), "`measures`", class = "asyncFDR_error_argument")
  }
  expect_error(plot(study, along = "lag"), "`along`", class = "asyncFDR_error_argument")
  expect_error(plot(study[c("rule", "power")]), "`fdr`", class = "asyncFDR_error_argument")
})
