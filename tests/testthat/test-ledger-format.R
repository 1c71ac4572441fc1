stored_format <- function(ledger) ledger$sql("SELECT format FROM asyncfdr_ledger")$format

test_ledgers("a ledger stays in format 1 until it needs more", database_kinds, function(ledger) {
  s <- play_example(ledger$open(rule_lond(plus_one = FALSE)))
  other <- ledger$open()
  correct_test(s, "c", 0.7, "the same value")
  expect_error(update_test(s, "unknown", 0.5), class = "asyncFDR_error_id")
  expect_equal(stored_format(ledger), 1)
  correct_test(s, "c", 0.8, "mistyped")
  expect_equal(stored_format(ledger), 2)
  expect_false(update_test(other, "d", 0.5))
  expect_identical(as.data.frame(other), as.data.frame(s))
})

test_that("a saved stream has the oldest format that holds its rule and events", {
  format_of <- function(rule) fdr_stream(rule)$format
  old <- c(conflict_set_rules(), list(rule_paced(), rule_lord_dependent(), rule_uncorrected()))
  new <- list(
    rule_steady(), rule_lond(plus_one = TRUE), rule_fallback(), rule_addis_graph(), rule_elond(),
    rule_decay()
  )
  expect_true(all(vapply(old, format_of, 1L) == 1) && all(vapply(new, format_of, 1L) == 2))
  s <- import_tests(fdr_stream(), recovery_file())
  start_test(s, "a")
  expect_identical(s$format, 1L)
  update_test(s, "a", 0.5)
  expect_identical(s$format, 2L)
})
