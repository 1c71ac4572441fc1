two_tests <- data.frame(id = c("a", "b"), pval = c(0.1, 0.2))

test_that("every separator, line end and encoding gives the same table", {
  lines <- readLines(log_fixture("clean.csv"), encoding = "UTF-8")
  encodings <- c("UTF-8", "CP1252", "UTF-16LE", "UTF-16BE", "UTF-32LE")
  forms <- expand.grid(
    sep = c(",", " ; ", "\t", "|"), eol = c("\n", "\r\n", "\r"), encoding = encodings,
    mark = c("", "\ufeff"), stringsAsFactors = FALSE
  )
  forms <- forms[!paste0(forms$encoding, forms$mark) %in% c("CP1252\ufeff", "UTF-32LE"), ]
  for (form in split(forms, seq_len(nrow(forms)))) {
    text <- paste0(form$mark, paste(gsub(",", form$sep, lines), collapse = form$eol))
    bytes <- iconv(text, "UTF-8", form$encoding, toRaw = TRUE)[[1]]
    expect_identical(expect_silent(read_tests(file_of(bytes))), clean_log())
  }
})

test_that("another code page gets a warning, which `encoding` settles", {
  name <- "\u0422\u0435\u0441\u0442"
  file <- file_of(iconv(paste0("id,p\n", name, ",1\n"), "UTF-8", "CP1251", toRaw = TRUE)[[1]])
  expect_warning(read_tests(file), "encoding", class = "asyncFDR_warning_encoding")
  expect_identical(read_tests(file, encoding = "CP1251")$id, name)
})

test_that("files are read alike in the C locale", {
  withr::local_locale(c(LC_CTYPE = "C"))
  for (file in log_fixture(c("excel-us.csv", "excel-german.csv", "unicode-text.txt"))) {
    expect_identical(read_tests(file), clean_log())
  }
  tests <- read_lines_of("date;p", "3. M\u00c4RZ 2024;\u00a00,1")
  expect_identical(tests, data.frame(date = as.Date("2024-03-03"), pval = 0.1))
})

test_that("titles, empty rows and columns, and row numbers are dropped", {
  layouts <- list(
    c("P-values", "p-value,two-sided", "", "id,pval", "a,0.1", "b,0.2"),
    c("sep=;", "Tests, in order;;", "id;pval;", "a;0,1;", ";;", "  ", "b;0,2;", ""),
    c(",id,,pval", ",a,,0.1", ",b,,0.2"),
    c("id,pval,", "a,0.1", "b,0.2,,"),
    c(",id,pval", "0,a,0.1", "1,b,0.2"),
    c("id,pval", "a,0.1", "\ufeffid,pval", "b,0.2", "\032"),
    c("id    pval", "a      0.1", "b      0.2"),
    c("id,\"p", "value\"", " \"a\" , \"0,1\"", "b\u00a0,0.2"),
    utils::capture.output(utils::write.csv(two_tests)),
    utils::capture.output(utils::write.csv2(two_tests)),
    utils::capture.output(utils::write.table(two_tests)),
    utils::capture.output(utils::write.table(two_tests, sep = "\t", quote = FALSE))
  )
  for (lines in layouts) {
    expect_identical(expect_silent(read_lines_of(lines)), two_tests)
  }
  expect_identical(read_lines_of("P-values", "", "pval", "0,1", "0,2"), two_tests["pval"])
  expect_identical(read_lines_of("id\tp", "1\ta\t0.1", "2\tb\t")$pval, c(0.1, NA))
  expect_identical(read_lines_of("name,pval", "p,0.1")$name, "p")
})

test_that("notes are dropped with a message, but tests with no result are kept", {
  layouts <- list(
    c("id,pval", "a,0.1", "# paused, then resumed, twice", "b,0.2"),
    c("id,pval", ",(two-sided)", "a,0.1", "b,0.2"),
    c("|id|pval|", "|---|--:|", "|a|0.1|", "|b|0.2|"),
    c("id,pval", "a,0.1", "b,0.2", "Source: the lab"),
    c("id,pval", "a,0.1", "b,0.2", ",", "Checked by the lab,")
  )
  for (lines in layouts) {
    expect_message(expect_identical(read_lines_of(lines), two_tests), "Left out 1 row")
  }
  expect_identical(read_lines_of("id,pval", "#1,0.1", "#2,", "", "new arm,")$pval, c(0.1, NA, NA))
  expect_message(tests <- read_lines_of("id,start,p", "a,1,0.1", "Total,,0.1"), "Left out")
  expect_identical(tests$id, "a")
  expect_message(read_lines_of("id,p", "a,0.1", "Total,0.1"), "read as a test")
  expect_message(read_lines_of("p", "0.1", "", "0.2"), "write NA")
})

test_that("any text survives quoting, and stray quotation marks join no rows", {
  withr::local_seed(1)
  pieces <- c("\"", ",", ";", "\t", "\n", "\\", "'", " ", "#", "\u00e9", "x")
  id <- replicate(300, paste(c("a", sample(pieces, 4, replace = TRUE), "z"), collapse = ""))
  for (sep in c(",", ";", "\t")) {
    rows <- paste0("\"", gsub("\"", "\"\"", id), "\"", sep, "0.5")
    expect_identical(read_lines_of(paste0("id", sep, "pval"), rows)$id, id)
  }
  expect_identical(read_lines_of("id,p", "5\" a,0.1", "6\" b,0.2")$id, c("5\" a", "6\" b"))
})

test_that("rows that do not fit the header are never shifted in silence", {
  expect_error(read_lines_of("id,pval", "a,0,01", "b,0,5"), "Row 1: \"a,0,01\"")
  error <- expect_error(read_lines_of("id,p", "a,0.1", "b,c,0.2"), class = "asyncFDR_error_file")
  expect_identical(error$rows, 2L)
  expect_error(read_lines_of("id lags p", "a 0 0.1", "b 0.2"), class = "asyncFDR_error_file")
  expect_message(tests <- read_lines_of("id,pval", "a", "b,0.2"), "row 1")
  expect_identical(tests$pval, c(NA, 0.2))
  expect_message(tests <- read_lines_of("id\tpval", "x\ta\t0.1", "y\tb\t0.2"), "one more cell")
  expect_identical(tests, cbind(row_name = c("x", "y"), two_tests))
})

test_that("truncated text is noticed", {
  cut <- function(text) read_tests(file_of(charToRaw(text)))
  expect_error(cut("id,start,pval\na,1,0.1\nb,2"), "truncated", class = "asyncFDR_error_file")
  expect_error(cut("pval,id\n0.1,\"a\"\n0.2,\"b"), "truncated", class = "asyncFDR_error_file")
  expect_warning(cut("id,pval\na,0.1\nb,0.00"), "truncated")
  expect_warning(cut("pval,date\n0.1,2024-06-1"), "truncated")
  expect_identical(expect_silent(cut("pval,id\n0.1,\"a\nb\""))$id, "a\nb")
  wide <- bytes_of(log_fixture("unicode-text.txt"))
  expect_error(read_tests(file_of(wide[-length(wide)])), "truncated", class = "asyncFDR_error_file")
})

test_that("a file with no header of p-values lists the likeliest one", {
  expect_error(read_lines_of("Title", "id;q", "a;1"), "\"id\", \"q\"")
  expect_error(read_lines_of("0.1", "0.2"), class = "asyncFDR_error_columns")
  expect_identical(read_lines_of("Title", "id;q", "a;1", columns = c(pval = "q"))$pval, 1)
})

test_that("a very wide header does not fill the memory", {
  header <- paste0("pval", strrep(",", 16383))
  expect_identical(dim(read_lines_of(header, rep("0.5", 5000))), c(5000L, 1L))
  expect_error(read_lines_of(paste0(header, "x"), rep("0.5", 5000)), "far wider")
})

test_that("quotation marks may be escaped by a backslash", {
  file <- trap_file("backslash-quote.csv")
  expect_identical(expect_silent(read_tests(file))$id, c("the \"Buy\", now button", "plain"))
  id <- c("say \"hi\"", "\"", "5\" b", "a\",\"b", "a\" \"b", "a\tb;c", "C:\\dir", "a\nb")
  for (sep in c(",", ";", "\t", "|", " ")) {
    for (ids in list(id, id[1], id[2], c("a\"b", "C:\\"), "C:\\")) {
      tests <- data.frame(id = ids, pval = 0.5)
      for (method in c("escape", "double")) {
        file <- tempfile()
        utils::write.table(tests, file, sep = sep, qmethod = method)
        expect_identical(expect_silent(read_tests(file)), tests)
      }
    }
  }
  expect_identical(
    read_lines_of("p,id", r"(0.5,"a\"b\\")", r"(0.5,"c\\d")")$id, c("a\"b\\", "c\\d")
  )
})

test_that("columns between spaces are told apart, even with no p-values among them", {
  expect_error(read_tests(trap_file("minus-log10.txt")), "\"SNP\", \"BETA\", \"LOG10P\"")
  expect_error(read_lines_of("##version=2", " SNP   Q", "A,T  0.1"), "\"SNP\", \"Q\"")
  expect_error(read_lines_of("my score", "0.1", "0.2"), "\"my score\"")
  expect_error(read_lines_of("my id;my q", "a b;1"), "\"my id\", \"my q\"")
  expect_identical(read_lines_of("Results", "id p", "a 0.1", "b 0.2"), two_tests)
  expect_identical(read_lines_of("id Pr(>|t|)", "a 0.1", "b 0.2"), two_tests)
})

test_that("a stray byte spoils no other character of a UTF-8 file", {
  name <- "Gr\u00f6\u00dfe \u6771\U0001f600"
  for (stray in list(0xe9, 0x81, 0xff, c(0xe2, 0x82))) {
    bytes <- c(charToRaw(paste0("\ufeffp,id\n0.1,", name, "\n0.2,", name)), as.raw(c(stray, 10)))
    for (content in list(bytes, bytes[-(1:3)])) {
      expect_warning(id <- read_tests(file_of(content))$id, "stray bytes.*Line 3")
      expect_identical(substr(id, 1, nchar(name)), c(name, name))
    }
  }
  joined <- c(charToRaw("p,id\n0.1,\u00e9\n0.2,"), as.raw(c(0xe8, 10)))
  expect_identical(expect_silent(read_tests(file_of(joined)))$id, c("\u00e9", "\u00e8"))
  # In Windows-1252, the last two characters happen to spell one of UTF-8.
  name <- "f\u00fcr \u201eSpa\u00df\u201c"
  legacy <- iconv(paste0("p,id\n0.1,", name, "\n"), "UTF-8", "CP1252", toRaw = TRUE)[[1]]
  expect_identical(expect_silent(read_tests(file_of(legacy)))$id, name)
})
