#ifndef ASYNCFDR_FWER_RULES_H_
#define ASYNCFDR_FWER_RULES_H_

// The rules for the familywise error rate that hand a refunded test's cost on to later tests.

#include <algorithm>
#include <utility>

#include "asyncFDR/kernel/reward_sum.h"
#include "asyncFDR/rule.h"
#include "asyncFDR/sequence.h"

namespace asyncFDR {

// A rejection earns nothing, so the tests that are not refunded may cost alpha in all.
class FwerRule : public Rule {
 public:
  double estimate(const State& state) const final { return state.spent; }

 protected:
  // Beyond rounding this binds only after a correction has taken back a refund that was spent.
  static double affordable(double cost, const State& state) {
    return std::clamp(state.alpha * (1 + 5e-10) - state.spent, 0.0, cost);
  }
};

// The online fallback procedure (Tian and Ramdas 2021), with conflict sets: a rejection hands its
// level to the first test that sees it.
class Fallback final : public Cloneable<Fallback, FwerRule> {
 public:
  explicit Fallback(SequencePtr gamma) : gamma_(std::move(gamma)) {}

  Offer offer(const State& state) override {
    return {affordable(state.alpha * gamma_->at(state.test) + inherited_, state)};
  }
  bool refunds(const Offer& offer, double pval) const override { return offer.rejects(pval); }

  void on_start(const State& /*state*/, const Offer& /*offer*/) override { inherited_ = 0; }
  void on_release(const State& /*state*/, const Outcome& outcome) override {
    inherited_ += outcome.rejected ? outcome.offer.level : 0;
  }

 private:
  SequencePtr gamma_;
  double inherited_ = 0;
};

// ADDIS-Graph (Fischer, Bofill Roig and Brannath), for 0 < lambda < tau <= 1. Each refund is spread
// by gamma over the tests that see it.
class AddisGraph final : public Cloneable<AddisGraph, FwerRule> {
 public:
  AddisGraph(SequencePtr gamma, double alpha, double lambda, double tau)
      : sum_(std::move(gamma)), lambda_(lambda), tau_(tau) {
    sum_.add_reward(alpha);
  }

  Offer offer(const State& state) override {
    return {(tau_ - lambda_) * affordable(sum_.value(), state), lambda_};
  }
  double cost(const Offer& offer) const override { return offer.level / (tau_ - lambda_); }
  bool refunds(const Offer& /*offer*/, double pval) const override {
    return pval <= lambda_ || pval > tau_;
  }

  void on_start(const State& /*state*/, const Offer& /*offer*/) override { sum_.add_test(false); }
  void on_release(const State& /*state*/, const Outcome& outcome) override {
    sum_.add_reward(outcome.refunded ? cost(outcome.offer) : 0);
  }

 private:
  kernel::RewardSum sum_;
  double lambda_;
  double tau_;
};

}  // namespace asyncFDR

#endif  // ASYNCFDR_FWER_RULES_H_
