skip_if_not_installed("htmltools")
skip_if_not_installed("base64enc")

# The page without its picture, whose letters could spell anything.
report_of <- function(x) {
  page <- readLines(fdr_report(x, withr::local_tempfile(fileext = ".html")), encoding = "UTF-8")
  gsub("base64,[^\"]+", "", paste(page, collapse = "\n"))
}

expect_says <- function(page, phrases) {
  for (phrase in phrases) testthat::expect_match(page, phrase, fixed = TRUE)
}

test_that("a report has the findings, the timeline, the methods and the tests, in one file", {
  result <- online_fdr(recovery_file(), rule_saffron(lambda = 0.4), alpha = 0.1)
  page <- report_of(result)
  expect_says(page, c(
    "<li>Dexamethasone</li>", "<td>Empagliflozin</td>", "<img src=\"data:image/png", "alpha = 0.1",
    "lambda = 0.4", "from <code>start</code> to <code>end</code>", summary(result)$guarantee,
    "Zrnic", paste("version", packageVersion("asyncFDR"))
  ))
  expect_false(grepl("<script|<link|url\\(|@import|(src|href)=\"(?!data:)", page, perl = TRUE))
  expect_identical(lengths(gregexpr("<tr class=\"discovery\">", page)), sum(result$R))
})

test_that("ids, headers and cells stay text, in any locale", {
  tests <- data.frame(id = c("<script>a</script>", "Zo\u00eb & co"), c(1e-5, 0.5), "<i>", "<u>")
  names(tests)[2:4] <- c("<b>p", "<img src=x>", "team")
  result <- online_fdr(tests, columns = c(pval = "<b>p"), by = "team")
  page <- withr::with_locale(c(LC_CTYPE = "C"), report_of(result))
  expect_false(grepl("<script|<b>|<i>|<u>|<img src=x", page))
  expect_says(page, c("&lt;script&gt;a&lt;/script&gt;", "Zo\u00eb &amp; co", "&lt;img src=x&gt;"))
})

test_that("warnings are listed, and a voided guarantee is never stated", {
  set.seed(1)
  sorted <- suppressWarnings(online_fdr(sort(random_pvalues(100))))
  expect_says(report_of(sorted), c("Notes on the input", "No error rate is guaranteed: the order"))
  subset <- report_of(online_fdr(recovery_file())[1:3, ])
  expect_says(subset, "these rows are a subset")
  expect_false(grepl("is at most alpha", subset))
})

test_that("a report speaks of the rule's own error rate and evidence", {
  page <- report_of(online_fdr(recovery_file(), rule_fallback()))
  expect_says(page, "familywise error rate")
  expect_false(grepl("\\bm?FDR\\b|false discovery (rate|proportion)", page))
  page <- report_of(online_fdr(data.frame(evalue = c(900, 2)), rule_elond()))
  expect_says(page, c("E-value", "e-value was at least one over its level"))
  expect_false(grepl("p-value", page, ignore.case = TRUE))
})

test_that("an estimate stands beside its discovery", {
  tests <- data.frame(id = c("win", "loss"), pval = 1e-6, estimate = c(0.25, -1.5))
  expect_says(report_of(online_fdr(tests)), c("win (0.25)", "loss (-1.5)", "1 with a negative"))
})

test_that("a report on a stream shows its stops, statuses and corrections", {
  s <- fdr_stream(user = "Ada")
  expect_says(report_of(s), "No test is a discovery")
  start_test(s, c("a", "b", "c", "d"))
  update_test(s, "a", 1e-6)
  abandon_test(s, "b")
  finish_test(s, "c", 0.5)
  correct_test(s, "c", 0.6, "a <slip>")
  expect_says(report_of(s), c(
    "1 test stopped early", "<td>abandoned</td>", "<td>running</td>", "a &lt;slip&gt;", "Ada"
  ))
})

test_that("a long table lists every discovery and no other test", {
  set.seed(2)
  result <- online_fdr(random_pvalues(10001, pi1 = 0.05))
  listing <- as.character(listing_html(result))
  expect_says(listing, "only the discoveries are listed")
  expect_identical(lengths(gregexpr("<td>Test ", listing)), sum(result$R))
})

test_that("bad arguments are refused, and no other file is written over", {
  result <- online_fdr(recovery_file())
  data <- withr::local_tempfile(lines = "pval", fileext = ".csv")
  expect_error(fdr_report(result, data), "not a report", class = "asyncFDR_error_file")
  expect_identical(readLines(data), "pval")
  expect_error(fdr_report(result, file.path(data, "a.html")), class = "asyncFDR_error_file")
  expect_error(fdr_report(data.frame(), tempfile()), "`x`", class = "asyncFDR_error_argument")
  result$R[2] <- 1L
  expect_error(fdr_report(result, tempfile()), "edited", class = "asyncFDR_error_argument")
})

test_that("figures read as people write them", {
  expect_identical(
    show_figures(c(0.00012345, 1e-12, 0, 123456, -2.5, Inf)),
    c("0.000123", "1e-12", "0", "123456", "-2.5", "Inf")
  )
})
