// A stream's core in R: a Stream behind an external pointer. These are plain exports, since a call
// to a module's method takes longer than the work.

#include <algorithm>
#include <cstddef>
#include <new>
#include <string>
#include <utility>
#include <vector>

#include "asyncFDR/stream.h"
#include "bridge.h"
#include "stream_columns.h"

namespace asyncFDR::bridge {
namespace {

struct Core {
  Core(const Engine& engine, bool ignores_dependence, bool weighted)
      : evidence(engine.evidence()),
        weighted(weighted),
        blank(engine, ignores_dependence),
        stream(blank) {}

  // Memory may run out half way through an event. An empty stream then reads its ledger again.
  template <typename Work>
  void change(const Work& work) {
    try {
      work();
    } catch (const std::bad_alloc&) {
      stream = blank;
      throw;
    }
  }

  Evidence evidence;
  bool weighted;
  Stream blank;
  Stream stream;
  // The latest, until it is committed.
  Stream::Plan plan;
};

Core& as_core(SEXP pointer) {
  if (TYPEOF(pointer) != EXTPTRSXP || R_ExternalPtrAddr(pointer) == nullptr) {
    throw std::invalid_argument("The stream has no core.");
  }
  return *static_cast<Core*>(R_ExternalPtrAddr(pointer));
}

const char* column_at_fault(EventError::Field field) {
  switch (field) {
    case EventError::Field::kLag:
      return "lag";
    case EventError::Field::kBatch:
      return "batch";
    case EventError::Field::kLevel:
      return "level";
    case EventError::Field::kLambda:
      return "lambda";
    case EventError::Field::kDecision:
      return "rejected";
    case EventError::Field::kOther:
      break;
  }
  return "other";
}

// An exception would reach R as a message alone, so an EventError is returned, as `fault`.
template <typename Work>
Rcpp::List or_fault(const Work& work) {
  try {
    return work();
  } catch (const EventError& error) {
    using Rcpp::Named;
    return Rcpp::List::create(
        Named("fault") = Rcpp::List::create(
            Named("event") = error.event, Named("field") = column_at_fault(error.field),
            Named("problem") = error.what(), Named("expected") = error.expected));
  }
}

// The rows from event `first` on that the stream has taken in before must not have changed.
// Returns how many they are.
R_xlen_t check_known(const Stream& stream, const EventReader& events, Index first) {
  R_xlen_t row = 0;
  for (Index number = first; number <= stream.events(); ++number, ++row) {
    const Event event = row < events.rows() ? events.event(row) : Event{};
    if (event.number != number || !stream.holds(event)) {
      throw EventError(number, EventError::Field::kOther,
                       "It has been removed or replaced since this stream read it.");
    }
  }
  return row;
}

}  // namespace
}  // namespace asyncFDR::bridge

using namespace asyncFDR;
using namespace asyncFDR::bridge;

// [[Rcpp::export(rng = false)]]
SEXP core_new(const Rcpp::List& spec, bool ignores_dependence, bool weighted) {
  return Rcpp::XPtr<Core>(new Core(make_engine(spec), ignores_dependence, weighted));
}

// [[Rcpp::export(rng = false)]]
int core_count(SEXP core) { return as_core(core).stream.events(); }

// [[Rcpp::export(rng = false)]]
Rcpp::List core_preview(SEXP core, SEXP requests) {
  const Core& self = as_core(core);
  const EventReader reader(requests, self.evidence);
  std::vector<Request> asked(reader.rows());
  for (R_xlen_t row = 0; row < reader.rows(); ++row) {
    asked[row] = reader.request(row);
  }
  return or_fault([&] {
    const std::vector<Offer> offers = self.stream.preview_each(asked);
    Rcpp::NumericVector level(reader.rows());
    std::transform(offers.begin(), offers.end(), level.begin(),
                   [](const Offer& offer) { return offer.level; });
    return Rcpp::List::create(Rcpp::Named("level") = level);
  });
}

// The events of the requests that are `chosen`. They are held until core_commit().
// [[Rcpp::export(rng = false)]]
Rcpp::List core_plan(SEXP core, const std::string& action, SEXP requests,
                     const Rcpp::LogicalVector& chosen) {
  Core& self = as_core(core);
  const EventReader reader(requests, self.evidence);
  std::vector<Request> asked;
  std::vector<Inputs> inputs;
  for (R_xlen_t row = 0; row < reader.rows(); ++row) {
    if (chosen.at(row) == TRUE) {
      asked.push_back(reader.request(row));
      inputs.push_back(reader.inputs(row));
    }
  }
  self.plan = {};
  return or_fault([&] {
    self.plan = self.stream.plan(as_action(action.c_str(), 0), asked, inputs);
    return write_table<EventWriter>(self.plan.events(), self.evidence, self.weighted);
  });
}

// [[Rcpp::export(rng = false)]]
void core_commit(SEXP core) {
  Core& self = as_core(core);
  self.change([&self] { self.stream.commit(std::exchange(self.plan, {})); });
}

// The events of requests that each name their action, taken in at once. After a fault or an error
// the core is of no more use.
// [[Rcpp::export(rng = false)]]
Rcpp::List core_play(SEXP core, SEXP requests) {
  Core& self = as_core(core);
  const EventReader reader(requests, self.evidence);
  EventWriter writer(reader.rows(), self.evidence, self.weighted);
  return or_fault([&] {
    for (R_xlen_t row = 0; row < reader.rows(); ++row) {
      writer.set(row,
                 self.stream.play(reader.action(row), reader.request(row), reader.inputs(row)));
    }
    return writer.table();
  });
}

// Takes in a ledger's events from number `first` on. Those from `first_verified` on must agree with
// the rule.
// [[Rcpp::export(rng = false)]]
Rcpp::List core_replay(SEXP core, SEXP events, int first, int first_verified) {
  Core& self = as_core(core);
  const EventReader reader(events, self.evidence);
  return or_fault([&] {
    const R_xlen_t known = check_known(self.stream, reader, first);
    const R_xlen_t trusted = std::clamp<R_xlen_t>(first_verified - first, known, reader.rows());
    self.change([&] {
      self.stream.replay(trusted - known, [&](std::size_t i) {
        return reader.event(known + static_cast<R_xlen_t>(i));
      });
      for (R_xlen_t row = trusted; row < reader.rows(); ++row) {
        self.stream.verify(reader.event(row));
      }
    });
    return Rcpp::List();
  });
}

// Whether two histories are the same, as far as both go.
// [[Rcpp::export(rng = false)]]
bool core_agrees(SEXP core, SEXP events) {
  const Core& self = as_core(core);
  const EventReader reader(events, self.evidence);
  for (R_xlen_t row = 0; row < std::min<R_xlen_t>(reader.rows(), self.stream.events()); ++row) {
    if (!self.stream.holds(reader.event(row))) {
      return false;
    }
  }
  return true;
}

// The record of each id, or a row of NA.
// [[Rcpp::export(rng = false)]]
Rcpp::List core_find(SEXP core, const Rcpp::CharacterVector& id) {
  const Stream& stream = as_core(core).stream;
  RecordWriter writer(id.size());
  for (R_xlen_t row = 0; row < id.size(); ++row) {
    if (const Record* record = stream.find(CHAR(STRING_ELT(id, row)))) {
      writer.set(row, *record);
    }
  }
  return writer.table();
}

// [[Rcpp::export(rng = false)]]
Rcpp::List core_records(SEXP core) {
  return write_table<RecordWriter>(as_core(core).stream.records());
}

// [[Rcpp::export(rng = false)]]
Rcpp::List core_corrections(SEXP core) {
  return write_table<CorrectionWriter>(as_core(core).stream.corrections());
}

// [[Rcpp::export(rng = false)]]
std::vector<double> core_due_levels(SEXP core) { return as_core(core).stream.due_levels(); }

// A regular expression would take longer than starting the test does.
// [[Rcpp::export(rng = false)]]
bool all_ascii(const Rcpp::CharacterVector& text) {
  return std::all_of(text.begin(), text.end(), [](SEXP cell) {
    return std::all_of(CHAR(cell), CHAR(cell) + LENGTH(cell),
                       [](unsigned char byte) { return byte < 0x80; });
  });
}
