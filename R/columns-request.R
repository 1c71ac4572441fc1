#' Check the `columns` argument, and join to it what else decides which columns are read
#' @param columns The user's `columns`, not yet checked.
#' @param evidence Character vector: the `evidence_roles` that may be read. The first is sought by
#'   its headers, and a second stands in if the table lacks the first.
#' @param kind String: a name of `table_kinds`.
#' @return A request: a character vector of column names by role, in which `NA` turns a role off,
#'   with the attributes `evidence` and `kind`. `NULL` is the request for plain tests with p-values.
#' @noRd
request_columns <- function(columns = NULL, evidence = "pval", kind = "tests") {
  columns <- check_columns(columns)
  columns <- columns[!names(columns) %in% setdiff(evidence_roles, evidence)]
  if (kind == "looks") {
    # `columns` is about the tests, but the looks may well use the same headers.
    columns <- columns[names(columns) %in% c("id", evidence) & !is.na(columns)]
  }
  if (kind == "tests" && evidence[1] %in% names(columns) && all(is.na(columns[evidence]))) {
    problem <- "`columns` cannot turn `%s` off: every table needs %s."
    stop_fdr("argument", sprintf(problem, evidence[1], role_table[[evidence[1]]]$noun))
  }
  structure(c(character(), columns), evidence = evidence, kind = kind)
}

#' @param request From `request_columns()`.
#' @noRd
requested_evidence <- function(request) {
  c(attr(request, "evidence"), if (is.null(request)) "pval")
}

#' @param request From `request_columns()`.
#' @noRd
requested_kind <- function(request) {
  c(attr(request, "kind"), "tests")[1]
}

#' What a table must have: a list of character vectors, each the roles of which one will do
#' @param request From `request_columns()`.
#' @noRd
needed_roles <- function(request) {
  needs <- table_kinds[[requested_kind(request)]]$needs
  lapply(needs, function(need) if (need == "evidence") requested_evidence(request) else need)
}

#' The columns that a request names outright. A table of looks need not have them.
#' @param request From `request_columns()`.
#' @param names Character vector: the table's column names.
#' @noRd
chosen_columns <- function(request, names) {
  if (requested_kind(request) != "looks") {
    return(c(request))
  }
  request[vapply(request, function(name) length(match_column(name, names)) > 0, NA)]
}

#' The role that each header claims, among those that are sought and not chosen outright; or `NA`
#' @param names Character vector.
#' @param request From `request_columns()`.
#' @param chosen Named character vector, from `chosen_columns()`.
#' @noRd
claimed_roles <- function(names, request, chosen) {
  sought <- c(requested_evidence(request)[1], table_kinds[[requested_kind(request)]]$sought)
  roles <- header_roles(names)
  replace(roles, !roles %in% sought | roles %in% names(chosen) | is_added_column(names), NA)
}

#' Let spare headers claim the roles that no other column plays
#' @param roles Character vector: the role of each column so far, or `NA`.
#' @param names,request,chosen As for `claimed_roles()`.
#' @noRd
add_spare_roles <- function(roles, names, request, chosen) {
  for (need in unique(c(list(requested_evidence(request)), needed_roles(request)))) {
    for (role in setdiff(need, names(chosen))) {
      if (!any(need %in% c(roles, names(chosen)[!is.na(chosen)]))) {
        roles[is.na(roles) & is_spare_header(names, role)] <- role
      }
    }
  }
  roles
}

#' Check the `columns` argument, and return it as a character vector named by roles
#' @param columns Column names by role, not yet checked.
#' @noRd
check_columns <- function(columns) {
  if (is.null(columns) || (is.vector(columns) && length(columns) == 0)) {
    return(NULL)
  }
  if (!is_named_choice(columns)) {
    stop_argument("columns", "column names by role, such as c(pval = \"P\", date = NA)", columns)
  }
  roles <- header_roles(names(columns))
  wrong <- !roles %in% column_roles | duplicated(roles)
  if (any(wrong)) {
    stop_fdr(
      "argument", "`columns` must name known roles, each once.",
      sprintf("The roles are %s.", toString(backtick(column_roles))),
      backtick(names(columns)[wrong])
    )
  }
  stats::setNames(vapply(columns, as.character, ""), roles)
}

#' @param columns As for `check_columns()`.
#' @noRd
is_named_choice <- function(columns) {
  is_name <- function(value) rlang::is_string(value) || (is.atomic(value) && isTRUE(is.na(value)))
  is.vector(columns) && rlang::is_named(columns) && all(vapply(columns, is_name, NA))
}

#' The positions of the columns that bear a name: exactly, or else whatever its case and punctuation
#' @param name String: the name.
#' @param names Character vector: the table's column names.
#' @noRd
match_column <- function(name, names) {
  exact <- which(names == name)
  key <- header_key(name)
  if (length(exact) > 0 || !nzchar(key)) exact else which(header_key(names) == key)
}
