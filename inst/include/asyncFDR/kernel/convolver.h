#ifndef ASYNCFDR_KERNEL_CONVOLVER_H_
#define ASYNCFDR_KERNEL_CONVOLVER_H_

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <utility>
#include <vector>

#include "asyncFDR/kernel/fft.h"
#include "asyncFDR/kernel/vector_math.h"

namespace asyncFDR::kernel {

// The worth of some cells at the offsets first, first + 1, ...
struct WorthTable {
  bool covers(std::size_t offset) const { return offset - first < values.size(); }

  std::size_t first = 0;
  std::vector<double> values;
  // A bound on the absolute error of each value.
  double error = 0;
};

// Weighs cells, newest first, by a gamma given term by term: sum of cells[d] * gamma[offset + d].
class Convolver {
 public:
  explicit Convolver(std::shared_ptr<const std::vector<double>> gamma) : gamma_(std::move(gamma)) {
    const auto last =
        std::find_if(gamma_->rbegin(), gamma_->rend(), [](double term) { return term > 0; });
    support_ = static_cast<std::size_t>(gamma_->rend() - last);
  }

  double sum(const std::vector<double>& cells, std::size_t offset) const {
    if (offset >= support_) {
      return 0;
    }
    const double* gamma = gamma_->data() + offset;
    const std::size_t length = std::min(cells.size(), support_ - offset);
    const std::size_t whole = length / kLanes * kLanes;
    double total = dot(cells.data(), gamma, whole);
    for (std::size_t d = whole; d < length; ++d) {
      total += cells[d] * gamma[d];
    }
    return total;
  }

  // Covers about twice as many offsets as there are cells.
  WorthTable tabulate(const std::vector<double>& cells, std::size_t first) {
    const auto rewards = std::count_if(cells.begin(), cells.end(), [](double x) { return x > 0; });
    return rewards <= kFewRewards ? by_sums(cells, first) : by_fft(cells, first);
  }

 private:
  // Up to here, adding a shifted gamma for each reward is faster than the transforms.
  static constexpr std::ptrdiff_t kFewRewards = 256;

  WorthTable by_sums(const std::vector<double>& cells, std::size_t first) const {
    WorthTable table{first, std::vector<double>(padded(2 * cells.size() + 96))};
    std::vector<double> gamma(table.values.size() + cells.size());
    copy_gamma(first, gamma);
    std::vector<ScaledRow> rewards;
    for (std::size_t d = 0; d < cells.size(); ++d) {
      if (cells[d] > 0) {
        rewards.push_back({cells[d], &gamma[d]});
      }
    }
    sum_rows(table.values.data(), rewards.data(), rewards.size(), 0, table.values.size());
    return table;
  }

  // The cells are real, so the real and imaginary parts each carry a stretch of gamma.
  WorthTable by_fft(const std::vector<double>& cells, std::size_t first) {
    std::size_t size = 1;
    while (4 * size < 7 * cells.size()) {
      size *= 2;
    }
    const std::size_t stretch = size - cells.size() + 1;
    ComplexVector& rewards = rewards_work_;
    rewards.clear(size);
    std::copy(cells.rbegin(), cells.rend(), rewards.re.begin());
    ComplexVector& gamma = gamma_work_;
    gamma.clear(size);
    copy_gamma(first, gamma.re);
    copy_gamma(first + stretch, gamma.im);

    const double norms = norm(rewards.re) * std::hypot(norm(gamma.re), norm(gamma.im));
    WorthTable table{first, {}, Fft::error_factor(size) * norms};
    fft_.convolve(gamma, rewards);
    table.values.reserve(2 * stretch);
    for (const std::vector<double>* part : {&gamma.re, &gamma.im}) {
      table.values.insert(table.values.end(), part->end() - static_cast<std::ptrdiff_t>(stretch),
                          part->end());
    }
    return table;
  }

  void copy_gamma(std::size_t first, std::vector<double>& out) const {
    if (first < support_) {
      std::copy_n(gamma_->data() + first, std::min(out.size(), support_ - first), out.begin());
    }
  }

  // At least the Euclidean norm of x >= 0, even where its squares underflow.
  static double norm(const std::vector<double>& x) {
    const double squares = dot(x.data(), x.data(), x.size());
    if (squares > 1e-280) {
      return std::sqrt(squares);
    }
    return *std::max_element(x.begin(), x.end()) * std::sqrt(static_cast<double>(x.size()));
  }

  std::shared_ptr<const std::vector<double>> gamma_;
  // The terms from here on are all zero.
  std::size_t support_;
  Fft fft_;
  // Kept between transforms: fresh memory costs as much as the arithmetic.
  ComplexVector rewards_work_{0};
  ComplexVector gamma_work_{0};
};

}  // namespace asyncFDR::kernel

#endif  // ASYNCFDR_KERNEL_CONVOLVER_H_
