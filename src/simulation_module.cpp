#include <RcppArmadillo.h>

#include <cstdint>
#include <stdexcept>
#include <string>
#include <vector>

#include "bridge.h"
#include "simulation_stream.h"

namespace asyncFDR::simulation {
namespace {

// `design` is a result of check_design().
Design make_design(const Rcpp::List& design) {
  return {Rcpp::as<Index>(design["n"]),
          Rcpp::as<double>(design["pi1"]),
          Rcpp::as<std::string>(design["alternative"]) == "gaussian",
          Rcpp::as<double>(design["mu"]),
          Rcpp::as<double>(design["finish_prob"]),
          Rcpp::as<Index>(design["lag"]),
          Rcpp::as<Index>(design["batch_size"]),
          Rcpp::as<double>(design["rho"])};
}

// A new engine for each rule of a study. Each trial runs on a copy, which shares its caches. R
// holds them by pointer, since a module's classes cannot be loaded on first use.
using Engines = Rcpp::XPtr<std::vector<Engine>>;

// `specs` are results of engine_spec().
Engines new_engines(const Rcpp::List& specs) {
  Engines engines(new std::vector<Engine>);
  for (R_xlen_t i = 0; i < specs.size(); ++i) {
    engines->push_back(bridge::make_engine(specs[i]));
  }
  return engines;
}

void free_engines(Engines engines) { engines.release(); }

// Each test's level, and whether it is rejected. Rules count from 1. `weight` may be empty.
Rcpp::List run_trial(const Engines& engines, Index rule, const Rcpp::NumericVector& value,
                     const Rcpp::IntegerVector& release, const Rcpp::NumericVector& weight) {
  const auto size = static_cast<Index>(value.size());
  if (release.size() != size || (weight.size() != size && weight.size() != 0)) {
    throw std::length_error("The columns do not make a table.");
  }
  const Table table{size, value.begin(), release.begin(),
                    weight.size() == 0 ? nullptr : weight.begin()};
  Rcpp::NumericVector level(Rcpp::no_init(size));
  Rcpp::LogicalVector rejected(Rcpp::no_init(size));
  const auto write = [level = level.begin(), rejected = rejected.begin()](
                         const Engine& /*engine*/, const Ticket& ticket, const Ending& ending) {
    level[ticket.test - 1] = ticket.offer.level;
    rejected[ticket.test - 1] = ticket.rejects(ending.value) ? 1 : 0;
  };
  play_table(engines->at(rule - 1), table, write,
             [](Index /*started*/) { Rcpp::checkUserInterrupt(); });
  return Rcpp::List::create(Rcpp::Named("level") = level, Rcpp::Named("rejected") = rejected);
}

Rcpp::NumericVector as_column(const arma::vec& values) { return {values.begin(), values.end()}; }

Rcpp::List stream_columns(const Rcpp::List& arguments, std::int32_t seed, Index trial,
                          bool evalues) {
  const Design design = make_design(arguments);
  const SimulatedStream stream(design, Uniforms(design.size, seed, trial));
  const arma::uvec& non_null = stream.non_null();
  return Rcpp::List::create(
      Rcpp::Named("pval") = as_column(stream.pvalues()),
      Rcpp::Named("evalue") = as_column(evalues ? stream.evalues() : arma::vec()),
      Rcpp::Named("decision.times") = stream.decision_times(),
      Rcpp::Named("non_null") = Rcpp::LogicalVector(non_null.begin(), non_null.end()));
}

bool is_covariance(Index size, Index lag, double rho) {
  return BandedNoise(size, lag, rho).is_valid();
}

// Independent standard normals, given the correlation that a design with only this lag has.
Rcpp::NumericVector correlate_band(const arma::vec& white, Index lag, double rho) {
  return as_column(BandedNoise(static_cast<Index>(white.n_elem), lag, rho).correlate(white));
}

}  // namespace
}  // namespace asyncFDR::simulation

RCPP_MODULE(simulation_module) {
  namespace simulation = asyncFDR::simulation;
  Rcpp::function("cpp_new_engines", &simulation::new_engines);
  Rcpp::function("cpp_free_engines", &simulation::free_engines);
  Rcpp::function("cpp_run_trial", &simulation::run_trial);
  Rcpp::function("cpp_stream_columns", &simulation::stream_columns);
  Rcpp::function("cpp_is_covariance", &simulation::is_covariance);
  Rcpp::function("cpp_correlate_band", &simulation::correlate_band);
}
