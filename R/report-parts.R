# The pieces of HTML that the report and the app share. Users' text reaches a page only through
# htmltools, which escapes it.

#' A sentence of the package's, with its `names` set as code
#' @param text String.
#' @noRd
prose_html <- function(text) {
  htmltools::HTML(gsub("`([^`]+)`", "<code>\\1</code>", htmltools::htmlEscape(as_utf8(text))))
}

#' @param note List from `new_note()`.
#' @param kind String: its CSS class.
#' @noRd
note_html <- function(note, kind = if (note$warning) "warning" else "info") {
  label <- c(error = "Problem", warning = "Warning", info = "Note", done = "Recorded")[[kind]]
  htmltools::div(
    class = paste("note", kind),
    htmltools::p(
      htmltools::strong(paste0(label, ".")), prose_html(paste(note$text, collapse = " "))
    ),
    lapply(unname(note$advice), function(line) htmltools::p(class = "aside", prose_html(line)))
  )
}

#' A row of large figures
#' @param ... Strings, named by what they count. `NULL` is left out.
#' @noRd
tiles_html <- function(...) {
  figures <- c(...)
  htmltools::div(class = "tiles", unname(Map(function(figure, label) {
    htmltools::div(class = "tile", htmltools::strong(figure), htmltools::span(label))
  }, figures, names(figures))))
}

#' The counts, the first discoveries by name, and what is guaranteed
#' @param x An intact result.
#' @noRd
findings_html <- function(x) {
  facts <- summary(x)
  htmltools::tagList(
    tiles_html(
      Discoveries = show_count(facts$rejected), Tests = show_count(facts$tests),
      "With no result" = if (facts$pending > 0) show_count(facts$pending)
    ),
    discoveries_html(x),
    if (NROW(facts$groups) > 1) groups_html(facts$groups),
    guarantee_html(facts)
  )
}

#' Up to 20 discoveries by name. An estimate beside each tells a benefit from a harm.
#' @param x An intact result.
#' @param pick Function: `utils::head` for the first, or `utils::tail` for the latest.
#' @noRd
discoveries_html <- function(x, pick = utils::head) {
  rows <- test_order(x)
  rows <- rows[x$R[rows] %in% 1]
  if (length(rows) == 0) {
    return(htmltools::p("No test is a discovery. That does not show that there is no effect."))
  }
  shown <- x[pick(rows, 20), ]
  tests <- result_tests(shown)
  signs <- describe_signs(x)
  names <- paste0(
    sprintf("%s: ", tests$group), test_names(tests$id, tests$test),
    if (!is.null(signs)) sprintf(" (%s)", show_figures(shown[["estimate"]]))
  )
  more <- length(rows) - nrow(shown)
  htmltools::tagList(
    htmltools::tags$ul(
      class = "found", `aria-label` = "Discoveries", lapply(names, htmltools::tags$li),
      if (more > 0) htmltools::tags$li(class = "more", paste("and", count_of(more, "other")))
    ),
    if (!is.null(signs)) htmltools::p(prose_html(paste0(signs, ".")))
  )
}

#' @param groups Data frame from `summary()`, whose last three columns are counts.
#' @noRd
groups_html <- function(groups) {
  names(groups)[length(groups) - 2:0] <- c("Tests", "Discoveries", "With no result")
  htmltools::tagList(
    table_html(utils::head(groups, 50), "Groups"),
    if (nrow(groups) > 50) {
      htmltools::p(sprintf("And %s.", count_of(nrow(groups) - 50, "more group")))
    }
  )
}

#' @param facts List: the summary of a result.
#' @noRd
guarantee_html <- function(facts) {
  heading <- sprintf("Guarantee (%s rule, alpha = %s).", rule_facts(facts$rule)$label, facts$alpha)
  htmltools::div(
    class = paste("note", if (startsWith(facts$guarantee, "None")) "warning" else "info"),
    htmltools::p(htmltools::strong(heading), prose_html(facts$guarantee)),
    htmltools::p(class = "aside", paste(define_terms(facts$guarantee), collapse = " "))
  )
}

#' Content that may be wider than the page, and can be scrolled by keyboard
#' @param label String: what it is, for screen readers.
#' @param ... Tags.
#' @noRd
scroll_html <- function(label, ...) {
  htmltools::div(class = "scroll", role = "region", `aria-label` = label, tabindex = 0, ...)
}

#' The height that a plot needs
#' @param x An intact result.
#' @param type String: the kind of plot.
#' @noRd
plot_inches <- function(x, type) {
  groups <- length(unique(row_groups(x, attr(x, "run"))))
  if (type == "timeline" && nrow(x) <= most_rows_named) {
    1.8 + 0.22 * nrow(x) + 0.1 * groups
  } else if (groups > 1 && groups <= most_panels) {
    6.5
  } else {
    4.6
  }
}
