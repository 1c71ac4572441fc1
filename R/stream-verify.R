#' Check a stream's ledger
#'
#' Reads the whole ledger again, and recomputes each level from the rule and the events before it,
#' and each decision from its p-value and level. A level must agree to `2e-9`, relative, which
#' allows for another machine's rounding.
#'
#' This finds faults and careless edits. It cannot find an edit that leaves every level and decision
#' consistent, such as a p-value changed from 0.8 to 0.9, so limit who may write to a ledger.
#'
#' @param s A [stream][fdr_stream].
#' @return `TRUE`. Otherwise it is an error of class `asyncFDR_error_ledger` that names the first
#'   event at fault, and holds its number in the field `event`.
#' @examples
#' s <- fdr_stream()
#' start_test(s, c("banner", "checkout"))
#' finish_test(s, "banner", 0.001)
#' verify_ledger(s)
#' @export
verify_ledger <- function(s) {
  check_stream(s)
  events <- with_session(s, FALSE, function(session) {
    check_same_ledger(session$store$settings(), s$settings)
    session$store$read(0L)
  })
  session <- current_session(s)
  with_engine_errors(replay_events(new_core(session), events, first_verified = 1L))
  # What is left may be consistent, and yet lack events that this stream has seen.
  read_stream(s, function(core) TRUE)
}

#' Stop at a stored event that cannot follow those before it
#' @param fault List from the C++ stream.
#' @param events List of the `event_columns`.
#' @noRd
stop_event <- function(fault, events) {
  row <- match(fault$event, events$event)
  which_event <- paste("event", show_count(fault$event))
  if (!is.na(row)) {
    which_event <- sprintf(
      "%s (%s of %s)", which_event, short_labels(events$action[row]), show_values(events$id[row])
    )
  }
  values <- if (fault$field %in% c("level", "lambda", "rejected")) {
    sprintf(
      "The stored `%s` is %s, where %s follows.",
      fault$field, show_values(events[[fault$field]][row]), show_values(fault$expected)
    )
  }
  stop_fdr(
    "ledger", sprintf("The ledger is wrong at %s.", which_event),
    "Compare the table `asyncfdr_events` with a backup.", c(fault$problem, values),
    event = fault$event
  )
}

#' A function can have the stored text and yet other variables, which only its levels show
#' @param session A session whose rule holds a function.
#' @param events List of the `event_columns`: the whole ledger.
#' @noRd
warn_other_function <- function(session, events) {
  recent <- utils::tail(events$event[events$action == "start"], 20)
  fault <- if (length(recent) > 0) {
    with_engine_errors(new_core(session)$replay(events, recent[1]))$fault
  }
  if (!is.null(fault)) {
    warn_fdr(
      "rule", sprintf("`rule` does not reproduce event %s of the ledger.", show_count(fault$event)),
      "Check the variables that its functions use, and call `verify_ledger()`."
    )
  }
}
