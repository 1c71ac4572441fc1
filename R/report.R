#' Write a report for readers who do not use R
#'
#' Writes one HTML page that needs no network and no other file, so it can be mailed, printed or
#' archived. It says what was found and what is guaranteed, lists any warnings about the input, and
#' shows the timeline and the tests. A methods paragraph, for a protocol or a paper, gives the rule
#' with its parameters, the conflicts, the guarantee with its assumptions, the package's version and
#' references.
#'
#' The table of tests also shows up to ten of your own columns, so drop any that readers should not
#' see. Past 10,000 tests, it lists only the discoveries. A report on a stream shows it as it stands
#' now, and lists its corrections.
#'
#' It needs the htmltools and base64enc packages.
#'
#' @param x A result of [online_fdr()], or a [stream][fdr_stream].
#' @param file A string: the path to write to. An earlier report is replaced, but a file of another
#'   kind never is.
#' @return `file`, invisibly.
#' @examplesIf rlang::is_installed(c("base64enc", "htmltools"))
#' result <- online_fdr(system.file("extdata", "recovery.csv", package = "asyncFDR"))
#' report <- fdr_report(result, tempfile(fileext = ".html"))
#' if (interactive()) browseURL(report)
#' @export
fdr_report <- function(x, file) {
  check_given(x, "x")
  if (!inherits(x, c("online_fdr", "fdr_stream"))) {
    stop_argument("x", "a result of `online_fdr()` or a stream", x)
  }
  check_report_file(file)
  lapply(c("htmltools", "base64enc"), need_package, "A report")
  write_text(report_page(x), file)
  invisible(file)
}

most_tests_listed <- 10000
page_opening <- "<!DOCTYPE html>"

#' A slip of the hand must not write over the data or the ledger
#' @param file A string, not yet checked.
#' @noRd
check_report_file <- function(file) {
  check_string(file, "file")
  if (!nzchar(file) || dir.exists(file) || !dir.exists(dirname(file))) {
    stop_fdr(
      "file", "`file` must be the path of a file, in a folder that exists.",
      found = show_values(file)
    )
  }
  other <- isTRUE(file.size(file) > 0) && !grepl("[.]html?$", file, ignore.case = TRUE) &&
    !identical(readBin(file, "raw", nchar(page_opening)), charToRaw(page_opening))
  if (other) {
    stop_fdr(
      "file", "`file` exists, and is not a report.", "Choose another name, ending in `.html`.",
      show_values(file)
    )
  }
}

#' Write lines as UTF-8, in any locale
#' @param lines Character vector.
#' @param file String: a path.
#' @noRd
write_text <- function(lines, file) {
  bytes <- charToRaw(paste0(enc2utf8(lines), "\n", collapse = ""))
  path <- file.path(normalizePath(dirname(file)), basename(file))
  tryCatch(writeBin(bytes, path), warning = function(failure) {
    stop_fdr("file", "The file could not be written.", found = conditionMessage(failure))
  })
}

#' @param x A result or a stream.
#' @return A character vector of HTML.
#' @noRd
report_page <- function(x) {
  tags <- htmltools::tags
  live <- inherits(x, "fdr_stream")
  result <- if (live) result_with_status(x) else x
  check_intact(result)
  if (!result_standing(result)$one_run) {
    stop_fdr(
      "argument", "The levels or decisions of this result were edited.",
      "Pass it to `online_fdr()` again, and report on what that returns."
    )
  }
  section <- function(title, content) {
    if (length(content) > 0) tags$section(tags$h2(title), content)
  }
  title <- "Results of online multiple testing"
  body <- tags$main(
    tags$h1(title),
    tags$p(class = "aside", format(Sys.time(), "Written on %Y-%m-%d at %H:%M UTC.", tz = "UTC")),
    section("What was found", findings_html(result)),
    section("Notes on the input", lapply(unique(summary(result)$notes), note_html)),
    section("Timeline", if (nrow(result) > 0) plot_html(result, "timeline")),
    section("Methods", methods_html(result, live)),
    section("Corrections", if (live) corrections_html(x)),
    section("Tests", if (nrow(result) > 0) listing_html(result))
  )
  c(
    page_opening, "<html lang=\"en\">", "<head>", "<meta charset=\"utf-8\">",
    "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">",
    sprintf("<title>%s</title>", title),
    "<style>", readLines(web_file("shared.css")), readLines(web_file("report.css")), "</style>",
    "</head>", "<body>", as.character(body), "</body>", "</html>"
  )
}

#' @param name String: a file in inst/www.
#' @noRd
web_file <- function(name) {
  system.file("www", name, package = "asyncFDR", mustWork = TRUE)
}

#' A plot as an image that is part of the page
#' @param x An intact result.
#' @param type String: the kind of plot.
#' @noRd
plot_html <- function(x, type) {
  image <- tempfile(fileext = ".png")
  on.exit(unlink(image))
  drawn <- wrap_labels(plot(x, type) + ggplot2::labs(title = NULL), 8)
  ggplot2::ggsave(image, drawn, width = 8, height = plot_inches(x, type), dpi = 160)
  scroll_html("Plot", htmltools::img(
    src = base64enc::dataURI(file = image, mime = "image/png"), alt = describe_plot(x, type)
  ))
}

#' @param x An intact result.
#' @noRd
listing_html <- function(x) {
  long <- nrow(x) > most_tests_listed
  rows <- test_order(x)
  rows <- if (long) rows[x$R[rows] %in% 1] else rows
  htmltools::tagList(
    if (long) {
      htmltools::p(
        sprintf("Of the %s, only the discoveries are listed.", count_of(nrow(x), "test"))
      )
    },
    tests_html(x, rows, "Tests")
  )
}

#' @param stream An `fdr_stream`.
#' @noRd
corrections_html <- function(stream) {
  events <- recent_events(stream, Inf)
  corrections <- events[events$action == "correct", ]
  if (nrow(corrections) > 0) events_html(corrections, "Corrections")
}

#' A stream as a result, in which a running test can be told from an abandoned one
#' @param stream An `fdr_stream`.
#' @noRd
result_with_status <- function(stream) {
  result <- stream_result(stream)
  abandoned <- attr(result, "run")$abandoned
  result$Status <- c("finished", "running", "abandoned")[1 + is.na(result$R) * (1 + abandoned)]
  result
}
