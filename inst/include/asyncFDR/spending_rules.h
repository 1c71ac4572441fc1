#ifndef ASYNCFDR_SPENDING_RULES_H_
#define ASYNCFDR_SPENDING_RULES_H_

// The rules that give test t a multiple of gamma[t], and the uncorrected baseline.

#include <algorithm>
#include <functional>
#include <string>
#include <utility>

#include "asyncFDR/rule.h"
#include "asyncFDR/sequence.h"

namespace asyncFDR {

// LOND*: Algorithm 2. With `plus_one` it counts the test's own rejection among the discoveries, as
// Javanmard and Montanari (2015) did.
class Lond final : public Cloneable<Lond> {
 public:
  // beta_t(discoveries), where discoveries is at least 1. It must not exceed discoveries.
  using Reshape = std::function<double(Index test, Index discoveries)>;

  explicit Lond(SequencePtr gamma, Reshape reshape = nullptr, bool plus_one = false)
      : gamma_(std::move(gamma)), reshape_(std::move(reshape)), plus_one_(plus_one) {}

  Offer offer(const State& state) override {
    const Index discoveries = counted(state);
    const double multiple = reshape_ ? reshape_(state.test, discoveries) : discoveries;
    return {state.alpha * gamma_->at(state.test) * multiple};
  }
  double estimate(const State& state) const override { return state.spent / counted(state); }

 private:
  Index counted(const State& state) const {
    return plus_one_ ? state.discoveries + 1 : std::max<Index>(state.discoveries, 1);
  }

  SequencePtr gamma_;
  Reshape reshape_;
  bool plus_one_;
};

// LOND* with the reshaping of Benjamini and Yekutieli.
class LondBy final : public Cloneable<LondBy> {
 public:
  explicit LondBy(SequencePtr gamma, bool plus_one = false)
      : lond_(std::move(gamma), nullptr, plus_one) {}

  Offer offer(const State& state) override { return {lond_.offer(state).level / harmonic_}; }
  double estimate(const State& state) const override { return lond_.estimate(state); }
  void on_start(const State& state, const Offer& /*offer*/) override {
    harmonic_ += 1.0 / (state.test + 1);
  }

 private:
  Lond lond_;
  double harmonic_ = 1;
};

// e-LOND (Xu and Ramdas 2024).
class ELond final : public Cloneable<ELond> {
 public:
  explicit ELond(SequencePtr gamma) : lond_(std::move(gamma), nullptr, true) {}

  Offer offer(const State& state) override { return lond_.offer(state); }
  Evidence evidence() const override { return Evidence::kEvalue; }
  double estimate(const State& state) const override { return lond_.estimate(state); }

 private:
  Lond lond_;
};

class AlphaSpending final : public Cloneable<AlphaSpending> {
 public:
  explicit AlphaSpending(SequencePtr gamma) : gamma_(std::move(gamma)) {}

  Offer offer(const State& state) override { return {state.alpha * gamma_->at(state.test)}; }

 private:
  SequencePtr gamma_;
};

// LORD under arbitrary dependence: gamma[t] times the wealth just after the last rejection. It has
// no conflict sets, so each test must be released before the next starts.
class LordDependent final : public Cloneable<LordDependent> {
 public:
  LordDependent(SequencePtr gamma, double w0, double payout)
      : gamma_(std::move(gamma)), payout_(payout), wealth_(w0), rejection_wealth_(w0) {}

  Offer offer(const State& state) override {
    if (state.running > 0) {
      throw RuleError("LORD under dependence needs every earlier result, but test " +
                      std::to_string(state.test - 1) + " has none when test " +
                      std::to_string(state.test) + " starts.");
    }
    return {gamma_->at(state.test) * rejection_wealth_};
  }

  void on_release(const State& /*state*/, const Outcome& outcome) override {
    wealth_ -= outcome.offer.level;
    if (outcome.rejected) {
      wealth_ += payout_;
      rejection_wealth_ = wealth_;
    }
  }

 private:
  SequencePtr gamma_;
  double payout_;
  double wealth_;
  double rejection_wealth_;
};

class Uncorrected final : public Cloneable<Uncorrected> {
 public:
  Offer offer(const State& state) override { return {state.alpha}; }
};

}  // namespace asyncFDR

#endif  // ASYNCFDR_SPENDING_RULES_H_
