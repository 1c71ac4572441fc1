# What the cells of unread columns say about the order and the conflicts of the tests. Only a few
# rows are looked at, so that the cost does not grow with the table.

#' @param input List, as from `read_input()`.
#' @param survey List, from `survey_headers()`.
#' @param by The caller's `by`, not yet checked: columns that are in use although they have no role.
#' @noRd
check_unread <- function(input, survey, by) {
  if (length(survey$dates) > 0) {
    mention_unread_dates(unread_columns(input$data, survey$dates, by))
  }
  if (length(survey$runs) > 0) {
    start <- input$values[[if (is.null(input$values$date)) "start" else "date"]]
    mention_runs(unread_columns(input$data, survey$runs, by), start)
  }
  if (length(survey$loci) > 0 && is.numeric(input$values$start)) {
    warn_genome_positions(input, survey)
  }
}

#' @param data Data frame.
#' @param positions Integer vector: its columns to return, as a list.
#' @param by As for `check_unread()`.
#' @noRd
unread_columns <- function(data, positions, by) {
  if (is.character(by)) {
    positions <- setdiff(positions, unlist(lapply(by, match_column, names(data))))
  }
  .subset(data, positions)
}

#' @param columns Named list: the unread columns of a table that only its rows put in order.
#' @noRd
mention_unread_dates <- function(columns) {
  dated <- logical(length(columns))
  for (j in seq_along(columns)) {
    dated[j] <- holds_dates(columns[[j]], names(columns)[j])
  }
  if (any(dated)) {
    names <- names(columns)[dated]
    inform_fdr(
      "columns",
      sprintf(
        "%s dates, but no column gives the order, so the tests are taken in row order.",
        paste(toString(backtick(names)), if (length(names) == 1) "holds" else "hold")
      ),
      sprintf(
        "If the tests began on those dates, use %s. If not, use `columns = c(date = NA)`.",
        show_choice("date", names[1])
      )
    )
  }
}

#' @param column A column of a data frame, of any type.
#' @param header String: its name.
#' @noRd
holds_dates <- function(column, header) {
  if (is.object(column) && inherits(column, c("Date", "POSIXt", "yearmon", "yearqtr"))) {
    return(!all(is.na(column)))
  }
  if (is.numeric(column)) {
    return(holds_date_numbers(first_filled(column), header))
  }
  if (!is.character(column) && !is.factor(column)) {
    return(FALSE)
  }
  cells <- as.character(first_filled(column))
  any(nchar(cells, "bytes") >= 6) && holds_date_text(cells)
}

#' Up to 20 of a column's first cells that are not empty
#' @param column An atomic vector.
#' @noRd
first_filled <- function(column) {
  cells <- column[seq_len(min(length(column), 20))]
  if (anyNA(cells) || (is.character(cells) && !all(nzchar(cells)))) {
    column <- column[seq_len(min(length(column), 1000))]
    cells <- utils::head(column[!is.na(column) & nzchar(as.character(column))], 20)
  }
  cells
}

#' Whether numbers spell dates, as 20240131 does, or count days or seconds under a header that says so
#' @param numbers Numeric vector with no `NA`.
#' @param header String.
#' @noRd
holds_date_numbers <- function(numbers, header) {
  numbers <- unclass(numbers)
  # A spreadsheet's count of days reached 20,000 in 1954.
  if (length(numbers) == 0 || min(numbers) < 20000) {
    return(FALSE)
  }
  spelled <- grepl(compact_date_pattern, sprintf("%.15g", numbers), perl = TRUE)
  (all(spelled) && min(numbers) > 19e6) ||
    grepl("\\b(date|datum|timestamp|epoch|at)$|^date\\b", header_words(header), perl = TRUE)
}

#' Whether most cells look like dates with a year. It need not be clear which dates they are.
#' @param cells Character vector.
#' @noRd
holds_date_text <- function(cells) {
  # Every date has a whole year or two numbers. Most labels have neither, which spares the pattern.
  cells <- cells[grepl("(?<!\\d)(19|20)\\d\\d|\\d\\D+\\d\\d", cells, perl = TRUE, useBytes = TRUE)]
  length(cells) > 0 &&
    2 * sum(grepl(loose_date_pattern(), as_utf8(cells), perl = TRUE)) > length(cells)
}

#' A pattern for the start of a cell that holds a date, a month or a quarter, with its year
#' @noRd
loose_date_pattern <- function() {
  year <- "(19|20)\\d\\d"
  day <- "[0-3]?\\d(st|nd|rd|th)?"
  months <- unlist(strsplit(month_names, " ", fixed = TRUE))
  month <- sprintf("(%s)", paste(unique(c(months, "sept", substr(months, 1, 3))), collapse = "|"))
  forms <- c(
    paste0(year, "([-/.][01]?\\d[-/.][0-3]?\\d|[-/](0[1-9]|1[0-2])$|[- ]?(q[1-4]|w\\d\\d)$)"),
    paste0(year, "(0[1-9]|1[0-2])[0-3]\\d(?![^t _])"),
    sprintf("[0-3]?\\d[-/.][0-3]?\\d[-/.]%s|(q[1-4][- ]|[01]?\\d/)%1$s$", year),
    "([0-3]?\\d/[0-3]?\\d/|[0-3]\\d[-.][0-3]\\d[-.])\\d\\d",
    sprintf("%s[-/. ]*(de )?%s[-/., ]*(de )?(19|20)?\\d\\d", day, month),
    sprintf("%s[-/. ]+(%s,? )?%s|%3$s[-/. ]%1$s", month, day, year)
  )
  sprintf("(?i)^\\s*([a-z]{3,10}[.,]* )?(%s)(?!\\d)", paste(forms, collapse = "|"))
}

#' @param columns Named list: unread columns whose headers name a unit, such as `experiment_id`.
#' @param start The typed starts, or `NULL`.
#' @noRd
mention_runs <- function(columns, start) {
  for (j in seq_along(columns)) {
    if (comes_in_runs(columns[[j]], start)) {
      name <- names(columns)[j]
      return(inform_fdr(
        "columns",
        sprintf("The values of %s come in runs, so it may hold batches.", backtick(name)),
        sprintf(
          "If the tests of a run share data, use %s. If not, use `columns = c(batch = NA)`.",
          show_choice("batch", name)
        )
      ))
    }
  }
}

#' Whether labels repeat, each in one run, among tests that do not already conflict by one start
#' @param labels A column of a data frame, of any type.
#' @param start The typed starts, or `NULL`.
#' @noRd
comes_in_runs <- function(labels, start) {
  rows <- seq_len(min(length(labels), 5000))
  if (!is_flat(labels) || !anyDuplicated(labels[rows])) {
    return(FALSE)
  }
  n <- length(rows)
  first <- match(labels[rows], labels[rows])
  # One label throughout says nothing, unless there are more rows and the last has another.
  several <- first[n] > 1 || !identical(unname(labels[1]), unname(labels[length(labels)]))
  several && !is.unsorted(first) && sum(first != rows & !is.na(labels[rows])) >= n / 4 &&
    (is.null(start) || any(start[rows] != start[first], na.rm = TRUE))
}

#' Warn if `start` and `end` look like positions on chromosomes
#' @param input,survey As for `check_unread()`.
#' @noRd
warn_genome_positions <- function(input, survey) {
  names_chromosome <- function(column) {
    (is.character(column) || is.factor(column)) &&
      grepl("^[Cc]hr_?([0-9]+[LR]?|[IVX]+|[YZWM]|MT)([:_-]|$)", column[1], useBytes = TRUE)
  }
  sign <- c(survey$chromosome, Filter(function(j) names_chromosome(input$data[[j]]), survey$loci))
  if (length(sign) == 0) {
    return(invisible())
  }
  sources <- input$sources[intersect(c("start", "end"), names(input$sources))]
  shown <- paste(backtick(sources), collapse = " and ")
  warn_fdr(
    "positions",
    sprintf(
      "Beside %s, the numbers in %s look like positions in a genome, but are read as times.",
      backtick(names(input$data)[sign[1]]), shown
    ),
    c(
      "They set the order of the tests, across chromosomes, and which tests conflict.",
      sprintf(
        "If they are positions, use `columns = c(%s)`. If they are times, say so with %s.",
        toString(paste(names(sources), "= NA")), show_choice("start", sources[["start"]])
      )
    ),
    voids = sprintf("positions in a genome, in %s, seem to have been taken for times", shown)
  )
}
