test_that("headers match whatever their case and punctuation", {
  headers <- c(
    id = "Test ID", pval = "P-value", start = "Start Date (UTC)", end = "ended_at",
    decision.times = "decision_times", lags = "LAG", batch = "Batch no."
  )
  expect_identical(find_columns(rev(unname(headers))), headers)
  expect_identical(find_columns(c("X.U.FEFF.id", "p")), c(id = "X.U.FEFF.id", pval = "p"))
  expect_named(find_columns(c("\u00ef..Date", "p.value")), c("pval", "date"))
})

test_that("other columns claim no role and raise no message", {
  others <- c(
    "test", "alphai", "R", "fdp_hat", "status", "non_null", "experiment_id", "variant_id",
    "metric_id", "duration_days", "name", "adjusted p-value", "\u0394p", "gender", "flag", "spend",
    "trend", "decision", "", NA, "\xe9", strrep("a", 20000)
  )
  expect_identical(expect_silent(find_columns(c(others, "pval"))), c(pval = "pval"))
})

test_that("two columns cannot claim one role", {
  rivals <- list("P value", "pval", c("date", "start"), c("end", "end.1"), c("Stop", "End date"))
  for (headers in rivals) {
    expect_error(find_columns(c("pval", headers)), "More than", class = "asyncFDR_error_columns")
  }
  expect_error(find_columns(c("x", "x"), c(pval = "x")), "Rename", class = "asyncFDR_error_columns")
})

test_that("a table needs p-values", {
  expect_error(find_columns(c("id", "q")), "\"id\", \"q\"", class = "asyncFDR_error_columns")
  expect_error(find_columns(NULL), "no columns", class = "asyncFDR_error_columns")
})

test_that("`columns` names roles outright and turns them off", {
  headers <- c("pval", "Genotype Contribution", "date", "Lot", "Opened")
  expect_identical(
    find_columns(headers, list(pval = "Genotype.Contribution", batch = "Lot", date = NA)),
    c(pval = "Genotype Contribution", batch = "Lot")
  )
  expect_identical(find_columns(headers, c(start = "Opened")), c(pval = "pval", start = "Opened"))
  shared <- c(end = "Lot", batch = "Lot")
  expect_identical(find_columns(headers, shared)[names(shared)], shared)
  expect_identical(find_columns(c("p", "id"), c(pval = "id")), c(pval = "id"))
  expect_error(find_columns(headers, c(end = "x")), "no such", class = "asyncFDR_error_columns")
})

test_that("a bad `columns` is an error", {
  bad <- list(
    "a", c(pval = 1), c(pval = NA), c(size = "a"), c(id = "a", id = "b"), c(id = TRUE), mean,
    list(id = c("a", "b")), list(id = NULL), c(pval = "a", id = "a"), c(start = "a", date = "a")
  )
  for (columns in bad) {
    expect_error(find_columns(c("pval", "a", "b"), columns), class = "asyncFDR_error_argument")
  }
})

test_that("a column that may hold conflicts gets a message until its role is settled", {
  alike <- c(
    end = "Completed", end = "plannedEndDate", end = "Decision date", end = "duration_days",
    lags = "max lag", batch = "Cohort"
  )
  for (i in seq_along(alike)) {
    headers <- c("pval", "start", alike[[i]])
    expect_message(find_columns(headers), alike[[i]], class = "asyncFDR_message_columns")
    expect_silent(find_columns(headers, stats::setNames(NA, names(alike)[i])))
    expect_silent(find_columns(c(headers, names(alike)[i])))
  }
  expect_message(find_columns(c("pval", "created_at")), "starts")
})

test_that("what statistical programs call a p-value is one, if no plainer header is there", {
  headers <- c(
    "Pr(>|t|)", "Pr(>|z|)", "Pr(>F)", "Pr(>Chisq)", "Pr(>Chi)", "P(>|Chi|)", "Pr > |t|", "Pr > F",
    "Pr > ChiSq", "Pr > |Z|", "P>|t|", "P>|z|", "Prob > F", "Prob>|t|", "Prob > chi2", "Probt",
    "ProbChiSq", "Sig.", "Sig. (2-tailed)", "Sig. (1-tailed)", "Asymp. Sig. (2-sided)",
    "Exact Sig. (2-sided)", "Asymptotic Significance (2-sided)", "Two-Sided p", "p (2-tailed)",
    "p-value (two-tailed)", "P(T<=t) two-tail", "Significance F", "Pr(>Dev)", "Pr >= |S|", "p-unc",
    "Sig. (2-seitig)", "Monte Carlo Sig. (2-tailed)", "Raw P-value", "pval_nominal", "NOM p-val"
  )
  for (header in c(headers, make.names(headers), "pr_t", "sig_2_tailed")) {
    expect_identical(find_columns(c("term", header)), c(pval = header))
    expect_identical(find_columns(c(header, "p")), c(pval = "p"))
  }
  for (header in headers) {
    file <- file_of(c("Model 1", paste0("term,Estimate,", header), "x,2.5,0.01"))
    expect_identical(read_tests(file)$pval, 0.01, label = header)
  }
  for (header in c("PT", "P.T", "sig", "Significance", "prob", "PR", "prf", "Pr(adj)", "prior")) {
    expect_error(find_columns(header), "No column", class = "asyncFDR_error_columns")
  }
  expect_error(find_columns(c("Pr(>F)", "Pr(>|t|)")), "More than one")
  expect_identical(read_lines_of("term,Sig.,p", "x,*,0.2")$pval, 0.2)
  expect_identical(read_lines_of("term,Sig.", "p,0.2", "q,0.3")$pval, c(0.2, 0.3))
})

test_that("logarithms of p-values are refused, with the conversion", {
  error <- expect_error(online_fdr(trap_file("minus-log10.txt")), class = "asyncFDR_error_columns")
  message <- gsub("\\s+", " ", conditionMessage(error))
  expect_match(message, "\"SNP\", \"BETA\", \"LOG10P\"", fixed = TRUE)
  expect_match(message, "`LOG10P` looks like -log10[(]p[)].* is 10\\^-LOG10P")
  logs <- c(
    "-log10(p)", "X.log10.p.", "neg_log_10_p_value", "mlog10p", "LP", "logP", "pval_mlog",
    "-Log Student's T-test p-value", "log10_p_wald"
  )
  for (header in logs) {
    expect_error(find_columns(header), "10^-", fixed = TRUE)
  }
  expect_error(find_columns("ln_p"), "exp(-ln_p)", fixed = TRUE)
  expect_false(grepl("looks like", conditionMessage(expect_error(find_columns("log2FC")))))
  file <- file_of(c("# regenie, version 3", "SNP BETA LOG10P", "a 1 3.1", "b 2 0.1"))
  expect_error(online_fdr(file), "10^-LOG10P", fixed = TRUE)
  expect_error(find_columns("padj"), "raw p-values")
  expect_error(online_fdr(data.frame(LP = 3), columns = c(pval = "LP")), "10^-LP", fixed = TRUE)
  expect_error(online_fdr(c(3.1, 0.2, 1.4, 7.5)), "10^-x", fixed = TRUE)
  expect_error(online_fdr(log(c(0.1, 0.2, 0.3))), "exp(x)", fixed = TRUE)
})
