#' The caller's seed, or one from R's generator
#' @param seed A whole number or `NULL`, not yet checked.
#' @noRd
choose_seed <- function(seed) {
  most <- .Machine$integer.max
  if (is.null(seed)) sample.int(most, 1) else check_count(seed, "seed", -most, most)
}

#' Seed R's generator, whatever its kind was, until the calling frame ends
#' @param seed A checked integer.
#' @param frame Environment: the calling frame.
#' @noRd
local_seed <- function(seed, frame = parent.frame()) {
  local_random_state(frame)
  set.seed(seed, "Mersenne-Twister", "Inversion", "Rejection")
}

#' Put R's generator back as it is now when the calling frame ends
#' @param frame Environment: the calling frame.
#' @noRd
local_random_state <- function(frame) {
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
