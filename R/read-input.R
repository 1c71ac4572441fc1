#' Find and type the columns of a file or a data frame, and speak of those that may be misread
#' @param data String, the path of a file; or a plain data frame.
#' @param columns,date.format,by As for `online_fdr()`, not yet checked.
#' @param evidence,kind As for `request_columns()`.
#' @return A list: `data`; `values`, the typed column of each role; `columns`, their names in
#'   `data`; `sources`, their names as the user knows them; and `written`, the p-values as they were
#'   before parsing.
#' @noRd
read_input <- function(data, columns = NULL, date.format = NULL, evidence = "pval",
                       kind = "tests", by = NULL) {
  if (is.character(data)) {
    file <- read_test_file(data, columns, date.format, evidence = evidence, kind = kind)
    survey <- file$survey
    roles <- stats::setNames(nm = names(file$sources))
    input <- list(
      data = file$data, values = .subset(file$data, roles), columns = roles,
      sources = file$sources, written = file$written
    )
  } else {
    survey <- recall_survey(names(data), columns, evidence, kind)
    mention_look_alikes(survey$alike)
    sources <- survey$sources
    values <- .subset(data, sources)
    names(values) <- names(sources)
    check_length(length(values[[1]]))
    input <- list(
      data = data, values = parse_columns(values, sources, date.format), columns = sources,
      sources = sources, written = values$pval
    )
  }
  check_unread(input, survey, by)
  input
}
