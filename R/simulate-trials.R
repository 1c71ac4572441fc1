#' Run a study's trials, here or on the workers of the current plan
#' @param study List: checked `rules`, `designs`, `alpha` and `seed`, and the `trials` by number.
#' @return For each design, a list from `run_scenario()`.
#' @noRd
run_study <- function(study) {
  steps <- as.double(length(study$designs)) * length(study$trials)
  if (steps > 0 && requireNamespace("progressr", quietly = TRUE)) {
    study$progress <- progressr::progressor(steps)
  }
  if (steps > 0 && has_workers()) run_on_workers(study) else run_share(study)
}

#' @noRd
has_workers <- function() {
  requireNamespace("future", quietly = TRUE) && !inherits(future::plan(), "sequential")
}

#' Each worker takes its share of the trials of every scenario, so they all finish together
#' @param study As for `run_study()`.
#' @noRd
run_on_workers <- function(study) {
  trials <- study$trials
  # A scheduler may offer unlimited workers.
  workers <- min(future::nbrOfWorkers(), length(trials), 1000)
  needs <- rule_globals(study$rules)
  futures <- lapply(split(trials, ceiling(trials / length(trials) * workers)), function(share) {
    job <- list(run = run_share, study = replace(study, "trials", list(share)))
    future::future(
      quote(.asyncFDR_job$run(.asyncFDR_job$study)),
      substitute = FALSE, globals = c(needs$globals, list(.asyncFDR_job = job)),
      packages = needs$packages, seed = NULL
    )
  })
  shares <- withCallingHandlers(future::value(unname(futures)), asyncFDR_error = function(error) {
    error$call <- entry_call()
    stop(error)
  })
  lapply(seq_along(study$designs), function(row) {
    do.call(Map, c(list(rbind), lapply(shares, `[[`, row)))
  })
}

#' What the functions in rules need from this session. A closure carries all but these with it.
#' @param rules List of checked rules.
#' @return A list: the `globals`, by name, and the attached `packages`.
#' @noRd
rule_globals <- function(rules) {
  callbacks <- Filter(is.function, unlist(rules, recursive = FALSE, use.names = FALSE))
  needs <- lapply(callbacks, function(callback) {
    future::getGlobalsAndPackages(quote(callback), envir = environment())
  })
  used <- unlist(lapply(needs, function(need) names(need$globals)))
  list(
    globals = mget(intersect(as.character(used), names(globalenv())), globalenv()),
    packages = unique(unlist(lapply(needs, `[[`, "packages")))
  )
}

#' @param study As for `run_study()`, with the trials for this process.
#' @noRd
run_share <- function(study) {
  local_random_state()
  # The streams do not use R's generator, but a function in a rule may.
  set.seed(study$seed, "Mersenne-Twister", "Inversion", "Rejection")
  study$rule_seeds <- sample.int(.Machine$integer.max, max(study$trials), replace = TRUE)
  study$specs <- lapply(study$rules, engine_spec, study$alpha)
  study$tick <- throttle(study$progress)
  counts <- lapply(seq_along(study$designs), run_scenario, study)
  study$tick(0, now = TRUE)
  counts
}

#' @param row Whole number: the scenario.
#' @param study List, as `run_share()` completes it.
#' @return A list of integer matrices with a row for each trial: `false` and `true` discoveries,
#'   with a column for each rule, and `non_null`.
#' @noRd
run_scenario <- function(row, study) {
  design <- study$designs[[row]]
  dependence <- !vapply(study$specs, ignores_dependence, NA)
  simulator <- simulation_function("new_simulator")(design, study$specs, dependence)
  # The garbage collector cannot see how much the simulator holds, so it would be slow to free it.
  on.exit(simulation_function("free_simulator")(simulator))
  draw <- simulation_function("draw_trial")
  score <- simulation_function("score_rule")
  found <- array(0L, c(length(study$trials), length(study$specs), 2))
  non_null <- matrix(0L, length(study$trials))
  rule <- 1L
  with_context(
    with_engine_errors(tests = design$n, for (i in seq_along(study$trials)) {
      non_null[i] <- draw(simulator, study$seed, study$trials[i])
      for (rule in seq_along(study$specs)) {
        set.seed(study$rule_seeds[study$trials[i]])
        found[i, rule, ] <- score(simulator, rule)
      }
      study$tick(1)
    }),
    sprintf("The rule %s failed in scenario %d.", show_values(names(study$specs)[rule]), row)
  )
  list(
    false = matrix(found[, , 1], nrow(found)), true = matrix(found[, , 2], nrow(found)),
    non_null = non_null
  )
}

#' Counts trials, and passes them on a few times a second, since a report outlasts a trial
#' @param progress A progressor of progressr, or `NULL`.
#' @noRd
throttle <- function(progress) {
  unreported <- 0
  last <- unclass(Sys.time())
  function(trials, now = FALSE) {
    unreported <<- unreported + trials
    if (!is.null(progress) && unreported > 0 && (now || unclass(Sys.time()) - last > 0.2)) {
      progress(amount = unreported)
      unreported <<- 0
      last <<- unclass(Sys.time())
    }
  }
}

#' Put R's generator back as it is now when the calling frame ends
#' @param frame Environment: the calling frame.
#' @noRd
local_random_state <- function(frame = parent.frame()) {
  session <- globalenv()
  state <- session$.Random.seed
  kinds <- RNGkind()
  restore <- function() {
    if (is.null(state)) {
      # With no state to carry them, the kinds must be set. One of them always warns.
      suppressWarnings(RNGkind(kinds[1], kinds[2], kinds[3]))
      rm(".Random.seed", envir = session)
    } else {
      session[[".Random.seed"]] <- state
      # R takes the kinds from the state only when it next reads it.
      RNGkind()
    }
  }
  do.call(on.exit, list(as.call(list(restore)), add = TRUE), envir = frame)
}
