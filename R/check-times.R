#' Check `start` and `end`, and bring them to one scale
#' @param values List of typed columns by role, in row order, with `date` as `start`.
#' @param label Named character vector: each role's column, quoted.
#' @noRd
check_times <- function(values, label) {
  start <- values$start
  end <- values$end
  if (is.null(start)) {
    if (!is.null(end)) {
      stop_fdr(
        "start", sprintf("There are ends in %s, but no column of starts.", label[["end"]]),
        "Name it with `columns = c(start = ...)`, or ignore the ends with `columns = c(end = NA)`."
      )
    }
    return(values)
  }
  if (!all(is.finite(start))) {
    refuse_rows(
      !is.finite(start), start, "start",
      paste(label[["start"]], "must not be missing or infinite."),
      "Every test needs its place in the order. Fill these in, or drop tests that have not started."
    )
  }
  values$start <- whole_days(start)
  if (!is.null(end)) {
    values$end <- whole_days(end)
    if (!identical(oldClass(start), oldClass(end))) {
      values[c("start", "end")] <- on_one_scale(values$start, values$end, label)
    }
    refuse_rows(
      unclass(values$end) < unclass(values$start), end, "end",
      sprintf("%s must not be before %s.", label[["end"]], label[["start"]]),
      "Correct these ends, or use NA for a test that is still running."
    )
  }
  values
}

#' A Date can hide a fraction of a day, which would split a day's tests unseen
#' @param time Date, POSIXct or numeric vector.
#' @noRd
whole_days <- function(time) {
  if (inherits(time, "Date")) `oldClass<-`(floor(unclass(time)), "Date") else time
}

#' @param start,end Date, POSIXct or numeric vectors.
#' @param label Named character vector: each role's column, quoted.
#' @noRd
on_one_scale <- function(start, end, label) {
  kinds <- c(time_kind(start), time_kind(end))
  if (kinds[1] == kinds[2]) {
    list(start, end)
  } else if (all(is.na(end))) {
    list(start, start[rep(NA_integer_, length(start))])
  } else if (identical(kinds, c("date-times", "dates"))) {
    # The last instant that a date-time of this era can tell from midnight.
    list(start, day_start(end + 1, start) - 2^-21)
  } else if (identical(kinds, c("dates", "date-times"))) {
    list(day_start(start, end), end)
  } else {
    stop_fdr(
      "end",
      sprintf("%s holds %s, but %s holds %s.", label["start"], kinds[1], label["end"], kinds[2]),
      "Give both as dates or date-times, or both as numbers."
    )
  }
}

#' @param time Date, POSIXct or numeric vector.
#' @noRd
time_kind <- function(time) {
  if (inherits(time, "Date")) {
    return("dates")
  }
  if (inherits(time, "POSIXct")) "date-times" else "numbers"
}
