# Tables of tests: the whole call to online_fdr() against sorting the same p-values.

rows_engine <- function() {
  p <- bench_pvalues(1e6)
  rbind(small_rows(), everyday_rows(p), hard_rows(p), growth_rows(), peer_row(), accuracy_rows(p))
}

#' @param p Numeric vector.
#' @param duration Number: the mean of the geometric durations.
overlapping <- function(p, duration) {
  data.frame(pval = p, decision.times = seq_along(p) + stats::rgeom(length(p), 1 / duration))
}

#' @param work String.
#' @param tests Data frame.
#' @param rule A rule.
#' @param must,goal Numbers.
table_row <- function(work, tests, rule, must = NA, goal = NA) {
  # Tests that never finish draw a warning, rightly.
  run <- function() suppressWarnings(online_fdr(tests, rule), "asyncFDR_warning_unfinished")
  ratio <- time_ratio(run, offline_bh(tests$pval))
  bench_row(work, ratio, "x BH", must, goal, peak = peak_bytes(run))
}

#' @param tables Named list of data frames.
#' @param rules Named list of rules.
#' @param must,goal Numbers.
grid_rows <- function(tables, rules, must, goal) {
  grid <- expand.grid(table = names(tables), rule = names(rules), stringsAsFactors = FALSE)
  do.call(rbind, Map(function(table, rule) {
    table_row(paste0(rule, ", ", table), tables[[table]], rules[[rule]], must, goal)
  }, grid$table, grid$rule))
}

bench_rules <- function() {
  list(
    "LORD*" = rule_lord(), "LORD* with gamma_lord()" = rule_lord(gamma_lord()),
    "SAFFRON*" = rule_saffron(), "ADDIS*" = rule_addis(),
    "alpha-investing*" = rule_alpha_investing(), "LOND*" = rule_lond(),
    "alpha-spending" = rule_alpha_spending(), uncorrected = rule_uncorrected(),
    paced = rule_paced(), fallback = rule_fallback(), "ADDIS-Graph" = rule_addis_graph(),
    decay = rule_decay()
  )
}

#' Calls as a loop makes them, with the rule made afresh each time
small_rows <- function() {
  p <- bench_pvalues(100)
  start <- as.Date("2024-01-01") + seq_along(p)
  timed <- data.frame(
    id = paste0("t", 1:100), pval = p, start, end = start + stats::rgeom(100, 0.2)
  )
  counted <- overlapping(p, 5)
  calls <- list(
    "a vector, the default rule" = function() online_fdr(p),
    "decision times, SAFFRON*" = function() online_fdr(counted, rule_saffron()),
    "ids and dates, steady" = function() online_fdr(timed, rule_steady())
  )
  ratios <- vapply(calls, time_ratio, numeric(1), offline_bh(p), rounds = 15)
  do.call(rbind, Map(bench_row, paste("100 tests:", names(calls)), ratios, "x BH", 3, 1.5))
}

#' @param p Numeric vector.
everyday_rows <- function(p) {
  tables <- list(
    synchronous = data.frame(pval = p), "duration 50" = overlapping(p, 50),
    "lag 150" = data.frame(pval = p, lags = 150),
    "batches of 25" = data.frame(pval = p, batch = (seq_along(p) - 1) %/% 25)
  )
  start <- as.POSIXct("2024-01-01", tz = "UTC") + 60 * seq_along(p)
  timed <- data.frame(pval = p, start, end = start + 60 * stats::rgeom(length(p), 1 / 50))
  rbind(
    grid_rows(tables, bench_rules(), 2, 1),
    grid_rows(tables, list(steady = rule_steady()), 1, 0.5),
    grid_rows(tables[-2], list("LORD under dependence" = rule_lord_dependent()), 2, 1),
    table_row("SAFFRON*, duration 50 as date-times", timed, rule_saffron(), 2, 1),
    table_row("SAFFRON* with gamma_delayed(50)", tables[[2]], rule_saffron(gamma_delayed(50)), 2, 1)
  )
}

#' @param p Numeric vector.
hard_rows <- function(p) {
  n <- length(p)
  stuck <- overlapping(p, 50)
  stuck$decision.times[c(1, sample(n, n / 100))] <- NA
  hard <- list("1% never finish" = stuck, "duration 10,000" = overlapping(p, 1e4))
  extreme <- list(
    "one huge batch" = data.frame(pval = p, batch = c(1:1000, rep(0, n - 1001), 1001)),
    "nearly all rejected" = overlapping(p * 1e-9, 50),
    "none rejected" = overlapping(0.1 + 0.9 * stats::runif(n), 50)
  )
  terms <- sort(stats::runif(n) / seq_len(n)^1.6, decreasing = TRUE)
  terms <- terms / sum(terms)
  vectors <- list("LORD*, vector" = rule_lord(terms), "SAFFRON*, vector" = rule_saffron(terms))
  rbind(
    grid_rows(hard[1], bench_rules(), 10, 3),
    grid_rows(hard[2], bench_rules(), 5, 3),
    grid_rows(hard, list(steady = rule_steady()), 1, 0.5),
    grid_rows(list("duration 50" = overlapping(p, 50), "1% never finish" = stuck), vectors, 10, 5),
    # Degenerate p-values can sort unusually fast, so these rows have no goal.
    grid_rows(extreme, c(bench_rules()["SAFFRON*"], vectors[2]), 10, NA)
  )
}

#' Also draws time against the number of tests
growth_rows <- function() {
  sizes <- 10^(3:7)
  tables <- lapply(sizes, function(n) overlapping(bench_pvalues(n), 50))
  runs <- lapply(tables, function(tests) function() online_fdr(tests, rule_saffron()))
  median_seconds <- function(work) stats::median(replicate(3, seconds_of(work)))
  bh <- lapply(tables, function(tests) offline_bh(tests$pval))
  draw_growth(rbind(
    data.frame(method = "asyncFDR, SAFFRON*", n = sizes, seconds = sapply(runs, median_seconds)),
    data.frame(method = "Offline BH", n = sizes, seconds = sapply(bh, median_seconds)),
    peer_times(c(250, 500, 1000, 2000))
  ))
  peak <- peak_bytes(runs[[5]])
  rbind(
    bench_row("SAFFRON*, 1e7 tests against 1e6", time_ratio(runs[[5]], runs[[4]]), "x", 13, 10),
    bench_row("SAFFRON*, 1e7 tests, memory", peak / 1e7, "bytes a test", 150, peak = peak)
  )
}

#' @param times Data frame of `method`, `n` and `seconds`.
draw_growth <- function(times) {
  plot <- ggplot2::ggplot(times, ggplot2::aes(.data$n, .data$seconds, colour = .data$method)) +
    ggplot2::geom_line() +
    ggplot2::geom_point(ggplot2::aes(shape = .data$method), size = 2) +
    ggplot2::scale_x_log10() +
    ggplot2::scale_y_log10() +
    ggplot2::scale_colour_manual(values = c("#D55E00", "#808080", "#0072B2")) +
    ggplot2::labs(x = "Tests, of mean duration 50", y = "Seconds", colour = NULL, shape = NULL) +
    ggplot2::theme_minimal() +
    ggplot2::theme(legend.position = "bottom")
  ggplot2::ggsave("growth.png", plot, width = 6, height = 4, dpi = 110, bg = "white")
  message("Saved time against the number of tests as growth.png.")
}

#' A function that runs onlineFDR's SAFFRON*, or `NULL` if that is not installed
#' @param tests Data frame.
peer_run <- function(tests) {
  if (requireNamespace("onlineFDR", quietly = TRUE)) {
    function() getExportedValue("onlineFDR", "SAFFRONstar")(tests, version = "async")
  }
}

#' @param sizes Numeric vector.
peer_times <- function(sizes) {
  runs <- lapply(sizes, function(n) peer_run(overlapping(bench_pvalues(n), 50)))
  if (!is.null(runs[[1]])) {
    data.frame(method = "onlineFDR, SAFFRON*", n = sizes, seconds = sapply(runs, seconds_of))
  }
}

peer_row <- function() {
  tests <- overlapping(bench_pvalues(4000), 50)
  peer <- peer_run(tests)
  work <- "SAFFRON*, 4,000 tests against onlineFDR"
  if (is.null(peer)) {
    return(bench_row(paste(work, "(not installed)"), NA, "x faster", 5000, 20000))
  }
  own <- stats::median(replicate(9, seconds_of(function() online_fdr(tests, rule_saffron()))))
  bench_row(work, seconds_of(peer) / own, "x faster", 5000, 20000, at_least = TRUE)
}

#' @param p Numeric vector.
accuracy_rows <- function(p) {
  terms <- 0.4374901658 / seq_len(length(p) + 5000)^1.6
  drought <- overlapping(c(p[1:5000], 0.6 + 0.4 * p), 50)
  errors <- c(
    "duration 50" = literal_error(overlapping(p, 50), gamma_power(), terms),
    "duration 10,000" = literal_error(overlapping(p, 1e4), gamma_power(), terms),
    "a drought of 1e6" = literal_error(drought, gamma_power(), terms),
    "a drought of 1e6, vector" = literal_error(drought, terms, terms)
  )
  do.call(rbind, Map(bench_row, paste("SAFFRON* error,", names(errors)), errors, "relative", 1e-9))
}

#' The largest relative error among 100 evenly spaced levels
#' @param tests Data frame from `overlapping()`.
#' @param gamma A sequence or numeric vector.
#' @param terms Numeric vector: its terms.
literal_error <- function(tests, gamma, terms) {
  result <- online_fdr(tests, rule_saffron(gamma))
  max(vapply(round(seq(2, nrow(tests), length.out = 100)), function(t) {
    visible <- tests$decision.times < t
    live <- c(0, cumsum(!(visible & tests$pval <= 0.5)))
    r <- c(0, sort(tests$decision.times[visible & result$R == 1]))
    s <- sum(ifelse(seq_along(r) <= 2, 0.025, 0.05) * terms[1 + live[t] - live[r + 1]])
    abs(result$alphai[t] / min(0.5, 0.5 * s) - 1)
  }, numeric(1)))
}
