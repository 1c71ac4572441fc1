#include <stdexcept>

#include "asyncFDR/online_bh.h"
#include "bridge.h"

namespace asyncFDR::bridge {
namespace {

Rcpp::IntegerVector bh_stages(const Rcpp::NumericVector& pval,
                              const Rcpp::IntegerVector& first_stage,
                              const Rcpp::IntegerVector& last_stage, const Rcpp::List& gamma,
                              double alpha) {
  if (pval.size() > kMaxTests || pval.size() != first_stage.size() ||
      pval.size() != last_stage.size()) {
    throw std::length_error("The columns do not make a table.");
  }
  const DeadlineTable table{static_cast<Index>(pval.size()), pval.begin(), first_stage.begin(),
                            last_stage.begin()};
  return Rcpp::wrap(online_bh(table, *make_sequence(gamma), alpha));
}

}  // namespace
}  // namespace asyncFDR::bridge

RCPP_MODULE(bh_module) { Rcpp::function("cpp_bh_stages", &asyncFDR::bridge::bh_stages); }
