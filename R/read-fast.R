# The quick way through a large, regular file. fread() types the columns without making a string of
# every cell, but it also guesses and repairs. So whatever it may have got wrong is checked, and is
# read again as text, or left to the general reader, which is the measure of what is right.

# Bits, as in `Shape` in src/read_shapes.cpp.
cell_shapes <- c(padded = 1, hash = 2, date = 4, local = 8, utc = 16, offset = 32, other = 64)

#' Read a regular file with fread(), or return `NULL`
#' @param input List, as from `open_input()`.
#' @param start Raw vector: the file's first bytes.
#' @param columns,date.format As for `read_tests()`, checked.
#' @noRd
read_clean <- function(input, start, columns, date.format) {
  layout <- clean_layout(input, start, columns)
  if (is.null(layout)) {
    return(NULL)
  }
  layout <- c(layout, survey_shapes(enc2native(input$path), layout$sep, length(layout$header)))
  roles <- guess_roles(layout$header, columns)
  labels <- roles %in% label_roles | (is.na(roles) & names_labels(layout$header))
  times <- roles %in% time_roles
  text <- has_shape(layout$shapes, c("padded", "hash")) | (labels & !layout$whole) |
    (times & !(is.null(date.format) && keeps_times(layout$shapes[times])))
  table <- if (layout$rows > 0) read_regular(input$path, layout, text)
  if (is.null(table) || !has_only_tests(table, roles)) {
    return(NULL)
  }
  doubtful <- doubtful_columns(table, roles, labels, layout$shapes)
  if (any(doubtful)) {
    table <- read_regular(input$path, layout, text | doubtful)
  }
  if (!is.null(table)) finish_clean(table, !is.na(roles) & !labels, layout, input)
}

#' The columns as the general reader would give them, or `NULL` if they are not UTF-8
#' @param table List of columns.
#' @param measures Logical vector: whether each has a role other than a label's.
#' @param layout,input As in `read_clean()`.
#' @noRd
finish_clean <- function(table, measures, layout, input) {
  numbers <- measures & vapply(table, is.integer, NA)
  table[numbers] <- lapply(table[numbers], as.double)
  table <- lapply(table, tidy_read_column)
  if (!any(vapply(table, is.null, NA))) {
    check_last_cell(unended_line(input$path), layout, input)
    structure(name_columns(table, layout$header), quoted = layout$quoted)
  }
}

#' What follows a file's last line end, if that is near the end
#' @param path String.
#' @noRd
unended_line <- function(path) {
  bytes <- last_bytes(path, 4096)
  ends <- which(bytes == 10)
  if (length(ends) == 0) "" else as_utf8(rawToChar(bytes[-seq_len(max(ends))]))
}

#' Whether columns have a cell of any of the given shapes
#' @param shapes Integer vector, from `survey_shapes()`.
#' @param wanted Character vector: names of `cell_shapes`.
#' @noRd
has_shape <- function(shapes, wanted) {
  bitwAnd(shapes, sum(cell_shapes[wanted])) > 0
}

#' Whether fread() keeps all that the starts and ends say
#'
#' It takes a date among date-times for midnight, and forgets the offsets that other cells rely on.
#' @param shapes Integer vector: those of the time columns.
#' @noRd
keeps_times <- function(shapes) {
  timed <- has_shape(shapes, c("local", "utc", "offset"))
  !any(timed & has_shape(shapes, "date")) && !(any(timed) && any(has_shape(shapes, "other"))) &&
    !(any(has_shape(shapes, "offset")) && any(has_shape(shapes, c("date", "local"))))
}

#' The layout of a file that starts with its header and rows of the same width, or `NULL`
#' @param input,start,columns As for `read_clean()`.
#' @return As `find_layout()`, with `whole`: whether each column starts with plain whole numbers.
#' @noRd
clean_layout <- function(input, start, columns) {
  start <- start[seq_len(max(0, utils::head(which(start == 10), 150)))]
  if (length(start) == 0 || !validUTF8(rawToChar(start))) {
    return(NULL)
  }
  lines <- utils::head(decode_lines(start, input, NULL), -1)
  layout <- tryCatch(find_layout(lines, input, columns), asyncFDR_error = function(error) NULL)
  if (is.null(layout) || layout$row > 1 || !nzchar(layout$sep)) {
    return(NULL)
  }
  cells <- split_cells(lines, layout$sep, input)
  if (length(cells$widths) > 1 && all(cells$widths == cells$widths[1])) {
    whole <- grepl("^[0-9]{1,9}$", as_grid(cells, 2, cells$widths[1]))
    c(layout, list(whole = colSums(!matrix(whole, ncol = cells$widths[1])) == 0))
  }
}

#' The columns of a file, or `NULL` if fread() complains or finds another table
#' @param path String.
#' @param layout List, from `clean_layout()` and `survey_shapes()`.
#' @param text Logical vector: whether to leave each column as text.
#' @noRd
read_regular <- function(path, layout, text) {
  table <- read_typed(
    file = path, sep = layout$sep, dec = ".", header = TRUE, skip = 0,
    colClasses = list(character = which(text)), blank.lines.skip = length(layout$header) > 1
  )
  named <- nzchar(layout$header)
  same_size <- length(table) == length(named) && length(table[[1]]) == layout$rows
  if (same_size && identical(names(table)[named], layout$header[named])) {
    unname(table)
  }
}

#' Call fread() whatever the user's options, and return a list of columns, or `NULL` if it complains
#' @param ... Arguments of `data.table::fread()`.
#' @noRd
read_typed <- function(...) {
  table <- tryCatch(
    guard_reading(list(name = ""), data.table::fread(
      ...,
      na.strings = "NA", keepLeadingZeros = FALSE, integer64 = "character", logical01 = FALSE,
      encoding = "UTF-8", tz = "UTC", data.table = FALSE, showProgress = FALSE, verbose = FALSE
    )),
    asyncFDR_error = function(error) NULL
  )
  if (!is.null(table)) {
    lapply(table, function(cells) if (inherits(cells, "IDate")) .Date(as.double(cells)) else cells)
  }
}

#' Whether the p-values are all numbers, and no row is a note or a total
#' @param table List of columns.
#' @param roles Character vector: the role of each, or `NA`.
#' @noRd
has_only_tests <- function(table, roles) {
  pvalues <- table[[match("pval", roles)]]
  first <- table[[1]]
  if (!is.numeric(pvalues) || !is.character(first)) {
    return(is.numeric(pvalues))
  }
  holds <- function(pattern, cells) any(grepl(pattern, cells, perl = TRUE, useBytes = TRUE))
  !holds(total_pattern, first[length(first)]) &&
    !(anyNA(pvalues) && holds(paste0(footer_pattern, "|^# "), first[is.na(pvalues)]))
}

#' Which columns fread() has typed otherwise than their text would be read
#' @param table,roles As for `has_only_tests()`.
#' @param labels Logical vector: whether each column holds labels.
#' @param shapes Integer vector, from `survey_shapes()`.
#' @noRd
doubtful_columns <- function(table, roles, labels, shapes) {
  is <- function(test) vapply(table, test, NA)
  times <- roles %in% time_roles
  whole <- labels | roles %in% c("lags", "decision.times")
  # It takes 08-01-24 for a day in the year 8, and a thousand written 1.000 for 1.
  doubtful <- (is(is_calendar) & has_shape(shapes, "other")) | (whole & !is(is.integer)) |
    (!is.na(roles) & is(is.logical) & shapes > 0) | (times & is(may_spell_dates))
  # Starts and ends are parsed together, so if one is text, so are the others.
  if (any((doubtful | is(is.character))[times])) {
    doubtful <- doubtful | times
  }
  doubtful & !is(is.character)
}

#' @param cells A column, whose numbers may be dates such as 20240131.
#' @noRd
may_spell_dates <- function(cells) {
  largest <- if (is.numeric(cells)) max(cells, 0, na.rm = TRUE)
  any(grepl(compact_date_pattern, sprintf("%.0f", largest), perl = TRUE))
}

#' A column from fread() as the general reader would give it, or `NULL` if it is not UTF-8
#' @param cells A column.
#' @noRd
tidy_read_column <- function(cells) {
  if (!is.character(cells)) {
    return(if (is.double(cells) && anyNA(cells)) replace(cells, is.nan(cells), NA) else cells)
  }
  odd <- untidy_cells(cells)
  if (length(odd) == 0) {
    return(cells)
  }
  text <- data.table::fcoalesce(cells[odd], "NA")
  if (all(validUTF8(text))) {
    text <- gsub("\r\n?", "\n", gsub("\"\"", "\"", text, fixed = TRUE), perl = TRUE)
    replace(cells, odd, unwrap_formulas(trim_spaces(text)))
  }
}
