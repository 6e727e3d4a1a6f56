#pragma once

#include <string>
#include <vector>

#include "grammar/rules.hpp"
#include "grammar/yard/lexer.hpp"

/// A YARD file as written, before names are resolved and metarules expanded.
namespace gramatrix::grammar::yard {

struct Syntax {
  /// A `Reference` is any name, with metarule arguments as its children.
  Op op = Op::Sequence;
  Terminal terminal;  ///< The terminal or the name; `where` is set for every op.
  std::uint32_t min = 0;
  std::uint32_t max = 0;
  std::vector<Syntax> children;
};

struct Definition {
  Token name;
  std::vector<std::string> parameters;
  Syntax body;
  bool is_start = false;
  bool is_inline = false;
  bool is_bare = false;  ///< An expression with no rule head. Nothing can refer to it.
};

struct File {
  std::vector<Token> includes;
  std::vector<Definition> definitions;
};

File parse(const std::vector<Token>& tokens);

/// Whether `name` stands for the empty word.
bool is_epsilon(std::string_view name);

}  // namespace gramatrix::grammar::yard
