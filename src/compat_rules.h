#ifndef ASYNCFDR_SRC_COMPAT_RULES_H_
#define ASYNCFDR_SRC_COMPAT_RULES_H_

// The rules that only the onlineFDR-compatible functions offer. Unless a rule says otherwise, each
// test must be released before the next starts.

#include <algorithm>
#include <utility>

#include "asyncFDR/kernel/reward_sum.h"
#include "asyncFDR/reward_rules.h"
#include "asyncFDR/spending_rules.h"

namespace asyncFDR::compat {

// LORD that discards p-values above tau (Tian and Ramdas 2019).
class DiscardingLord final : public Cloneable<DiscardingLord> {
 public:
  DiscardingLord(SequencePtr gamma, double alpha, double w0, double tau)
      : gamma_(std::move(gamma)),
        rewards_(Rewards::from_wealth(tau * alpha, w0)),
        tau_(tau),
        sum_(gamma_) {
    sum_.add_reward(w0);
  }

  Offer offer(const State& state) override {
    // The first reward is a debt if w0 exceeds tau * alpha, and the sum holds no negative rewards.
    const bool in_debt = rewards_.first < 0 && state.discoveries > 0;
    const double debt = in_debt ? -rewards_.first * gamma_->at(kept_since_first_ + 1) : 0;
    return {std::clamp(sum_.value() - debt, 0.0, tau_)};
  }
  bool refunds(const Offer& /*offer*/, double pval) const override { return pval > tau_; }

  void on_release(const State& state, const Outcome& outcome) override {
    if (outcome.refunded) {
      return;
    }
    sum_.add_test(false);
    const bool first = outcome.rejected && state.discoveries == 1;
    kept_since_first_ = first ? 0 : kept_since_first_ + 1;
    if (outcome.rejected) {
      sum_.add_reward(first ? std::max(rewards_.first, 0.0) : rewards_.later);
    }
  }

 private:
  SequencePtr gamma_;
  Rewards rewards_;
  double tau_;
  // Of the tests that are not discarded.
  kernel::RewardSum sum_;
  Index kept_since_first_ = 0;
};

// LORD 3 (Javanmard and Montanari 2018): gamma starts again at each rejection, on all the wealth.
class Lord3 final : public Cloneable<Lord3> {
 public:
  Lord3(SequencePtr gamma, double w0, double payout)
      : gamma_(std::move(gamma)), payout_(payout), wealth_(w0), rejection_wealth_(w0) {}

  Offer offer(const State& state) override {
    return {gamma_->at(state.test - last_rejection_) * rejection_wealth_};
  }

  void on_release(const State& /*state*/, const Outcome& outcome) override {
    wealth_ = std::max(wealth_ - outcome.offer.level, 0.0);
    if (outcome.rejected) {
      wealth_ += payout_;
      rejection_wealth_ = wealth_;
      last_rejection_ = outcome.test;
    }
  }

 private:
  SequencePtr gamma_;
  double payout_;
  double wealth_;
  double rejection_wealth_;
  Index last_rejection_ = 0;
};

// LORD under dependence for a sequence that may sum to more than 1, and so overdraw the wealth.
class LordXi final : public Cloneable<LordXi> {
 public:
  LordXi(SequencePtr xi, double w0, double payout) : lord_(std::move(xi), w0, payout) {}

  Offer offer(const State& state) override { return {std::max(lord_.offer(state).level, 0.0)}; }
  void on_release(const State& state, const Outcome& outcome) override {
    lord_.on_release(state, outcome);
  }

 private:
  LordDependent lord_;
};

// ADDIS-spending (Tian and Ramdas 2021). It takes conflict sets: a test counts as spent until it is
// visible and refunded.
class AddisSpending final : public Cloneable<AddisSpending> {
 public:
  AddisSpending(SequencePtr gamma, double lambda, double tau)
      : gamma_(std::move(gamma)), lambda_(lambda), tau_(tau) {}

  Offer offer(const State& state) override {
    return {state.alpha * (tau_ - lambda_) * gamma_->at(state.test - refunded_), lambda_};
  }
  double cost(const Offer& offer) const override { return offer.level / (tau_ - lambda_); }
  bool refunds(const Offer& /*offer*/, double pval) const override {
    return pval <= lambda_ || pval > tau_;
  }
  void on_release(const State& /*state*/, const Outcome& outcome) override {
    refunded_ += outcome.refunded ? 1 : 0;
  }

 private:
  SequencePtr gamma_;
  double lambda_;
  double tau_;
  Index refunded_ = 0;
};

// Exhaustive ADDIS-spending (Fischer, Bofill Roig and Brannath 2024): the level of ADDIS-spending,
// over one minus the part of alpha that is left.
class ExhaustiveAddis final : public Cloneable<ExhaustiveAddis> {
 public:
  ExhaustiveAddis(SequencePtr gamma, double alpha, double lambda, double tau)
      : spending_(std::move(gamma), lambda, tau), left_(alpha) {}

  Offer offer(const State& state) override {
    Offer offer = spending_.offer(state);
    offer.level /= 1 - left_;
    return offer;
  }
  bool refunds(const Offer& offer, double pval) const override {
    return spending_.refunds(offer, pval);
  }
  void on_release(const State& state, const Outcome& outcome) override {
    spending_.on_release(state, outcome);
    if (!outcome.refunded) {
      left_ -= spending_.cost(outcome.offer) * (1 - left_);
    }
  }

 private:
  AddisSpending spending_;
  double left_;
};

}  // namespace asyncFDR::compat

#endif  // ASYNCFDR_SRC_COMPAT_RULES_H_
