#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace gramatrix {

namespace plan {
class CompiledGrammar;
}

struct GrammarOptions {
  std::string start;     ///< The start rule. Empty: the one that the grammar marks, or its first.
  std::string notation;  ///< `yard`, `rnamotif` and so on. Empty: detected.

  /// Only words that cost at most this match. Unset: the start rule's `[<MaxCost n>]`, if any.
  std::optional<std::uint32_t> max_cost;
  /// As `max_cost`, which it overrides, for a budget that is not a whole number from 0.
  std::optional<double> budget;

  /// The bytes that reading the grammar may take, or 0 for any number. Past them: `LimitError`.
  std::uint64_t max_memory = 0;
};

/// A context-free, conjunctive or Boolean grammar. Immutable, cheap to copy, and safe to share
/// between threads. Each factory throws `InputError` for a grammar that is malformed.
class Grammar {
 public:
  /// Reads the file at `path_or_name`, or else the bundled grammar of that name.
  static Grammar load(const std::string& path_or_name, const GrammarOptions& options = {});

  /// Reads rules, or one bare expression such as `G N R A`.
  static Grammar from_text(std::string_view text, const GrammarOptions& options = {});

  /// The names of the bundled grammars.
  static std::vector<std::string> bundled();

  /// What is legal but suspicious, such as a rule that derives nothing.
  const std::vector<std::string>& warnings() const;

 private:
  explicit Grammar(std::shared_ptr<const plan::CompiledGrammar> compiled);
  friend const plan::CompiledGrammar& compiled_of(const Grammar& grammar);

  std::shared_ptr<const plan::CompiledGrammar> compiled_;
};

}  // namespace gramatrix
