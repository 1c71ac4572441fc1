# Groups, interim looks and online BH, against BH on the same p-values.

#' @param n Whole number: the tests of a long table.
rows_tables <- function(n = 1e6) {
  p <- bench_pvalues(n)
  rbind(group_row(p), look_rows(n / 10), online_bh_rows(p))
}

#' @param p Numeric vector.
group_row <- function(p) {
  tests <- data.frame(pval = p, team = sample(100, length(p), replace = TRUE))
  ratio <- time_ratio(function() online_fdr(tests, by = "team"), offline_bh(p))
  bench_row("LORD*, 100 groups with their rows mixed", ratio, "x BH")
}

#' One test starts each day, and has a look on each of its 30 days
#' @param n Whole number: the tests.
look_rows <- function(n) {
  start <- seq_len(n)
  tests <- data.frame(id = sprintf("test %d", start), start, end = start + 30)
  drift <- rep(4 * (stats::runif(n) < 0.3), each = 30) / 30
  paths <- apply(matrix(stats::rnorm(30 * n, drift, sqrt(1 / 30)), 30), 2, cumsum)
  looks <- data.frame(
    id = rep(tests$id, each = 30), time = rep(tests$start, each = 30) + 1:30,
    pval = pmin(2 * stats::pnorm(-c(apply(paths, 2, cummax))), 1)
  )
  orders <- list("in order" = looks, shuffled = list2DF(lapply(looks, `[`, sample(30 * n))))
  do.call(rbind, Map(function(name, looks) {
    run <- function() online_fdr(tests, rule_saffron(), looks = looks)
    ratio <- time_ratio(run, offline_bh(looks$pval), rounds = 3)
    bench_row(paste("SAFFRON*, 30 looks a test,", name), ratio, "x BH", 3, peak = peak_bytes(run))
  }, names(orders), orders))
}

#' @param p Numeric vector.
online_bh_rows <- function(p) {
  n <- length(p)
  row <- function(name, p, wait, gamma = gamma_lord()) {
    ratio <- time_ratio(function() online_bh(p, gamma = gamma, wait = wait), offline_bh(p), 3)
    bench_row(paste("online_bh(),", name), ratio, "x BH", 10, 2)
  }
  rbind(
    row("wait = 0", p, 0), row("wait = 100", p, 100), row("wait = 100,000", p, 1e5),
    row("wait = Inf", p, Inf), row("a wait for each test", p, stats::rgeom(n, 1e-4)),
    # The hardest case: offline BH would reject every test, so each must be held until it expires.
    row("every test waits in vain", stats::runif(n) / 25, n / 10, gamma_flat(n))
  )
}
