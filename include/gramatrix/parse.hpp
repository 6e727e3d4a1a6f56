#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "gramatrix/grammar.hpp"
#include "gramatrix/options.hpp"
#include "gramatrix/sequences.hpp"

/// Why a text matches a grammar: its derivations, or where it stops matching.
namespace gramatrix {

struct TreeNode {
  enum class Kind {
    Rule,
    Text,      ///< A leaf: adjacent letters of one rule, or one token.
    Conjunct,  ///< One operand of `&`. The others are the siblings next to it, over the same span.
    Negation,  ///< Text that the operand of `!` does not derive.
  };

  Kind kind;
  std::string_view label;  ///< The name of the rule, the text, `&` or `!`.
  std::uint64_t start;     ///< In letters, from 0.
  std::uint64_t end;
  std::size_t size;  ///< The nodes of its subtree, itself included.

  bool operator==(const TreeNode&) const = default;
};

/// A derivation in preorder, so that no depth needs recursion: the first child of node i is node
/// i + 1, and its next sibling is node i + `size`.
using Tree = std::span<const TreeNode>;

/// Receives output in pieces.
using TextSink = std::function<void(std::string_view text)>;

enum class TreeFormat { Brackets, Json, Dot };
enum class ForestFormat { Yard, Json, Dot };

/// Writes no line feed at the end.
void write_tree(Tree tree, TreeFormat format, const TextSink& sink);

/// The furthest that a text gets as the beginning of a word.
struct Rejection {
  std::uint64_t position;  ///< In letters, from 0.
  std::uint64_t line;      ///< Both from 1.
  std::uint64_t column;
  std::string found;                  ///< The letter there; empty at the end of the text.
  std::vector<std::string> expected;  ///< Terminals as YARD writes them, or `the end`.
  std::string message;                ///< `found` and `expected` in a sentence.
  std::string excerpt;                ///< The text around it, and a second line with a caret.
};

/// Lists derivations lazily. There may be no end to them.
class Trees {
 public:
  Trees(Trees&&) noexcept;
  Trees& operator=(Trees&&) noexcept;
  ~Trees();

  /// The next derivation, valid until the next call. Empty after the last.
  Tree next();

 private:
  friend class Forest;
  struct State;
  explicit Trees(std::unique_ptr<State> state);

  std::unique_ptr<State> state_;
};

/// Lists derivations lazily, cheapest first. Each way through the rules as they are written counts,
/// so two may have the same tree. There may be no end to them.
class CheapestTrees {
 public:
  CheapestTrees(CheapestTrees&&) noexcept;
  CheapestTrees& operator=(CheapestTrees&&) noexcept;
  ~CheapestTrees();

  /// The next derivation, valid until the next call. Empty after the last.
  Tree next();

  /// The cost of the derivation that `next` gave, and its base pairs in dot-bracket form.
  double cost() const;
  std::string structure() const;

 private:
  friend class Forest;
  struct State;
  explicit CheapestTrees(std::unique_ptr<State> state);

  std::unique_ptr<State> state_;
};

/// Every derivation of one text, with the parts that they share stored once. Immutable, cheap to
/// copy, and safe to share between threads. Where one derivation is much cheaper than all of them,
/// the rest are found on first use, so `count`, `write` and a second tree may throw `LimitError`.
/// For a grammar with costs all the work is done on first use, so any member may.
class Forest {
 public:
  bool accepted() const;

  /// Nothing if the text was accepted.
  std::optional<Rejection> rejection() const;

  /// The number of derivations in decimal digits, or `infinite`.
  std::string count() const;

  Trees trees() const;

  /// Throws `InputError` if the grammar has a cycle of negative cost.
  CheapestTrees cheapest_trees() const;

  /// -log2 of the sum of 2^-cost over all derivations; infinite if there is none. Throws
  /// `InputError` if the sum diverges, or if the grammar has `&`, `!` or a budget.
  double inside_cost() const;

  /// `Yard` is a grammar that derives just this text, with a rule for each node.
  void write(ForestFormat format, const TextSink& sink) const;

 private:
  friend class Parser;
  friend class Trees;
  friend class CheapestTrees;
  struct State;
  explicit Forest(std::shared_ptr<const State> state);

  std::shared_ptr<const State> state_;
};

struct ParseOptions {
  /// For a `Parser`, the alphabet `Auto` is that of the grammar's notation, or else `Text`.
  SequenceOptions input;
  /// The algorithms are `gll`, `glr`, `ll` and `lr`, and for costs also `layered`. All that comes
  /// from the parser shares its memory budget, and may call the callbacks and read `cancel`.
  RunOptions run;
  /// Mostly costs will be asked for: no forest is built beforehand, and the first tree is the
  /// cheapest. It is so anyway for a grammar with real costs and the algorithm `auto`.
  bool weighted = false;
};

/// A grammar compiled for parsing. Immutable, cheap to copy, and safe to share between threads.
class Parser {
 public:
  /// Throws `InputError` if `ll` or `lr` is asked for and the grammar has conflicts.
  explicit Parser(const Grammar& grammar, const ParseOptions& options = {});

  /// Parses the whole of the UTF-8 `text`.
  Forest parse(std::string text) const;

 private:
  friend class Forest;
  struct State;
  std::shared_ptr<const State> state_;
};

using ForestCallback = std::function<void(std::string_view record, const Forest& forest)>;

/// Parses each record in turn, on the calling thread. To stop early, throw.
void parse(const Grammar& grammar, const Sequences& sequences, const ForestCallback& on_forest,
           const ParseOptions& options = {});

}  // namespace gramatrix
