#ifndef ASYNCFDR_KERNEL_RELEASE_QUEUE_H_
#define ASYNCFDR_KERNEL_RELEASE_QUEUE_H_

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include "asyncFDR/kernel/vector_math.h"
#include "asyncFDR/types.h"

namespace asyncFDR::kernel {

// Holds items until their time, and hands those of one time back in the order that they came.
//
// Each time has a list, newest first. Slots are reused, so memory follows the items that wait.
template <typename Item>
class ReleaseQueue {
 public:
  // For times below `end`.
  explicit ReleaseQueue(Index end) : newest_(static_cast<std::size_t>(end) + kAhead) {}

  // Room to make the next item in. Copying one that was just made stalls the processor.
  Item& draft() {
    if (free_ == kNone) {
      free_ = static_cast<Index>(slots_.size());
      slots_.emplace_back();
    }
    return slots_[free_].item;
  }

  // A hint that a push to this time may follow.
  void expect(Index time) const {
    prefetch(&newest_[std::min<std::size_t>(time, newest_.size() - 1)]);
  }

  // Holds the draft until this time.
  void push(Index time) {
    const Index slot = std::exchange(free_, slots_[free_].next);
    slots_[slot].next = std::exchange(newest_[time], slot);
  }

  // Call it once for each time, in order.
  template <typename Take>
  void pop(Index time, const Take& take) {
    // An item that has waited for long has left the processor's cache.
    prefetch(&slots_[newest_[time + kAhead]]);
    prefetch(&slots_[slots_[newest_[time + kAhead / 2]].next]);
    Index oldest = kNone;
    for (Index slot = newest_[time]; slot != kNone;) {
      slot = std::exchange(slots_[slot].next, std::exchange(oldest, slot));
    }
    while (oldest != kNone) {
      take(slots_[oldest].item);
      oldest = std::exchange(slots_[oldest].next, std::exchange(free_, oldest));
    }
  }

 private:
  // Slot 0 is never used.
  static constexpr Index kNone = 0;
  static constexpr std::size_t kAhead = 4;

  struct alignas(64) Slot {
    Item item{};
    Index next = kNone;
  };

  std::vector<Index> newest_;
  std::vector<Slot> slots_{1};
  Index free_ = kNone;
};

}  // namespace asyncFDR::kernel

#endif  // ASYNCFDR_KERNEL_RELEASE_QUEUE_H_
