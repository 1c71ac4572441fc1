#include <algorithm>
#include <chrono>
#include <cmath>
#include <numeric>
#include <stdexcept>

#include "bridge.h"

namespace asyncFDR::bridge {

Progress make_progress(const Rcpp::Function& report) {
  using Clock = std::chrono::steady_clock;
  return [report, last = Clock::now()](Index started) mutable {
    if (Clock::now() - last > std::chrono::milliseconds(200)) {
      Rcpp::checkUserInterrupt();
      report(started);
      last = Clock::now();
    }
  };
}

namespace {

// The column's own memory, or null for NULL.
template <typename Value>
const Value* cells(SEXP column, R_xlen_t rows) {
  if (Rf_isNull(column)) {
    return nullptr;
  }
  if (TYPEOF(column) != Rcpp::traits::r_sexptype_traits<Value>::rtype ||
      Rf_xlength(column) != rows) {
    throw std::length_error("The columns do not make a table.");
  }
  return static_cast<const Value*>(DATAPTR_RO(column));
}

Looks as_looks(const Rcpp::List& looks, Index tests) {
  const auto* count = cells<Index>(looks["count"], tests);
  if (count == nullptr || std::any_of(count, count + tests, [](Index n) { return n < 0; })) {
    throw std::length_error("The looks are not counted.");
  }
  const R_xlen_t rows = std::accumulate(count, count + tests, R_xlen_t{0});
  const Looks columns{count, cells<double>(looks["value"], rows),
                      cells<Index>(looks["release"], rows)};
  if (rows > kMaxTests || columns.value == nullptr || columns.release == nullptr) {
    throw std::length_error("The looks do not make a table.");
  }
  return columns;
}

// The arguments and the result are those of run_engine().
Rcpp::List run_spec(const Rcpp::List& spec, const Rcpp::NumericVector& pval,
                    const Rcpp::IntegerVector& release, SEXP weight, SEXP looks,
                    const Rcpp::Function& report) {
  const auto size = static_cast<Index>(std::min<R_xlen_t>(pval.size(), kMaxTests));
  const bool has_looks = !Rf_isNull(looks);
  const Table table{size, cells<double>(pval, size), cells<Index>(release, size),
                    cells<double>(weight, size), has_looks ? as_looks(looks, size) : Looks{}};
  Rcpp::NumericVector level(Rcpp::no_init(size)), fdp_hat(Rcpp::no_init(size));
  Rcpp::IntegerVector rejected(Rcpp::no_init(size)), look(has_looks ? size : 0, NA_INTEGER);
  const auto write = [level = level.begin(), fdp_hat = fdp_hat.begin(), rejected = rejected.begin(),
                      look = look.begin()](const Engine& engine, const Ticket& ticket,
                                           const Ending& ending) {
    const Index row = ticket.test - 1;
    level[row] = ticket.offer.level;
    fdp_hat[row] = engine.fdp_hat();
    rejected[row] = std::isnan(ending.value) ? NA_INTEGER : ticket.rejects(ending.value);
    if (ending.look) {
      look[row] = static_cast<int>(*ending.look) + 1;
    }
  };
  play_table(make_engine(spec), table, write, make_progress(report));

  Rcpp::List columns = Rcpp::List::create(
      Rcpp::Named("alphai") = level, Rcpp::Named("R") = rejected, Rcpp::Named("fdp_hat") = fdp_hat);
  if (has_looks) {
    columns["look"] = look;
  }
  return columns;
}

Rcpp::NumericVector sequence_terms(const Rcpp::List& gamma, Index count) {
  const SequencePtr sequence = make_sequence(gamma);
  Rcpp::NumericVector terms(Rcpp::no_init(count));
  for (Index j = 1; j <= count; ++j) {
    terms[j - 1] = sequence->at(j);
  }
  return terms;
}

}  // namespace
}  // namespace asyncFDR::bridge

RCPP_MODULE(table_module) {
  Rcpp::function("cpp_run_table", &asyncFDR::bridge::run_spec);
  Rcpp::function("cpp_sequence_terms", &asyncFDR::bridge::sequence_terms);
}
