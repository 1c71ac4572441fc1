#ifndef ASYNCFDR_SRC_ORDER_STEPS_H_
#define ASYNCFDR_SRC_ORDER_STEPS_H_

// Finds a ranking by the p-values themselves, from the steps between neighbours. In a sound stream
// a step is as likely to go up as down. The steps of a random walk are tosses of a fair coin, and
// less correlated streams keep closer to balance, so the coin sets the thresholds.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>

namespace asyncFDR::order {

// P-values in test order. NaN is a test with no result.
struct Stretch {
  const double* first;
  std::size_t size;

  const double* begin() const { return first; }
  const double* end() const { return first + size; }
};

enum class Direction : std::int8_t { kFalling = -1, kNone = 0, kRising = 1 };

// Real effects seldom give a p-value above this, so their place in the stream cannot order those.
constexpr double kLarge = 0.1;

// The log likelihood ratio against a fair coin that counts as proof: 14 steps in one direction.
constexpr double kProof = 9.6;

struct Tally {
  std::int64_t up = 0;
  std::int64_t down = 0;

  std::int64_t count() const { return up + down; }

  // The direction of at least `share` of the steps, if that is beyond chance.
  Direction lean(double share) const {
    const auto most = static_cast<double>(std::max(up, down));
    const auto steps = static_cast<double>(count());
    const auto term = [steps](double k) { return k > 0 ? k * std::log(2 * k / steps) : 0; };
    if (most < share * steps || term(most) + term(steps - most) < kProof) {
      return Direction::kNone;
    }
    return direction();
  }

  Direction direction() const { return up > down ? Direction::kRising : Direction::kFalling; }
};

struct Steps {
  Tally all;
  Tally large;
  // The best score of any run of steps, at 1 for a step that carries on and -2 for one that turns.
  std::int64_t best_run = 0;

  void add(Stretch pval) {
    Steps sum = *this;
    std::int64_t run = 0;
    std::int64_t last_up = 0;
    double last = NAN;
    // No branch depends on the direction, which cannot be predicted.
    for (const double p : pval) {
      if (std::isnan(p) || p == last) {
        continue;
      }
      const auto up = static_cast<std::int64_t>(p > last);
      const auto down = static_cast<std::int64_t>(p < last);
      const auto is_large = static_cast<std::int64_t>(std::min(p, last) > kLarge);
      sum.all.up += up;
      sum.all.down += down;
      sum.large.up += up & is_large;
      sum.large.down += down & is_large;
      run = std::max<std::int64_t>(0, run + 3 * static_cast<std::int64_t>(up == last_up) - 2);
      sum.best_run = std::max(sum.best_run, run);
      last_up = up;
      last = p;
    }
    *this = sum;
  }

  // Where effects are the rule, the few large p-values may be theirs too.
  Direction large_lean() const {
    return 4 * large.count() >= all.count() ? large.lean(0.75) : Direction::kNone;
  }

  Direction lean() const {
    const Direction direction = all.lean(0.9);
    return direction == Direction::kNone ? large_lean() : direction;
  }

  // Under a fair coin, exp(0.48 * score) is a supermartingale from each place a run may start.
  bool has_long_run() const {
    return 0.48 * static_cast<double>(best_run) >=
           kProof + std::log1p(static_cast<double>(all.count()));
  }
};

// Tests along a smoothed curve also rise and fall in long runs. But a curve keeps bending one way,
// whereas the gaps between sorted nulls are independent, and two bends agree one time in three.
inline bool is_smooth(Stretch pval) {
  const auto bend = [p = pval.first](std::size_t i) { return p[i] - 2 * p[i - 1] + p[i - 2]; };
  double agreed = 0;
  double pairs = 0;
  for (std::size_t i = 3; i < pval.size; ++i) {
    if (std::min(pval.first[i - 1], pval.first[i - 2]) > kLarge) {
      agreed += static_cast<double>(bend(i) * bend(i - 1) > 0);
      pairs += 1;
    }
  }
  return agreed > pairs / 3 + std::max(0.08 * pairs, std::sqrt(pairs));
}

}  // namespace asyncFDR::order

#endif  // ASYNCFDR_SRC_ORDER_STEPS_H_
