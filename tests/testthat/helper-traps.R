trap_file <- function(name) testthat::test_path("fixtures", "traps", name)
