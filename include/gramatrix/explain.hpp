#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "gramatrix/grammar.hpp"
#include "gramatrix/options.hpp"

namespace gramatrix {

struct ExplainOptions {
  std::string show;  ///< One of `explain_topics()`. Empty: a summary.
  Alphabet alphabet = Alphabet::Auto;
  std::uint64_t max_length = 0;  ///< As for a search. 0: none.
  std::uint64_t lookahead = 0;   ///< The k of FIRST, FOLLOW and LL(k). 0: the least that serves.
  RunOptions run;
};

/// Describes a grammar for people to read: its class, its lengths and the engine that a search
/// would use, or one of its normal forms, automata or tables.
std::string explain(const Grammar& grammar, const ExplainOptions& options = {});

std::vector<std::string> explain_topics();

}  // namespace gramatrix
