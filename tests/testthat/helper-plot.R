plot_types <- c("levels", "timeline", "discoveries", "fdp")

# A/B tests of three teams, which start `daily` at a time and last about 20 days.
team_tests <- function(n, daily = 1) {
  start <- as.Date("2024-01-01") + sort(sample(n / daily, n, replace = TRUE))
  data.frame(
    id = paste0("exp-", seq_len(n)), team = rep_len(c("Ads", "Checkout", "Search"), n),
    start = start, end = start + 3 + rgeom(n, 0.06), pval = random_pvalues(n)
  )
}

drawn_layers <- function(plot) ggplot2::ggplot_build(plot)$data

top_layer <- function(plot) rev(drawn_layers(plot))[[1]]

axis_labels <- function(plot, axis) {
  labels <- ggplot2::ggplot_build(plot)$layout$panel_params[[1]][[axis]]
  labels$get_labels()[!is.na(labels$get_breaks())]
}

expect_draws <- function(plot) {
  withr::local_pdf(NULL)
  testthat::expect_silent(ggplot2::ggplotGrob(plot))
}
