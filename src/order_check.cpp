// Looks for an order of the tests that follows their results: in the whole stream, in its opening
// stretches, and within its dates or batches.

#include <Rcpp.h>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "order_ramp.h"
#include "order_split.h"
#include "order_steps.h"

namespace asyncFDR::order {
namespace {

using Groups = std::vector<Stretch>;

// Fewer groups than this may line up by chance, since the tests of one may be correlated.
constexpr std::size_t kManyGroups = 12;
// Steps and splits are sought within about this many groups, evenly spread.
constexpr std::size_t kMostGroups = 2000;

// `where` is null if nothing was found. Runs may go both ways, and so have no direction.
struct Finding {
  const char* where = nullptr;
  Direction direction = Direction::kNone;

  explicit operator bool() const { return where != nullptr; }
};

Finding finding(const char* where, Direction direction) {
  return {direction == Direction::kNone ? nullptr : where, direction};
}

// The runs of two or more tests that share a start and a batch. Either may be absent.
Groups find_groups(Stretch pval, Stretch start, const Rcpp::IntegerVector& batch_sizes) {
  Groups groups;
  std::size_t first = 0;
  const auto close_at = [&](std::size_t end) {
    if (end - first > 1 && end - first < pval.size) {
      groups.push_back({pval.first + first, end - first});
    }
    first = end;
  };
  const auto close_batch = [&](std::size_t end) {
    for (std::size_t i = first + 1; i < std::min(end, start.size); ++i) {
      if (start.first[i] != start.first[i - 1]) {
        close_at(i);
      }
    }
    close_at(end);
  };
  for (const int size : batch_sizes) {
    close_batch(std::min(pval.size, first + static_cast<std::size_t>(size)));
  }
  close_batch(pval.size);
  return groups;
}

Sample thinned(Stretch pval, std::size_t size = kSampleSize) {
  if (pval.size <= size) {
    return {pval.begin(), pval.end()};
  }
  Sample sample(size);
  const double stride = static_cast<double>(pval.size) / static_cast<double>(size);
  for (std::size_t i = 0; i < size; ++i) {
    sample[i] = pval.first[static_cast<std::size_t>(static_cast<double>(i) * stride)];
  }
  return sample;
}

// A glance at a few tests shows that most openings have no trend.
bool is_level(Stretch opening) {
  if (opening.size < 2 * kShortestRamp) {
    return false;
  }
  const Sample pval = between(thinned(opening, 64), 0, 1);
  return pval.size() >= kShortestRamp && std::abs(Line(pval).correlation) < 0.2;
}

// Tests from all over the stream, in order of how far through its group each is.
Sample overlaid(const Groups& groups) {
  std::vector<std::pair<double, double>> places;
  const std::size_t used = std::min(groups.size(), kSampleSize / 10);
  for (std::size_t g = 0; g < used; ++g) {
    const Stretch group = groups[g * groups.size() / used];
    const std::size_t taken = std::min(group.size, kSampleSize / used);
    for (std::size_t i = 0; i < taken; ++i) {
      const std::size_t at = (2 * i + 1) * group.size / (2 * taken);
      places.emplace_back((static_cast<double>(at) + 0.5) / static_cast<double>(group.size),
                          group.first[at]);
    }
  }
  std::stable_sort(places.begin(), places.end(),
                   [](const auto& a, const auto& b) { return a.first < b.first; });
  Sample sample(places.size());
  std::transform(places.begin(), places.end(), sample.begin(),
                 [](const auto& place) { return place.second; });
  return sample;
}

Groups some_of(const Groups& groups) {
  Groups some;
  for (std::size_t g = 0; g < groups.size(); g += 1 + groups.size() / kMostGroups) {
    some.push_back(groups[g]);
  }
  return some;
}

Direction steps_within(const Groups& groups) {
  Steps steps;
  std::size_t tests = 0;
  for (const Stretch group : groups) {
    steps.add({group.first, std::min(group.size, kSampleSize)});
    tests += group.size;
  }
  // A design alone may order a few tests, as when a main outcome comes before a control.
  return tests < 4 * groups.size() ? steps.large_lean() : steps.lean();
}

Finding by_steps(Stretch pval, const Groups& groups) {
  Steps steps;
  steps.add(pval);
  // Sorted discrete p-values take few steps.
  const auto [fewest, most] = std::minmax(steps.all.up, steps.all.down);
  if (fewest == 0 && (steps.all.lean(1) != Direction::kNone || (most >= 5 && pval.size >= 40))) {
    return {"overall", steps.all.direction()};
  }
  Finding found = finding("groups", steps_within(some_of(groups)));
  if (!found) {
    found = finding("overall", steps.lean());
  }
  // The runs of a smooth curve cancel out in a long stream.
  if (found && pval.size > kSampleSize / 2) {
    return found;
  }
  if (!found && steps.has_long_run()) {
    found.where = "part";
  }
  return found && !is_smooth(pval) ? found : Finding{};
}

Direction ramp_within(const Groups& groups, bool calibrated) {
  // Overlaid, the wandering of a few correlated groups looks like noise about a line. That of many
  // cancels out.
  const bool few = groups.size() < kManyGroups;
  Direction found =
      groups.size() < 5 ? Direction::kNone : ramp(overlaid(groups), calibrated, few ? 1 : -1);
  for (std::size_t g = 0; few && g < groups.size() && found == Direction::kNone; ++g) {
    found = ramp(thinned(groups[g]), calibrated, 1);
  }
  return found;
}

// Ranked tables that were joined, and a ranking by a signed statistic, open with a ramp.
Finding by_ramps(Stretch pval, const Groups& groups, bool calibrated) {
  Finding found = finding("groups", ramp_within(groups, calibrated));
  const auto leading = static_cast<std::ptrdiff_t>(std::min(groups.size(), kManyGroups));
  for (Stretch opening = pval; !found && opening.size >= kShortestRamp;
       opening.size -= opening.size / 8) {
    const auto is_bulky = [opening](Stretch group) {
      return group.first < opening.end() && group.size * kManyGroups > opening.size;
    };
    const bool whole = opening.size == pval.size;
    if (std::none_of(groups.begin(), groups.begin() + leading, is_bulky) &&
        (whole || !is_level(opening))) {
      found =
          finding(whole ? "overall" : "part", ramp(thinned(opening), calibrated, whole ? 0 : 1.3));
    }
  }
  return found;
}

Finding by_split(Stretch pval, const Groups& groups) {
  const Finding found = finding("split", split({pval}));
  return found ? found : finding("split groups", split(some_of(groups)));
}

}  // namespace
}  // namespace asyncFDR::order

// NULL, or a list of `where` and `direction`: 1 if the evidence weakens, -1 if it grows, else 0.
// [[Rcpp::export(rng = false)]]
SEXP find_ranking(const Rcpp::NumericVector& values, bool evalues, const Rcpp::NumericVector& start,
                  const Rcpp::IntegerVector& batch_sizes) {
  namespace order = asyncFDR::order;
  order::Stretch pval{values.begin(), static_cast<std::size_t>(values.size())};
  order::Sample converted(evalues ? pval.size : 0);
  if (evalues) {
    std::transform(pval.begin(), pval.end(), converted.begin(),
                   [](double e) { return 1 / (1 + e); });
    pval.first = converted.data();
  }
  const order::Stretch times{start.begin(), static_cast<std::size_t>(start.size())};
  const order::Groups groups = order::find_groups(pval, times, batch_sizes);
  order::Finding found = order::by_steps(pval, groups);
  if (!found) {
    found = order::by_ramps(pval, groups, !evalues);
  }
  if (!found) {
    found = order::by_split(pval, groups);
  }
  if (!found) {
    return R_NilValue;
  }
  return Rcpp::List::create(Rcpp::Named("direction") = static_cast<int>(found.direction),
                            Rcpp::Named("where") = found.where);
}
