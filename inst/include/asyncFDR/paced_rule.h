#ifndef ASYNCFDR_PACED_RULE_H_
#define ASYNCFDR_PACED_RULE_H_

#include <algorithm>
#include <cmath>

#include "asyncFDR/rhythm.h"
#include "asyncFDR/rule.h"

namespace asyncFDR {

// None may be negative, calm_size must be positive, and both thresholds must be below 1.
struct PacedConstants {
  double lambda;
  double calm_lambda;
  double calm_size;
  double crowd_weight;
  double discovery_weight;
  double wait_weight;
  double dry_weight;
  double calm_dry_weight;
  double dry_start;
  double dry_kept;
};

// Spends one part in `horizon` of what is left of the budget. The horizon is at least 1, so the
// estimate never passes alpha. Stored rules name this formula: a new one needs a new class.
class Paced final : public Cloneable<Paced> {
 public:
  explicit Paced(const PacedConstants& constants) : k_(constants), dry_(constants.dry_start) {}

  Offer offer(const State& state) override {
    const double crowd = rhythm_.crowd(state);
    const double calm = k_.calm_size / (k_.calm_size + crowd);
    const double horizon =
        1 + std::sqrt(k_.crowd_weight * crowd + k_.discovery_weight * state.discoveries) +
        k_.wait_weight * rhythm_.offbeat() + (k_.dry_weight + k_.calm_dry_weight * calm) * dry_;
    const double lambda = std::max(k_.lambda, k_.calm_lambda * calm);
    return {std::min(lambda, (1 - lambda) * state.budget() / horizon), lambda};
  }

  void on_start(const State& /*state*/, const Offer& /*offer*/) override { rhythm_.on_start(); }

  void on_release(const State& /*state*/, const Outcome& outcome) override {
    rhythm_.on_release();
    dry_ = dry_ * (outcome.rejected ? k_.dry_kept : 1) + (outcome.refunded ? 0 : 1);
  }

 private:
  PacedConstants k_;
  // The unrefunded results, fading at each rejection.
  double dry_;
  Rhythm rhythm_;
};

}  // namespace asyncFDR

#endif  // ASYNCFDR_PACED_RULE_H_
