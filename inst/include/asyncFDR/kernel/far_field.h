#ifndef ASYNCFDR_KERNEL_FAR_FIELD_H_
#define ASYNCFDR_KERNEL_FAR_FIELD_H_

// The kernel's picture of a stream. A test is *live* until it is refunded. Rewards lie in *cells*,
// the gaps between neighbouring live tests, and a reward with d live tests after it is worth
// gamma[1 + d] times its size. Refunding a test joins the cells on its two sides.

#include <algorithm>
#include <array>
#include <bitset>
#include <cstddef>
#include <cstdint>
#include <memory>

#include "asyncFDR/types.h"

namespace asyncFDR::kernel {

inline constexpr std::size_t kBlockTests = 64;

// One bit for each test of a block, the oldest lowest.
using Mask = std::uint64_t;

inline std::size_t count_bits(Mask mask) { return std::bitset<kBlockTests>(mask).count(); }

// Of a mask that is not 0.
inline std::size_t lowest_bit(Mask mask) {
#if defined(__GNUC__)
  return static_cast<std::size_t>(__builtin_ctzll(mask));
#else
  return count_bits(~mask & (mask - 1));
#endif
}

// Where a test lies among the blocks.
struct Place {
  explicit Place(Index test)
      : block(static_cast<std::size_t>(test - 1) / kBlockTests),
        bit(Mask{1} << (static_cast<std::size_t>(test - 1) % kBlockTests)) {}

  bool operator<(const Place& other) const {
    return block != other.block ? block < other.block : bit < other.bit;
  }

  std::size_t count_older(Mask mask) const { return count_bits(mask & (bit - 1)); }

  std::size_t block;
  Mask bit;
};

// Joins cells[at] with the next of `count` cells, and leaves a zero at the end.
inline void join_cells(double* cells, std::size_t count, std::size_t at) {
  cells[at + 1] += cells[at];
  std::copy(cells + at + 1, cells + count, cells + at);
  cells[count - 1] = 0;
}

struct Block {
  Mask live = 0;
  // The tests that may yet be refunded.
  std::size_t pending = 0;
  // Oldest first, one more than there are live tests.
  std::array<double, kBlockTests + 1> cells{};
};

// The rewards that are too old to sum one by one. Copies are cheap and independent.
class FarField {
 public:
  virtual ~FarField() = default;
  virtual std::unique_ptr<FarField> clone() const = 0;

  // Whether a refund here costs less than summing a few more blocks directly would.
  virtual bool refunds_cheaply() const { return false; }

  // Takes the stream's blocks in order, from the first.
  virtual void append(const Block& block) = 0;

  // Settles a pending test of an appended block, once.
  virtual void settle(Place place, bool refunded) = 0;

  // The worth of these rewards when `offset` live tests follow the last block. `nearer` is the
  // worth of the newer rewards, which bounds the error that may be made here.
  virtual double worth(std::size_t offset, double nearer) = 0;
};

}  // namespace asyncFDR::kernel

#endif  // ASYNCFDR_KERNEL_FAR_FIELD_H_
