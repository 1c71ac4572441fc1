# Streams on which the check of order is measured, by the benchmark and by the tests. Each is a
# function of the number of tests, and returns a table for online_fdr().

#' @param z Numeric vector: test statistics.
#' @param ... More columns.
one_sided <- function(z, ...) list2DF(list(pval = stats::pnorm(-z), ...))

#' @param z,... As for `one_sided()`.
two_sided <- function(z, ...) list2DF(list(pval = 2 * stats::pnorm(-abs(z)), ...))

#' @param z Numeric vector: test statistics.
mixture_evalues <- function(z) list2DF(list(evalue = sqrt(0.1) * exp(0.45 * z^2)))

#' @param n,size Whole numbers: the tests, and those in each group.
group_of <- function(n, size) ceiling(seq_len(n) / size)

#' @param n Whole number.
#' @param rho Number: the correlation of neighbours.
autoregressive <- function(n, rho) {
  c(stats::filter(stats::rnorm(n, sd = sqrt(1 - rho^2)), rho, "recursive", init = stats::rnorm(1)))
}

#' @param n,size As for `group_of()`.
#' @param rho Number: the correlation within a group.
clustered <- function(n, size, rho) {
  stats::rnorm(n, sqrt(rho) * stats::rnorm(n)[group_of(n, size)], sqrt(1 - rho))
}

#' @param n Whole number.
#' @param weights Numeric vector: those of a moving average.
smoothed <- function(n, weights) {
  noise <- stats::rnorm(n + length(weights), sd = 1 / sqrt(sum(weights^2)))
  utils::tail(c(stats::filter(noise, weights, sides = 1)), n)
}

#' Statistics of which a tenth have an effect of 3, of either sign
#' @param n Whole number.
sparse <- function(n) stats::rnorm(n, sample(c(-3, 0, 3), n, TRUE, c(1, 18, 1)))

#' P-values of a binomial test of 20 tosses
#' @param n Whole number.
#' @param chance Numeric vector: the true chance of heads.
discrete <- function(n, chance = 0.5) {
  stats::pbinom(stats::rbinom(n, 20, chance) - 1, 20, 0.5, lower.tail = FALSE)
}

sound_streams <- list(
  "independent" = function(n) two_sided(sparse(n)),
  "independent, dates of 3" = function(n) two_sided(sparse(n), date = group_of(n, 3)),
  "discrete" = function(n) list2DF(list(pval = discrete(n))),
  "discrete, effects fade" = function(n) list2DF(list(pval = discrete(n, 0.95 - 0.45 * 1:n / n))),
  "rare events, effects fade" = function(n) {
    events <- stats::rpois(n, 0.2 + 6 * pmax(0, 1 - 1.5 * 1:n / n))
    list2DF(list(pval = stats::ppois(events - 1, 0.2, lower.tail = FALSE)))
  },
  "effects first" = function(n) one_sided(stats::rnorm(n, 4 * (1:n < n / 3))),
  "effects first, conservative nulls" = function(n) {
    one_sided(stats::rnorm(n, ifelse(1:n < n / 3, 3, -2)))
  },
  "effects open each date" = function(n) {
    two_sided(stats::rnorm(n, rep_len(c(4, 4, rep(0, 8)), n)), date = group_of(n, 10))
  },
  "effects fade" = function(n) two_sided(stats::rnorm(n, 6 - 6 * 1:n / n)),
  "effects fade into conservative nulls" = function(n) one_sided(stats::rnorm(n, 3 - 6 * 1:n / n)),
  "effects fade, AR 0.5" = function(n) one_sided(autoregressive(n, 0.5) + 4 - 4 * 1:n / n),
  "effects fade, e-values" = function(n) mixture_evalues(stats::rnorm(n, 6 - 6 * 1:n / n)),
  "an effect, then its control" = function(n) {
    two_sided(stats::rnorm(n, c(3, 0)), batch = group_of(n, 2))
  },
  "batches of 10, correlation 0.9" = function(n) {
    one_sided(clustered(n, 10, 0.9), batch = group_of(n, 10))
  },
  "batches of 50, correlation 0.8" = function(n) {
    one_sided(clustered(n, 50, 0.8), batch = group_of(n, 50))
  },
  "the same, undeclared" = function(n) one_sided(clustered(n, 50, 0.8)),
  "lag 20" = function(n) one_sided(smoothed(n, rep(1, 21)), lags = rep(20, n)),
  "AR 0.9" = function(n) one_sided(autoregressive(n, 0.9)),
  "AR 0.99" = function(n) one_sided(autoregressive(n, 0.99))
)

# Sound too, but so like a ranking that false alarms are expected.
drifting_streams <- list(
  "AR 0.99 with noise" = function(n) {
    one_sided(stats::rnorm(n, sqrt(0.8) * autoregressive(n, 0.99), sqrt(0.2)))
  },
  "a smoothed curve" = function(n) one_sided(smoothed(n, stats::dnorm(-30:30 / 10)))
)

#' A stream in the order of a key
#' @param key Function of the statistics and their p-values.
#' @param size Function of the number of tests: the size of the blocks that are ranked apart.
#' @param dated Flag: give each block its date.
ranked_by <- function(key, size = identity, dated = FALSE) {
  function(n) {
    z <- sparse(n)
    block <- group_of(n, size(n))
    z <- z[order(block, key(z, two_sided(z)$pval))]
    if (dated) two_sided(z, date = block) else two_sided(z)
  }
}

#' @param x Vector.
#' @param share Number: the share of its elements that swap places.
displaced <- function(x, share) {
  moved <- sample(length(x), share * length(x))
  replace(x, moved, x[moved[sample.int(length(moved))]])
}

#' Estimates whose standard errors vary by a factor of about 1.6
#' @param z Numeric vector: their statistics.
effect_sizes <- function(z) z * stats::rlnorm(length(z), 0, 0.5)

ranked_streams <- list(
  "by p" = ranked_by(function(z, p) p),
  "by p, falling" = ranked_by(function(z, p) -p),
  "by p, a fifth out of place" = function(n) one_sided(displaced(sort(sparse(n)), 0.2)),
  "by p, discrete, 3% out of place" = function(n) {
    list2DF(list(pval = displaced(sort(discrete(n)), 0.03)))
  },
  "by p to 1 decimal" = ranked_by(function(z, p) round(p, 1)),
  "by p to 2 decimals" = ranked_by(function(z, p) round(p, 2)),
  "by adjusted p" = ranked_by(function(z, p) stats::p.adjust(p, "BH")),
  "by effect size" = ranked_by(function(z, p) -abs(effect_sizes(z))),
  "by signed statistic" = ranked_by(function(z, p) z),
  "by signed effect size" = ranked_by(function(z, p) effect_sizes(z)),
  "significant first" = ranked_by(function(z, p) p > 0.05),
  "significant last" = ranked_by(function(z, p) p <= 0.05),
  "BH's discoveries first" = ranked_by(function(z, p) stats::p.adjust(p, "BH") > 0.05),
  "dates of 20, significant first" = ranked_by(function(z, p) p > 0.05, function(n) 20, TRUE),
  "blocks of 10 by p" = ranked_by(function(z, p) p, function(n) 10),
  "3 blocks by p" = ranked_by(function(z, p) p, function(n) n / 3),
  "3 blocks by effect size" = ranked_by(function(z, p) -abs(effect_sizes(z)), function(n) n / 3),
  "dates of 2 by p" = ranked_by(function(z, p) p, function(n) 2, TRUE),
  "dates of 20 by signed statistic" = ranked_by(function(z, p) z, function(n) 20, TRUE),
  "dates of 20 by effect size" = ranked_by(
    function(z, p) -abs(effect_sizes(z)), function(n) 20, TRUE
  ),
  "by e-value" = function(n) mixture_evalues(sort(abs(sparse(n)))),
  "e-values by effect size" = function(n) {
    z <- sparse(n)
    mixture_evalues(z[order(abs(effect_sizes(z)))])
  }
)

#' The share of streams on which the check warns
#' @param make A function from the lists above.
#' @param n,trials Whole numbers.
alarm_rate <- function(make, n, trials) {
  find_ranking <- utils::getFromNamespace("find_ranking", "asyncFDR")
  mean(replicate(trials, {
    tests <- make(n)
    evalues <- !is.null(tests$evalue)
    !is.null(find_ranking(tests[[1]], evalues, as.double(c(tests$date, tests$batch)), integer()))
  }))
}
