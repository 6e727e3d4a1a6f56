#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

#include "grammar/rules.hpp"
#include "support/context.hpp"
#include "support/lazy.hpp"

namespace gramatrix::plan {

class SearchPlans;
class WeightedParser;
struct SearchSpec;
struct TupleSearch;

/// What a public `Grammar` holds: its rules, and the forms of them that jobs ask for, each made on
/// first use. Safe to share between threads.
class CompiledGrammar {
 public:
  explicit CompiledGrammar(grammar::Rules written) : written_(std::move(written)) {}

  /// What every search asks of the written rules. Finding out takes longer than a short search.
  struct Costs {
    bool are_used;
    bool are_whole;
    bool has_budgets;
    bool budgets_need_deriving;
  };
  const Costs& costs() const;

  /// With its costs, budgets and refinement. Whoever takes these must honour all three.
  const grammar::Rules& written() const { return written_; }

  /// Itself, unless it is a descriptor: then the plain grammar of its words, for every job but a
  /// search. Throws an InputError if there is none, and a LimitError if it is too large.
  const CompiledGrammar& expanded() const;

  /// For engines that only say yes or no: the same words, with the budgets built into the rules.
  /// Throws an InputError for a grammar that the expression tree alone cannot express, and for
  /// budgets that cannot be built in.
  const grammar::Rules& boolean() const;

  /// For the find stage: as `boolean`, or a superset if the budgets need deriving.
  const grammar::Rules& relaxed() const;

  bool accepts_empty_word() const;

  /// The plans of an earlier search of this kind, if they are at hand, or else new ones.
  std::shared_ptr<SearchPlans> search_plans(const SearchSpec& spec, const Context& context) const;

  /// What scores the hits of a search. `rules` are the written or the relaxed ones. A small parser
  /// is kept for later searches; a large one is charged to `context`, and must not outlive it.
  std::shared_ptr<const WeightedParser> hit_parser(const grammar::Rules& rules, Alphabet alphabet,
                                                   bool ambiguous_match,
                                                   const Context& context) const;

  /// For a multiple context-free grammar: how to search as `spec` says, whatever its rules.
  const TupleSearch& tuple_search(const SearchSpec& spec, const Context& context) const;

 private:
  /// Plans, and the options that steered their choice of engine.
  struct KeptPlans {
    std::string algorithm;
    std::uint64_t max_memory;
    std::shared_ptr<SearchPlans> plans;
  };

  using ParserKey = std::tuple<const grammar::Rules*, Alphabet, bool>;

  grammar::Rules written_;
  Lazy<Costs> costs_;
  mutable std::mutex mutex_;
  mutable std::unique_ptr<CompiledGrammar> expanded_;
  mutable std::optional<grammar::Rules> boolean_;
  mutable std::optional<grammar::Rules> relaxed_;
  mutable std::vector<KeptPlans> kept_plans_;  ///< Oldest first.
  mutable std::map<ParserKey, std::shared_ptr<const WeightedParser>> hit_parsers_;
  mutable std::vector<std::shared_ptr<const TupleSearch>> tuple_searches_;
};

}  // namespace gramatrix::plan
