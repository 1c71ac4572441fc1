#ifndef ASYNCFDR_RHYTHM_H_
#define ASYNCFDR_RHYTHM_H_

#include <algorithm>
#include <cstdlib>

#include "asyncFDR/rule.h"

namespace asyncFDR {

// Learns the size of batches from when results come. It never sees what they are.
class Rhythm {
 public:
  // The tests in conflict, and those that will still start in a batch like the last.
  double crowd(const State& state) const {
    return static_cast<double>(state.running) + std::max(last_wait_ - wait_, 0);
  }

  // How many tests lie between now and when a result would be due.
  double offbeat() const { return std::abs(wait_ - last_wait_); }

  void on_start() { ++wait_; }

  void on_release() {
    last_wait_ = wait_ > 0 ? wait_ - 1 : last_wait_;
    wait_ = 0;
  }

 private:
  // The tests started since a result last became visible, and how high that rose the time before.
  Index wait_ = 0;
  Index last_wait_ = 0;
};

}  // namespace asyncFDR

#endif  // ASYNCFDR_RHYTHM_H_
