#include <algorithm>
#include <numeric>
#include <optional>
#include <stdexcept>

#include "bridge.h"
#include "compat_batch.h"

namespace asyncFDR::compat {
namespace {

// `shares` holds alpha * gamma[t] for each batch, and `lambda` is empty without Storey's estimate.
Rcpp::List run_batches(const Rcpp::NumericVector& pval, const Rcpp::IntegerVector& sizes,
                       const Rcpp::NumericVector& shares, bool recycle,
                       const Rcpp::NumericVector& lambda, const Rcpp::Function& report) {
  if (shares.size() != sizes.size() ||
      std::accumulate(sizes.begin(), sizes.end(), R_xlen_t{0}) != pval.size()) {
    throw std::length_error("The p-values and sizes do not make batches.");
  }
  const auto storey = lambda.size() == 0 ? std::nullopt : std::optional<double>(lambda[0]);
  const Progress progress = bridge::make_progress(report);
  Rcpp::NumericVector rejected(pval.size());
  Rcpp::NumericVector level(pval.size());
  BatchBudget budget(recycle);
  Index done = 0;
  for (R_xlen_t t = 0; t < sizes.size(); ++t) {
    const double* const first = pval.begin() + done;
    const double alpha = budget.open(shares[t], sizes[t]);
    const StepUp batch(first, sizes[t], alpha, storey);
    budget.close(batch);
    std::fill_n(level.begin() + done, sizes[t], alpha);
    std::transform(first, first + sizes[t], rejected.begin() + done,
                   [&batch](double p) { return batch.rejects(p); });
    done += sizes[t];
    progress(done);
  }
  return Rcpp::List::create(Rcpp::Named("R") = rejected, Rcpp::Named("alphai") = level);
}

}  // namespace
}  // namespace asyncFDR::compat

RCPP_MODULE(compat_module) { Rcpp::function("cpp_run_batches", &asyncFDR::compat::run_batches); }
