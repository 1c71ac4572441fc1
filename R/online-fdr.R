#' Test a table of overlapping hypotheses
#'
#' Gives each test the significance level it would have had when it started, and rejects it if its
#' p-value is at most that level. A level uses no test that was still running, or that the new
#' p-value may depend on. Those tests are its *conflict set*.
#'
#' @section Columns:
#' Only `pval` is needed. The conflicts from all the columns present are united, and nothing is
#' shuffled. Names match whatever their case and punctuation, and text is read as in [read_tests()].
#'
#' * `pval`: the p-value. `NA` or `NaN` means no result yet: the test keeps its place and gets a
#'   level, and informs no later level.
#' * `id`: a unique label, for messages and plots.
#' * `start`: when the test began, as a date, date-time or number. It sets the order of the tests;
#'   ties keep their row order.
#' * `end`: when its result was known. It conflicts with every later test whose `start` is at or
#'   before its `end`. `NA` means still running, and a p-value beside it gets a warning. A date
#'   beside date-times covers its whole day, in their time zone.
#' * `date`: short for `start = end = date`, so the tests of one date are a mini-batch. Beside an
#'   `end` it is the start. A `start` with no `end` column is read the same way.
#' * `decision.times`: how many tests had started when the result was known, so at least the test's
#'   own number. `NA` means still running.
#' * `lags`: how many tests just before it the p-value may depend on. It rises by at most 1 from one
#'   test to the next, and may reach back past the first test.
#' * `batch`: a label of any type. Neighbouring tests with one label are a mini-batch. Spaces around
#'   a label are ignored.
#'
#' The last three count tests in start order. Appending later tests never changes an earlier level.
#'
#' @section One budget or several:
#' The guarantee is about all the discoveries of a stream together, and says nothing of a part. A
#' team whose ideas never work makes only false discoveries, paid for by the other teams' true ones.
#'
#' * **Share a budget** when the discoveries are reported or acted on as one list. Each discovery
#'   then raises everyone's later levels, which usually finds more.
#' * **Separate with `by`** when each team, product or endpoint answers for its own list. Each group
#'   is then a stream with its own `alpha` and guarantee. The groups pooled have none: with many
#'   groups and few real effects, most of the pooled discoveries can be false.
#'
#' Decide before you see results. With `by`, a group gets the result that its rows would get alone:
#' `test`, `decision.times` and `lags` count within it, and ids need only be unique within it.
#' Missing labels form one group. The groups of `dplyr::group_by()` are not used, and get a warning.
#'
#' @inheritSection sequences Speed and accuracy
#' @param data A data frame, a numeric vector of p-values, or the path of a file for [read_tests()].
#' @param rule A [rule][rules].
#' @param alpha A number between 0 and 1: the target error rate.
#' @param columns A named character vector that gives roles their columns outright, or `NULL`. `NA`
#'   turns a role off: `c(pval = "Genotype.Contribution", date = NA)`.
#' @param date.format A [strptime()] format for dates given as text, or `NULL` to work it out.
#' @param by A character vector of column names, or `NULL`. Each combination of their values is
#'   tested as a stream of its own.
#' @return `data`, with its rows in their order and all its columns, as a data frame of class
#'   `online_fdr` that has [print, summary][print.online_fdr] and [plot][plot.online_fdr] methods.
#'   These columns are added:
#'
#'   * `test`: its number in start order.
#'   * `alphai`: its level.
#'   * `R`: 1 if rejected, 0 if not, `NA` without a p-value.
#'   * `fdp_hat`: the rule's estimate of the false discovery proportion once the test has started.
#'
#'   They replace those of an earlier result. Any other column with one of these names is kept under
#'   a new name, with a message. A subset of the result, or several joined, has
#'   [no guarantee][print.online_fdr] of its own.
#' @template ref-zrnic
#' @seealso [asyncFDR_error] for the errors, and `vignette("asyncFDR")`.
#' @examples
#' online_fdr(system.file("extdata", "recovery.csv", package = "asyncFDR"))
#'
#' tests <- data.frame(
#'   pval = c(0.0001, 0.3, 0.002, NA, 0.004),
#'   decision.times = c(2, 2, 4, NA, 5),
#'   batch = c("a", "b", "b", "c", "c")
#' )
#' summary(online_fdr(tests, rule_saffron()))
#'
#' teams <- data.frame(team = c("ads", "search", "ads", "search"), pval = c(1e-4, 0.004, 0.01, 0.6))
#' result <- online_fdr(teams, by = "team")
#' summary(result[result$team == "ads", ])
#' @export
online_fdr <- function(data, rule = rule_lord(), alpha = 0.05, columns = NULL, date.format = NULL,
                       by = NULL) {
  check_given(data, "data")
  spec <- engine_spec(rule, alpha)
  keep_notes({
    input <- as_input(data, columns, date.format)
    groups <- find_groups(input, by)
    warn_grouped(data, groups$by, function(code) sprintf("For a budget each, use `by = %s`.", code))
    tests <- join_streams(lapply(check_streams(input, groups), play_stream, spec))
    warn_unfinished(
      tests, tests$pval, input$sources, "Such a result is tested, but informs no later level."
    )
    run <- list(
      rule = complete_rule(rule, spec$alpha), alpha = spec$alpha, columns = input$columns,
      sources = input$sources, release = tests$release, start = tests$start, end = tests$end,
      by = groups$by,
      groups = if (!is.null(groups)) list(keys = groups$keys, sizes = lengths(groups$rows))
    )
    new_result(input$data, in_row_order(tests[result_columns], tests$row), run)
  })
}

#' Run one stream through the engine
#' @param tests List from `check_tests()`.
#' @param spec List from `engine_spec()`.
#' @return `tests`, with `release` and the `result_columns`.
#' @noRd
play_stream <- function(tests, spec) {
  release <- release_times(tests, dependence = !ignores_dependence(spec))
  c(tests, list(release = release, test = seq_along(release)), run_engine(spec, tests$pval, release))
}
