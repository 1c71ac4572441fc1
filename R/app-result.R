# What both pages show of a result: its plots, its tests and its downloads.

rows_per_page <- 15

#' @param id String: the module's id.
#' @param ... Tags: more downloads.
#' @noRd
result_ui <- function(id, ...) {
  ns <- shiny::NS(id)
  download <- function(id, label) shiny::downloadButton(ns(id), label, icon = NULL)
  types <- c(Timeline = "timeline", Levels = "levels", "Discoveries so far" = "discoveries")
  shiny::conditionalPanel(
    "output.ready",
    ns = ns,
    card_html(
      "Plots",
      shiny::radioButtons(ns("type"), "Plot", types, inline = TRUE) |> hide_label(),
      shiny::plotOutput(ns("plot"), height = "auto")
    ),
    card_html(
      "Tests",
      htmltools::div(
        class = "toolbar",
        shiny::textInput(ns("search"), "Search"),
        menu_input(ns("decision"), "Result", c(All = "", decision_labels))
      ),
      shiny::uiOutput(ns("tests")),
      htmltools::div(
        class = "toolbar pager",
        shiny::textOutput(ns("place")),
        shiny::actionButton(ns("back"), "Previous"), shiny::actionButton(ns("forward"), "Next")
      )
    ),
    card_html("Download", htmltools::div(
      class = "toolbar",
      download("report", "Report"),
      if (nzchar(system.file(package = "writexl"))) download("xlsx", "Results for Excel"),
      download("csv", "Results as CSV"), ...
    ))
  )
}

#' Keep a control's label for screen readers alone
#' @param control Tag: a Shiny input.
#' @noRd
hide_label <- function(control) {
  htmltools::tagAppendAttributes(
    control, class = "visually-hidden", .cssSelector = ".control-label"
  )
}

#' @param id String: the module's id.
#' @param result Reactive `online_fdr` data frame, or `NULL` while there is none.
#' @param stream The `fdr_stream` that it comes from, or `NULL`.
#' @noRd
result_server <- function(id, result, stream = NULL) {
  shiny::moduleServer(id, function(input, output, session) {
    output$ready <- shiny::reactive(NROW(result()) > 0)
    shiny::outputOptions(output, "ready", suspendWhenHidden = FALSE)
    shown <- shiny::reactive({
      shiny::req(NROW(result()) > 0)
      result()
    })
    whole <- function() if (is.null(stream)) shown() else stream
    plot_server(input, output, session, shown)
    tests_server(input, output, session, shown)
    output$report <- shiny::downloadHandler("report.html", \(file) fdr_report(whole(), file))
    output$csv <- shiny::downloadHandler("results.csv", \(file) write_safe_csv(whole(), file))
    output$xlsx <- shiny::downloadHandler("results.xlsx", function(file) {
      writexl::write_xlsx(as.data.frame(whole()), file)
    })
  })
}

#' @param input,output,session Those of `result_server()`.
#' @param result Reactive `online_fdr` data frame.
#' @noRd
plot_server <- function(input, output, session, result) {
  width <- function() max(session$clientData[[sprintf("output_%s_width", session$ns("plot"))]], 300)
  # A narrow plot gets smaller type, or its labels would leave no room for the data.
  output$plot <- shiny::renderPlot(
    {
      dated <- !is.null(attr(result(), "run")$start) && nrow(result()) > most_ticks_named
      drawn <- plot(result(), input$type, along = if (dated) "time" else "test")
      size <- if (width() < 500) 8 else 11
      wrap_labels(drawn, width() / 96 * 11 / size) + ggplot2::labs(title = NULL) +
        ggplot2::theme(text = ggplot2::element_text(size = size))
    },
    height = function() 96 * plot_inches(result(), input$type) * (if (width() < 500) 0.8 else 1),
    res = 96, execOnResize = TRUE, alt = function() describe_plot(result(), input$type)
  )
}

#' The searchable table. Only the page in view is sent, so a long one costs no more.
#' @param input,output,session,result As for `plot_server()`.
#' @noRd
tests_server <- function(input, output, session, result) {
  text <- shiny::reactive(searchable_text(result()))
  rows <- shiny::reactive({
    rows <- test_order(result())
    if (nzchar(typed(input$decision))) {
      rows <- rows[as_decision(result()$R[rows]) == input$decision]
    }
    query <- lower_case(as_utf8(typed(input$search)))
    if (nzchar(query)) rows[grepl(query, text()[rows], fixed = TRUE)] else rows
  })
  asked <- shiny::reactiveVal(1)
  last <- function() max(ceiling(length(rows()) / rows_per_page), 1)
  page <- function() min(asked(), last())
  shiny::observeEvent(list(input$search, input$decision), asked(1))
  shiny::observeEvent(input$back, asked(max(page() - 1, 1)))
  shiny::observeEvent(input$forward, asked(min(page() + 1, last())))
  places <- shiny::reactive({
    places <- (page() - 1) * rows_per_page + seq_len(rows_per_page)
    places[places <= length(rows())]
  })

  output$place <- shiny::renderText({
    if (length(places()) == 0) {
      return("No test matches.")
    }
    counts <- show_count(c(range(places()), length(rows())))
    sprintf("%s to %s of %s", counts[1], counts[2], counts[3])
  })
  output$tests <- shiny::renderUI({
    rows <- rows()[places()]
    tests <- result_tests(result()[rows, ])
    buttons <- row_buttons(session$ns("why"), "Why?", rows, test_names(tests$id, tests$test))
    tests_html(result(), rows, "Tests", buttons)
  })
  shiny::observeEvent(input$why, {
    row <- match(typed(input$why), seq_len(nrow(result())))
    shiny::showModal(explanation_dialog(result(), shiny::req(row)))
  })
}

#' Each row's name, dates and text columns, in lower case
#' @param x An intact result.
#' @noRd
searchable_text <- function(x) {
  tests <- result_tests(x)
  text <- Filter(function(column) is.character(column) || is.factor(column), unclass(x))
  columns <- c(list(test_names(tests$id, tests$test)), unname(text))
  lower_case(as_utf8(do.call(paste, c(columns, sep = "\n"))))
}

#' @param x An intact result.
#' @param row Whole number: one of its rows.
#' @noRd
explanation_dialog <- function(x, row) {
  test <- result_tests(x[row, ])
  group <- row_groups(x, attr(x, "run"))
  id <- if (is.null(test$id) || is.na(test$id)) test$test else test$id
  outcome <- attempt(explain_test(x[group == group[row], ], id))
  shiny::modalDialog(
    title = sprintf("Why did %s get its level?", test_names(test$id, test$test)),
    lapply(as.character(outcome$value), htmltools::p), outcome_html(outcome),
    footer = shiny::modalButton("Close"), easyClose = TRUE, fade = FALSE
  )
}

#' Write a CSV file in which no spreadsheet will take text for a formula
#' @param x A result or a stream.
#' @param file String: a path.
#' @noRd
write_safe_csv <- function(x, file) {
  defuse <- function(text) sub("^([\t\r]|\\s*[-=+@])", "'\\1", as_utf8(text), perl = TRUE)
  columns <- lapply(as.data.frame(x), function(column) {
    if (is.character(column) || is.factor(column)) defuse(as.character(column)) else column
  })
  data.table::fwrite(
    stats::setNames(columns, defuse(names(columns))), file, quote = TRUE, bom = TRUE
  )
}
