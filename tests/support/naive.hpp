#pragma once

#include <cstdint>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "grammar/rules.hpp"

/// The reference for every engine: written from the definitions, slow, and sharing no code with
/// them. It reads the expression tree as the reader built it.
namespace gramatrix::testing {

/// Half-open spans of a text, or (from, to) vertices of a graph.
using Pairs = std::set<std::pair<std::uint32_t, std::uint32_t>>;

/// The spans of the ASCII `text`, of up to `max_length` letters, that the start rule derives, empty
/// ones included. Terminals match their characters exactly. `rule` picks another rule.
Pairs naive_spans(const grammar::Rules& rules, std::string_view text,
                  std::uint32_t max_length = grammar::kUnbounded,
                  grammar::RuleId rule = grammar::kUnbounded);

bool naive_accepts(const grammar::Rules& rules, std::string_view text);

struct NaiveEdge {
  std::uint32_t from;
  std::uint32_t to;
  std::string label;
};

/// The pairs that the start rule joins. Conjuncts may take different paths. Unquoted names ending
/// in `_i` within one sequence take the same index.
Pairs naive_pairs(const grammar::Rules& rules, std::uint32_t vertices,
                  const std::vector<NaiveEdge>& edges);

}  // namespace gramatrix::testing
