# What the cells of unread columns say about the order and the conflicts of the tests. Only a few
# rows are looked at, so that the cost does not grow with the table.

#' @param input List, as from `read_input()`.
#' @param survey List, from `survey_headers()`.
#' @param by The caller's `by`, not yet checked: columns that are in use although they have no role.
#' @noRd
check_unread <- function(input, survey, by) {
  if (length(survey$dates) > 0) {
    mention_unread_dates(input$data, not_in_use(survey$dates, input, by), survey$called_dates)
  }
  if (length(survey$runs) > 0) {
    start <- input$values[[if (is.null(input$values$date)) "start" else "date"]]
    mention_runs(.subset(input$data, not_in_use(survey$runs, input, by)), start)
  }
  if (length(survey$loci) > 0 && is.numeric(input$values$start)) {
    warn_genome_positions(input, survey)
  }
}

#' @param positions Integer vector: unread columns, of which those in `by` are dropped.
#' @param input,by As for `check_unread()`.
#' @noRd
not_in_use <- function(positions, input, by) {
  if (!is.character(by)) {
    return(positions)
  }
  setdiff(positions, unlist(lapply(by, match_column, names(input$data))))
}

#' @param data Data frame that only its rows put in order.
#' @param positions Integer vector: its unread columns.
#' @param called_dates Integer vector: those whose headers speak of dates.
#' @noRd
mention_unread_dates <- function(data, positions, called_dates) {
  names <- NULL
  for (j in positions) {
    if (holds_dates(.subset2(data, j), any(called_dates == j))) {
      names <- c(names, names(data)[j])
    }
  }
  if (!is.null(names)) {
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
#' @param named Flag: its header speaks of dates.
#' @noRd
holds_dates <- function(column, named) {
  if (is.object(column) && inherits(column, c("Date", "POSIXt", "yearmon", "yearqtr"))) {
    !all(is.na(column))
  } else if (is.numeric(column)) {
    # No date is a smaller number: a spreadsheet's count of days reached 20,000 in 1954.
    first <- .subset(column, 1)
    (is.na(first) || first >= 20000) && holds_date_numbers(first_filled(column), named)
  } else {
    (is.character(column) || is.factor(column)) &&
      holds_date_text(as.character(first_filled(column)))
  }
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

#' Whether large numbers are dates: they are called so, or spell them as 20240131 does
#' @param numbers Numeric vector with no `NA`.
#' @param named As for `holds_dates()`.
#' @noRd
holds_date_numbers <- function(numbers, named) {
  numbers <- unclass(numbers)
  length(numbers) > 0 && (named || (min(numbers) > 19e6 &&
    all(grepl(compact_date_pattern, sprintf("%.15g", numbers), perl = TRUE))))
}

#' Whether most cells look like dates with a year. It need not be clear which dates they are.
#' @param cells Character vector.
#' @noRd
holds_date_text <- function(cells) {
  if (!any(nchar(cells, "bytes") >= 6)) {
    return(FALSE)
  }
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
    paste0(year, "((0[1-9]|1[0-2])[0-3]\\d(?![^t _])|\u5e74 ?[01]?\\d)"),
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
  sign <- survey$chromosome
  for (j in survey$loci) {
    sign <- c(sign, if (holds_loci(.subset2(input$data, j))) j)
  }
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

#' Whether a column starts with a chromosome or a place on one, as "chr2" and "NC_000002" do
#' @param column A column of a data frame, of any type.
#' @noRd
holds_loci <- function(column) {
  first <- if (is.character(column) || is.factor(column)) as.character(column[1]) else ""
  pattern <- "^(.hr_?([0-9]+[LR]?|[IVX]+|[YZWM]|MT)([:_-]|$)|NC_[0-9]{6})"
  isTRUE(any(startsWith(first, c("chr", "Chr", "NC_")))) && grepl(pattern, first, useBytes = TRUE)
}
