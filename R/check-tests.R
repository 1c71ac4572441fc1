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
  roles <- names(values)
  for (role in roles[role_stages[roles] == "cells"]) {
    values[[role]] <- role_table[[role]]$check(values[[role]], backtick(sources[[role]]))
  }
  if (!any(role_types[roles] == "time")) {
    return(values)
  }
  names(values)[roles == "date"] <- "start"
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
  for (role in roles[role_stages[roles] == "stream"]) {
    check <- role_table[[role]]$check
    values[[role]] <- check(values[[role]], values$row, backtick(sources[[role]]))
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

#' Stop if any test is at fault
#' @param at_fault Logical vector; `NA` is no fault.
#' @param values Vector: the column.
#' @param kind,problem,advice As for `stop_fdr()`.
#' @param rows Integer vector: the row of each element.
#' @noRd
refuse_rows <- function(at_fault, values, kind, problem, advice, rows = seq_along(values)) {
  if (any(at_fault, na.rm = TRUE)) {
    bad <- which(at_fault)
    stop_rows(kind, problem, rows[bad], values[bad], advice)
  }
}

#' Check p-values, and return them within 0 and 1
#' @param pval Double vector; `NA` is no fault.
#' @param label String: the column, quoted.
#' @param advice String: what to do about a bad one.
#' @noRd
check_pvalues <- function(pval, label,
                          advice = "Correct them, or use NA for a test with no result.") {
  if (min(pval, 0, na.rm = TRUE) < 0 || max(pval, 1, na.rm = TRUE) > 1) {
    pval <- snap_pvalues(pval)
    refuse_rows(
      pval < 0 | pval > 1, pval, "pval", paste(label, "must hold p-values from 0 to 1."),
      c(explain_scale(pval, label), advice)
    )
  }
  pval
}

#' Advice for a column that seems to hold p-values on another scale; or `NULL`
#' @param pval,label As for `check_pvalues()`.
#' @noRd
explain_scale <- function(pval, label) {
  named <- explain_logarithm(gsub("`", "", label, fixed = TRUE))
  pval <- pval[!is.na(pval)]
  outside <- sum(pval < 0 | pval > 1)
  if (!is.null(named) || outside < max(3, length(pval) / 20) || is_whole(pval[pval > 1 | pval < 0])) {
    named
  } else if (all(pval <= 0)) {
    "If they are logarithms, convert them with exp(x) or 10^x."
  } else if (all(pval >= 0)) {
    "If they are -log10(p), convert them with 10^-x; if percentages, with x / 100."
  }
}

#' Check e-values, and return them
#' @param evalue Double vector; `NA` and `Inf` are no fault.
#' @param label,advice As for `check_pvalues()`.
#' @noRd
check_evalues <- function(evalue, label,
                          advice = "Correct them, or use NA for a test with no result.") {
  if (min(evalue, 0, na.rm = TRUE) < 0) {
    refuse_rows(
      evalue < 0, evalue, "evalue", paste(label, "must hold e-values, which are 0 or more."),
      c(advice, "If these are logarithms, undo them first.")
    )
  }
  evalue
}

#' Check the weights of tests, and return them
#' @param weight Double vector.
#' @param label String: the column, quoted.
#' @noRd
check_test_weights <- function(weight, label) {
  if (anyNA(weight) || min(weight, 1) <= 0 || max(weight, 1) == Inf) {
    refuse_rows(
      !is.finite(weight) | weight <= 0, weight, "weight",
      paste(label, "must hold weights that are positive and finite."),
      "Use 1 for an ordinary test."
    )
  }
  weight
}

#' @param id Vector.
#' @param rows Integer vector: each test's row.
#' @param label String: the column, quoted.
#' @noRd
check_ids <- function(id, rows, label) {
  if (anyDuplicated(id)) {
    refuse_rows(
      id %in% id[duplicated(id)] & !is.na(clean_labels(id)), id,
      "id", paste(label, "must not repeat."),
      "Give each test its own id, or turn the column off with `columns = c(id = NA)`.", rows
    )
  }
  id
}

#' @param times Numeric vector in start order.
#' @param rows Integer vector: each test's row.
#' @param label String: the column, quoted.
#' @noRd
check_decision_times <- function(times, rows, label) {
  early <- times < seq_along(times)
  refuse_rows(
    if (is_whole(times)) early else early | floor(times) != times, times, "decision_times",
    paste(label, "must be whole numbers, each at least its test's own number."),
    "Count the tests that had started when the result was known, this one included.", rows
  )
  times
}

#' @param lags Numeric vector in start order.
#' @param rows Integer vector: each test's row.
#' @param label String: the column, quoted.
#' @noRd
check_lags <- function(lags, rows, label) {
  if (anyNA(lags) || min(lags, 0) < 0 || max(lags, 0) == Inf || !is_whole(lags)) {
    refuse_rows(
      !is.finite(lags) | lags < 0 | floor(lags) != lags, lags, "lags",
      paste(label, "must be whole numbers, 0 or more."),
      "Use 0 for a test that depends on no earlier one.", rows
    )
  }
  if (is.unsorted(seq_along(lags) - lags)) {
    refuse_rows(
      c(FALSE, diff(lags) > 1), lags, "lags",
      paste(label, "may rise by at most 1 from one test to the next."),
      "A test that has left the conflict sets cannot return. Raise the earlier lags.", rows
    )
  }
  lags
}

#' @param x Numeric vector.
#' @noRd
is_whole <- function(x) {
  is.integer(x) || all(floor(x) == x, na.rm = TRUE)
}

#' Check batch labels, and return the size of each batch
#' @param batch Vector of labels in start order.
#' @param rows Integer vector: each test's row.
#' @param label String: the column, quoted.
#' @noRd
batch_sizes <- function(batch, rows, label) {
  if (length(batch) == 0) {
    return(integer())
  }
  run <- data.table::rleid(if (is.raw(batch)) as.integer(batch) else batch)
  # Labels change seldom, so only the first of each run is cleaned and checked.
  heads <- clean_labels(batch[run_starts(run)])
  if (anyNA(heads)) {
    refuse_rows(
      is.na(heads)[run], batch, "batch", paste(label, "must not be missing."),
      "Give a test that stands alone a label of its own.", rows
    )
  }
  if (anyDuplicated(heads)) {
    merged <- data.table::rleid(match(heads, heads))
    run <- merged[run]
    first <- run_starts(run)
    refuse_rows(
      duplicated(heads[run_starts(merged)]), batch[first], "batch",
      paste("A batch in", label, "resumes after another has begun."),
      "Keep each batch together in start order, or give overlapping tests a `start` and an `end`.",
      rows[first]
    )
  }
  tabulate(run)
}

#' @param run Integer vector: 1, 1, 2, 3, 3, ...
#' @noRd
run_starts <- function(run) {
  sizes <- tabulate(run)
  cumsum(sizes) - sizes + 1L
}

#' A stray space, as `read.csv()` leaves it, would split a batch unseen
#' @param labels Vector.
#' @noRd
clean_labels <- function(labels) {
  if (!is.character(labels) && !is.factor(labels)) {
    return(labels)
  }
  text <- trim_spaces(as_utf8(as.character(labels)))
  replace(text, !nzchar(text), NA)
}
