#pragma once

#include <memory>
#include <string>
#include <vector>

#include "notations/vocabulary.hpp"
#include "notations/yard/annotations.hpp"
#include "notations/yard/lexer.hpp"

/// A YARD file as written, before names are resolved and metarules expanded.
namespace gramatrix::notations::yard {

/// A whole number that may depend on the parameters of a metarule, such as `n-1`.
struct Sum {
  std::int64_t constant = 0;
  std::vector<Token> added;
  std::vector<Token> subtracted;
};

struct Syntax {
  /// What YARD can write beyond the operators of the expression tree.
  enum class Extra : std::uint8_t {
    None,
    Numbers,     ///< A metarule's argument: each number from `min` to `max`.
    Mismatches,  ///< The letters of the one child, with up to `max` of them wrong.
    Edits,       ///< The same, with up to `max` of them wrong, missing or extra.
    Regex,       ///< The pattern at `terminal.where`, with its flag as `terminal.text`.
    Reversal,    ///< The one child, walked backwards.
  };

  /// A `Reference` is any name, with metarule arguments as its children.
  Op op = Op::Sequence;
  Extra extra = Extra::None;
  Terminal terminal;  ///< The terminal or the name; `where` is set for every op.
  Sum min;
  Sum max;
  double cost = 0;  ///< Of a `Cost`, beside `max`, which is for a whole number.
  std::vector<Syntax> children;
};

struct Definition {
  Token name;
  std::vector<std::string> parameters;  ///< Names, or the numbers that this definition is for.
  std::vector<bool> takes_range;  ///< By parameter: written `n..`, it may stand for a whole range.
  Syntax body;
  std::shared_ptr<const Module> module;  ///< Null outside any.
  double max_cost = kInfiniteCost;
  bool is_start = false;
  bool is_inline = false;
  bool is_bare = false;  ///< An expression with no rule head. Nothing can refer to it.
};

struct File {
  std::vector<Token> includes;
  std::vector<Definition> definitions;
};

File parse(const std::vector<Token>& tokens);

}  // namespace gramatrix::notations::yard
