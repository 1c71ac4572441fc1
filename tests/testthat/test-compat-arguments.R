sequence_argument <- function(call) {
  intersect(c("gammai", "betai", "alphai", "xi", "gamma"), argument_names(call))
}

all_calls <- c(compat_calls(), conflict_calls())
four_tests <- data.frame(pval = c(0.001, 0.3, 0.9, 0.4), batch = 1:4, date = "2024-01-01")

with_conflicts <- function(role) {
  if (nzchar(role)) replace(four_tests, role, list(if (role == "lags") 1 else 4)) else four_tests
}

test_that("a sequence shorter than the stream is an error that names it", {
  for (i in seq_along(all_calls)) {
    for (name in sequence_argument(all_calls[[i]])) {
      call <- replace(all_calls[[i]], name, list(c(0.02, 0.01, 0.005)))
      expect_error(
        run_compat(call, d = with_conflicts(names(all_calls)[i])),
        sprintf("`%s` has 3 terms", name),
        class = "asyncFDR_error_gamma"
      )
    }
  }
  expect_error(LORD(c(0.1, 0.2), gammai = gamma_flat(1)), "`gammai` has 1 term")
})

test_that("a bad value of any argument is a classed error", {
  bad <- list(NA, NaN, Inf, -1, "a", numeric(), c(2, 3), list(1))
  for (i in seq_along(all_calls)) {
    call <- all_calls[[i]]
    # These are read by some versions only.
    unread <- c("d", "b0", "tau.discard", "batch.sizes", if (isTRUE(call$async)) "random")
    for (name in setdiff(argument_names(call), c(unread, "date.format"))) {
      classes <- vapply(bad, function(value) {
        changed <- replace(call, name, list(value))
        outcome <- tryCatch(run_compat(changed, d = with_conflicts(names(all_calls)[i])), error = I)
        inherits(outcome, "asyncFDR_error")
      }, NA)
      expect_true(all(classes), label = paste(call[[1]], name))
    }
  }
})

test_that("arguments must fit together", {
  refused <- alist(
    LORD(0.1, w0 = 0.06), LORD(0.1, version = 3, w0 = 0.06), LORD(0.1, version = 3, b0 = 0.046),
    LORD(0.1, version = "dep", b0 = 0), LORD(0.1, version = 2), LORD(0.1, alpha = 0),
    LORD(0.1, version = "discard", tau.discard = 0), LORDdep(0.1, w0 = 0.03),
    ADDIS(0.1, lambda = 0.5, tau = 0.5), ADDIS_spending(0.1, lambda = 0.5),
    ADDIS_exhaustive(0.1, lambda = 0.5), ADDIS_exhaustive(0.1, alpha = 1), SAFFRON(0.1, lambda = 1),
    StoreyBH(0.1, lambda = 1), Alpha_investing(0.1, w0 = 0.05), supLORD(0.1), LORDstar(0.1)
  )
  for (call in refused) expect_error(eval(call), class = "asyncFDR_error_argument")
  expect_error(LOND(0.1, betai = 0.051), class = "asyncFDR_error_gamma")
  expect_error(ADDIS_exhaustive(0.1, gamma = c(0.6, 0.6)), class = "asyncFDR_error_gamma")
})

test_that("a sum that only rounding carries over its limit is accepted", {
  result <- LONDstar(c(1, 1), alpha = 0.3, "batch", betai = c(0.1, 0.2), batch.sizes = 2)
  expect_identical(result$alphai, c(0.1, 0.2))
  expect_identical(bonfInfinite(c(1, 1), alpha = 0.3, alphai = c(0.1, 0.2))$alphai, c(0.1, 0.2))
  expect_equal(LORD(1, alpha = 0.3, gammai = 1, version = 3, w0 = 0.1, b0 = 0.2)$alphai, 0.1)
})

test_that("flags may be 0 or 1, and a sequence may be one of the package's", {
  p <- c(1e-5, 0.3, 0.2)
  expect_identical(LOND(p, dep = 1, original = 0), LOND(p, dep = TRUE, original = FALSE))
  expect_identical(LORD(p, gammai = gamma_power())$alphai, online_fdr(p)$alphai)
})

test_that("a rising sequence is accepted, with a warning where tests are refunded", {
  set.seed(1)
  tests <- random_table(700, "decision.times", missing = 0)
  gamma <- sample(random_terms(700))
  expect_warning(
    result <- SAFFRONstar(tests, version = "async", gammai = gamma),
    class = "asyncFDR_warning_gamma"
  )
  expect_levels(result$alphai, reference_run(tests, "saffron", gamma, w0 = 0.025)$alphai)
  tests <- tests["pval"]
  for (call in list(list("ADDIS"), list("Alpha_investing"), list("LORD", version = "discard"))) {
    expect_warning(run_compat(call, gammai = gamma, d = tests), "rises at term")
  }
  expect_warning(ADDIS_spending(cbind(tests, lags = 1), gammai = gamma, dep = TRUE), "rises")
  for (call in list(list("LORD"), list("ADDIS_spending"), list("online_fallback"))) {
    expect_no_warning(run_compat(call, gammai = gamma, d = tests))
  }
})
