# The app analyses a file by running a script, which is also the R code that it offers. So the two
# cannot differ. The script is built as calls, in which a visitor's text is only ever a string.

#' @param settings List: `rule`, a call; `alpha`; `evidence`; and, where they are set, `columns`,
#'   `by`, `date.format`, `sheet`, `encoding` and `looks`.
#' @return A list of calls, which read the variables `file` and `looks` and set `result`.
#' @noRd
analysis_script <- function(settings) {
  call_of <- function(name, ...) as.call(c(as.name(name), Filter(Negate(is.null), list(...))))
  analyse <- function(data, columns) {
    call("<-", quote(result), call_of(
      "online_fdr", data,
      rule = settings$rule, alpha = settings$alpha, columns = columns,
      date.format = settings$date.format, by = settings$by,
      looks = if (!is.null(settings$looks)) quote(looks)
    ))
  }
  columns <- settings$columns
  if (is.null(settings$sheet) && is.null(settings$encoding)) {
    return(list(analyse(quote(file), columns)))
  }
  read <- call_of(
    "read_tests", quote(file),
    columns = columns, date.format = settings$date.format, sheet = settings$sheet,
    encoding = settings$encoding
  )
  # Once read, a column bears the name of its role.
  columns[!is.na(columns)] <- names(columns)[!is.na(columns)]
  list(call("<-", quote(tests), read), analyse(quote(tests), if (length(columns) > 0) columns))
}

#' @param script List from `analysis_script()`.
#' @param files List from `files_server()`.
#' @return A list, as from `attempt()`.
#' @noRd
run_script <- function(script, files) {
  paths <- list2env(lapply(files, `[[`, "path"), parent = topenv())
  # What `read_tests()` has to say belongs in the report too.
  attempt(keep_notes(eval(as.expression(script), paths)))
}

#' @param script,files As for `run_script()`.
#' @return A character vector of R code.
#' @noRd
script_text <- function(script, files) {
  sources <- Map(function(variable, file) {
    example <- quote(system.file("extdata", "recovery.csv", package = "asyncFDR"))
    call("<-", as.name(variable), if (isTRUE(file$example)) example else file$name)
  }, names(files), files)
  calls <- c(
    sources, script, quote(print(summary(result))), quote(fdr_report(result, "report.html"))
  )
  c(
    sprintf(
      "# Written by asyncFDR %s. Run it in the data's folder.", getNamespaceVersion("asyncFDR")
    ),
    "library(asyncFDR)", "", unlist(lapply(calls, deparse, width.cutoff = 70), use.names = FALSE)
  )
}
