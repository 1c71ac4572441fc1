// Checks that a table hands each test's terms back whole and in order, and that they unpack as
// clients unpack them. CI runs it under the sanitizers.

#include <cmath>
#include <cstdio>
#include <exception>
#include <memory>
#include <random>
#include <stdexcept>
#include <vector>

#include "asyncFDR/table.h"

namespace {

using asyncFDR::Index;
using asyncFDR::Offer;
using asyncFDR::Outcome;
using asyncFDR::State;

void require(bool holds, const char* problem) {
  if (!holds) {
    throw std::runtime_error(problem);
  }
}

// Gives each test its weight as its level, and writes down what comes back.
class Witness final : public asyncFDR::Cloneable<Witness> {
 public:
  explicit Witness(std::vector<Outcome>* seen) : seen_(seen) {}

  Offer offer(const State& state) override { return {state.inputs.weight}; }
  asyncFDR::Evidence evidence() const override { return asyncFDR::Evidence::kEvalue; }
  void on_release(const State& /*state*/, const Outcome& outcome) override {
    seen_->push_back(outcome);
  }

 private:
  std::vector<Outcome>* seen_;
};

void check_table(Index size, unsigned longest) {
  std::mt19937 random(longest);
  std::uniform_real_distribution<double> uniform;
  std::vector<double> evalue(size), weight(size), level(size);
  std::vector<Index> release(size);
  for (Index row = 0; row < size; ++row) {
    evalue[row] = random() % 10 == 0 ? std::nan("") : 1 / uniform(random);
    weight[row] = uniform(random);
    release[row] = row + static_cast<Index>(random() % longest);
  }
  const asyncFDR::Table table{size, evalue.data(), release.data(), weight.data()};
  std::vector<Outcome> seen;
  run_table({std::make_unique<Witness>(&seen), 0.05}, table, level.data(), nullptr);

  const std::vector<Index> order = release_order(table);
  require(level == weight && seen.size() == order.size(), "A weight or a release was lost.");
  for (std::size_t k = 0; k < order.size(); ++k) {
    const Index row = order[k];
    require(seen[k].test == row + 1, "A test was released out of turn.");
    require(seen[k].offer.inputs.weight == weight[row], "A test's terms did not come back.");
    require(seen[k].rejected == (evalue[row] >= 1 / weight[row]), "An e-value was misjudged.");
  }
}

void check_unpacking() {
  Offer offer{0.1, 0.2};
  const auto [level, lambda] = offer;
  auto& [own_level, own_lambda] = offer;
  own_level = own_lambda;
  auto [moved_level, moved_lambda] = Offer{0.3};
  require(level == 0.1 && lambda == 0.2 && offer.level == 0.2, "An offer did not unpack.");
  require(moved_level == 0.3 && moved_lambda == 0, "A temporary offer did not unpack.");
}

}  // namespace

int main() {
  try {
    check_unpacking();
    for (const Index size : {0, 1, 2, 5000}) {
      for (const unsigned longest : {1U, 3U, 100U, 10000U}) {
        check_table(size, longest);
      }
    }
  } catch (const std::exception& error) {
    std::printf("%s\n", error.what());
    return 1;
  }
  std::printf("Tables hand back each test's terms.\n");
}
