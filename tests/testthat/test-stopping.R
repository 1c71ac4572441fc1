# Each claim about tests that stop on their own data, by seeded simulation. A high alpha makes
# errors common, so that few trials measure them well.
alpha <- 0.2
size <- 30
days <- 10
start <- (seq_len(size) - 1) %/% 2

methods <- list(
  planned = function(z) planned_end_test(z, seq_len(days) / days, two_sided = FALSE)$pval,
  mixture = function(z) mixture_test(z, seq_len(days), two_sided = TRUE)$pval,
  evalue = function(z) mixture_test(z, seq_len(days), two_sided = FALSE)$evalue,
  ordinary = function(z) pnorm(-z)
)

# Tests that are looked at daily. A share of each day's noise is common to all that run on it, with
# either sign. A test is futile, and ends, at its first look with an estimate under 0.
draw_watched <- function(method, pi1, futility, shared) {
  non_null <- runif(size) < pi1
  time <- outer(seq_len(days), start, `+`)
  common <- rnorm(max(time))[time] * rep(c(1, 1, -1), each = days, length.out = length(time))
  steps <- sqrt(1 - shared) * rnorm(length(time)) + sqrt(shared) * common
  sums <- matrix(cumsum(steps + rep(non_null, each = days)), days)
  z <- (sums - rep(c(0, sums[days, -size]), each = days)) / sqrt(seq_len(days))
  value <- vapply(seq_len(size), function(test) methods[[method]](z[, test]), numeric(days))
  count <- max.col(t((futility & z < 0) | row(z) == days), "first")
  seen <- row(z) <= rep(count, each = days)
  looks <- list(count = count, value = value[seen], release = findInterval(time[seen], start))
  list(non_null = non_null, looks = looks, time = time[seen], last = cumsum(count))
}

# With `wait`, a result is recorded at its planned end, whenever the test stopped.
play_watched <- function(spec, drawn, wait = FALSE) {
  looks <- drawn$looks
  if (wait) looks$release <- rep(findInterval(start + days, start), looks$count)
  run_engine(spec, looks$value[drawn$last], looks$release[drawn$last], looks = looks)
}

study_stopping <- function(rules, method, pi1 = c(0, 0.4), futility = c(FALSE, TRUE), shared = 0,
                           wait = FALSE, trials = 400) {
  designs <- expand.grid(method, pi1, futility, shared, stringsAsFactors = FALSE)
  do.call(rbind, .mapply(function(...) {
    streams <- lapply(seq_len(trials), function(trial, ...) draw_watched(...), ...)
    as.data.frame(t(vapply(rules, stopping_rates, numeric(8), streams, wait)))
  }, unname(designs), NULL))
}

stopping_rates <- function(rule, streams, wait) {
  spec <- engine_spec(rule, alpha)
  counts <- vapply(streams, function(drawn) {
    rejected <- play_watched(spec, drawn, wait)$R == 1
    c(sum(rejected & !drawn$non_null), sum(rejected & drawn$non_null), sum(drawn$non_null))
  }, numeric(3))
  c(
    estimate_rates(counts[1, ], counts[2, ], counts[3, ]),
    fwer = mean(counts[1, ] > 0), fwer_se = sqrt(alpha * (1 - alpha) / length(streams))
  )
}

errors_over <- function(study, rate) (study[[rate]] - alpha) / study[[paste0(rate, "_se")]]

# The lower bound shows that the design spends enough of alpha to catch a rule that overspent.
expect_held <- function(study, rate, reaches = alpha / 2) {
  expect_lte(max(errors_over(study, rate)), 3)
  expect_gt(max(study[[rate]]), reaches)
}

flat <- gamma_flat(size)
monotone_rules <- list(
  rule_lord(flat, alpha), rule_saffron(flat, alpha), rule_alpha_investing(), rule_steady(size)
)

test_that("the simulation plays what online_fdr() does with sequential_test()", {
  set.seed(1)
  drawn <- draw_watched("planned", 0.5, futility = TRUE, shared = 0.5)
  looks <- data.frame(id = rep(seq_len(size), drawn$looks$count), time = drawn$time)
  looks$pval <- drawn$looks$value
  tests <- data.frame(id = seq_len(size), start, end = drawn$time[drawn$last])
  played <- play_watched(engine_spec(rule_saffron(), alpha), drawn)
  result <- online_fdr(tests, rule_saffron(), alpha, looks = looks)
  expect_identical(as.list(result)[c("alphai", "R")], played[c("alphai", "R")])
  z <- rnorm(days, 2)
  se <- 1 / sqrt(seq_len(days))
  expect_equal(methods$planned(z), sequential_test(z * se, se, se[days], NULL, "greater")$pval)
  expect_equal(methods$mixture(z), sequential_test(z * se, se, effect = 1)$pval)
})

test_that("the mFDR holds when tests stop for success or futility, and share their noise", {
  skip_on_cran()
  set.seed(2)
  rules <- c(monotone_rules, list(rule_paced(), rule_lond(flat)))
  expect_held(study_stopping(rules, "planned", shared = c(0, 0.6)), "mfdr")
  expect_held(study_stopping(rules, "mixture", shared = 0.6), "mfdr", alpha / 10)
})

test_that("LOND* and e-LOND keep the FDR", {
  skip_on_cran()
  set.seed(3)
  rules <- list(rule_lond(flat), rule_lond(flat, plus_one = TRUE))
  expect_held(study_stopping(rules, "planned", shared = c(0, 0.6)), "fdr")
  expect_held(study_stopping(list(rule_elond(flat)), "evalue", shared = 0.6), "fdr", alpha / 20)
})

test_that("the rules for the FWER keep it", {
  skip_on_cran()
  set.seed(4)
  rules <- list(rule_alpha_spending(flat), rule_fallback(flat), rule_addis_graph(flat, tau = 1))
  expect_held(study_stopping(rules, "planned", shared = 0.6), "fwer", alpha / 4)
})

test_that("recording each result at its planned end keeps the FDR", {
  skip_on_cran()
  set.seed(5)
  expect_held(study_stopping(monotone_rules, "planned", wait = TRUE), "fdr")
})

test_that("a test that stops at its level, and is recorded late, acts as if it had run on", {
  set.seed(6)
  drawn <- draw_watched("planned", 0.6, futility = FALSE, shared = 0)
  tests <- data.frame(start, end = start + days, pval = drawn$looks$value[drawn$last])
  for (rule in monotone_rules) {
    played <- play_watched(engine_spec(rule, alpha), drawn, wait = TRUE)
    expect_identical(played[c("alphai", "R")], as.list(online_fdr(tests, rule, alpha))[c(5, 6)])
    expect_gt(sum(played$look < drawn$last, na.rm = TRUE), 3)
  }
})

test_that("watching an ordinary p-value breaks the mFDR and the FDR", {
  skip_on_cran()
  set.seed(7)
  rules <- list(rule_lord(flat, alpha), rule_lond(flat), rule_steady(size))
  study <- study_stopping(rules, "ordinary", pi1 = 0, futility = FALSE)
  expect_gt(min(errors_over(study, "mfdr"), errors_over(study, "fdr")), 3)
})

test_that("stopping for futility breaks a rule that discards, so such rules refuse looks", {
  skip_on_cran()
  set.seed(8)
  # Half-way, a test that trails is given up with a p-value of 1, which is valid. All are null.
  streams <- replicate(600, simplify = FALSE, {
    interim <- rnorm(200)
    ifelse(interim < 1, 1, pnorm(-(interim + rnorm(200)) / sqrt(2)))
  })
  familywise_excess <- function(rule) {
    spec <- engine_spec(rule, alpha)
    erred <- vapply(streams, function(pval) any(run_engine(spec, pval, 1:200)$R == 1), NA)
    (mean(erred) - alpha) / standard_error(erred)
  }
  expect_lte(max(vapply(list(rule_saffron(w0 = alpha), rule_steady()), familywise_excess, 1)), 3)
  for (rule in list(rule_addis(w0 = alpha), rule_steady(tau = 0.5), rule_addis_graph())) {
    expect_gt(familywise_excess(rule), 3)
    expect_error(online_fdr(data.frame(), rule, alpha, looks = data.frame()), "futility")
  }
})
