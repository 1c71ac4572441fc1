#ifndef ASYNCFDR_SRC_ORDER_RAMP_H_
#define ASYNCFDR_SRC_ORDER_RAMP_H_

// Finds a ranking by something close to the p-values, such as an effect size or an adjusted
// p-value. Neighbours are then in no order, but the p-values climb a ramp. Sound streams have
// trends too, so each condition of `ramp()` rules out one innocent cause. The constants were set by
// simulation: see inst/bench/order-streams.R.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <vector>

#include "order_steps.h"

namespace asyncFDR::order {

using Sample = std::vector<double>;

// A ramp is judged on about this many tests, evenly spread, and on no fewer than that.
constexpr std::size_t kSampleSize = 600;
constexpr std::size_t kShortestRamp = 40;

inline Sample sorted(Sample values) {
  std::sort(values.begin(), values.end());
  return values;
}

inline Sample between(Sample pval, double lowest, double below) {
  const auto is_outside = [=](double p) { return !(p >= lowest && p < below); };
  pval.erase(std::remove_if(pval.begin(), pval.end(), is_outside), pval.end());
  return pval;
}

// Mid-ranks, scaled to lie between 0 and 1.
inline Sample ranks(const Sample& values) {
  const Sample rising = sorted(values);
  Sample result(values.size());
  std::transform(values.begin(), values.end(), result.begin(), [&rising](double value) {
    const auto [low, high] = std::equal_range(rising.begin(), rising.end(), value);
    const auto twice = (low - rising.begin()) + (high - rising.begin());
    return static_cast<double>(twice) / static_cast<double>(2 * rising.size());
  });
  return result;
}

// The least-squares line through values against their positions.
struct Line {
  double correlation;
  // The variance about a parabola over that between neighbours: 1 if the residuals are independent.
  double wander;

  explicit Line(const Sample& y) {
    const auto n = static_cast<double>(y.size());
    const double mean = std::accumulate(y.begin(), y.end(), 0.0) / n;
    double cross = 0;
    double curve = 0;
    double total = 0;
    double local = 0;
    double position = (1 - n) / 2;
    double last = y.front();
    for (const double value : y) {
      cross += position * (value - mean);
      curve += position * position * (value - mean);
      total += (value - mean) * (value - mean);
      local += (value - last) * (value - last) / 2;
      position += 1;
      last = value;
    }
    correlation = total > 0 ? cross / std::sqrt(total * n * (n * n - 1) / 12) : 0;
    const double bent = 180 * curve * curve / (n * (n * n - 1) * (n * n - 4));
    wander = total > 0 ? (total * (1 - correlation * correlation) - bent) / local : 0;
  }
};

// Whether rising p-values start smaller and end larger than null ones would be. `sample` is the
// same with the ones that discrete tests give, which may take up the whole of that end.
inline bool spans_the_range(const Sample& pval, const Sample& sample) {
  const auto mean_of_sixth = [](auto first, std::size_t size) {
    const auto part = static_cast<std::ptrdiff_t>(size / 6);
    return std::accumulate(first, first + part, 0.0) / static_cast<double>(part);
  };
  return mean_of_sixth(pval.begin(), pval.size()) < 0.3 &&
         (mean_of_sixth(pval.rbegin(), pval.size()) > 0.68 ||
          mean_of_sixth(sample.rbegin(), sample.size()) == 1);
}

// Whether neighbours are more alike than independent tests can be. Whatever their true effects,
// those differ on the logit scale by a median of 1.63 or more.
inline bool is_narrow(const Sample& pval) {
  double close = 0;
  double pairs = 0;
  for (std::size_t i = 1; i < pval.size(); ++i) {
    if (std::max(pval[i], pval[i - 1]) > kLarge / 10) {
      const double odds_ratio = pval[i] * (1 - pval[i - 1]) / (pval[i - 1] * (1 - pval[i]));
      close += static_cast<double>(std::abs(std::log(odds_ratio)) < 1.63);
      pairs += 1;
    }
  }
  return close > 0.58 * pairs + 1.2 * std::sqrt(pairs);
}

// Whether rising p-values are mostly tied with their neighbours, at too many values for chance.
inline bool is_tied(const Sample& pval) {
  const auto runs = [](Sample x) { return std::unique(x.begin(), x.end()) - x.begin(); };
  return 2 * static_cast<std::size_t>(runs(pval)) < pval.size() && runs(sorted(pval)) >= 6;
}

// The highest correlation of rising ranks with a single jump.
inline double jump_correlation(const Sample& rank) {
  const auto n = static_cast<double>(rank.size());
  double best = 0;
  double shortfall = 0;
  for (std::size_t i = 1; i < rank.size(); ++i) {
    const auto before = static_cast<double>(i);
    shortfall += 0.5 - rank[i - 1];
    best = std::max(best, shortfall / std::sqrt(before * (n - before) / 12));
  }
  return best;
}

// Whether rising p-values follow a straight line in their ranks. `margin`, in standard errors,
// makes that harder, for a sample that is one of many tried.
inline bool is_slope(const Sample& pval, double margin) {
  // Conservative nulls that follow the effects keep their spread.
  if (!is_narrow(pval)) {
    return false;
  }
  // Correlated tests wander about the line, or jump from one batch to the next.
  const Sample rank = ranks(pval);
  const Line line(rank);
  const double error = 1 / std::sqrt(static_cast<double>(pval.size()));
  return line.correlation > std::max(0.65 + margin * error, jump_correlation(rank)) &&
         (line.wander < 1.1 + (1.5 - margin) * error ||
          (line.correlation > 0.96 + error / 4 && line.wander < 3) ||
          (line.correlation > 0.85 && is_tied(pval)));
}

// Whether large p-values come in flights, each wholly above the last and in no order within, as a
// ranking by rounded or adjusted p-values leaves them.
inline bool is_staircase(const Sample& pval, double margin) {
  const auto n = static_cast<double>(pval.size());
  Sample lowest_from(pval.size() + 1, 1.0);
  std::partial_sum(pval.rbegin(), pval.rend(), lowest_from.rbegin() + 1,
                   [](double a, double b) { return std::min(a, b); });
  double surprise = std::lgamma(n + 1);
  double highest = 0;
  double moved = 0;
  double expected = 0;
  std::size_t first = 0;
  for (std::size_t i = 0; i < pval.size(); ++i) {
    highest = std::max(highest, pval[i]);
    moved += i > first ? std::abs(pval[i] - pval[i - 1]) : 0;
    if (highest < lowest_from[i + 1]) {
      const auto size = static_cast<double>(i + 1 - first);
      surprise -= std::lgamma(size + 1);
      expected += (size + 1) * (highest - lowest_from[first]) / 3;
      first = i + 1;
    }
  }
  // A random walk has such flights too, but moves little within them.
  surprise -= 3 * std::max(margin, 0.0) * kProof;
  if (surprise < 2.5 * kProof || moved < 0.85 * expected) {
    return false;
  }
  // Correlated batches do not line up ten at a time.
  if (surprise > n * std::log(10) + 2 * kProof) {
    return true;
  }
  // A few do, but they leave holes in the range that independent nulls would fill.
  Sample edges = sorted(pval);
  edges.push_back(1);
  double last = kLarge;
  double squares = 0;
  for (const double edge : edges) {
    squares += (edge - last) * (edge - last);
    last = edge;
  }
  // Greenwood's statistic, which for uniform values is 2 with a variance of 4 / n.
  return expected > 1 && n * squares / ((1 - kLarge) * (1 - kLarge)) < 2.5 + 2 / std::sqrt(n);
}

// `calibrated` is false if null values need not be uniform, as for those made from e-values. Then
// only the ranks of the large ones tell. `margin` is as for `is_slope()`.
inline Direction ramp(Sample sample, bool calibrated, double margin = 0) {
  // Discrete tests pile up at 1.
  Sample pval = between(sample, calibrated ? 0 : kLarge, 1);
  const double trend = pval.size() < kShortestRamp ? 0 : Line(pval).correlation;
  if (std::abs(trend) < 0.3) {
    return Direction::kNone;
  }
  if (trend < 0) {
    std::reverse(pval.begin(), pval.end());
    std::reverse(sample.begin(), sample.end());
  }
  // Early effects leave uniform nulls at the end.
  const bool found =
      calibrated ? (spans_the_range(pval, sample) && is_slope(pval, margin)) ||
                       is_staircase(between(pval, kLarge, 1), margin)
                 : spans_the_range(ranks(pval), pval) && is_slope(ranks(pval), margin + 0.7);
  if (!found) {
    return Direction::kNone;
  }
  return trend > 0 ? Direction::kRising : Direction::kFalling;
}

}  // namespace asyncFDR::order

#endif  // ASYNCFDR_SRC_ORDER_RAMP_H_
