#ifndef ASYNCFDR_ONLINE_BH_H_
#define ASYNCFDR_ONLINE_BH_H_

// Online Benjamini-Hochberg with deadlines. Stage t follows the start of test t.
//
// A test's *need* is the least number of rejections k with p <= alpha * gamma * k. A stage steps up
// to the largest k such that k tests, rejected already or open now, need at most k. That number
// never falls, so each stage only has to place the tests that open or close in it.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <utility>
#include <vector>

#include "asyncFDR/sequence.h"
#include "asyncFDR/types.h"

namespace asyncFDR {

// `size` tests in start order. Each is open from its first stage to its last, if at all.
struct DeadlineTable {
  Index size;
  // NaN for a test with no result. The reciprocal of an e-value may stand in for a p-value.
  const double* pval;
  const Index* first_stage;
  const Index* last_stage;
};

namespace kernel {

// Counts of needs from 1 to a bound. A need's surplus is the number of needs up to it, less itself.
class NeedTree {
  using Count = std::int64_t;

 public:
  explicit NeedTree(Index bound) {
    while (leaves_ < static_cast<std::size_t>(bound)) {
      leaves_ *= 2;
    }
    nodes_.assign(2 * leaves_, Node{-1, -1});
    for (std::size_t node = leaves_ - 1; node > 0; --node) {
      join(node);
    }
  }

  void add(Index need, Index count) {
    std::size_t node = leaves_ + need - 1;
    nodes_[node].sum += count;
    nodes_[node].best += count;
    for (node /= 2; node > 0; node /= 2) {
      join(node);
    }
  }

  // The largest need whose surplus is at least -credit, or 0.
  Index largest_met(Count credit) const {
    if (nodes_[1].best + credit < 0) {
      return 0;
    }
    std::size_t node = 1;
    while (node < leaves_) {
      const Count past_left = credit + nodes_[2 * node].sum;
      const bool right = past_left + nodes_[2 * node + 1].best >= 0;
      credit = right ? past_left : credit;
      node = 2 * node + (right ? 1 : 0);
    }
    return static_cast<Index>(node - leaves_ + 1);
  }

 private:
  // The surplus over a stretch of needs, and the best over those that begin where it does.
  struct Node {
    Count sum;
    Count best;
  };

  void join(std::size_t node) {
    const Node& left = nodes_[2 * node];
    const Node& right = nodes_[2 * node + 1];
    nodes_[node] = {left.sum + right.sum, std::max(left.best, left.sum + right.best)};
  }

  std::size_t leaves_ = 1;
  std::vector<Node> nodes_;
};

// Rows filed under keys from 0 to a bound, each row at most once.
class RowLists {
 public:
  RowLists(Index bound, Index rows)
      : first_(static_cast<std::size_t>(bound) + 1, kNone), next_(rows) {}

  void add(Index key, Index row) { next_[row] = std::exchange(first_[key], row); }

  template <typename Visit>
  void for_each(Index key, const Visit& visit) const {
    for (Index row = first_[key]; row != kNone; row = next_[row]) {
      visit(row);
    }
  }

 private:
  static constexpr Index kNone = -1;

  std::vector<Index> first_;
  std::vector<Index> next_;
};

// Each test's need, or one more than the number of tests if it can never be rejected.
inline std::vector<Index> bh_needs(const DeadlineTable& table, const Sequence& gamma,
                                   double alpha) {
  // A p-value that equals its threshold on paper must not fail by a rounding of either.
  constexpr double kRounding = 1 + 4 * std::numeric_limits<double>::epsilon();
  std::vector<Index> needs(table.size, table.size + 1);
  for (Index row = 0; row < table.size; ++row) {
    const double step = alpha * gamma.at(row + 1) * kRounding;
    const double p = table.pval[row];
    if (p <= step * table.size &&
        std::max(table.first_stage[row], row + 1) <= std::min(table.last_stage[row], table.size)) {
      needs[row] =
          p <= step ? 1 : static_cast<Index>(std::min<double>(std::ceil(p / step), table.size));
    }
  }
  return needs;
}

// How many would be rejected if all were open at once. No stage can pass that.
inline Index most_rejections(const std::vector<Index>& needs) {
  std::vector<Index> counts(needs.size() + 2);
  for (const Index need : needs) {
    ++counts[need];
  }
  Index most = 0;
  Index met = 0;
  for (Index k = 1; k <= static_cast<Index>(needs.size()); ++k) {
    met += counts[k];
    most = met >= k ? k : most;
  }
  return most;
}

}  // namespace kernel

// The stage at which each test is rejected, or 0. Takes O(n log n) time for any deadlines.
inline std::vector<Index> online_bh(const DeadlineTable& table, const Sequence& gamma,
                                    double alpha) {
  const std::vector<Index> needs = kernel::bh_needs(table, gamma, alpha);
  const Index most = kernel::most_rejections(needs);
  kernel::RowLists opening(table.size, table.size);
  for (Index row = 0; row < table.size; ++row) {
    if (needs[row] <= most) {
      opening.add(std::max(table.first_stage[row], row + 1), row);
    }
  }

  std::vector<Index> rejected_at(table.size);
  kernel::RowLists closing(table.size, table.size);
  kernel::RowLists waiting(most, table.size);
  // It holds the tests that had to wait. Those rejected on opening are the credit.
  kernel::NeedTree tree(most);
  Index credit = 0;
  Index rejections = 0;
  for (Index stage = 1; stage <= table.size; ++stage) {
    bool opened = false;
    opening.for_each(stage, [&](Index row) {
      opened = true;
      if (needs[row] <= rejections) {
        rejected_at[row] = stage;
        ++credit;
      } else {
        tree.add(needs[row], 1);
        waiting.add(needs[row], row);
        closing.add(std::min(table.last_stage[row], table.size), row);
      }
    });
    for (const Index met = opened ? tree.largest_met(credit) : 0; rejections < met;) {
      waiting.for_each(++rejections, [&](Index row) {
        rejected_at[row] = table.last_stage[row] >= stage ? stage : 0;
      });
    }
    closing.for_each(stage, [&](Index row) {
      if (rejected_at[row] == 0) {
        tree.add(needs[row], -1);
      }
    });
  }
  return rejected_at;
}

}  // namespace asyncFDR

#endif  // ASYNCFDR_ONLINE_BH_H_
