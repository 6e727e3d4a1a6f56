#pragma once

#include <cstdint>
#include <limits>
#include <map>
#include <memory>
#include <string>
#include <tuple>
#include <unordered_map>
#include <variant>
#include <vector>

#include "gramatrix/options.hpp"
#include "grammar/source.hpp"
#include "support/hash_index.hpp"

/// The expression tree that every notation is read into and every engine starts from.
namespace gramatrix::grammar {

using ExprId = std::uint32_t;
using RuleId = std::uint32_t;
using TerminalId = std::uint32_t;

inline constexpr std::uint32_t kUnbounded = std::numeric_limits<std::uint32_t>::max();

/// The cost of what has no derivation, and the budget that leaves nothing out.
inline constexpr double kInfiniteCost = std::numeric_limits<double>::infinity();

enum class Op : std::uint8_t {
  Terminal,     ///< `terminals[symbol]`.
  Reference,    ///< `rules[symbol]`.
  Sequence,     ///< The children in a row. With none, the empty word.
  Choice,       ///< Any child. With none, no word at all.
  Conjunction,  ///< Every child, over the same span.
  Negation,     ///< Every word that the one child does not derive.
  Repetition,   ///< The one child, `min` to `max` times; `max` may be kUnbounded.
  Cost,         ///< The one child, at `cost`. It derives what the child derives.
};

struct Expr {
  Op op = Op::Sequence;
  std::uint32_t symbol = 0;
  std::uint32_t min = 0;
  std::uint32_t max = 0;
  double cost = 0;  ///< Finite. A probability p is the cost -log2 p.
  std::vector<ExprId> children;

  bool operator==(const Expr&) const = default;
};

struct Terminal {
  enum class Kind : std::uint8_t {
    Name,     ///< A name that has no rule.
    Literal,  ///< Quoted: its letters in a row on strings, one label on graphs and tokens.
    Range,    ///< `'a'..'z'`: `text` holds the first and the last character.
    Any,      ///< `.`
    Class,    ///< One letter of a regular expression. See letter_class.hpp.
  };
  Kind kind = Kind::Name;
  std::string text;
  bool reversed = false;  ///< `^label`: an edge walked backwards.
  Location where;         ///< Its first use.
};

struct Rule {
  std::string name;  ///< As the user wrote it; all instances of a metarule share it.
  ExprId body = 0;
  bool is_inline = false;  ///< Derivations show its parts, but no node for the rule itself.
  Location where;
  double max_cost = kInfiniteCost;  ///< Its budget: dearer derivations of the rule do not count.
};

/// What a notation implies about a search unless the user says otherwise.
struct SearchDefaults {
  bool forward_only = false;
  bool ambiguous_match = false;
  /// Hits keep out of runs of this many N or more. 0: such runs are searched like any letters.
  std::uint32_t skipped_n_run = 0;
  Alphabet alphabet = Alphabet::Auto;  ///< What the notation's terminals are, if it says.
};

struct Descriptor;
struct CovarianceModels;
struct TupleRules;

/// What a grammar says beyond its expression tree. The tree then derives a superset of its words,
/// which only the find stage may use; the derive stage has the last word.
using Refinement =
    std::variant<std::monostate, std::shared_ptr<const Descriptor>,
                 std::shared_ptr<const CovarianceModels>, std::shared_ptr<const TupleRules>>;

/// A grammar with its metarules expanded. Equal expressions share one id, and a child's id is
/// lower than its parent's, so a loop over `exprs` visits children first. Only references form
/// cycles.
struct Rules {
  std::vector<Expr> exprs;
  std::vector<Terminal> terminals;
  std::vector<Rule> rules;
  RuleId start = 0;
  SearchDefaults defaults;
  Refinement refinement;  ///< Passes over the tree drop it.
  std::vector<std::string> warnings;
  std::vector<std::string> written_names;  ///< Of all rules, reached or not, for suggestions.
  std::vector<std::string> part_names;     ///< Of the rules that are named parts of a hit.

  ExprId start_body() const { return rules[start].body; }
  bool uses(Op op) const;
};

/// Builds `Rules`, sharing equal expressions and terminals.
class Builder {
 public:
  /// Declares a rule that derives nothing until `define` gives it a body.
  RuleId declare(std::string name, Location where = {}, bool is_inline = false);
  void define(RuleId rule, ExprId body) { rules_.rules[rule].body = body; }
  void limit_cost(RuleId rule, double most) { rules_.rules[rule].max_cost = most; }

  ExprId terminal(const Terminal& terminal);
  ExprId reference(RuleId rule) { return add({.op = Op::Reference, .symbol = rule}); }
  ExprId empty() { return add({.op = Op::Sequence}); }
  ExprId nothing() { return add({.op = Op::Choice}); }
  ExprId sequence(std::vector<ExprId> parts) { return join(Op::Sequence, std::move(parts)); }
  ExprId choice(std::vector<ExprId> parts) { return join(Op::Choice, std::move(parts)); }
  ExprId conjunction(std::vector<ExprId> parts) { return join(Op::Conjunction, std::move(parts)); }
  ExprId negation(ExprId child) { return add({.op = Op::Negation, .children = {child}}); }
  ExprId repetition(ExprId child, std::uint32_t min, std::uint32_t max);
  ExprId cost(ExprId child, double cost);

  /// Adds `expr` as it is. Throws a LimitError past `kMaxExpressions`.
  ExprId add(Expr expr);

  /// What has been built so far. References into it last until the next addition.
  const Rules& rules() const { return rules_; }
  void warn(std::string message) { rules_.warnings.push_back(std::move(message)); }

  /// Returns the rules that `start` reaches, renumbered in their order of declaration.
  Rules finish(RuleId start, SearchDefaults defaults = {}) &&;

 private:
  /// One part stands for itself.
  ExprId join(Op op, std::vector<ExprId> parts);

  Rules rules_;
  HashIndex exprs_;
  HashIndex terminals_;
};

}  // namespace gramatrix::grammar
