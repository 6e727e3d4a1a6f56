#pragma once

#include <mutex>
#include <optional>

#include "grammar/rules.hpp"

namespace gramatrix::plan {

/// What a public `Grammar` holds: its rules, and the forms of them that jobs ask for, each made on
/// first use. Safe to share between threads.
class CompiledGrammar {
 public:
  explicit CompiledGrammar(grammar::Rules written) : written_(std::move(written)) {}

  /// With its costs, budgets and refinement. Whoever takes these must honour all three.
  const grammar::Rules& written() const { return written_; }

  /// For engines that only say yes or no: the same words, with the budgets built into the rules.
  /// Throws an InputError for a grammar that the expression tree alone cannot express.
  const grammar::Rules& boolean() const;

 private:
  grammar::Rules written_;
  mutable std::mutex mutex_;
  mutable std::optional<grammar::Rules> boolean_;
};

}  // namespace gramatrix::plan
