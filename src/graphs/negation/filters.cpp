// Bar-Hillel's intersection of a grammar with finite automata.
//
// The regular conjuncts of a conjunction make one automaton, its *filter*, which runs along the
// paths of the other conjuncts. Conjunctions nest, even recursively, so an expression is entered
// with a set of filter states, and each way in which it can leave them is an *exit*. The new
// grammar has a rule for each old rule, set of states and exit. Only those that the start leads to
// are made.
//
// Invariants: a filter has no state from which it cannot accept, so a path on which any state gets
// stuck is dropped; and the exits of a rule only grow until the fixed point.

#include "graphs/negation/filters.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <deque>
#include <map>
#include <set>
#include <utility>
#include <vector>

#include "gramatrix/error.hpp"
#include "graphs/indices.hpp"
#include "graphs/negation/regular_parts.hpp"
#include "graphs/terminals.hpp"
#include "support/assert.hpp"

namespace gramatrix::graphs {
namespace {

using grammar::Expr;
using grammar::ExprId;
using grammar::Op;
using grammar::StateId;

class FilterWeaver {
 public:
  FilterWeaver(const RulesWithAnyPath& source, const Graph& graph, const Context& context)
      : rules_(source.rules),
        any_path_(source.any_path),
        graph_(graph),
        context_(context),
        classes_(rules_, graph),
        regular_(rules_, classes_, context) {}

  bool negates_only_regular_parts() const {
    for (ExprId id = 0; id < rules_.exprs.size(); ++id) {
      if (rules_.exprs[id].op == Op::Negation && !regular_.is_regular(id)) return false;
    }
    return true;
  }

  grammar::Rules run() && {
    const std::uint32_t start = goal_of(rules_.start, {});
    for (; !pending_.empty(); pending_.erase(current_)) {
      current_ = *pending_.rbegin();
      while (update(goals_[current_])) {
      }
    }
    check_spelt_labels();
    return std::move(builder_).finish(rule_of(goals_[start], {}));
  }

 private:
  /// States of filters. Those that an expression is entered with ascend, and its exits say in the
  /// same order where each has got to.
  using States = std::vector<StateId>;
  /// For each exit, the paths that have it.
  using Exits = std::map<States, ExprId>;
  using Alternatives = std::map<States, std::vector<ExprId>>;

  /// What may depend on itself, entered with some states: a rule or, past the numbers of rules, any
  /// number of copies of an expression.
  struct Goal {
    std::uint32_t subject;
    States entry;
    std::map<States, grammar::RuleId> rules;  ///< By exit.
    std::set<std::uint32_t> readers;
  };

  /// A conjunction, as the conjuncts that lead the way and a filter beside them.
  struct Filtered {
    std::vector<ExprId> leaders;
    States filter_start;  ///< Empty if it has no filter.
  };

  std::uint32_t goal_of(std::uint32_t subject, const States& entry) {
    const auto [known, is_new] = goal_numbers_.try_emplace({subject, entry}, goals_.size());
    if (is_new) {
      goals_.push_back({subject, entry});
      pending_.insert(known->second);
    }
    return known->second;
  }

  grammar::RuleId rule_of(Goal& goal, const States& exit) {
    const auto [entry, is_new] = goal.rules.try_emplace(exit);
    if (!is_new) return entry->second;
    if (goal.subject >= rules_.rules.size()) return entry->second = declare_part();
    const grammar::Rule& written = rules_.rules[goal.subject];
    entry->second = builder_.declare(written.name, written.where, written.is_inline);
    builder_.limit_cost(entry->second, written.max_cost);
    return entry->second;
  }

  grammar::RuleId declare_part() { return builder_.declare("filtered", {}, true); }

  Exits exits_so_far(std::uint32_t number) {
    goals_[number].readers.insert(current_);
    Exits exits;
    for (const auto& [exit, rule] : goals_[number].rules) exits[exit] = builder_.reference(rule);
    return exits;
  }

  /// Defines the rules of the current goal anew, and returns whether it has gained an exit.
  bool update(Goal& goal) {
    known_.clear();
    Alternatives ways;
    if (goal.subject < rules_.rules.size()) {
      add(ways, through(rules_.rules[goal.subject].body, goal.entry));
    } else {
      ways[goal.entry].push_back(builder_.empty());
      add(ways, then(exits_so_far(current_), goal.subject - rules_.rules.size()));
    }
    const std::size_t before = goal.rules.size();
    for (const auto& [exit, body] : choices(std::move(ways)))
      builder_.define(rule_of(goal, exit), body);
    if (goal.rules.size() == before) return false;
    pending_.insert(goal.readers.begin(), goal.readers.end());
    return true;
  }

  static void add(Alternatives& ways, const Exits& exits) {
    for (const auto& [exit, expr] : exits) ways[exit].push_back(expr);
  }

  Exits choices(Alternatives&& ways) {
    Exits exits;
    for (auto& [exit, parts] : ways) exits[exit] = builder_.choice(std::move(parts));
    return exits;
  }

  /// The exits of an expression from `states`, which may be in any order and repeat.
  Exits through(ExprId id, const States& states) {
    context_.poll();
    States entry = states;
    std::ranges::sort(entry);
    entry.erase(std::unique(entry.begin(), entry.end()), entry.end());
    auto known = known_.find({id, entry});
    if (known == known_.end()) known = known_.emplace(std::pair(id, entry), weave(id, entry)).first;
    Exits exits;
    for (const auto& [exit, expr] : known->second) {
      States moved = states;
      for (StateId& state : moved)
        state = exit[std::ranges::lower_bound(entry, state) - entry.begin()];
      exits[moved] = expr;
    }
    return exits;
  }

  /// `before`, and then an expression.
  Exits then(const Exits& before, ExprId id) {
    Alternatives ways;
    for (const auto& [middle, first] : before) {
      for (const auto& [exit, second] : through(id, middle))
        ways[exit].push_back(join(first, second));
    }
    return choices(std::move(ways));
  }

  /// A long first part becomes a rule, so that results are neither deep nor copied over and over.
  ExprId join(ExprId first, ExprId second) {
    constexpr std::size_t kLongestSequence = 16;
    const Expr expr = builder_.rules().exprs[first];
    std::vector<ExprId> parts = {first};
    if (expr.op == Op::Sequence && expr.children.size() < kLongestSequence) {
      parts = expr.children;
    } else if (expr.op == Op::Sequence || expr.op == Op::Choice) {
      const auto [entry, is_new] = named_.try_emplace(first);
      if (is_new) builder_.define(entry->second = declare_part(), first);
      parts = {builder_.reference(entry->second)};
    }
    parts.push_back(second);
    return builder_.sequence(std::move(parts));
  }

  Exits weave(ExprId id, const States& entry) {
    const Expr& expr = rules_.exprs[id];
    Exits exits = {{entry, builder_.empty()}};
    Alternatives ways;
    switch (expr.op) {
      case Op::Terminal:
        return weave_terminal(expr.symbol, entry);
      case Op::Reference:
        return exits_so_far(goal_of(expr.symbol, entry));
      case Op::Sequence:
        for (const ExprId child : expr.children) exits = then(exits, child);
        return exits;
      case Op::Choice:
        for (const ExprId child : expr.children) add(ways, through(child, entry));
        return choices(std::move(ways));
      case Op::Repetition:
        return weave_repetition(expr, entry);
      case Op::Cost:
        exits = through(expr.children[0], entry);
        for (auto& [exit, paths] : exits) paths = builder_.cost(paths, expr.cost);
        return exits;
      default:
        return weave_conjunction(filtered(id), entry);
    }
  }

  Exits weave_terminal(grammar::TerminalId terminal, const States& entry) {
    const grammar::LetterSet& letters = classes_.of_terminal[terminal];
    std::map<States, grammar::LetterSet> by_exit;
    for (const grammar::Letter letter : letters) {
      States exit;
      for (const StateId state : entry) {
        if (const auto next = grammar::follow(filters_[state].transitions, letter))
          exit.push_back(*next);
      }
      if (exit.size() == entry.size()) by_exit[exit].push_back(letter);
    }
    Exits exits;
    for (const auto& [exit, some] : by_exit) {
      exits[exit] = some.size() == letters.size() ? builder_.terminal(rules_.terminals[terminal])
                                                  : spell(some);
    }
    return exits;
  }

  /// A choice of the labels of `letters`.
  ExprId spell(const grammar::LetterSet& letters) {
    const auto [entry, is_new] = spelt_.try_emplace(letters);
    if (!is_new) return entry->second;
    std::vector<ExprId> labels;
    for (const grammar::Letter letter : letters) {
      for (const LabelClasses::Member member : classes_.members[letter])
        labels.push_back(builder_.terminal(literal_of(member)));
    }
    return entry->second = builder_.choice(std::move(labels));
  }

  grammar::Terminal literal_of(LabelClasses::Member member) const {
    return {grammar::Terminal::Kind::Literal, std::string(graph_.labels()[member.label]),
            member.reversed};
  }

  Exits weave_repetition(const Expr& expr, const States& entry) {
    const ExprId child = expr.children[0];
    const Exits once = through(child, entry);
    if (once.size() == 1 && once.contains(entry))
      return {{entry, builder_.repetition(once.at(entry), expr.min, expr.max)}};
    Exits exits = {{entry, builder_.empty()}};
    for (std::uint32_t copy = 0; copy < expr.min; ++copy) exits = then(exits, child);
    Alternatives ways;
    if (expr.max == grammar::kUnbounded) {
      const auto subject = static_cast<std::uint32_t>(rules_.rules.size() + child);
      for (const auto& [middle, first] : exits) {
        for (const auto& [exit, rest] : exits_so_far(goal_of(subject, middle)))
          ways[exit].push_back(join(first, rest));
      }
    } else {
      add(ways, exits);
      for (std::uint32_t copy = expr.min; copy < expr.max; ++copy)
        add(ways, exits = then(exits, child));
    }
    return choices(std::move(ways));
  }

  Exits weave_conjunction(const Filtered& conjunction, const States& entry) {
    States states = entry;
    states.insert(states.end(), conjunction.filter_start.begin(), conjunction.filter_start.end());
    Alternatives conjuncts, ways;
    for (const ExprId leader : conjunction.leaders) add(conjuncts, through(leader, states));
    for (auto& [exit, parts] : conjuncts) {
      const bool passes = conjunction.filter_start.empty() || filters_[exit.back()].is_final;
      if (!passes || parts.size() < conjunction.leaders.size()) continue;
      ways[{exit.begin(), exit.begin() + std::ssize(entry)}].push_back(
          builder_.conjunction(std::move(parts)));
    }
    return choices(std::move(ways));
  }

  /// For a conjunction, or a negation that stands alone.
  const Filtered& filtered(ExprId id) {
    const auto [entry, is_new] = conjunctions_.try_emplace(id);
    Filtered& conjunction = entry->second;
    if (!is_new) return conjunction;
    const Expr& expr = rules_.exprs[id];
    std::vector<ExprId> regular;
    for (const ExprId part : expr.op == Op::Negation ? std::vector{id} : expr.children)
      (regular_.is_regular(part) ? regular : conjunction.leaders).push_back(part);
    if (conjunction.leaders.empty()) {
      const auto leader = std::ranges::min_element(regular, {}, [&](ExprId part) {
        return std::pair(is_negation(rules_, part), regular_.has_negation(part));
      });
      const bool all_negate = is_negation(rules_, *leader);
      conjunction.leaders = {all_negate ? any_path_ : *leader};
      if (!all_negate) regular.erase(leader);
    }
    if (regular.empty()) return conjunction;
    const auto first = static_cast<StateId>(filters_.size());
    conjunction.filter_start = {first};
    for (grammar::FiniteAutomaton::Node& node : regular_.automaton_of_all(regular).nodes) {
      for (grammar::Transition& transition : node.transitions) transition.target += first;
      filters_.push_back(std::move(node));
    }
    GRAMATRIX_ASSERT(filters_.size() > first);
    return conjunction;
  }

  /// A literal also matches the IRIs that have it as their local name, which may be one too many.
  void check_spelt_labels() const {
    for (const auto& [letters, expr] : spelt_) {
      std::vector<grammar::Terminal> literals;
      std::set<Label> meant;
      for (const grammar::Letter letter : letters) {
        for (const LabelClasses::Member member : classes_.members[letter]) {
          literals.push_back(literal_of(member));
          meant.insert(member.label);
        }
      }
      const Binding binding(literals, graph_);
      for (grammar::TerminalId literal = 0; literal < literals.size(); ++literal) {
        for (const Binding::Match match : binding.matches(literal)) {
          if (meant.contains(match.label)) continue;
          throw InputError(
              fmt::format("! cannot tell the label '{}' from '{}', which has that name too",
                          literals[literal].text, graph_.labels()[match.label]));
        }
      }
    }
  }

  const grammar::Rules& rules_;
  ExprId any_path_;
  const Graph& graph_;
  const Context& context_;
  LabelClasses classes_;
  RegularParts regular_;
  std::vector<grammar::FiniteAutomaton::Node> filters_;  ///< The states of them all.
  std::map<ExprId, Filtered> conjunctions_;

  std::deque<Goal> goals_;
  std::map<std::pair<std::uint32_t, States>, std::uint32_t> goal_numbers_;
  std::set<std::uint32_t> pending_;  ///< The newest goes first, since older ones tend to read it.
  std::uint32_t current_ = 0;
  std::map<std::pair<ExprId, States>, Exits> known_;  ///< During one update.

  grammar::Builder builder_;
  std::map<ExprId, grammar::RuleId> named_;
  std::map<grammar::LetterSet, ExprId> spelt_;
};

}  // namespace

std::optional<grammar::Rules> with_filters_built_in(const grammar::Rules& rules, const Graph& graph,
                                                    const Context& context) {
  const RulesWithAnyPath source(expand_indices(rules, graph));
  FilterWeaver weaver(source, graph, context);
  if (!weaver.negates_only_regular_parts()) return std::nullopt;
  return std::move(weaver).run();
}

}  // namespace gramatrix::graphs
