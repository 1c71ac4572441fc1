#ifndef ASYNCFDR_SRC_ORDER_SPLIT_H_
#define ASYNCFDR_SRC_ORDER_SPLIT_H_

// Finds the significant results moved to one end, and in no order otherwise. Strong effects that
// come first also split a stream, but leave a gap at the cut. Only a threshold parts p-values that
// are all but equal.

#include <algorithm>
#include <cmath>
#include <iterator>
#include <utility>
#include <vector>

#include "order_steps.h"

namespace asyncFDR::order {

template <typename Iterator>
using Ranges = std::vector<std::pair<Iterator, Iterator>>;

// The highest cut up to `kLarge` such that each range has its p-values below it first, or else 0.
template <typename Iterator>
double find_cut(const Ranges<Iterator>& ranges) {
  double lowest_opening = 1;
  for (const auto& [first, last] : ranges) {
    const Iterator opening = std::find_if(first, last, [](double p) { return !std::isnan(p); });
    lowest_opening = opening == last ? lowest_opening : std::min(lowest_opening, *opening);
  }
  double cut = kLarge;
  // A true cut is reached in two or three passes.
  for (int pass = 0; pass < 5; ++pass) {
    const double tried = cut;
    for (const auto& [first, last] : ranges) {
      Iterator p = std::find_if(first, last, [cut](double value) { return value >= cut; });
      for (; p != last && cut > lowest_opening; ++p) {
        cut = std::min(cut, *p);
      }
    }
    if (cut <= lowest_opening) {
      break;
    }
    if (cut == tried) {
      return cut;
    }
  }
  return 0;
}

// The log of the number of ways to mingle the tests just below the cut with those just above.
// Correlated tests linger there, so a run of them counts once.
template <typename Iterator>
double surprise_at(double cut, Iterator first, Iterator last) {
  const auto side = [cut](double p) { return p > cut / 3 && p < 3 * cut ? (p < cut ? -1 : 1) : 0; };
  double below = 0;
  double above = 0;
  for (int before = 0; first != last; ++first) {
    const int now = side(*first);
    below += static_cast<double>(now < 0 && now != before);
    above += static_cast<double>(now > 0 && now != before);
    before = now;
  }
  return std::lgamma(below + above + 1) - std::lgamma(below + 1) - std::lgamma(above + 1);
}

template <typename Iterator>
bool is_split(const Ranges<Iterator>& ranges) {
  const double cut = find_cut(ranges);
  double surprise = 0;
  for (auto range = ranges.begin(); cut > 0 && range != ranges.end(); ++range) {
    surprise += surprise_at(cut, range->first, range->second);
  }
  return surprise > 1.25 * kProof;
}

// Rising if every stretch has its significant results first, falling if last.
inline Direction split(const std::vector<Stretch>& stretches) {
  Ranges<const double*> forward;
  Ranges<std::reverse_iterator<const double*>> backward;
  for (const Stretch stretch : stretches) {
    forward.emplace_back(stretch.begin(), stretch.end());
    backward.emplace_back(stretch.end(), stretch.begin());
  }
  if (is_split(forward)) {
    return Direction::kRising;
  }
  return is_split(backward) ? Direction::kFalling : Direction::kNone;
}

}  // namespace asyncFDR::order

#endif  // ASYNCFDR_SRC_ORDER_SPLIT_H_
