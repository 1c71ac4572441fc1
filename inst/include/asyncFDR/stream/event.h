#ifndef ASYNCFDR_STREAM_EVENT_H_
#define ASYNCFDR_STREAM_EVENT_H_

#include <cmath>
#include <limits>
#include <optional>
#include <stdexcept>
#include <string>

#include "asyncFDR/offer.h"
#include "asyncFDR/types.h"

namespace asyncFDR {

// What an event does. A look is an interim result, and a correction replaces a final one.
enum class Action { kStart, kFinish, kAbandon, kLook, kCorrect };

// Where a test stands.
enum class Status { kRunning, kFinished, kAbandoned };

inline bool has_result(Action action) {
  switch (action) {
    case Action::kStart:
    case Action::kAbandon:
      return false;
    case Action::kFinish:
    case Action::kLook:
    case Action::kCorrect:
      break;
  }
  return true;
}

// What a caller asks for. `lag` and `batch` belong to a start, and `pval` to an action that has a
// result. It holds an e-value if the rule reads those.
struct Request {
  std::string id;
  Index lag = 0;
  // Empty for a test that stands alone.
  std::string batch;
  double pval = 0;
};

// One line of a ledger: a request with its answer. Events are numbered 1, 2, ...
struct Event : Request {
  Index number = 0;
  Action action = Action::kStart;
  Index test = 0;
  // Of a start.
  Offer offer{0};
  // Of an action that has a result.
  std::optional<bool> rejected;
};

// All that the events so far say of one test.
struct Record {
  Event start;
  double fdp_hat;
  // The action of its latest event.
  Action latest = Action::kStart;
  // Once it has finished: its result, and how many tests had started by then.
  double pval = 0;
  Index decision_time = 0;
  Status status = Status::kRunning;
  bool rejected = false;
  // Whether a look ended it.
  bool stopped = false;
  Index looks = 0;
  double last_look = 0;
};

// A result that was replaced.
struct Correction {
  Index event;
  Index test;
  // How many tests had started by then, and whether any of them had seen the old result.
  Index started;
  bool seen;
  double old_pval;
  bool old_rejected;
};

// An event cannot follow those before it. The message holds none of the user's text.
class EventError : public std::runtime_error {
 public:
  enum class Field { kLag, kBatch, kLevel, kLambda, kDecision, kOther };

  EventError(Index event, Field field, const std::string& problem, double expected = 0)
      : std::runtime_error(problem), event(event), field(field), expected(expected) {}

  Index event;
  Field field;
  // The largest lag allowed, or the level, threshold or decision that follows.
  double expected;
};

namespace detail {

inline void require(bool holds, const Event& event, const char* problem) {
  if (!holds) {
    throw EventError(event.number, EventError::Field::kOther, problem);
  }
}

// Another machine or version may round differently, but each is within 1e-9 of the exact sum.
inline bool agree(double stored, double known) {
  const double slack = 2e-9 * known + std::numeric_limits<double>::min();
  return std::isinf(known) ? stored == known : std::abs(stored - known) <= slack;
}

// A label is stored as typed, but a stray space must not split a batch.
inline std::string batch_key(const Request& start) {
  constexpr const char* kSpaces = " \t\r\n";
  const auto first = start.batch.find_first_not_of(kSpaces);
  if (first == std::string::npos) {
    return {};
  }
  return start.batch.substr(first, start.batch.find_last_not_of(kSpaces) + 1 - first);
}

}  // namespace detail
}  // namespace asyncFDR

#endif  // ASYNCFDR_STREAM_EVENT_H_
