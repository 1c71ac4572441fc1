#ifndef ASYNCFDR_KERNEL_QUADRATURE_H_
#define ASYNCFDR_KERNEL_QUADRATURE_H_

#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

namespace asyncFDR::kernel {

struct Mass {
  double weight;
  double at;
};

// The orthogonal polynomials of some masses, by Stieltjes' recurrence.
class OrthogonalPolynomials {
 public:
  // Of one polynomial p: the sums of weight * p^2 and weight * at * p^2.
  struct Moments {
    double norm = 0;
    double first = 0;
  };

  // The weights are not negative, and sum to 1.
  OrthogonalPolynomials(const std::vector<Mass>& masses, std::size_t degree) {
    while (moments_.size() < degree) {
      Moments next;
      for (const Mass& mass : masses) {
        const double square = mass.weight * std::pow(evaluate(mass.at).value, 2);
        next = {next.norm + square, next.first + square * mass.at};
      }
      moments_.push_back(next);
    }
  }

  struct Point {
    // Of the polynomial of the highest degree: its value, and how many of its roots lie above.
    double value = 1;
    std::size_t roots_above = 0;
    // The sum of p^2 / norm over the others. At a root it is one over the quadrature's weight.
    double kernel = 0;
  };

  Point evaluate(double x) const {
    Point point;
    double before = 0;
    double norm_before = 1;
    for (const auto [norm, first] : moments_) {
      const double next = (x - first / norm) * point.value - norm / norm_before * before;
      point.kernel += point.value * point.value / norm;
      point.roots_above += (next < 0) != (point.value < 0) ? 1 : 0;
      before = std::exchange(point.value, next);
      norm_before = norm;
    }
    return point;
  }

 private:
  std::vector<Moments> moments_;
};

// The `count` masses whose first 2 * count moments are those of `masses`, which lie from 0 to 1 and
// are more than `count`. There are none if all the weights have underflowed.
inline std::vector<Mass> gaussian_quadrature(std::vector<Mass> masses, std::size_t count) {
  double total = 0;
  for (const Mass& mass : masses) {
    total += mass.weight;
  }
  std::vector<Mass> nodes;
  if (total < 1e-290) {
    return nodes;
  }
  for (Mass& mass : masses) {
    mass.weight /= total;
  }
  const OrthogonalPolynomials polynomials(masses, count);
  while (nodes.size() < count) {
    double root = 0;
    for (int bit = 1; bit <= 60; ++bit) {
      const double higher = root + std::ldexp(1, -bit);
      root = polynomials.evaluate(higher).roots_above > nodes.size() ? higher : root;
    }
    nodes.push_back({total / polynomials.evaluate(root).kernel, root});
  }
  return nodes;
}

}  // namespace asyncFDR::kernel

#endif  // ASYNCFDR_KERNEL_QUADRATURE_H_
