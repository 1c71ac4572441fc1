# From a stream and a rule to one of onlineFDR's shapes of result.

#' Run a stream through the engine
#' @param stream A stream.
#' @param spec List: a rule's `name`, its checked parameters and `alpha`, for src/make_engine.cpp.
#'   It may have the flag `any_dependence`.
#' @param display_progress A flag, not yet checked.
#' @return A list of `alphai` and `R`.
#' @noRd
levels_and_decisions <- function(stream, spec, display_progress = FALSE) {
  release <- if (is.null(stream$release)) seq_along(stream$pval) else stream$release
  columns <- with_progress_switch(display_progress, function(shown) {
    run_engine(c(spec, tests = length(release)), stream$pval, release, shown)
  })
  if (is.list(stream$data)) {
    warn_unread(stream, stream$dated_by, any_dependence = isTRUE(spec$any_dependence))
  }
  check_order(
    stream$pval, stream$time, stream$sizes,
    matters = any(columns$alphai != columns$alphai[1])
  )
  list(alphai = columns$alphai, R = as.double(columns$R))
}

#' Run a stream, and return its p-values, levels and decisions, and then its `id`
#' @param stream,spec,display_progress As for `levels_and_decisions()`.
#' @noRd
brief_result <- function(stream, spec, display_progress = FALSE) {
  added <- levels_and_decisions(stream, spec, display_progress)
  name <- dollar_name(stream, "id")
  id <- if (!is.null(name)) list(id = .subset2(stream$data, name))
  labelled_frame(c(list(pval = stream$pval), stream$shown, added, id), stream)
}

#' Run a stream, and return all its columns with the levels and decisions
#' @param stream,spec,display_progress As for `levels_and_decisions()`.
#' @noRd
full_result <- function(stream, spec, display_progress = FALSE) {
  added <- levels_and_decisions(stream, spec, display_progress)
  if (!is.data.frame(stream$data)) {
    return(labelled_frame(c(list(d = unname(stream$data)), added), stream))
  }
  taken <- intersect(names(added), names(stream$data))
  if (length(taken) > 0) {
    warn_fdr(
      "columns", sprintf("`d` already has %s, which the result keeps.", toString(backtick(taken))),
      "The new levels and decisions are its last two columns."
    )
  }
  data.frame(stream$data, added)
}

#' The caller's own table, such as a grouped tibble, with a stream's rows and more columns
#' @param stream A stream from a data frame.
#' @param added Named list of vectors.
#' @noRd
extended_table <- function(stream, added) {
  # The summary and plots of an earlier result would not describe the new decisions.
  table <- stream$given
  if (inherits(table, c("online_fdr", "online_bh"))) {
    table <- plain_frame(table)
  }
  if (!identical(stream$rows, seq_len(nrow(table)))) {
    table <- table[stream$rows, , drop = FALSE]
  }
  name <- dollar_name(stream, "pval")
  if (!identical(table[[name]], stream$data[[name]])) {
    added <- c(unclass(stream$data)[name], added)
  }
  for (name in names(added)) {
    table[[name]] <- added[[name]]
  }
  # `[[<-` leaves a data.table sharing its columns, and with no room for `:=` to add one.
  if (inherits(table, "data.table")) data.table::copy(table) else table
}

#' A data frame whose row names are the names of a vector of p-values, if they can be
#' @param columns Named list of columns.
#' @param stream A stream.
#' @noRd
labelled_frame <- function(columns, stream) {
  labels <- if (!is.list(stream$data)) names(stream$data)
  if (!any(nzchar(labels)) || anyNA(labels) || anyDuplicated(labels)) {
    labels <- .set_row_names(length(stream$pval))
  }
  attributes(columns) <- list(names = names(columns), class = "data.frame", row.names = labels)
  columns
}

#' Call `work` with the checked `display_progress`. If that is off, not even a long run shows a bar.
#' @param display_progress A flag, not yet checked.
#' @param work Function of a flag.
#' @noRd
with_progress_switch <- function(display_progress, work) {
  shown <- check_switch(display_progress, "display_progress")
  if (!shown) {
    before <- options(cli.progress_show_after = Inf)
    on.exit(options(before))
  }
  work(shown)
}
