# Columns that play no role, but whose headers or cells suggest that they should.

look_alike_words <- c(
  start = paste0(
    "start(s|ed|ing)?|begin(s|ning)?|began|launch(ed)?|opened|^from$|^created( at| on)?$|",
    "^time ?stamp$|^date ?time$|d\u00e9but|inicio"
  ),
  end = paste0(
    "end(s|ed|ing)?|end(date|time)\\w*|finish(es|ed)?|stop(ped)?|completed|^completion$|",
    "closed?|concluded|until|^to$|readout|resolved|decided|fin|",
    "(decision|results?|completion|conclusion|analysis|final|last) (date|day|times?|at|known)|",
    "date (of )?(decision|results?|completion|to)|to date"
  ),
  duration = "duration|days run(ning)?|run ?time",
  lags = "lag(s|ged)?",
  batch = "(mini)?batch\\w*|waves?|cohorts?|blocks?"
)

# Headers of units within which tests tend to share data.
grouping_words <- paste0(
  "(\\b|experiment|study|trial|run|plate)(id|key)$|",
  "\\b(exp|expt|experiments?|study|trial|campaign|plate|run|lot|assay|session|round|family)",
  "( (name|label|code|no|nr|num|number))?$"
)

date_words <- "(?<!candi|vali|man|\\bup)date$|datum$|\\b(time ?stamp|epoch|ts| at)$|^(date|unix)\\b"

chromosome_words <- paste0(
  "\\b(chr|chrm|chrom|chromosome?|contig|scaffold|strand|linkage group)\\b|",
  "^seq(uence)? ?(names?|id)$"
)

#' What the headers say of the columns that play no role
#' @param names Character vector: the table's column names.
#' @param unread Integer vector: the positions of those without a role.
#' @param sources Named character vector: the column of each role.
#' @param chosen Character vector or `NULL`: the roles that `columns` mentions.
#' @return A list. `alike` is from `find_look_alikes()`. The rest are positions of columns whose
#'   cells are worth a look: for `dates`, for `runs` of one label, and for `loci` in a genome.
#'   `called_dates` and `chromosome` are those whose header says so.
#' @noRd
survey_unread <- function(names, unread, sources, chosen) {
  settled <- c(names(sources), chosen)
  words <- header_words(names[unread])
  # `chromStart` is no start.
  genomic <- grepl(chromosome_words, words, perl = TRUE)
  alike <- find_look_alikes(names[unread][!genomic], words[!genomic], names(sources), settled)
  quiet <- !names[unread] %in% unlist(alike)
  guessed_start <- "start" %in% names(sources) && !"start" %in% chosen
  list(
    alike = alike,
    dates = if (!any(c("start", "date") %in% settled)) unread[quiet],
    called_dates = unread[grepl(date_words, words, perl = TRUE)],
    runs = if (!"batch" %in% settled) unread[quiet & grepl(grouping_words, words, perl = TRUE)],
    loci = if (guessed_start) c(unread, which(names %in% sources[names(sources) == "id"])),
    chromosome = if (guessed_start) unread[genomic]
  )
}

#' The headers that suggest a role which is still open, as a list by kind of `look_alike_words`
#' @param names,words Character vectors: the unread columns' headers, and their `header_words()`.
#' @param found Character vector: the roles present.
#' @param settled Character vector: those, and the roles that `columns` turns off.
#' @noRd
find_look_alikes <- function(names, words, found, settled) {
  open <- c(
    end = !any(c("end", "decision.times") %in% settled),
    start = !any(c("start", "date") %in% settled),
    lags = !"lags" %in% settled,
    batch = !"batch" %in% settled
  )
  open[["duration"]] <- open[["end"]] && any(c("start", "date") %in% found)
  alike <- list()
  for (kind in names(open)[open & length(words) > 0]) {
    matches <- grepl(sprintf("\\b(%s)\\b", look_alike_words[[kind]]), words, perl = TRUE)
    if (any(matches)) {
      alike[[kind]] <- utils::head(names[matches], 5)
      words[matches] <- ""
    }
  }
  alike
}

#' @param alike List, from `find_look_alikes()`.
#' @noRd
mention_look_alikes <- function(alike) {
  for (kind in names(alike)) {
    inform_look_alike(alike[[kind]], kind)
  }
}

#' @param names Character vector: the columns that were not used.
#' @param kind String: a name of `look_alike_words`.
#' @noRd
inform_look_alike <- function(names, kind) {
  held <- switch(kind, lags = "lags", batch = "batches", paste0(kind, "s"))
  advice <- if (kind == "duration") {
    "If tests overlap, add an `end` column. If not, say so with `columns = c(end = NA)`."
  } else {
    sprintf("If so, use %s. If not, use `columns = c(%s = NA)`.", show_choice(kind, names[1]), kind)
  }
  note <- "%s may hold %s, but was not recognised and is not used."
  inform_fdr(
    "columns", sprintf(note, paste(backtick(names), collapse = " or "), held), advice
  )
}
