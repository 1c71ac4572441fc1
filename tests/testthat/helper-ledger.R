postgres_drivers <- c(RPostgreSQL = "PostgreSQL", RPostgres = "Postgres")
shared_kinds <- c("file", names(postgres_drivers))
database_kinds <- c(shared_kinds, "RSQLite")

# Only ever to the server that the variable names, as user:password@host:port/database.
connect_postgres <- function(package) {
  address <- Sys.getenv("ASYNCFDR_POSTGRES")
  part <- regmatches(address, regexec("^([^:]+):(.+)@(.+):([0-9]+)/(.+)$", address))[[1]]
  testthat::skip_if(length(part) == 0, "No PostgreSQL server: use tools/with-postgres.sh")
  testthat::skip_if_not_installed(package)
  # Or RPostgres asks the system, which warns in a container.
  withr::local_envvar(TZ = "UTC")
  DBI::dbConnect(
    getExportedValue(package, postgres_drivers[[package]])(),
    user = part[2], password = part[3], host = part[4], port = part[5], dbname = part[6]
  )
}

# With RSQLite's defaults. It warns if someone holds the lock, as some tests arrange.
connect_file <- function(path) suppressWarnings(DBI::dbConnect(RSQLite::SQLite(), path))

open_quietly <- function(...) suppressMessages(fdr_stream(...), "asyncFDR_message_created")

# Evaluates code in the middle of a call that holds the writers' lock.
holding_lock <- function(s, code) {
  session <- idle_session(s, write = TRUE)
  on.exit(end_call(session))
  begin_call(session, write = TRUE)
  force(code)
  session$store$commit()
  code
}

# An empty place for a ledger, which is cleared when the test ends. connect() gives a connection to
# it, open() a stream, and sql() runs a statement as someone else would.
local_ledger <- function(kind, frame = parent.frame()) {
  testthat::skip_if_not_installed("withr")
  force(frame)
  on_server <- kind %in% names(postgres_drivers)
  path <- withr::local_tempfile(fileext = ".sqlite", .local_envir = frame)
  schema <- gsub("\\W", "_", basename(path))
  if (on_server) {
    owner <- connect_postgres(kind)
    DBI::dbExecute(owner, "SET client_min_messages = error")
    DBI::dbExecute(owner, paste("CREATE SCHEMA", schema))
    withr::defer(DBI::dbDisconnect(owner), frame)
    withr::defer(DBI::dbExecute(owner, paste("DROP SCHEMA", schema, "CASCADE")), frame)
  } else if (kind != "memory") {
    testthat::skip_if_not_installed("RSQLite")
  }
  connect <- function() {
    connection <- if (on_server) connect_postgres(kind) else connect_file(path)
    withr::defer(suppressWarnings(DBI::dbDisconnect(connection)), frame)
    if (on_server) DBI::dbExecute(connection, paste("SET search_path =", schema))
    connection
  }
  open <- function(...) {
    stream <- open_quietly(..., ledger = switch(kind, memory = NULL, file = path, connect()))
    withr::defer(close(stream), frame)
    stream
  }
  other <- NULL
  sql <- function(statement) {
    if (is.null(other)) other <<- connect()
    run <- if (startsWith(statement, "SELECT")) DBI::dbGetQuery else DBI::dbExecute
    run(other, statement)
  }
  list(
    kind = kind, on_server = on_server, path = path, schema = schema,
    connect = connect, open = open, sql = sql
  )
}

# One test for each kind of ledger. `code` is a function of the place.
test_ledgers <- function(description, kinds, code) {
  for (kind in kinds) {
    testthat::test_that(sprintf("%s (%s)", description, kind), {
      ledger <- local_ledger(kind)
      code(ledger)
    })
  }
}

stream_rules <- function() {
  c(conflict_set_rules(), list(
    lord_slow = rule_lord(gamma_lord(), w0 = 0.01),
    delayed = rule_saffron(gamma_delayed(20), lambda = 0.1),
    flat = rule_lond(gamma_flat(5000)),
    vector = rule_addis(0.99 * (1:2000)^-1.3 / sum((1:2000)^-1.3)),
    reshaped = rule_lond(reshape = function(t, discoveries) discoveries / sqrt(t)),
    uncorrected = rule_uncorrected(), steady = rule_steady(), bounded = rule_steady(5000, 0.5, 0.1),
    plus_one = rule_lond(plus_one = TRUE), fallback = rule_fallback(), graph = rule_addis_graph(),
    decay = rule_decay(0.9),
    paced = rule_paced(0.2, dry_weight = 1.5),
    custom = rule_custom(
      function(state) (1 - state$lambda) * state$budget / (10 + state$running + state$dry),
      lambda = function(state) 1 / (2 + state$running)
    )
  ))
}

# Plays a random history to streams that share a ledger, a few tests a call. Returns its table, kept
# apart from the streams, with the levels and decisions that they gave out.
play_history <- function(streams, n) {
  anyone <- function() streams[[sample.int(length(streams), 1)]]
  id <- paste0("t", seq_len(n))
  lags <- if (runif(1) < 0.7) random_lags(n) else integer(n)
  batch <- 1 + cumsum(runif(n) < sample(c(0.1, 0.4, 1), 1))
  alone <- tabulate(batch)[batch] == 1
  pval <- random_pvalues(n)
  told <- decided <- times <- rep(NA, n)
  running <- integer()
  started <- 0
  while (started < n) {
    new <- seq(started + 1, min(started + sample(3, 1), n))
    label <- if (!all(alone[new])) batch[new]
    told[new] <- start_test(anyone(), id[new], lags[new], label)
    started <- max(new)
    running <- c(running, new)
    ending <- running[sample.int(length(running), rbinom(1, length(running), 0.2))]
    running <- setdiff(running, ending)
    dropped <- ending[runif(length(ending)) < 0.1]
    finished <- setdiff(ending, dropped)
    if (length(dropped) > 0) abandon_test(anyone(), id[dropped])
    if (length(finished) > 0) {
      decided[finished] <- finish_test(anyone(), id[finished], pval[finished])
    }
    times[finished] <- started
  }
  pval[is.na(times)] <- NA
  data.frame(id, pval, decision.times = as.integer(times), lags, batch, told, decided)
}

# A fixed history of seven events.
play_example <- function(s) {
  start_test(s, c("a", "b"), batch = "first")
  finish_test(s, "a", 1e-4)
  start_test(s, "c", lag = 1)
  finish_test(s, "c", 0.7)
  abandon_test(s, "b")
  start_test(s, "d")
  invisible(s)
}

skip_without_processes <- function() {
  testthat::skip_on_cran()
  testthat::skip_on_os("windows")
}

# The library that a new R process can load this build of the package from.
installed_library <- function() {
  testthat::skip_on_cran()
  testthat::skip_if_not_installed("callr")
  path <- getNamespaceInfo("asyncFDR", "path")
  testthat::skip_if_not(dir.exists(file.path(path, "Meta")), "This build is not installed")
  c(dirname(path), .libPaths())
}

wait_until <- function(condition, what, seconds = 120) {
  condition <- rlang::enquo(condition)
  deadline <- Sys.time() + seconds
  while (!isTRUE(rlang::eval_tidy(condition))) {
    if (Sys.time() > deadline) stop("Gave up waiting for ", what, call. = FALSE)
    Sys.sleep(0.01)
  }
}
