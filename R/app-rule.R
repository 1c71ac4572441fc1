# The questions that lead to a rule. They follow the table for choosing one in vignette("method").

# Past this many tests, the steady rule finds more if it is not told their number.
most_tests_spread <- 200

#' The rules on offer
#' @param n Whole number or `NULL`: the most tests that there will be.
#' @return A list of calls, named as the menu shows them.
#' @noRd
rule_calls <- function(n = NULL) {
  spread <- if (!is.null(n)) list(gamma = call("gamma_flat", n))
  list(
    Steady = rlang::call2("rule_steady", !!!(if (isTRUE(n <= most_tests_spread)) list(n = n))),
    "LOND*" = rlang::call2("rule_lond", !!!spread, plus_one = TRUE),
    "Reshaped LOND*" = rlang::call2("rule_lond", !!!spread, reshape = "by", plus_one = TRUE),
    "e-LOND, for e-values" = rlang::call2("rule_elond", !!!spread),
    Fallback = rlang::call2("rule_fallback", !!!spread),
    "Alpha-spending" = rlang::call2("rule_alpha_spending", !!!spread),
    "LORD*" = quote(rule_lord()), "SAFFRON*" = quote(rule_saffron())
  )
}

#' The strongest rule whose guarantee holds for some answers
#' @param familywise,early,hidden Flags: any false discovery is too many; tests stopped early; and
#'   they may be related in ways that the table does not show.
#' @return A character vector: a `name` of `rule_calls()`, and `why`.
#' @noRd
suggest_rule <- function(familywise, early, hidden) {
  choice <- if (familywise && early && hidden) {
    c("Alpha-spending", "It guards against any false discovery, however tests relate and stop.")
  } else if (familywise) {
    c("Fallback", "It guards against any false discovery, and reuses the level of a success.")
  } else if (hidden) {
    c("Reshaped LOND*", "It holds however the tests are related, and finds less in return.")
  } else if (early) {
    c("LOND*", "It keeps the false discovery rate when tests stop on their own results.")
  } else {
    c("Steady", "It usually finds the most, and has a proof for the false discovery rate.")
  }
  caution <- "A test may stop early only on a sequential p-value, never on an ordinary one."
  c(name = choice[1], why = paste(c(choice[2], if (early) caution), collapse = " "))
}

#' @param id String: the module's id.
#' @noRd
rule_ui <- function(id) {
  ns <- shiny::NS(id)
  yes_no <- function(id, question) {
    shiny::radioButtons(ns(id), question, c(No = "no", Yes = "yes"), inline = TRUE)
  }
  htmltools::tagList(
    htmltools::p(
      class = "aside",
      "Answer from how the tests were planned. A rule picked for its results has no guarantee."
    ),
    shiny::radioButtons(ns("goal"), "What must be rare?", c(
      "False ones among the discoveries" = "share", "Any false discovery at all" = "any"
    )),
    yes_no("early", "Did tests stop early because of their results?"),
    yes_no("hidden", "Could tests be related in ways that the columns do not show?"),
    shiny::numericInput(ns("n"), "The most tests there will be, if planned", NA, min = 1, step = 1),
    shiny::numericInput(ns("alpha"), "Error rate to stay under (alpha)", 0.05, 0, 1, step = 0.01),
    menu_input(ns("rule"), "Rule", c("As suggested" = "", names(rule_calls()))),
    shiny::uiOutput(ns("why"), role = "status")
  )
}

#' @param id String: the module's id.
#' @return A reactive list: the `rule` as a call, its `evidence`, and `alpha`.
#' @noRd
rule_server <- function(id) {
  shiny::moduleServer(id, function(input, output, session) {
    suggestion <- shiny::reactive(suggest_rule(
      typed(input$goal) == "any", typed(input$early) == "yes", typed(input$hidden) == "yes"
    ))
    output$why <- shiny::renderUI(htmltools::p(
      class = "note", htmltools::strong(sprintf("Suggested: %s.", suggestion()[["name"]])),
      suggestion()[["why"]]
    ))
    shiny::reactive({
      name <- c(intersect(typed(input$rule), names(rule_calls())), suggestion()[["name"]])[1]
      list(
        rule = rule_calls(if (is_number(input$n)) as.double(input$n))[[name]],
        evidence = rule_evidence(eval(rule_calls()[[name]])),
        alpha = if (is_number(input$alpha)) input$alpha else NA
      )
    })
  })
}
