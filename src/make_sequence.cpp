#include <algorithm>
#include <memory>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "bridge.h"

namespace asyncFDR::bridge {
namespace {

// A sequence with its first terms and its far field's tables worked out once, for every engine that
// uses it. They cost more than a short table does. The sharing is safe on R's one thread.
class WarmSequence final : public Sequence {
 public:
  explicit WarmSequence(SequencePtr terms) : Sequence(terms->size()), terms_(std::move(terms)) {
    for (Index j = 1; j <= std::min(size(), kKeptTerms); ++j) {
      kept_.push_back(terms_->at(j));
    }
  }

  std::unique_ptr<kernel::FarField> far_field() const override {
    if (!empty_field_) {
      empty_field_ = terms_->far_field();
    }
    return empty_field_->clone();
  }

 private:
  static constexpr Index kKeptTerms = 1024;

  double term(Index j) const override { return j <= kKeptTerms ? kept_[j - 1] : terms_->at(j); }

  SequencePtr terms_;
  std::vector<double> kept_;
  mutable std::unique_ptr<kernel::FarField> empty_field_;
};

SequencePtr power_sequence(double scale, double exponent, double shift) {
  static std::tuple<double, double, double> latest;
  static SequencePtr sequence;
  if (!sequence || latest != std::tuple{scale, exponent, shift}) {
    sequence =
        std::make_shared<WarmSequence>(std::make_shared<PowerSequence>(scale, exponent, shift));
    latest = {scale, exponent, shift};
  }
  return sequence;
}

}  // namespace

SequencePtr make_sequence(const Rcpp::List& gamma) {
  const auto family = Rcpp::as<std::string>(gamma["family"]);
  if (family == "power") {
    return power_sequence(number(gamma, "scale"), number(gamma, "exponent"),
                          number(gamma, "shift"));
  }
  if (family == "lord") {
    static const SequencePtr kLord =
        std::make_shared<WarmSequence>(std::make_shared<LordSequence>());
    return kLord;
  }
  if (family == "flat") {
    return std::make_shared<FlatSequence>(Rcpp::as<Index>(gamma["n"]));
  }
  return std::make_shared<VectorSequence>(Rcpp::as<std::vector<double>>(gamma["terms"]));
}

}  // namespace asyncFDR::bridge
