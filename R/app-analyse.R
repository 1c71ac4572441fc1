# The page that analyses a file.

#' @param id String: the module's id.
#' @param limit Number of bytes that an upload may hold.
#' @noRd
analyse_ui <- function(id, limit) {
  ns <- shiny::NS(id)
  side <- htmltools::tagList(
    card_html(
      "1. Your tests",
      shiny::fileInput(ns("file"), sprintf("A CSV or Excel file, up to %.3g MB", limit / 2^20)),
      shiny::actionButton(ns("example"), "Open the RECOVERY example"),
      fold_html("Sheet, dates and interim results", reading_ui(ns))
    ),
    shiny::conditionalPanel(
      "output.has_headers",
      ns = ns, card_html("2. Columns", columns_ui(ns("columns"))),
      card_html("3. Rule", rule_ui(ns("rule")))
    )
  )
  main <- htmltools::tagList(
    shiny::uiOutput(ns("findings"), `aria-live` = "polite"),
    result_ui(ns("result"), shiny::downloadButton(ns("code"), "R code", icon = NULL))
  )
  columns_html(side, main)
}

#' @param ns Function: the page's namespace.
#' @noRd
reading_ui <- function(ns) {
  htmltools::tagList(
    shiny::textInput(ns("sheet"), "Name of the sheet", placeholder = "The first with p-values"),
    menu_input(ns("dates"), "Order of dates", c(
      "Work it out" = "", "Day, month, year" = "%d/%m/%Y", "Month, day, year" = "%m/%d/%Y",
      "Year, month, day" = "%Y/%m/%d"
    )),
    shiny::textInput(ns("encoding"), "Encoding", placeholder = "Work it out, or such as CP1251"),
    shiny::fileInput(ns("looks"), "Interim results: a file of id, time and p-value")
  )
}

#' @param id String: the module's id.
#' @noRd
analyse_server <- function(id) {
  shiny::moduleServer(id, function(input, output, session) {
    files <- files_server(input)
    reading <- shiny::reactive({
      settings <- lapply(c(date.format = "dates", sheet = "sheet", encoding = "encoding"), \(name) {
        typed(input[[name]])
      })
      c(settings[nzchar(settings)], shiny::req(files()))
    })
    rule <- rule_server("rule")
    layout <- columns_server("columns", reading, shiny::reactive(rule()$evidence))
    script <- shiny::reactive(analysis_script(c(reading(), layout$chosen(), rule())))
    outcome <- shiny::reactive(run_script(script(), files()))

    output$has_headers <- shiny::reactive(!is.null(files()) && length(layout$headers()) > 0)
    shiny::outputOptions(output, "has_headers", suspendWhenHidden = FALSE)
    output$findings <- shiny::renderUI({
      if (is.null(files())) welcome_html() else analysis_html(outcome(), files())
    })
    output$code <- shiny::downloadHandler("analysis.R", function(file) {
      write_text(script_text(script(), files()), file)
    })
    result_server("result", shiny::reactive(if (!is.null(files())) outcome()$value))
  })
}

#' The files to analyse
#' @param input The page's inputs.
#' @return A reactive list, or `NULL`: the `file` and any `looks`, each a `name` and a `path`.
#' @noRd
files_server <- function(input) {
  files <- shiny::reactiveVal()
  open <- function(file) {
    files(list(file = file))
    shiny::updateTextInput(inputId = "sheet", value = "")
    shiny::updateTextInput(inputId = "encoding", value = "")
    shiny::updateSelectInput(inputId = "dates", selected = "")
  }
  shiny::observeEvent(input$file, open(shiny::req(as_upload(input$file))))
  shiny::observeEvent(input$example, {
    path <- system.file("extdata", "recovery.csv", package = "asyncFDR")
    open(list(name = "recovery.csv", path = path, example = TRUE))
  })
  shiny::observeEvent(input$looks, {
    files(list(file = shiny::req(files()$file), looks = shiny::req(as_upload(input$looks))))
  })
  files
}

#' A file that Shiny has received, or `NULL`
#'
#' A browser can set any input to any JSON, and so could name a path on the server. JSON never
#' becomes a data frame, and Shiny keeps uploads in R's temporary folder.
#' @param value A file input, not yet checked.
#' @noRd
as_upload <- function(value) {
  if (is.data.frame(value) && rlang::is_string(value$datapath) && rlang::is_string(value$name)) {
    folder <- paste0(normalizePath(tempdir(), "/"), "/")
    if (startsWith(normalizePath(value$datapath, "/", mustWork = FALSE), folder)) {
      list(name = as_utf8(value$name), path = value$datapath)
    }
  }
}

#' @noRd
welcome_html <- function() {
  example <- list(
    id = c("Banner", "Checkout", "Search"), start = c("2025-01-06", "2025-01-13", "2025-02-03"),
    end = c("2025-01-27", "2025-02-10", NA), "p-value" = c(0.0004, 0.31, NA)
  )
  card_html(
    "Which of your tests are discoveries?",
    htmltools::p(
      "Run many tests, and some will pass by chance. This page gives each test its own",
      "significance level, so that false discoveries stay rare even when tests overlap."
    ),
    htmltools::p("Choose a file with a row for each test, such as this, or open the example."),
    table_html(example, "An example of a file"),
    htmltools::p(
      class = "aside mt-3",
      "Include every test that was started, whatever it found. Only the p-values are needed;",
      "without dates, the rows must be in the order in which the tests began."
    )
  )
}

#' @param outcome List from `run_script()`.
#' @param files List from `files_server()`.
#' @noRd
analysis_html <- function(outcome, files) {
  # Visitors know their files by name, and need not learn the server's folders.
  reword <- function(text) {
    for (file in files) text <- gsub(file$path, file$name, text, fixed = TRUE)
    text
  }
  advice <- c(outcome$error$body, outcome$error$message, unlist(outcome$notes))
  card_html(
    paste(vapply(files, `[[`, "", "name"), collapse = " with "),
    if (isTRUE(files$file$example)) {
      htmltools::p(
        class = "aside",
        "Twelve arms of a COVID-19 trial, by the RECOVERY Collaborative Group. Some figures are",
        "preliminary, so this illustrates the method and is no clinical result."
      )
    },
    outcome_html(outcome, reword),
    if (any(grepl("`(columns|date[.]format|sheet|encoding|by)\\b", advice))) {
      htmltools::p(class = "aside", "Here, such settings are under 1. Your tests and 2. Columns.")
    },
    if (!is.null(outcome$value)) findings_html(outcome$value)
  )
}
