# Runs the tests, or the files whose names match a pattern, and ends with "N passed, N failed".
#
#   Rscript tools/test.R [pattern]

script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE)[1])
root <- dirname(dirname(normalizePath(gsub("~+~", " ", script, fixed = TRUE))))
source(file.path(root, "tools", "setup.R"))

set_up(root, c("testthat", "withr"))
optional <- dependencies(root, "Suggests")
browsers <- c("chromium", "chromium-browser", "google-chrome", Sys.getenv("CHROMOTE_CHROME"))
unused <- c(
  "knitr", "rmarkdown",
  if (!nzchar(Sys.getenv("ASYNCFDR_POSTGRES"))) c("RPostgres", "RPostgreSQL"),
  if (!any(nzchar(Sys.which(browsers)))) "chromote"
)
missing <- install_missing(optional[!names(optional) %in% unused])
if (length(missing) > 0) {
  message("Could not install ", toString(missing), ". The tests that need them will skip.")
}

Sys.setenv(NOT_CRAN = "true")
pattern <- commandArgs(trailingOnly = TRUE)
results <- as.data.frame(testthat::test_dir(
  file.path(root, "tests", "testthat"),
  filter = if (length(pattern) > 0) pattern[1], package = "asyncFDR", load_package = "installed",
  reporter = "check", stop_on_failure = FALSE
))

failed <- results$failed > 0 | results$error
cat(sprintf("\n%d skipped\n", sum(results$skipped & !failed)))
cat(sprintf("%d passed, %d failed\n", sum(!failed & !results$skipped), sum(failed)))
quit(status = as.integer(any(failed)))
