#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "graphs/engine.hpp"
#include "graphs/negation/label_classes.hpp"
#include "support/components.hpp"
#include "support/groups.hpp"

namespace gramatrix::walks {

using graphs::Vertex;

/// A query on a labelled graph as a query on letters: its grammar, and the edges that this may walk
/// from a source to a target, in the direction in which it walks them.
class WalkGraph {
 public:
  struct Step {
    Vertex to;
    graphs::Label label;
    grammar::Letter letter;
    bool reversed;
  };

  WalkGraph(const graphs::Query& query, const Context& context);

  const grammar::LetterGrammar& grammar() const { return grammar_; }
  const std::vector<Vertex>& sources() const { return sources_; }
  bool is_target(Vertex vertex) const { return is_target_[vertex]; }

  /// The steps from a vertex are numbered in a row.
  std::span<const Step> steps(Vertex from) const { return steps_[from]; }
  std::uint32_t first_step(Vertex from) const { return steps_.starts()[from]; }
  const Step& step(std::uint32_t number) const { return steps_.items()[number]; }

  /// One of its cycles, as `0 -a-> 1 -b-> 0`, or "" if it has none.
  std::string cycle() const;

  /// For each vertex, the most steps that lead on from it. There must be no cycle.
  std::vector<std::uint32_t> depths() const;

 private:
  Groups<Step> useful_steps(const graphs::Query& query, const Context& context);

  const graphs::Graph& graph_;
  std::vector<Vertex> sources_;
  std::vector<bool> is_target_;
  grammar::LetterGrammar grammar_;
  Groups<Step> steps_;
  Components components_;
};

}  // namespace gramatrix::walks
