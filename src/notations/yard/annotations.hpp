#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "notations/yard/lexer.hpp"

/// What YARD writes for its code generators, around and within rules. Each form could also be read
/// as rules or terminals, so it is known by where it stands.
namespace gramatrix::notations::yard {

struct Module {
  std::string name;
  std::vector<std::string> opened;
};

/// The modules of one file, by the offset at which each starts.
using Modules = std::map<std::uint32_t, std::shared_ptr<const Module>>;

/// Removes `module` and `open` lines, `public` and `private`, and the heads of `options` and
/// `tokens` blocks.
Modules take_modules(std::vector<Token>& tokens);

/// Removes the `l=` of `sum: l=NUM ...`. Where `l = NUM` can only be meant as a rule, it stays: if
/// something uses `l`, if `l` is the `start`, or if it is laid out as one.
void drop_bindings(std::vector<Token>& tokens, const std::string& start);

/// Fails at the second prefixed name of `ex:knows ex:knows`, which would start another rule.
void refuse_prefixed_names(const std::vector<Token>& tokens, const std::string& start);

}  // namespace gramatrix::notations::yard
