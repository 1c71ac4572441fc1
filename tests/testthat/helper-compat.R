# The procedures that only the onlineFDR-compatible functions offer, written out literally.

literal_wealth_lord <- function(p, gamma, w0, b0, restart) {
  level <- numeric(length(p))
  for (t in seq_along(p)) {
    rejected <- which(p[seq_len(t - 1)] <= level[seq_len(t - 1)])
    last <- max(0, rejected)
    wealth <- w0 + b0 * length(rejected) - sum(level[seq_len(last)])
    level[t] <- gamma[if (restart) t - last else t] * wealth
  }
  level
}

literal_discarding_lord <- function(p, gamma, alpha, w0, tau) {
  level <- numeric(length(p))
  for (t in seq_along(p)) {
    earlier <- seq_len(t - 1)
    index <- function(since) 1 + sum(p[earlier] <= tau & earlier > since)
    share <- reward_terms(which(p[earlier] <= level[earlier]), index, gamma, tau * alpha, w0)
    level[t] <- max(0, min(tau, share))
  }
  level
}

literal_addis_spending <- function(p, lags, gamma, alpha, lambda, tau) {
  vapply(seq_along(p), function(t) {
    lag <- min(lags[t], t - 1)
    seen <- p[seq_len(t - 1 - lag)]
    alpha * (tau - lambda) * gamma[1 + lag + sum(is.na(seen) | (seen > lambda & seen <= tau))]
  }, numeric(1))
}

literal_sup_lord <- function(p, gamma, delta, eps, r, eta, rho) {
  log_delta <- log(1 / delta)
  late <- function(a) eps * a * log1p(log_delta / a) / log_delta
  slope <- function(a) late(a) / a - eps / (a + log_delta) - 1 / r
  a <- uniroot(slope, c(1e-12, 1e3), tol = 1e-18)$root
  early <- late(a) - a / r
  level <- numeric(length(p))
  for (t in seq_along(p)) {
    times <- c(0, which(p[seq_len(t - 1)] <= level[seq_len(t - 1)]))
    rewards <- ifelse(seq_along(times) <= r + 1, early, late(a))
    pace <- eta * (cumsum(rewards) - c(0, cumsum(level))[times + 1]) / early
    shares <- mapply(function(j, pace) {
      if (pace <= 1) gamma[j] else (j <= rho) * gamma[j]^pace / sum(gamma[seq_len(rho)]^pace)
    }, t - times, pace)
    level[t] <- sum((rewards * shares)[if (length(times) == 2) 1 else TRUE])
  }
  level
}

literal_step_up <- function(p, level, lambda = NULL) {
  n <- length(p)
  nulls <- if (is.null(lambda)) 1 else (1 + sum(p > lambda)) / (n * (1 - lambda))
  p <= max(-1, sort(p)[sort(p) <= seq_len(n) * level / (n * nulls)])
}

literal_batches <- function(p, batch, gamma, alpha, prds = FALSE, lambda = NULL) {
  batches <- split(p, batch)
  level <- found <- most <- charged <- numeric()
  for (t in seq_along(batches)) {
    x <- batches[[t]]
    spent <- sum(charged * level * most / (most + sum(found) - found))
    available <- if (prds) alpha * gamma[t] else alpha * sum(gamma[1:t]) - spent
    level[t] <- available * (length(x) + sum(found)) / length(x)
    count <- function(x) sum(literal_step_up(x, level[t], lambda))
    found[t] <- count(x)
    most[t] <- max(vapply(seq_along(x), function(i) count(replace(x, i, 0)), numeric(1)))
    charged[t] <- is.null(lambda) || max(x) > lambda
  }
  rejected <- Map(literal_step_up, batches, level, list(lambda))
  list(alphai = rep(level, lengths(batches)), R = as.double(unlist(rejected)))
}

random_terms <- function(n, total = 1) {
  terms <- sort(runif(n)^4, decreasing = TRUE)
  total * terms / sum(terms)
}

# Every procedure, as the name of its function and the arguments it needs.
compat_calls <- function() {
  list(
    list("LORD"), list("LORD", version = 3), list("LORD", version = "discard"),
    list("LORD", version = "dep"), list("LORDdep"), list("LOND"), list("SAFFRON"), list("ADDIS"),
    list("Alpha_investing"), list("Alpha_spending"), list("bonfInfinite"), list("online_fallback"),
    list("supLORD", eps = 0.2, r = 10, eta = 0.5, rho = 3), list("ADDIS_spending"),
    list("ADDIS_exhaustive"), list("BatchBH"), list("BatchPRDS"), list("BatchStBH"),
    list("StoreyBH")
  )
}

# Those that take conflicts, named by the column they read.
conflict_calls <- function() {
  list(
    decision.times = list("LORDstar", version = "async"),
    decision.times = list("LONDstar", version = "async"),
    decision.times = list("SAFFRONstar", version = "async"),
    decision.times = list("ADDIS", async = TRUE),
    lags = list("LORDstar", version = "dep"), lags = list("LONDstar", version = "dep"),
    lags = list("SAFFRONstar", version = "dep"), lags = list("ADDIS_spending", dep = TRUE)
  )
}

# A starred function warns of the other version's column, whatever it holds.
own_conflicts <- function(d, call) {
  other <- if (endsWith(call[[1]], "star")) c(async = "lags", dep = "decision.times")[call$version]
  if (is.null(other)) d else as.data.frame(d)[names(d) != other]
}

# `d` comes after the dots, since it would match `dep` and `delta` in part.
run_compat <- function(call, ..., d) {
  arguments <- call[-1]
  arguments[names(list(...))] <- list(...)
  do.call(call[[1]], c(list(d = d), arguments))
}

argument_names <- function(call) names(formals(call[[1]]))
