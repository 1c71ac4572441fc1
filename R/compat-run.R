# From a stream and a rule to one of onlineFDR's two shapes of result.

#' Run a stream through the engine
#' @param stream A stream.
#' @param spec List: a rule's `name`, its checked parameters and `alpha`, for src/make_engine.cpp.
#' @param display_progress Any R object.
#' @return A list of `alphai` and `R`.
#' @noRd
levels_and_decisions <- function(stream, spec, display_progress = FALSE) {
  show_progress <- local_progress(display_progress)
  release <- if (is.null(stream$release)) seq_along(stream$pval) else stream$release
  columns <- run_engine(c(spec, tests = length(release)), stream$pval, release, show_progress)
  list(alphai = columns$alphai, R = as.double(columns$R))
}

#' Run a stream, and return its p-values, levels and decisions, and then its `id`
#' @param stream,spec,display_progress As for `levels_and_decisions()`.
#' @noRd
brief_result <- function(stream, spec, display_progress = FALSE) {
  added <- levels_and_decisions(stream, spec, display_progress)
  result <- labelled_frame(c(list(pval = stream$pval), stream$shown, added), stream)
  id <- dollar_name(stream, "id")
  if (!is.null(id)) {
    result$id <- stream$data[[id]]
  }
  result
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

#' A data frame whose row names are the names of a vector of p-values, if they can be
#' @param columns Named list of vectors.
#' @param stream A stream.
#' @noRd
labelled_frame <- function(columns, stream) {
  result <- list2DF(columns)
  labels <- if (!is.data.frame(stream$data)) names(stream$data)
  if (any(nzchar(labels)) && !anyNA(labels) && !anyDuplicated(labels)) {
    row.names(result) <- labels
  }
  result
}

#' Check `display_progress`. If it is off, not even a long run in the calling frame shows a bar.
#' @param display_progress Any R object.
#' @param frame Environment: the calling frame.
#' @noRd
local_progress <- function(display_progress, frame = parent.frame()) {
  shown <- check_switch(display_progress, "display_progress")
  if (!shown) {
    rlang::local_options(cli.progress_show_after = Inf, .frame = frame)
  }
  shown
}
