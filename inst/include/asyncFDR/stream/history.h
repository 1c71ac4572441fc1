#ifndef ASYNCFDR_STREAM_HISTORY_H_
#define ASYNCFDR_STREAM_HISTORY_H_

#include <cmath>
#include <deque>
#include <string>
#include <unordered_map>
#include <unordered_set>

#include "asyncFDR/stream/event.h"

namespace asyncFDR::detail {

// What the events so far say, and which events can follow them. It knows no rule.
class History {
 public:
  // An event, less what its test's record holds.
  struct Entry {
    Action action;
    Index test;
    double pval;
  };

  const Event& latest() const { return latest_; }
  Index started() const { return static_cast<Index>(records_.size()); }
  const std::deque<Record>& records() const { return records_; }
  const Record& record(Index test) const { return records_[test - 1]; }
  const std::deque<Entry>& entries() const { return entries_; }
  const std::unordered_set<std::string>& batches() const { return batches_; }

  const Record* find(const std::string& id) const {
    const auto found = tests_.find(id);
    return found == tests_.end() ? nullptr : &record(found->second);
  }

  // Whether the event of this number said the same, but for rounding.
  bool holds(const Event& event) const {
    if (event.number < 1 || event.number > latest_.number) {
      return false;
    }
    const Entry& entry = entries_[event.number - 1];
    const Event& start = record(entry.test).start;
    if (event.action != entry.action || event.test != entry.test || event.id != start.id) {
      return false;
    }
    if (has_result(event.action)) {
      return agree(event.pval, entry.pval) &&
             start.offer.rejects(event.pval) == start.offer.rejects(entry.pval);
    }
    return event.action != Action::kStart || same_terms(event, start);
  }

  // Whether a stored event can be the next one. Front checks a start's lag and batch.
  void check_next(const Event& event) const {
    if (event.number != latest_.number + 1) {
      throw EventError(latest_.number + 1, EventError::Field::kOther, "It is missing.");
    }
    if (latest_.action == Action::kLook && record(latest_.test).stopped) {
      require(event.action == Action::kFinish && event.test == latest_.test, event,
              "It should finish the test that the look before it rejected.");
    }
    if (event.action == Action::kStart) {
      require(event.test == started() + 1, event, "It starts a test out of turn.");
      check_start(event);
      check_terms(event);
    } else {
      check_sequel(event);
    }
  }

  void check_start(const Event& event) const {
    require(!event.id.empty() && find(event.id) == nullptr, event, "Its id is empty or taken.");
    const double weight = event.offer.inputs.weight;
    require(std::isfinite(weight) && weight > 0, event, "Its weight is not a positive number.");
  }

  static void check_terms(const Event& event) {
    const auto [level, lambda] = event.offer;
    require(std::isfinite(level) && level >= 0, event, "Its level is not a number from 0 up.");
    require(lambda >= 0 && lambda < 1, event, "Its threshold `lambda` is not from 0 to below 1.");
  }

  // For any event but a start.
  void check_sequel(const Event& event) const {
    const bool known =
        event.test >= 1 && event.test <= started() && record(event.test).start.id == event.id;
    require(known, event, "Its test has not started.");
    const Record& test = record(event.test);
    if (event.action == Action::kCorrect) {
      require(test.status == Status::kFinished, event, "Its test has no result to correct.");
    } else {
      require(test.status == Status::kRunning, event, "Its test had ended.");
    }
    if (!has_result(event.action)) {
      return;
    }
    if (test.start.offer.evidence == Evidence::kEvalue) {
      require(event.pval >= 0, event, "Its e-value is not a number from 0 up.");
    } else {
      require(event.pval >= 0 && event.pval <= 1, event,
              "Its p-value is not a number from 0 to 1.");
    }
  }

  // The event must have been checked. Only a start has an `fdp_hat`.
  void add(const Event& event, double fdp_hat = 0) {
    switch (event.action) {
      case Action::kStart:
        add_test(event, fdp_hat);
        break;
      case Action::kLook:
        add_look(event);
        break;
      case Action::kFinish:
        records_[event.test - 1].status = Status::kFinished;
        records_[event.test - 1].decision_time = started();
        set_result(event);
        break;
      case Action::kCorrect:
        set_result(event);
        break;
      case Action::kAbandon:
        records_[event.test - 1].status = Status::kAbandoned;
        break;
    }
    records_[event.test - 1].latest = event.action;
    entries_.push_back({event.action, event.test, event.pval});
    latest_ = event;
  }

  void set_fdp_hat(Index test, double fdp_hat) { records_[test - 1].fdp_hat = fdp_hat; }

 private:
  static bool same_terms(const Event& stored, const Event& known) {
    return stored.lag == known.lag && stored.batch == known.batch &&
           agree(stored.offer.level, known.offer.level) &&
           agree(stored.offer.lambda, known.offer.lambda) &&
           agree(stored.offer.inputs.weight, known.offer.inputs.weight);
  }

  void add_test(const Event& start, double fdp_hat) {
    records_.push_back({start, fdp_hat});
    tests_.emplace(start.id, start.test);
    if (!start.batch.empty()) {
      batches_.insert(batch_key(start));
    }
  }

  void add_look(const Event& look) {
    Record& test = records_[look.test - 1];
    ++test.looks;
    test.last_look = look.pval;
    test.stopped = test.start.offer.rejects(look.pval);
  }

  void set_result(const Event& event) {
    Record& test = records_[event.test - 1];
    test.pval = event.pval;
    test.rejected = test.start.offer.rejects(event.pval);
  }

  // A deque never moves its elements, so no single event pays for all the earlier ones.
  std::deque<Record> records_;
  std::deque<Entry> entries_;
  std::unordered_map<std::string, Index> tests_;
  std::unordered_set<std::string> batches_;
  Event latest_;
};

}  // namespace asyncFDR::detail

#endif  // ASYNCFDR_STREAM_HISTORY_H_
