#' Check typed columns, and put them in start order
#' @param values List of typed columns, by role.
#' @param sources Named character vector: each role's column, for messages.
#' @return The columns but `id` in start order, each as its role's check returns it, with `date` as
#'   `start`; and `row`: each test's row.
#' @noRd
check_tests <- function(values, sources) {
  check_one_stream(check_cells(values, sources), sources)
}

#' The checks that look at one row at a time. Returns `values`, cleaned, with `date` as `start`.
#' @param values,sources As for `check_tests()`.
#' @noRd
check_cells <- function(values, sources) {
  timed <- FALSE
  for (role in names(values)) {
    entry <- role_table[[role]]
    timed <- timed || entry$type == "time"
    if (entry$stage == "cells") {
      values[[role]] <- entry$check(values[[role]], backtick(sources[[role]]))
    }
  }
  if (!timed) {
    return(values)
  }
  names(values)[names(values) == "date"] <- "start"
  check_times(values, time_labels(sources))
}

#' The checks that look at one stream as a whole. Returns what `check_tests()` does.
#' @param values List, from `check_cells()`: the rows of one stream.
#' @param sources As for `check_tests()`.
#' @param rows Integer vector: their numbers in the user's table.
#' @noRd
check_one_stream <- function(values, sources, rows = seq_along(values[[1]])) {
  force(rows)
  if (!is.null(values$id)) {
    check_ids(values$id, rows, backtick(sources[["id"]]))
    values$id <- NULL
  }
  roles <- names(values)
  values$row <- rows
  if (!is.null(values$start) && is.unsorted(unclass(values$start))) {
    values <- lapply(values, `[`, order(unclass(values$start), method = "radix"))
  }
  for (role in roles) {
    entry <- role_table[[role]]
    if (entry$stage == "stream") {
      values[[role]] <- entry$check(values[[role]], values$row, backtick(sources[[role]]))
    }
  }
  values
}

#' Each role's column, quoted, with `date` as `start`
#' @param sources As for `check_tests()`.
#' @noRd
time_labels <- function(sources) {
  stats::setNames(backtick(sources), sub("^date$", "start", names(sources)))
}

#' Check the typed columns of a table of looks, each by itself
#' @param values,sources As for `check_tests()`.
#' @return `values`, cleaned, in row order.
#' @noRd
check_look_columns <- function(values, sources) {
  label <- function(role) paste(backtick(sources[[role]]), "in `looks`")
  refuse_rows(
    !is.finite(values$time), values$time, "looks",
    paste(label("time"), "must not be missing or infinite."),
    "Give each look the time at which its result was known."
  )
  role <- intersect(evidence_roles, names(values))
  values[[role]] <- role_table[[role]]$check(values[[role]], label(role))
  values
}
