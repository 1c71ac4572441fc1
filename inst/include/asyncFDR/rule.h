#ifndef ASYNCFDR_RULE_H_
#define ASYNCFDR_RULE_H_

#include <algorithm>
#include <memory>

#include "asyncFDR/offer.h"
#include "asyncFDR/types.h"

namespace asyncFDR {

// What the next test may know. A test is visible once it has been released.
struct State {
  // The reward that the visible rejections have earned, less what is spent.
  double budget() const { return std::max(alpha * std::max<Index>(discoveries, 1) - spent, 0.0); }

  double alpha;
  // The number of the next test.
  Index test = 1;
  // The size of its conflict set.
  Index running = 0;
  // The visible rejections.
  Index discoveries = 0;
  // The cost of the earlier tests that are not refunded.
  double spent = 0;
  // What the next test brings.
  Inputs inputs{};
};

// A test that has become visible.
struct Outcome {
  Index test;
  Offer offer;
  bool rejected;
  bool refunded;
};

// A way to choose levels. The engine tells a rule only of visible outcomes, so no rule can use a
// test in conflict. The tests released between two starts come in the order that they started.
class Rule {
 public:
  virtual ~Rule() = default;

  // An independent copy. Streams take one for every call, so it should not grow with the tests.
  virtual std::unique_ptr<Rule> clone() const = 0;

  // The terms for the next test. May throw, and changes nothing but caches.
  virtual Offer offer(const State& state) = 0;

  virtual Evidence evidence() const { return Evidence::kPvalue; }

  // What a test costs until it is refunded.
  virtual double cost(const Offer& offer) const { return offer.level / (1 - offer.lambda); }

  virtual bool refunds(const Offer& offer, double pval) const {
    return offer.lambda > 0 && pval <= offer.lambda;
  }

  // The quantity that the rule keeps at or under alpha.
  virtual double estimate(const State& state) const {
    return state.spent / std::max<Index>(state.discoveries, 1);
  }

  // `state` does not count this test yet. The offer is the one that was given out, which is not
  // what offer() would say now if an earlier result has since been corrected.
  virtual void on_start(const State& /*state*/, const Offer& /*offer*/) {}

  // `state` already counts this outcome.
  virtual void on_release(const State& /*state*/, const Outcome& /*outcome*/) {}
};

// Supplies clone(): class MyRule : public Cloneable<MyRule> { ... };
template <typename Derived, typename Base = Rule>
class Cloneable : public Base {
 public:
  using Base::Base;

  std::unique_ptr<Rule> clone() const override {
    return std::make_unique<Derived>(static_cast<const Derived&>(*this));
  }
};

}  // namespace asyncFDR

#endif  // ASYNCFDR_RULE_H_
