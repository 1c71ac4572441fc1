# The sample size that the next level calls for, from the power calculations of stats.

#' @param id String: the module's id.
#' @param rule The ledger's `fdr_rule`.
#' @noRd
sample_size_ui <- function(id, rule) {
  if (rule_evidence(rule) == "evalue") {
    return(htmltools::p(
      "This depends on your kind of e-value. Plan for it to reach one over the next level."
    ))
  }
  ns <- shiny::NS(id)
  percent <- function(id, label, value) shiny::numericInput(ns(id), label, value, 0, 100)
  htmltools::tagList(
    shiny::uiOutput(ns("answer"), role = "status"),
    menu_input(
      ns("outcome"), "Comparing two", c("Rates, such as conversion" = "rate", Means = "mean")
    ),
    shiny::conditionalPanel(
      "input.outcome == 'rate'",
      ns = ns, class = "pair",
      percent("control", "Control (%)", 10), percent("treated", "Treated (%)", 12)
    ),
    shiny::conditionalPanel(
      "input.outcome == 'mean'",
      ns = ns,
      shiny::numericInput(ns("effect"), "Difference, in standard deviations", 0.2, 0, step = 0.1)
    ),
    htmltools::div(
      class = "pair", percent("power", "Power (%)", 80),
      menu_input(ns("sides"), "Test", c("Two-sided" = "two.sided", "One-sided" = "one.sided"))
    ),
    htmltools::p(class = "aside mb-0", "For one analysis, at the end. Interim looks call for more.")
  )
}

#' @param id String: the module's id.
#' @param level Reactive list from `attempt()`: the next level.
#' @noRd
sample_size_server <- function(id, level) {
  shiny::moduleServer(id, function(input, output, session) {
    output$answer <- shiny::renderUI({
      size <- sample_size(shiny::req(level()$value), shiny::reactiveValuesToList(input))
      if (is.na(size)) {
        htmltools::p(class = "note", "No sample size fits these figures at the next level.")
      } else {
        tiles_html("In each of two groups" = show_count(size))
      }
    })
  })
}

#' @param level Number: the test's level.
#' @param plan List: the module's inputs, not yet checked.
#' @return A whole number, or `NA`.
#' @noRd
sample_size <- function(level, plan) {
  solve <- function() {
    shared <- list(sig.level = level, power = plan$power / 100, alternative = plan$sides)
    if (plan$outcome == "rate") {
      rates <- c(plan$control, plan$treated) / 100
      stopifnot(rates >= 0, rates <= 1, rates[1] != rates[2], shared$power < 1)
      rlang::exec(stats::power.prop.test, p1 = rates[1], p2 = rates[2], !!!shared)
    } else {
      stopifnot(plan$effect != 0, shared$power < 1)
      rlang::exec(stats::power.t.test, delta = abs(plan$effect), !!!shared)
    }
  }
  tryCatch(max(ceiling(solve()$n), 2), error = function(error) NA, warning = function(warning) NA)
}
