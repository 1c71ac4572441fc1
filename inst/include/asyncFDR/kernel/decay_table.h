#ifndef ASYNCFDR_KERNEL_DECAY_TABLE_H_
#define ASYNCFDR_KERNEL_DECAY_TABLE_H_

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <deque>
#include <utility>
#include <vector>

#include "asyncFDR/kernel/exponential_sum.h"
#include "asyncFDR/kernel/vector_math.h"

namespace asyncFDR::kernel {

// exp(-rate * distance) for every term of an exponential sum.
//
// A row is the product of at most three rounded ones, a row for each digit of the distance.
// Multiplying by exp(-rate) test after test would instead compound one rounding error, to 1e-9 at
// ten million tests.
class DecayTable {
 public:
  // Distances under this have a row of their own.
  static constexpr std::size_t kNear = 256;
  static constexpr std::size_t kFarRows = 16;

  explicit DecayTable(const ExponentialSum& terms)
      : width_(padded(terms.size())), weights_(width_), rates_(width_) {
    for (std::size_t m = 0; m < terms.size(); ++m) {
      weights_.data()[m] = terms[m].weight;
      rates_.data()[m] = terms[m].rate;
    }
    count_fleeting();
  }

  DecayTable(const DecayTable&) = delete;
  DecayTable& operator=(const DecayTable&) = delete;

  std::size_t width() const { return width_; }
  const double* weights() const { return weights_.data(); }

  // How many of the first terms no longer count from a distance of kNear on, in whole kLanes.
  std::size_t fleeting() const { return fleeting_; }

  // The row for distance % kNear.
  const double* near(std::size_t distance) {
    return digit_row(near_[distance % kNear], distance % kNear);
  }

  // The row for the rest of the distance. It is valid until the next call with this `room`, which
  // is below kFarRows.
  const double* far(std::size_t distance, std::size_t room = 0) {
    const std::size_t digit = distance / kNear % kMiddle;
    const double* row = digit_row(middle_[digit], digit * kNear);
    return distance < kNear * kMiddle ? row : times_farthest(row, distance, products_[room]);
  }

 private:
  static constexpr std::size_t kMiddle = 1024;

  // Their share of the sum only falls with the distance, so it is measured at kNear.
  void count_fleeting() {
    Row worth(width_);
    multiply(worth.data(), weights(), far(kNear), near(0), width_);
    const double negligible = 1e-12 * dot(worth.data(), near(0), width_);
    double sum = 0;
    for (std::size_t m = 0; m < width_ && sum <= negligible; ++m) {
      fleeting_ = m / kLanes * kLanes;
      sum += std::abs(worth.data()[m]);
    }
  }

  [[gnu::noinline]] const double* times_farthest(const double* row, std::size_t distance,
                                                 Row& product) {
    const std::size_t digit = distance / (kNear * kMiddle);
    far_.resize(std::max(far_.size(), digit + 1));
    const double* rest = digit_row(far_[digit], digit * kNear * kMiddle);
    if (product.empty()) {
      product = Row(width_);
    }
    multiply(product.data(), row, rest, near(0), width_);
    return product.data();
  }

  // Rows are worked out on first use.
  const double* digit_row(const double*& known, std::size_t distance) {
    if (known == nullptr) {
      known = add_row(distance);
    }
    return known;
  }

  [[gnu::noinline]] const double* add_row(std::size_t distance) {
    // Smaller factors cannot matter, and would make products subnormal, which is slow.
    constexpr double kLargestExponent = 140;
    Row row(width_);
    for (std::size_t m = 0; m < width_; ++m) {
      const double exponent = rates_.data()[m] * static_cast<double>(distance);
      row.data()[m] = exponent > kLargestExponent ? 0 : std::exp(-exponent);
    }
    return rows_.emplace_back(std::move(row)).data();
  }

  std::size_t width_;
  Row weights_;
  Row rates_;
  std::size_t fleeting_ = 0;
  std::array<Row, kFarRows> products_;
  std::deque<Row> rows_;
  std::array<const double*, kNear> near_{};
  std::array<const double*, kMiddle> middle_{};
  std::vector<const double*> far_;
};

}  // namespace asyncFDR::kernel

#endif  // ASYNCFDR_KERNEL_DECAY_TABLE_H_
