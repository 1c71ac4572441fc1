# At these sizes, blocks leave the window both settled and pending, the tree grows and is pruned,
# distances need two digits, and runs are tabulated by sums and by FFT.

stream_shapes <- function(n) {
  test <- seq_len(n)
  p <- random_pvalues(n, 0.3, 3.5)
  never <- c(1, sample(n, n / 100))
  list(
    synchronous = list(p, test),
    overlapping = list(p, test + rgeom(n, 1 / 50)),
    never_finishing = list(p, replace(test + rgeom(n, 1 / 50), never, n)),
    one_late_refund = list(replace(p, 3, 0.2), replace(test, 3, n - 700)),
    long_durations = list(replace(p, 1:20, 0), test + rgeom(n, 10 / n)),
    long_lag = list(replace(p, 1:20, 0), test + 1500),
    huge_batch = list(replace(p, 1:99, 0), ifelse(test > 200, pmax(test, n - 900), test)),
    all_rejected = list(ifelse(runif(n) < 0.01, 0.45, 0), test + rgeom(n, 1 / 300)),
    drought = list(replace(p, test > n / 4, 0.5), test + rgeom(n, 1 / 5))
  )
}

expect_literal <- function(shape, gamma, terms, rule, at) {
  p <- shape[[1]]
  tests <- data.frame(pval = p, decision.times = shape[[2]])
  made <- switch(rule,
    lord = rule_lord(gamma, w0 = 0.02),
    addis = rule_addis(gamma, w0 = 0.02, lambda = 0.4, tau = 0.7)
  )
  # A column of 0 and 0.45 looks rounded.
  result <- suppressWarnings(online_fdr(tests, made), classes = "asyncFDR_warning_rounded")
  refunded <- rule == "addis" & (p <= 0.4 | p > 0.7)
  s <- literal_share(at, shape[[2]], result$R == 1, refunded, terms, 0.05, 0.02)
  expect_levels(result$alphai[at], if (rule == "lord") s else pmin(0.4, 0.3 * s))
}

test_that("the kernel agrees with the literal sum on every shape of stream", {
  set.seed(1)
  n <- 20000
  shapes <- stream_shapes(n)
  delayed <- (seq_len(1e6) + 155)^-2.5
  bumpy <- sort(runif(n) * power_terms(n), decreasing = TRUE)
  sequences <- list(
    list(gamma_power(), power_terms(n)),
    list(gamma_lord(), lord_terms(n)),
    list(gamma_delayed(150), delayed / (sum(delayed) + (1e6 + 155.5)^-1.5 / 1.5)),
    list(gamma_flat(n), rep(1 / n, n)),
    list(bumpy, bumpy)
  )
  for (shape in shapes) {
    for (sequence in sequences) {
      at <- c(65, 513, 4097, n - 699, n - 899, n, sample(n, 12))
      for (rule in c("lord", "addis")) expect_literal(shape, sequence[[1]], sequence[[2]], rule, at)
    }
  }
})

test_that("every level of a stream with late refunds is right, not just a sample", {
  set.seed(2)
  n <- 3000
  shape <- stream_shapes(n)$long_durations
  expect_literal(shape, gamma_power(), power_terms(n), "addis", seq_len(n))
  expect_literal(shape, power_terms(n), power_terms(n), "addis", seq_len(n))
})

test_that("rewards that a full window had kept far away are right when refunds bring them near", {
  set.seed(4)
  n <- 40000
  test <- seq_len(n)
  # All but a few tests are refunded, most of them late, and everything in flight ends together.
  p <- sample(c(0, 0.3, 0.5), n, replace = TRUE, prob = c(0.2, 0.8, 0.001))
  for (drain in c(2500, 19000)) {
    last <- ceiling(test / drain) * drain
    late <- ifelse(test %% 4000 < 2000 | runif(n) < 0.99, test + rgeom(n, 1 / 400), Inf)
    at <- c(outer(0:3, seq(drain, n - 3, drain), `+`), sample(n, 20))
    expect_literal(list(p, pmin(late, last)), gamma_power(), power_terms(n), "addis", at)
    expect_literal(list(p, pmin(late, last)), gamma_lord(), lord_terms(n), "addis", at)
  }
})

test_that("small levels keep their relative accuracy where gamma collapses", {
  set.seed(3)
  n <- 30000
  steep <- 0.02 * 0.98^(seq_len(n) - 1)
  cliff <- rep(c(1e-4, 1e-25, 0), c(9000, 6000, n - 15000))
  spiky <- replace(numeric(n), c(1, 2500, 11000), 0.3)
  shape <- list(rep(c(0, 0.5), c(9000, n - 9000)), seq_len(n))
  at <- round(seq(1, n, length.out = 150))
  for (terms in list(steep, cliff, spiky, cliff * 1e-170)) {
    expect_literal(shape, terms, terms, "lord", at)
  }
  expect_literal(shape, cliff, cliff, "addis", at)
})

test_that("levels are accurate through a drought of five million tests", {
  n <- 5e6
  p <- rep(c(0, 1), c(3, n - 3))
  at <- unique(round(exp(seq(log(4), log(n), length.out = 3000))))
  sum_at <- function(term) {
    0.005 * term(at) + 0.045 * term(at - 1) + 0.05 * (term(at - 2) + term(at - 3))
  }
  power <- function(j) 0.4374901658 / j^1.6
  lord <- function(j) 0.07720838 * log(pmax(j, 2)) / (j * exp(sqrt(log(j))))
  expect_levels(online_fdr(p)$alphai[at], sum_at(power), 1e-10)
  expect_levels(online_fdr(p, rule_lord(gamma_lord()))$alphai[at], sum_at(lord), 1e-10)
  terms <- power_terms(1.1e6)
  at <- at[at <= 1.1e6]
  expect_levels(online_fdr(p[1:1.1e6], rule_lord(terms))$alphai[at], sum_at(power))
})

test_that("every exponent is within the documented bound", {
  n <- 20000
  for (exponent in c(1.0001, 1.1, 2, 3.7, 8, 20)) {
    levels <- online_fdr(rep(1, n), rule_lord(gamma_power(exponent), w0 = 0.05))$alphai
    expect_levels(levels, levels[1] * seq_len(n)^-exponent, 1e-10)
  }
})

test_that("refunds can bring the oldest reward back to the first term", {
  tests <- data.frame(pval = 0.4, batch = rep(1:2, c(2000, 3)))
  for (sequence in list(list(gamma_lord(), lord_terms(3)), list(gamma_power(), power_terms(3)))) {
    levels <- online_fdr(tests, rule_saffron(sequence[[1]]))$alphai
    expect_levels(levels[2001:2003], 0.5 * 0.025 * sequence[[2]], 1e-10)
  }
})
