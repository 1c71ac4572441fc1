for (name in names(stream_rules())) {
  test_ledgers(paste("the rule is stored exactly:", name), shared_kinds, function(ledger) {
    rule <- stream_rules()[[name]]
    s <- ledger$open(rule, alpha = 1 / 30)
    start_test(s, 1:3)
    finish_test(s, 1:2, c(1e-8, 0.07))
    has_code <- any(vapply(rule, is.function, NA))
    again <- expect_silent(if (has_code) ledger$open(rule) else ledger$open())
    expect_identical(idle_session(again)$rule, complete_rule(rule, 1 / 30))
    expect_identical(next_level(again), next_level(s))
    expect_true(verify_ledger(ledger$open(rule, 1 / 30)))
  })
}

test_ledgers("naming another rule or alpha is an error", shared_kinds, function(ledger) {
  ledger$open(rule_saffron(), alpha = 0.2)
  others <- list(
    rule_lord(), rule_addis(lambda = 0.5, tau = 1), rule_saffron(lambda = 0.4),
    rule_saffron(w0 = 0.025), rule_saffron(w0 = 0.5), rule_saffron(gamma_power(2)),
    rule_saffron(gamma_lord()), rule_saffron(c(0.5, 0.5))
  )
  for (rule in others) {
    expect_error(ledger$open(rule), "another rule", class = "asyncFDR_error_ledger")
  }
  expect_error(ledger$open(alpha = 0.05), "0.2, not 0.05", class = "asyncFDR_error_ledger")
  expect_identical(idle_session(ledger$open(rule_saffron(w0 = 0.1)))$alpha, 0.2)
  expect_identical(idle_session(ledger$open(alpha = 1 - 0.8))$alpha, 0.2)
})

test_ledgers("text parameters are compared too", "file", function(ledger) {
  ledger$open(rule_lond())
  expect_error(ledger$open(rule_lond(reshape = "by")), class = "asyncFDR_error_ledger")
  expect_error(ledger$open(rule_lond(reshape = function(t, d) d)), class = "asyncFDR_error_ledger")
})

test_ledgers("a rule that holds a function must be passed again", shared_kinds, function(ledger) {
  shrunk <- function(by) rule_lond(reshape = function(t, discoveries) discoveries / by)
  play_example(ledger$open(shrunk(2)))
  expect_error(ledger$open(), "same `rule` again", class = "asyncFDR_error_ledger")
  expect_error(ledger$open(rule_lond(reshape = function(t, d) 1)), "another rule")
  expect_warning(ledger$open(shrunk(3)), "does not reproduce", class = "asyncFDR_warning_rule")
  ledger$sql(paste(
    "UPDATE asyncfdr_parameters SET text = 'function(t,discoveries)  discoveries / by'",
    "WHERE type = 'function'"
  ))
  expect_silent(ledger$open(shrunk(2)))
})

test_ledgers("opening a ledger never evaluates its text", "file", function(ledger) {
  withr::local_options(ran = NULL)
  rule <- rule_lond(reshape = function(t, discoveries) 1)
  ledger$open(rule)
  edits <- c(
    "asyncfdr_parameters SET text = 'options(ran = TRUE)' WHERE type = 'function'",
    "asyncfdr_parameters SET type = 'text' WHERE type = 'function'",
    "asyncfdr_ledger SET rule = 'options(ran = TRUE)'"
  )
  for (edit in edits) {
    ledger$sql(paste("UPDATE", edit))
    expect_error(ledger$open(), class = "asyncFDR_error_ledger")
    expect_error(ledger$open(rule), class = "asyncFDR_error_ledger")
  }
  expect_null(getOption("ran"))
})

test_that("stored settings are checked like a user's", {
  edits <- c(
    "UPDATE asyncfdr_ledger SET alpha = 2",
    "UPDATE asyncfdr_ledger SET format = 'one'",
    "INSERT INTO asyncfdr_ledger SELECT * FROM asyncfdr_ledger",
    "UPDATE asyncfdr_parameters SET number = 0.9 WHERE field = 'terms'",
    "UPDATE asyncfdr_parameters SET number = NULL WHERE parameter = 'w0'",
    "UPDATE asyncfdr_parameters SET parameter = 'w1' WHERE parameter = 'w0'",
    "UPDATE asyncfdr_parameters SET type = 'code'",
    "DELETE FROM asyncfdr_parameters WHERE element = 2"
  )
  for (edit in edits) {
    ledger <- local_ledger("file")
    ledger$open(rule_lord(c(0.5, 0.3, 0.2)))
    ledger$sql(edit)
    expect_error(ledger$open(), "damaged", class = "asyncFDR_error_ledger")
  }
})
