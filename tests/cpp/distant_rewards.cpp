// Checks the sums of old rewards against the literal sum, at distances that no quick stream
// reaches, while refunds and changes of distance interleave. CI runs it under the sanitizers.

#include <cmath>
#include <cstddef>
#include <cstdio>
#include <exception>
#include <random>
#include <stdexcept>
#include <vector>

#include "asyncFDR/sequence.h"

namespace {

using asyncFDR::Index;
using asyncFDR::Sequence;
using asyncFDR::kernel::Block;
using asyncFDR::kernel::kBlockTests;
using asyncFDR::kernel::kShortHorizon;

// Test j + 1 has reward[j] just before it.
struct History {
  std::vector<double> reward;
  std::vector<bool> live;
};

double literal_worth(const Sequence& gamma, const History& history, std::size_t offset) {
  double sum = 0;
  for (std::size_t j = history.reward.size(); j-- > 0;) {
    offset += history.live[j] ? 1 : 0;
    if (history.reward[j] > 0) {
      sum += history.reward[j] * gamma.at(static_cast<Index>(1 + offset));
    }
  }
  return sum;
}

Block random_block(std::mt19937& random, History& history) {
  Block block{~asyncFDR::kernel::Mask{0}, kBlockTests};
  for (std::size_t cell = 0; cell < kBlockTests; ++cell) {
    block.cells[cell] = random() % 16 == 0 ? 1 + static_cast<double>(random() % 9) : 0;
    history.reward.push_back(block.cells[cell]);
    history.live.push_back(true);
  }
  return block;
}

void check_sequence(const Sequence& gamma) {
  const std::vector<std::size_t> offsets{
      0, 150, 199, 200, 256, 5000, kShortHorizon - 3000, kShortHorizon, 100000000, 2000000000};
  std::mt19937 random(1);
  const auto far = gamma.far_field();
  History history;
  for (int step = 0; step < 1200; ++step) {
    if (step % 10 == 0) {
      far->append(random_block(random, history));
    }
    const std::size_t row = random() % history.live.size();
    if (history.live[row]) {
      history.live[row] = false;
      far->settle(asyncFDR::kernel::Place(static_cast<Index>(row + 1)), true);
    }
    const std::size_t offset = offsets[random() % offsets.size()];
    const double error = far->worth(offset, 0) / literal_worth(gamma, history, offset) - 1;
    if (!(std::abs(error) < 1e-9)) {
      std::printf("Relative error %g at distance %zu.\n", error, offset);
      throw std::runtime_error("A sum of old rewards is wrong.");
    }
  }
}

}  // namespace

int main() {
  try {
    check_sequence(asyncFDR::LordSequence());
    for (const double exponent : {1.0001, 1.6, 3.0, 20.0}) {
      for (const double shift : {0.0, 50.0, 1e6, 1e9}) {
        check_sequence(asyncFDR::PowerSequence(std::pow(1 + shift, exponent - 1), exponent, shift));
      }
    }
  } catch (const std::exception& error) {
    std::printf("%s\n", error.what());
    return 1;
  }
  std::printf("Old rewards keep their worth at every distance.\n");
}
