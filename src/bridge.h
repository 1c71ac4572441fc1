#ifndef ASYNCFDR_SRC_BRIDGE_H_
#define ASYNCFDR_SRC_BRIDGE_H_

// What the modules share: R's descriptions of rules as C++ objects, and R's progress and
// interrupts.

#include <Rcpp.h>

#include <memory>

#include "asyncFDR/engine.h"
#include "asyncFDR/sequence.h"
#include "asyncFDR/table.h"

namespace asyncFDR::bridge {

inline double number(const Rcpp::List& list, const char* name) {
  return Rcpp::as<double>(list[name]);
}

// `gamma` is a result of as_gamma().
SequencePtr make_sequence(const Rcpp::List& gamma);

// `spec` is a result of engine_spec().
Engine make_engine(const Rcpp::List& spec);

// Checks for an interrupt, and calls report(started) a few times a second.
Progress make_progress(const Rcpp::Function& report);

}  // namespace asyncFDR::bridge

#endif  // ASYNCFDR_SRC_BRIDGE_H_
