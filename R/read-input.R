#' Find and type the columns of a file or a data frame
#' @param data String, the path of a file; or a plain data frame.
#' @param columns,date.format As for `online_fdr()`, not yet checked.
#' @param evidence,kind As for `request_columns()`.
#' @return A list: `data`; `values`, the typed column of each role; `columns`, their names in
#'   `data`; and `sources`, their names as the user knows them.
#' @noRd
read_input <- function(data, columns = NULL, date.format = NULL, evidence = "pval",
                       kind = "tests") {
  if (is.character(data)) {
    file <- read_test_file(data, columns, date.format, evidence = evidence, kind = kind)
    roles <- stats::setNames(nm = names(file$sources))
    values <- unclass(file$data)[roles]
    return(list(data = file$data, values = values, columns = roles, sources = file$sources))
  }
  sources <- find_columns(names(data), columns, evidence, kind)
  values <- .subset(data, sources)
  names(values) <- names(sources)
  check_length(length(values[[1]]))
  values <- parse_columns(values, sources, date.format)
  list(data = data, values = values, columns = sources, sources = sources)
}
