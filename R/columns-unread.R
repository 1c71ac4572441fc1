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

#' Tell the user of columns that may hold conflicts which would otherwise go unnoticed
#' @param unclaimed Character vector: the columns without a role.
#' @param found Character vector: the roles present.
#' @param chosen Character vector or `NULL`: the roles that `columns` mentions.
#' @noRd
mention_look_alikes <- function(unclaimed, found, chosen) {
  settled <- c(found, chosen)
  open <- c(
    end = !any(c("end", "decision.times") %in% settled),
    start = !any(c("start", "date") %in% settled),
    lags = !"lags" %in% settled,
    batch = !"batch" %in% settled
  )
  open[["duration"]] <- open[["end"]] && any(c("start", "date") %in% found)
  words <- header_words(unclaimed)
  for (kind in names(open)[open]) {
    alike <- grepl(sprintf("\\b(%s)\\b", look_alike_words[[kind]]), words, perl = TRUE)
    if (any(alike)) {
      inform_look_alike(utils::head(unclaimed[alike], 5), kind)
      words[alike] <- ""
    }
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
