skip_if_not_installed("readxl")

to_calculate <- "<calcPr calcId=\"124519\" fullCalcOnLoad=\"1\"/>"

formula_cell <- function(result, type = "n") sprintf("<c t=\"%s\"><f>A1</f>%s</c>", type, result)

read_formulas <- function(cells, settings = "<calcPr calcId=\"191029\"/>", header = c("x", "p")) {
  read_tests(xlsx_of(header, paste0(number_cell(0.5), cells), settings))
}

test_that("formulas with no result are an error, whichever way they were written", {
  expect_error(
    read_tests(trap_file("uncalculated.xlsx")), "never calculated.*C2.*save",
    class = "asyncFDR_error_file"
  )
  cells <- c(
    formula_cell(c("", "<v/>", "<v></v>", "<v />")), formula_cell("", "str"),
    "<c r=\"B3\"><f t=\"shared\" si=\"0\"/></c>"
  )
  for (cell in cells) {
    expect_error(read_formulas(c(number_cell(0.1), cell)), "never calculated.*B3")
  }
  expect_error(read_formulas(formula_cell("<v></v>", "str"), to_calculate), "never calculated")
  for (settings in c(to_calculate, "", "<calcPr calcMode=\"manual\" calcOnSave=\"0\"/>")) {
    for (role in c("lags", "id", "start")) {
      expect_error(read_formulas(formula_cell("<v>0</v>"), settings, c("p", role)), "never")
    }
  }
})

test_that("calculated formulas are read in silence, zeros and empty text too", {
  cells <- c(formula_cell(c("<v>0</v>", "<v>0.25</v>")), formula_cell("<v></v>", "str"))
  expect_identical(expect_silent(read_formulas(cells))$pval, c(0, 0.25, NA))
  expect_identical(expect_silent(read_formulas(cells[1]))$pval, 0)
  expect_identical(expect_silent(read_formulas(cells[2:3], to_calculate))$pval, c(0.25, NA))
  expect_identical(expect_silent(read_formulas(number_cell(0), to_calculate))$pval, 0)
})

test_that("a p-value of 0 among results that a writer was given is kept, with a warning", {
  cells <- formula_cell(c("<v>0.25</v>", "<v>0</v>"))
  expect_warning(tests <- read_formulas(cells, to_calculate), "B3", class = "asyncFDR_warning_file")
  expect_identical(tests$pval, c(0.25, 0))
})

test_that("formulas that no role needs are read as empty, with a message", {
  cell <- formula_cell("<v>0</v>")
  expect_message(tests <- read_formulas(cell, to_calculate, c("p", "z")), "read as empty")
  expect_identical(tests, data.frame(pval = 0.5, z = NA))
})
