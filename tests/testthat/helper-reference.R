# The procedures written out literally, over explicit conflict sets. Nothing here uses the package.

power_terms <- function(n) 0.4374901658 / seq_len(n)^1.6

lord_terms <- function(n) {
  j <- seq_len(n)
  0.07720838 * log(pmax(j, 2)) / (j * exp(sqrt(log(j))))
}

# For each test, the earlier tests that it conflicts with. The rows are in start order.
conflict_sets <- function(tests) {
  lapply(seq_len(nrow(tests)), function(t) {
    i <- seq_len(t - 1)
    conflict <- is.na(tests$pval[i])
    if (!is.null(tests$decision.times)) conflict <- conflict | tests$decision.times[i] >= t
    if (!is.null(tests$lags)) conflict <- conflict | i >= t - tests$lags[t]
    if (!is.null(tests$batch)) conflict <- conflict | tests$batch[i] == tests$batch[t]
    if (!is.null(tests$end)) conflict <- conflict | tests$start[t] <= tests$end[i]
    if (!is.null(tests$date)) conflict <- conflict | tests$date[t] == tests$date[i]
    i[conflict | is.na(conflict)]
  })
}

last_conflict_times <- function(sets) {
  last <- seq_along(sets)
  for (t in seq_along(sets)) last[sets[[t]]] <- t
  last
}

# W0 gamma[index(0)] + (alpha - W0) gamma[index(r_1)] + alpha gamma[index(r_2)] + ...
reward_terms <- function(r, index, gamma, alpha, w0) {
  rewards <- c(w0, alpha - w0, rep(alpha, length(r)))[seq_len(length(r) + 1)]
  sum(rewards * gamma[vapply(c(0, r), index, numeric(1))])
}

# Algorithms 1 to 4 of the paper, with ADDIS* and reshaped LOND*.
reference_run <- function(tests, rule, gamma, alpha = 0.05, w0 = NULL, lambda = 0.5, tau = 1) {
  p <- tests$pval
  sets <- conflict_sets(tests)
  last <- last_conflict_times(sets)
  level <- fdp_hat <- numeric(length(p))
  for (t in seq_along(p)) {
    seen <- setdiff(seq_len(t - 1), sets[[t]])
    r <- sort(last[seen[p[seen] <= level[seen]]])
    refunded <- seen[switch(rule,
      saffron = p[seen] <= lambda,
      addis = p[seen] <= lambda | p[seen] > tau,
      investing = p[seen] <= level[seen],
      integer()
    )]
    s <- function() reward_terms(r, function(rj) t - rj - sum(refunded > rj), gamma, alpha, w0)
    level[t] <- switch(rule,
      lord = s(),
      saffron = min(lambda, (1 - lambda) * s()),
      addis = min(lambda, (tau - lambda) * s()),
      investing = s() / (1 + s()),
      lond = alpha * gamma[t] * max(length(r), 1),
      lond_by = alpha * gamma[t] * max(length(r), 1) / sum(1 / seq_len(t)),
      spending = alpha * gamma[t]
    )
    paid <- level[setdiff(seq_len(t), refunded)]
    divisor <- switch(rule, saffron = 1 - lambda, addis = tau - lambda, investing = 1 - paid, 1)
    fdp_hat[t] <- sum(paid / divisor) / max(length(r), 1)
  }
  list(alphai = level, R = as.integer(p <= level), fdp_hat = fdp_hat)
}

# Algorithms 5 to 16, as corrected: four updates, each under the three settings below. A setting
# gives, for test t, the times r_k and the count of marked tests since a time.
special_case_levels <- function(p, setting, rule, gamma, alpha = 0.05, w0 = NULL, lambda = 0.5) {
  level <- numeric(length(p))
  for (t in seq_along(p)) {
    rejected <- seq_along(p) < t & p <= level
    r <- setting$rejection_times(t, rejected)
    s <- function(marked) {
      reward_terms(r, function(rj) t - rj - setting$count(t, rj, marked), gamma, alpha, w0)
    }
    level[t] <- switch(rule,
      lord = s(logical(length(p))),
      lond = alpha * gamma[t] * max(length(r), 1),
      saffron = min(lambda, (1 - lambda) * s(p <= lambda)),
      investing = s(rejected) / (1 + s(rejected))
    )
  }
  level
}

# r_k is the first time by which k rejections can be used.
first_times <- function(usable) rep(seq_along(usable), diff(c(0, usable)))

asynchronous_setting <- function(decision_times) {
  list(
    rejection_times = function(t, rejected) {
      first_times(vapply(seq_len(t - 1), function(i) sum(rejected & decision_times <= i), 1))
    },
    count = function(t, since, marked) sum(marked & seq_along(marked) > since & decision_times < t)
  )
}

lagged_setting <- function(lags) {
  list(
    rejection_times = function(t, rejected) {
      first_times(vapply(seq_len(t - 1), function(i) sum(which(rejected) <= i - lags[i + 1]), 1))
    },
    count = function(t, since, marked) sum(which(marked) > since & which(marked) < t - lags[t])
  )
}

mini_batch_setting <- function(sizes) {
  batch <- rep(seq_along(sizes), sizes)
  list(
    rejection_times = function(t, rejected) cumsum(sizes)[batch[rejected & batch < batch[t]]],
    count = function(t, since, marked) sum(marked & seq_along(marked) > since & batch < batch[t])
  )
}

# The literal sum at chosen tests of a long stream, given the decisions before them.
literal_share <- function(at, release, rejected, refunded, gamma, alpha, w0) {
  vapply(at, function(t) {
    visible <- release[seq_len(t - 1)] < t
    live <- c(0, cumsum(!(visible & refunded[seq_len(t - 1)])))
    r <- c(0, sort(release[which(visible & rejected[seq_len(t - 1)])]))
    rewards <- c(w0, alpha - w0, rep(alpha, length(r)))[seq_along(r)]
    sum(rewards * gamma[1 + live[t] - live[r + 1]])
  }, numeric(1))
}

# The formula of ?rule_steady.
reference_steady <- function(tests, alpha = 0.05, n = Inf, tau = 1, max_level = 1, weight = 1) {
  p <- tests$pval
  weight <- rep_len(weight, length(p))
  sets <- conflict_sets(tests)
  level <- lambda <- cost <- fdp_hat <- numeric(length(p))
  held <- if (n == Inf) 0.05 * alpha else 0
  pots <- c(quick = 0, slow = 0, reserve = alpha - held)
  seen <- refunded <- integer()
  found <- wait <- last_wait <- 0
  for (t in seq_along(p)) {
    fresh <- setdiff(seq_len(t - 1), c(sets[[t]], seen))
    seen <- c(seen, fresh)
    for (i in fresh[p[fresh] > tau | pmax(p, level)[fresh] <= lambda[fresh]]) {
      refunded <- c(refunded, i)
      pots[1] <- pots[1] + cost[i]
    }
    for (i in fresh[p[fresh] <= level[fresh]]) {
      pots <- pots + c(0.6, 0.37, 0.03) * c(held, alpha)[1 + (found > 0)]
      found <- found + 1
    }
    if (length(fresh) > 0) last_wait <- wait
    wait <- if (length(fresh) > 0 || t == 1) 0 else wait + 1
    crowd <- length(sets[[t]]) + max(last_wait - wait, 0)
    horizon <- pmin(n - t + 1, c(
      1.5 + 1.2 * sqrt(crowd) + 0.8 * abs(wait - last_wait) + 0.05 * sqrt(t), 3 * sqrt(t),
      if (n == Inf) 16 + 2 * t else Inf
    ))
    parts <- pots * weight[t] / (weight[t] + horizon - 1)
    draw <- sum(parts)
    lambda[t] <- tau * 0.35 * 18 / (18 + crowd)
    level[t] <- min((tau - lambda[t]) * draw, tau * draw / (1 + draw), tau / 2, max_level)
    lambda[t] <- max(lambda[t], level[t])
    least <- min(tau * weight[t] * alpha / n, tau * draw, tau / 2, max_level)
    if (level[t] < least) {
      level[t] <- least
      lambda[t] <- tau - least / draw
    }
    cost[t] <- level[t] / (tau - lambda[t])
    pots <- pots - parts + c(draw - cost[t], 0, 0)
    fdp_hat[t] <- sum(cost[setdiff(seq_len(t), refunded)]) / max(found, 1)
  }
  list(alphai = level, fdp_hat = fdp_hat)
}

# For the rules whose level is a sum over the visible tests. `level_of(t, seen, level, release)`
# gets those tests, the levels so far and every release time.
literal_levels <- function(tests, level_of) {
  sets <- conflict_sets(tests)
  release <- last_conflict_times(sets)
  level <- numeric(nrow(tests))
  for (t in seq_along(level)) {
    level[t] <- level_of(t, setdiff(seq_len(t - 1), sets[[t]]), level, release)
  }
  level
}
