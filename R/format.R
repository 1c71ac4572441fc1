#' Values as they appear in a message: text quoted, escaped and cut short
#' @param values A vector.
#' @noRd
show_values <- function(values) {
  if (is.character(values) || is.factor(values)) {
    text <- encodeString(as.character(values), quote = "\"")
    return(ifelse(nchar(text) > 60, paste0(substr(text, 1, 56), "...\""), text))
  }
  vapply(seq_along(values), function(i) toString(format(values[i], digits = 15)), character(1))
}

#' @param id Vector of labels.
#' @noRd
short_labels <- function(id) {
  text <- encodeString(as.character(id))
  ifelse(nchar(text) > 32, paste0(substr(text, 1, 29), "..."), text)
}

#' A short description of an argument's value, for messages
#' @param value Any R object.
#' @noRd
describe_value <- function(value) {
  if (is.null(value)) {
    "NULL"
  } else if (is.atomic(value) && length(value) == 1) {
    show_values(value)
  } else {
    sprintf("an object of class %s and length %s", class(value)[1], show_count(length(value)))
  }
}

#' @param n Numeric vector of whole numbers.
#' @noRd
show_count <- function(n) {
  # Adding 0 turns -0, which rounding can leave, into 0.
  formatC(n + 0, format = "f", digits = 0, big.mark = ",", decimal.mark = ".")
}

#' "1 test", "2,000 tests"
#' @param n A whole number.
#' @param one,many Strings: the noun's singular and plural.
#' @noRd
count_of <- function(n, one, many = paste0(one, "s")) {
  paste(show_count(n), if (n == 1) one else many)
}

#' @param names Character vector of argument or column names.
#' @noRd
backtick <- function(names) {
  encodeString(names, quote = "`")
}

#' Print paragraphs at the console's width, with a hanging indent
#' @param paragraphs Character vector.
#' @noRd
cat_wrapped <- function(paragraphs) {
  # Tildes keep each `name = value` on one line.
  joined <- gsub(" = ", "~=~", paragraphs, fixed = TRUE)
  lines <- strwrap(joined, width = getOption("width"), exdent = 2)
  writeLines(gsub("~=~", " = ", lines, fixed = TRUE))
}

#' A table's first headers, as a sentence
#' @param names Character vector: the table's column names.
#' @noRd
list_columns <- function(names) {
  if (length(names) == 0) {
    return("The table has no columns.")
  }
  shown <- c(show_values(as_utf8(utils::head(names, 12))), if (length(names) > 12) "and more")
  sprintf("The columns are %s.", toString(shown))
}

#' The `columns` argument that gives a column a role
#' @param role,name Strings: a role, and the column to play it.
#' @noRd
show_choice <- function(role, name) {
  sprintf("`columns = c(%s = %s)`", role, show_values(name))
}
