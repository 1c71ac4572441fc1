#ifndef ASYNCFDR_KERNEL_EXPONENTIAL_SUM_H_
#define ASYNCFDR_KERNEL_EXPONENTIAL_SUM_H_

// Writes a sequence as a short sum of decaying exponentials.
//
// Both usual sequences are Laplace transforms, f(x) = integral of density(u) exp(-x e^u) du, and
// the trapezoid rule turns that into a sum. For f(x) = x^-s the density is e^(su) / Gamma(s), and
// the relative error has three parts, at every x up to the horizon:
//
// - The step h. By Poisson summation the error is 2 |Gamma(s + 2 pi i / h)| / Gamma(s), up to terms
//   of the order of its square. power_step() keeps that under 5e-11.
// - The fast rates left out, above (27 + 3 s) / x. They hold a tail of the Gamma(s) distribution,
//   under 1e-12.
// - The slow rates, under R = 1.5 / horizon, which become the five terms of their Gaussian
//   quadrature. Its error is at most 4 (R x / 4)^10 / 10! times their mass, under 3e-10 at the
//   horizon, and falling as x^(s + 10).
//
// Few streams pass a short horizon of 2^24 tests. The *distant* terms extend the sum to one of
// 2^31: they take back the short horizon's quadrature, and supply the rates that it stood for.
//
// Rewards are positive, and so are the weights that do not cancel. So a sum of rewards has the
// relative error of its worst term: under 4e-10, however long the drought. The lord sequence mixes
// powers with s above 1; its density changes sign, so its like bound rests on the tests.

#include <cmath>
#include <cstddef>
#include <functional>
#include <vector>

#include "asyncFDR/kernel/quadrature.h"
#include "asyncFDR/types.h"

namespace asyncFDR::kernel {

inline constexpr double kPi = 3.14159265358979323846;

struct Exponential {
  double weight;
  double rate;
  // Whether it is needed only for distances past kShortHorizon.
  bool distant = false;
};

inline constexpr std::size_t kShortHorizon = std::size_t{1} << 24;

// gamma[1 + d] is the sum of weight * exp(-rate * d). The fastest rates come first.
using ExponentialSum = std::vector<Exponential>;

// The few terms that stand for all those with a rate of at most `limit`.
inline ExponentialSum lump_slow(const ExponentialSum& terms, double limit) {
  constexpr std::size_t kSlowTerms = 5;
  std::vector<Mass> slow;
  for (const Exponential& term : terms) {
    if (term.rate <= limit) {
      slow.push_back({term.weight, term.rate / limit});
    }
  }
  ExponentialSum lumped;
  for (const Mass& node : gaussian_quadrature(slow, kSlowTerms)) {
    lumped.push_back({node.weight, node.at * limit});
  }
  return lumped;
}

// The terms for gamma[1 + d] = f(first + d), where f has this density and decays like x^-exponent.
inline ExponentialSum discretise(const std::function<double(double)>& density, double first,
                                 double exponent, double step) {
  const double fastest = std::log((27 + 3 * exponent) / first);
  const double slow = 1.5 / (kShortHorizon + first);
  const double slowest = 1.5 / (kMaxTests + first);
  const double negligible = std::log(slowest) - 1 - 30 / exponent;
  ExponentialSum all;
  ExponentialSum terms;
  for (int k = 0; fastest - k * step > negligible; ++k) {
    const double u = fastest - k * step;
    const double rate = std::exp(u);
    all.push_back({step * density(u) * std::exp(-rate * first), rate, rate <= slow});
    if (rate > slowest) {
      terms.push_back(all.back());
    }
  }
  for (const Exponential& term : lump_slow(all, slow)) {
    terms.push_back(term);
    terms.push_back({-term.weight, term.rate, true});
  }
  for (const Exponential& term : lump_slow(all, slowest)) {
    terms.push_back({term.weight, term.rate, true});
  }
  return terms;
}

inline double power_step(double exponent) {
  const auto log_error = [exponent](double step) {
    // Stirling's formula for the modulus of Gamma(exponent + i y).
    const double y = 2 * kPi / step;
    return std::log(2 * std::sqrt(2 * kPi)) + (exponent - 0.5) * std::log(std::hypot(exponent, y)) -
           y * std::atan2(y, exponent) - exponent - std::lgamma(exponent);
  };
  double step = 0.4;
  while (log_error(step) > std::log(5e-11)) {
    step *= 0.99;
  }
  return step;
}

// scale * (j + shift)^-exponent
inline ExponentialSum power_exponentials(double scale, double exponent, double shift) {
  const double log_scale = std::log(scale) - std::lgamma(exponent);
  const auto density = [=](double u) { return std::exp(log_scale + exponent * u); };
  return discretise(density, 1 + shift, exponent, power_step(exponent));
}

// exp(-sqrt(log x)) is the mean of x^-a over a Levy distribution of a. Integrating by parts gives
// the factor log x, so log(x) / (x exp(sqrt(log x))) mixes x^-(1 + a) by the Levy density's slope.
inline double lord_density(double u) {
  constexpr double kStep = 0.06;
  double sum = 0;
  for (int k = -100; k <= 100; ++k) {
    const double a = std::exp(k * kStep);
    const double log_power = (1 + a) * u - std::lgamma(1 + a);
    sum += (0.25 / a - 1.5) * std::exp(log_power - 0.25 / a) / (a * std::sqrt(a));
  }
  return sum * kStep / (2 * std::sqrt(kPi));
}

// scale * log(max(j, 2)) / (j * exp(sqrt(log j)))
inline ExponentialSum lord_exponentials(double scale) {
  static const ExponentialSum kUnscaled = discretise(lord_density, 1, 1, 0.33);
  ExponentialSum terms = kUnscaled;
  // The first term is off the formula. An exponential that is gone after one step mends it.
  Exponential first{scale * std::log(2.0), 1000};
  for (Exponential& term : terms) {
    term.weight *= scale;
    first.weight -= term.weight;
  }
  terms.insert(terms.begin(), first);
  return terms;
}

}  // namespace asyncFDR::kernel

#endif  // ASYNCFDR_KERNEL_EXPONENTIAL_SUM_H_
