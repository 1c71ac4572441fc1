destination: site

template:
  bootstrap: 5

reference:
  - title: Tables of tests
    contents: [online_fdr, print.online_fdr, plot.online_fdr, read_tests,
               online_bh, sequential_test]
  - title: Questions about a result
    contents: [explain_test, confint.online_fdr, compare_rules, tidy.online_fdr]
  - title: Rules and sequences
    contents:
      [rule_steady, rules, rule_fallback, rule_elond, rule_decay, rule_paced, rule_custom,
       sequences, guarantees]
  - title: Live streams
    contents:
      [fdr_stream, start_test, next_level, update_test, correct_test, import_tests,
       as.data.frame.fdr_stream, verify_ledger]
  - title: Simulation
    contents: [simulate_design, simulate_tests, simulate_fdr, plot.fdr_simulation]
  - title: The interface of onlineFDR
    contents:
      [LORDstar, LORD, LOND, SAFFRON, Alpha_spending, ADDIS_spending, supLORD, BatchBH, StoreyBH,
       setBound]
  - title: Errors
    contents: [asyncFDR_error]

articles:
  - title: Using the package
    navbar: ~
    contents: [asyncFDR, live-testing, power, '`coming-from-onlineFDR`']
  - title: The paper
    navbar: The paper
    contents: [method, simulations, real-data]
