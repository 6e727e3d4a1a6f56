#pragma once

#include <map>
#include <span>
#include <string>
#include <vector>

#include "notations/yard/syntax.hpp"

namespace gramatrix::notations::yard {

/// The definitions of one name with one number of parameters. They are its alternatives.
using Alternatives = std::vector<const Definition*>;

/// The rules of a grammar and of the files that it includes, by name.
class Scope {
 public:
  /// The first `own` of the `definitions` come from the user's main file.
  Scope(const std::vector<Definition>& definitions, std::size_t own);

  bool defines(const std::string& name) const { return by_name_.contains(name); }

  /// Null if no rule of that name has that many parameters.
  const Alternatives* find(const std::string& name, std::size_t parameters) const;

  /// As `find`, but fails at `where` with the cause.
  const Alternatives& get(const std::string& name, std::size_t parameters,
                          const Location& where) const;

  /// The rule called `name`, or if that is empty the marked or the first one.
  Alternatives start(const std::string& name) const;

  std::vector<std::string> names() const;

  /// The first definition of each rule of the main file.
  Alternatives own_rules() const;

 private:
  const Definition& default_start() const;

  std::span<const Definition> own_;
  std::map<std::string, std::map<std::size_t, Alternatives>> by_name_;
};

}  // namespace gramatrix::notations::yard
