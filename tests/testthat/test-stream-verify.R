event_at_fault <- function(call) tryCatch(call, asyncFDR_error_ledger = function(e) e$event)

test_ledgers("the first event that does not follow is named", shared_kinds, function(ledger) {
  s <- play_example(ledger$open(rule_saffron()))
  ledger$sql("CREATE TABLE backup AS SELECT * FROM asyncfdr_events")
  after <- function(edit, call) {
    ledger$sql("DELETE FROM asyncfdr_events")
    ledger$sql("INSERT INTO asyncfdr_events SELECT * FROM backup")
    ledger$sql(paste("UPDATE asyncfdr_events SET", edit))
    event_at_fault(call)
  }
  untrue <- c(
    "level = level * 1.00000001 WHERE event >= 2" = 2L,
    "level = 0 WHERE event = 7" = 7L,
    "lambda = 0.25 WHERE event = 4" = 4L,
    "rejected = 1 WHERE event = 5" = 5L,
    "rejected = NULL WHERE event = 5" = 5L,
    "pval = 0.3 WHERE event = 3" = 3L,
    "pval = 0.3, rejected = 0 WHERE event = 3" = 4L,
    "batch = 'first' WHERE event = 4" = 4L
  )
  for (edit in names(untrue)) expect_identical(after(edit, verify_ledger(s)), untrue[[edit]])
  expect_true(after("level = level * 1.000000000001", verify_ledger(s)))

  impossible <- c(
    "event = 9 WHERE event = 3" = 3L,
    "action = 'undo' WHERE event = 6" = 6L,
    "test = 2147483647 WHERE event = 3" = 3L,
    "test = -1 WHERE event = 6" = 6L,
    "test = 4 WHERE event = 4" = 4L,
    "id = 'a' WHERE event = 4" = 4L,
    "id = 'b' WHERE event = 3" = 3L,
    "id = 'a', test = 1 WHERE event = 5" = 5L,
    "level = NULL WHERE event = 2" = 2L,
    "level = -1 WHERE event = 2" = 2L,
    "lambda = 1 WHERE event = 2" = 2L,
    "pval = NULL WHERE event = 5" = 5L,
    "lag = NULL WHERE event = 1" = 1L,
    "lag = 2 WHERE event = 4" = 4L,
    "batch = 'first' WHERE event = 7" = 7L
  )
  connection <- if (ledger$on_server) ledger$connect() else ledger$path
  for (edit in names(impossible)) {
    expect_identical(after(edit, open_quietly(ledger = connection)), impossible[[edit]])
    expect_identical(event_at_fault(verify_ledger(s)), impossible[[edit]])
  }
})

test_ledgers("the error shows what is stored and what follows", "file", function(ledger) {
  s <- play_example(ledger$open(rule_lond(gamma_flat(4))))
  ledger$sql(paste(
    "INSERT INTO asyncfdr_events (event, action, test, id, lag, level, lambda, recorded_by)",
    "VALUES (8, 'start', 5, 'e', 0, 0.0125, 0, 'someone')"
  ))
  expect_identical(event_at_fault(verify_ledger(s)), 8L)
  ledger$sql("UPDATE asyncfdr_events SET level = 0.05 WHERE event = 4")
  expect_error(verify_ledger(s), "event 4 \\(start of \"c\"\\).*0.05, where 0.0125 follows")
  ledger$sql("UPDATE asyncfdr_ledger SET alpha = 0.2")
  expect_error(verify_ledger(s), "has changed", class = "asyncFDR_error_ledger")
})
