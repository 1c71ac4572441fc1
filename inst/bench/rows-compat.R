# The onlineFDR-compatible functions on 100,000 p-values, against the slower of LORD() and offline
# Benjamini-Hochberg.

rows_compat <- function() {
  p <- bench_pvalues(1e5)
  yardsticks <- list(BH = offline_bh(p), "LORD()" = function() LORD(p))
  slower <- if (time_ratio(yardsticks[[1]], yardsticks[[2]]) > 1) 1 else 2
  works <- c(sequential_works(p), conflict_works(p), batch_works(p, 10), batch_works(p, 1e4))
  rows <- Map(function(label, work) {
    ratio <- time_ratio(work, yardsticks[[slower]])
    bench_row(label, ratio, paste("x", names(yardsticks)[slower]), 10, peak = peak_bytes(work))
  }, names(works), works)
  do.call(rbind, c(rows, lapply(c("LORD", "SAFFRON", "LOND"), small_call_rows)))
}

#' A function on a few p-values, against onlineFDR's own if that is installed
#' @param name String: the function.
small_call_rows <- function(name) {
  if (!requireNamespace("onlineFDR", quietly = TRUE)) {
    return(bench_row(paste0(name, "() against onlineFDR (not installed)"), NA, "", 1, 0.5))
  }
  do.call(rbind, lapply(c(12, 100, 1000), function(n) {
    p <- bench_pvalues(n)
    calls <- lapply(c("asyncFDR", "onlineFDR"), function(package) {
      procedure <- getExportedValue(package, name)
      function() for (call in 1:20) procedure(p)
    })
    ratio <- time_ratio(calls[[1]], calls[[2]], rounds = 9)
    bench_row(sprintf("%s() on %d p-values", name, n), ratio, "x onlineFDR", 1, 0.5)
  }))
}

#' @param p Numeric vector.
sequential_works <- function(p) {
  # At a high pace supLORD can spend all its wealth early, and then has no work to do.
  alive <- replace(p, seq(1, length(p), 20), 0)
  sup_lord <- function(eta, rho = 30) function() supLORD(alive, 0.05, 0.15, 30, eta, rho)
  list(
    "LORD 3" = function() LORD(p, version = 3),
    "LORD dep" = function() LORD(p, version = "dep"),
    "LORD discard" = function() LORD(p, version = "discard"),
    "LORDdep()" = function() LORDdep(p),
    "LOND()" = function() LOND(p),
    "SAFFRON()" = function() SAFFRON(p),
    "ADDIS()" = function() ADDIS(p),
    "Alpha_investing()" = function() Alpha_investing(p),
    "supLORD(), eta 0.05, rho 30" = sup_lord(0.05),
    "supLORD(), eta 2, rho 30" = sup_lord(2),
    "supLORD(), eta 2, rho 300" = sup_lord(2, 300),
    "Alpha_spending()" = function() Alpha_spending(p),
    "bonfInfinite()" = function() bonfInfinite(p),
    "online_fallback()" = function() online_fallback(p),
    "ADDIS_spending()" = function() ADDIS_spending(p),
    "ADDIS_exhaustive()" = function() ADDIS_exhaustive(p),
    "StoreyBH()" = function() StoreyBH(p),
    "setBound()" = function() setBound("LORD", N = length(p))
  )
}

#' @param p Numeric vector.
conflict_works <- function(p) {
  running <- data.frame(pval = p, decision.times = seq_along(p) + stats::rgeom(length(p), 1 / 50))
  lagged <- data.frame(pval = p, lags = 150)
  list(
    "LORDstar(), duration 50" = function() LORDstar(running, version = "async"),
    "LONDstar(), duration 50" = function() LONDstar(running, version = "async"),
    "SAFFRONstar(), duration 50" = function() SAFFRONstar(running, version = "async"),
    "ADDIS_spending(), lag 150" = function() ADDIS_spending(lagged, dep = TRUE)
  )
}

#' @param p Numeric vector.
#' @param size Whole number: the tests in a batch.
batch_works <- function(p, size) {
  tests <- data.frame(pval = p, batch = (seq_along(p) - 1) %/% size)
  works <- list(function() BatchBH(tests), function() BatchPRDS(tests), function() BatchStBH(tests))
  stats::setNames(works, paste0(c("BatchBH", "BatchPRDS", "BatchStBH"), "(), batches of ", size))
}
