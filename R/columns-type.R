#' Give each column the type that its role needs
#' @param values Named list: the column of each role.
#' @param sources Named character vector: the name of each, for messages.
#' @param date.format String or `NULL`: how dates in text are written.
#' @return `values`, with numbers as doubles, counts numeric, and times each a Date, a POSIXct or
#'   numeric. Columns that have their type are not touched.
#' @noRd
parse_columns <- function(values, sources, date.format = NULL) {
  check_date_format(date.format)
  text <- NULL
  for (role in names(values)) {
    column <- values[[role]]
    # The commonest columns need nothing, and bare doubles suit every role.
    marks <- attributes(column)
    typed <- if (is.null(marks)) {
      is.double(column) || (is.character(column) && role_types[[role]] == "label")
    } else {
      is.double(column) && role_types[[role]] == "time" && identical(marks, list(class = "Date"))
    }
    if (!typed) {
      values[[role]] <- column <- as_plain_column(column, role, sources[[role]])
      text <- c(text, role[is.character(column) & role_types[[role]] != "label"])
    }
  }
  if (length(text) > 0) {
    values <- parse_text_columns(values, text, sources, date.format)
  }
  if (is.null(values$end) || is.object(values$end)) values else type_empty_end(values)
}

#' @param values,sources,date.format As for `parse_columns()`.
#' @param text Character vector: the roles whose columns are text, and should not be.
#' @noRd
parse_text_columns <- function(values, text, sources, date.format) {
  decimal <- decimal_mark(values$pval)
  if (any(text %in% time_roles)) {
    times <- intersect(names(values), time_roles)
    values[times] <- parse_times(values[times], sources, date.format, decimal)
  }
  for (role in text[!text %in% time_roles]) {
    source <- sources[[role]]
    refuse <- function(bad, problem, advice = role_advice(role)) {
      refuse_cells(bad, values[[role]], source, role_error(role), problem, advice)
    }
    parse <- role_table[[role]]$parse
    values[[role]] <- parse(values[[role]], refuse, source = source, decimal = decimal)
  }
  values
}

#' A column as its role's type, or as text that is still to be parsed
#' @param column A column of a data frame, not yet checked.
#' @param role,source Strings: its role and its name.
#' @noRd
as_plain_column <- function(column, role, source) {
  if (is.list(column) && inherits(column, "POSIXlt")) {
    column <- as.POSIXct(column)
  }
  if (!is_flat(column)) {
    stop_column_type(column, role, source)
  }
  type <- role_types[[role]]
  if (type == "label" || (type == "time" && is_calendar(column))) {
    column
  } else if (is.character(column) || is.factor(column)) {
    as.character(column)
  } else {
    as_plain_numbers(column, role, source)
  }
}

#' @param column An atomic vector.
#' @param role,source Strings: its role and its name.
#' @noRd
as_plain_numbers <- function(column, role, source) {
  if (is.null(attributes(column)) && is.numeric(column)) {
    if (any(role == number_roles)) as.double(column) else column
  } else if (inherits(column, "integer64")) {
    integer64_as_double(column)
  } else if (inherits(column, "difftime") && role %in% time_roles) {
    as.double(column, units = "days")
  } else if (is.numeric(column) || (is.logical(column) && all(is.na(column)))) {
    as.double(unclass(column))
  } else {
    stop_column_type(column, role, source)
  }
}

#' @param column A column of a data frame, not yet checked.
#' @noRd
is_flat <- function(column) {
  is.atomic(column) && !is.null(column) && length(dim(column)) <= 1
}

#' @param column A column of a data frame, not yet checked.
#' @noRd
is_calendar <- function(column) {
  inherits(column, c("Date", "POSIXct")) && (is.double(column) || is.integer(column))
}

#' Read the bits of an integer64, which pass for tiny doubles while bit64 is not loaded
#' @param column An integer64 vector.
#' @noRd
integer64_as_double <- function(column) {
  bytes <- writeBin(as.vector(unclass(column)), raw(), endian = "little")
  words <- matrix(readBin(bytes, "integer", length(bytes), 2, FALSE, "little"), nrow = 4)
  high <- words[3, ] + 2^16 * (words[4, ] - 2^16 * (words[4, ] >= 2^15))
  numbers <- high * 2^32 + (words[1, ] + 2^16 * words[2, ])
  replace(numbers, numbers == -2^63, NA)
}

#' Give an `end` that holds nothing yet the type of the starts
#' @param values Named list of typed columns, whose `end` is numeric.
#' @noRd
type_empty_end <- function(values) {
  start <- values[[if (is.null(values$start)) "date" else "start"]]
  end <- values$end
  if (is_calendar(start) && all(is.na(end))) {
    values$end <- start[rep(NA_integer_, length(end))]
  }
  values
}

#' @param column A column of a data frame, not yet checked.
#' @param role,source Strings: its role and its name.
#' @noRd
stop_column_type <- function(column, role, source) {
  wanted <- if (role %in% label_roles) {
    "one label a row"
  } else if (role %in% time_roles) {
    "dates, date-times or numbers"
  } else {
    "numbers"
  }
  held <- if (is.matrix(column)) "matrix" else c(setdiff(class(column), "AsIs"), typeof(column))[1]
  stop_fdr(
    role_error(role),
    sprintf("Column %s must hold %s, but its class is %s.", backtick(source), wanted, held),
    role_advice(role)
  )
}
