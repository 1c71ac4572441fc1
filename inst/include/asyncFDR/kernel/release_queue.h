#ifndef ASYNCFDR_KERNEL_RELEASE_QUEUE_H_
#define ASYNCFDR_KERNEL_RELEASE_QUEUE_H_

#include <cstddef>
#include <utility>
#include <vector>

#include "asyncFDR/types.h"

namespace asyncFDR::kernel {

// Holds items until their time, and hands those of one time back in the order that they came.
//
// Each time has a circular list, known by its last item. Slots are reused, so the items of even a
// long table stay in the processor's cache.
template <typename Item>
class ReleaseQueue {
 public:
  // For times below `end`.
  explicit ReleaseQueue(Index end) : last_(static_cast<std::size_t>(end)) {}

  void push(Index time, const Item& item) {
    if (free_ == kNone) {
      free_ = static_cast<Index>(slots_.size());
      slots_.emplace_back();
    }
    const Index slot = std::exchange(free_, slots_[free_].next);
    slots_[slot] = {item, slot};
    const Index last = std::exchange(last_[time], slot);
    std::swap(slots_[slot].next, slots_[last == kNone ? slot : last].next);
  }

  // Call it once for each time.
  template <typename Take>
  void pop(Index time, const Take& take) {
    const Index last = last_[time];
    if (last == kNone) {
      return;
    }
    Index slot = last;
    do {
      slot = slots_[slot].next;
      take(slots_[slot].item);
    } while (slot != last);
    // Cuts the circle open, and puts it before the free slots.
    std::swap(slots_[last].next, free_);
  }

 private:
  // Slot 0 is never used.
  static constexpr Index kNone = 0;

  struct Slot {
    Item item{};
    Index next = kNone;
  };

  std::vector<Index> last_;
  std::vector<Slot> slots_{1};
  Index free_ = kNone;
};

}  // namespace asyncFDR::kernel

#endif  // ASYNCFDR_KERNEL_RELEASE_QUEUE_H_
