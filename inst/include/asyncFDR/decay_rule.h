#ifndef ASYNCFDR_DECAY_RULE_H_
#define ASYNCFDR_DECAY_RULE_H_

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>

#include "asyncFDR/kernel/reward_sum.h"
#include "asyncFDR/rule.h"
#include "asyncFDR/sequence.h"

namespace asyncFDR {

// LORD with decaying memory (Ramdas et al. 2017; Rebjock et al. 2021), with conflict sets. It needs
// 0 < decay <= 1, an eta of at least 1e-6, and a gamma that never rises.
//
// decay^(t - r) is decay^t times decay^-r, so rewards go into the usual sum scaled up, and its
// value is scaled down. Lest the scale overflow, time is cut into eras, each with a sum of its own.
class Decay final : public Cloneable<Decay> {
 public:
  Decay(SequencePtr gamma, double decay, double eta)
      : gamma_(std::move(gamma)),
        decay_(decay),
        eta_(eta),
        rate_(-std::log(decay)),
        era_(decay < 1 ? std::ceil(kFadingInAnEra / rate_) : kMaxTests),
        era_fading_(std::exp(-rate_ * era_)),
        empty_(std::make_shared<const kernel::RewardSum>(gamma_)),
        current_(*empty_),
        previous_(*empty_),
        credit_(eta) {}

  Offer offer(const State& state) override {
    const double least = eta_ * std::max(gamma_->at(state.test), 1 - decay_);
    const double rewards = current_.value() + era_fading_ * previous_.value();
    const double fading = std::exp(-rate_ * (state.test - era_start_));
    return {std::min(state.alpha * (least + fading * rewards), 1.0)};
  }

  double estimate(const State& /*state*/) const override { return spent_ / credit_; }

  void on_start(const State& state, const Offer& offer) override {
    spent_ = decay_ * spent_ + offer.level;
    credit_ = eta_ + decay_ * (credit_ - eta_);
    current_.add_test(false);
    if (era_start_ > 0) {
      previous_.add_test(false);
    }
    if (state.test - era_start_ >= era_) {
      previous_ = std::exchange(current_, *empty_);
      era_start_ = state.test;
    }
  }

  void on_release(const State& state, const Outcome& outcome) override {
    if (outcome.rejected) {
      current_.add_reward(std::exp(rate_ * (state.test - 1 - era_start_)));
      credit_ += 1;
    }
  }

 private:
  // A reward that is dropped has faded by e^-80, far under the last digit of the least level.
  static constexpr double kFadingInAnEra = 80;

  SequencePtr gamma_;
  double decay_;
  double eta_;
  double rate_;
  // Its length in tests, and how many had started before the current one.
  double era_;
  Index era_start_ = 0;
  double era_fading_;
  std::shared_ptr<const kernel::RewardSum> empty_;
  kernel::RewardSum current_;
  kernel::RewardSum previous_;
  // The discounted levels, and eta plus the discounted rejections.
  double spent_ = 0;
  double credit_;
};

}  // namespace asyncFDR

#endif  // ASYNCFDR_DECAY_RULE_H_
