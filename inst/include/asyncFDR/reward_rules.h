#ifndef ASYNCFDR_REWARD_RULES_H_
#define ASYNCFDR_REWARD_RULES_H_

// The rules that earn a reward for each rejection and spread it over later tests by gamma.

#include <algorithm>
#include <utility>

#include "asyncFDR/kernel/reward_sum.h"
#include "asyncFDR/rule.h"
#include "asyncFDR/sequence.h"

namespace asyncFDR {

struct Rewards {
  // The usual rewards, which add up to alpha * max(discoveries, 1).
  static Rewards from_wealth(double alpha, double w0) { return {w0, alpha - w0, alpha}; }

  double initial;
  double first;
  double later;
};

class RewardRule : public Rule {
 public:
  void on_start(const State& /*state*/, const Offer& /*offer*/) final {
    sum_.add_test(refundable_);
  }

  void on_release(const State& state, const Outcome& outcome) final {
    if (refundable_) {
      sum_.settle(outcome.test, outcome.refunded);
    }
    const double reward = state.discoveries == 1 ? rewards_.first : rewards_.later;
    sum_.add_reward(outcome.rejected ? reward : 0);
  }

 protected:
  RewardRule(SequencePtr gamma, Rewards rewards, bool refundable)
      : sum_(std::move(gamma)), rewards_(rewards), refundable_(refundable) {
    sum_.add_reward(rewards.initial);
  }

  // The share of the rewards that falls to the next test.
  double share() { return sum_.value(); }

 private:
  kernel::RewardSum sum_;
  Rewards rewards_;
  bool refundable_;
};

// LORD*: Algorithm 1.
class Lord final : public Cloneable<Lord, RewardRule> {
 public:
  Lord(SequencePtr gamma, Rewards rewards) : Cloneable(std::move(gamma), rewards, false) {}

  Offer offer(const State& /*state*/) override { return {share()}; }
};

// ADDIS*, for 0 < lambda < tau <= 1. With tau = 1 it is SAFFRON*: Algorithm 3.
class Addis final : public Cloneable<Addis, RewardRule> {
 public:
  Addis(SequencePtr gamma, Rewards rewards, double lambda, double tau = 1)
      : Cloneable(std::move(gamma), rewards, true), lambda_(lambda), tau_(tau) {}

  Offer offer(const State& /*state*/) override {
    return {std::min(lambda_, (tau_ - lambda_) * share()), lambda_};
  }
  double cost(const Offer& offer) const override { return offer.level / (tau_ - lambda_); }
  bool refunds(const Offer& /*offer*/, double pval) const override {
    return pval <= lambda_ || pval > tau_;
  }

 private:
  double lambda_;
  double tau_;
};

// Alpha-investing*: Algorithm 4.
class AlphaInvesting final : public Cloneable<AlphaInvesting, RewardRule> {
 public:
  AlphaInvesting(SequencePtr gamma, Rewards rewards) : Cloneable(std::move(gamma), rewards, true) {}

  Offer offer(const State& /*state*/) override {
    const double s = share();
    return {s / (1 + s), s / (1 + s)};
  }
  bool refunds(const Offer& offer, double pval) const override { return offer.rejects(pval); }
};

}  // namespace asyncFDR

#endif  // ASYNCFDR_REWARD_RULES_H_
