#pragma once

#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "forests/association.hpp"
#include "forests/deterministic/parser.hpp"
#include "forests/general/task.hpp"

namespace gramatrix::plan {

/// The values of `--algorithm` for whole strings, beside `auto`.
std::vector<std::string> string_parser_names();

/// Parses whole strings with the algorithm in the context's options. `auto` is LALR(1) or LL(k)
/// where the grammar allows it, and GLL otherwise. Safe to share between threads.
class StringParser {
 public:
  /// `context` must outlive the parser. Throws an InputError for an unknown algorithm, and for `ll`
  /// or `lr` with a grammar that has conflicts.
  StringParser(grammar::LetterGrammar grammar, forests::Derivations derivations,
               const Context& context);

  /// Nothing if GLL or GLR has not decided after `effort` steps.
  std::optional<bool> accepts(
      std::span<const grammar::Letter> letters,
      std::uint64_t effort = std::numeric_limits<std::uint64_t>::max()) const;

  /// A quick test that may miss a word: the LALR(1) table with each conflict settled by shifting,
  /// as for a dangling `else`. Only for `Derivations::None`.
  bool accepts_at_first_try(std::span<const grammar::Letter> letters) const;

  forests::Parse parse(std::span<const grammar::Letter> letters) const;

  /// For a string that was rejected. It is the same whatever the algorithm.
  forests::Failure failure(std::span<const grammar::Letter> letters) const;

  /// What the numbers in its forests refer to.
  const grammar::LetterGrammar& grammar() const { return grammar_; }
  bool finds_all_derivations() const { return finds_all_derivations_; }
  bool is_deterministic() const { return deterministic_ != nullptr; }

  /// Built on first use.
  const forests::Machine& machine() const;

 private:
  void try_tables(bool only_words);

  grammar::LetterGrammar grammar_;
  const Context& context_;
  bool finds_all_derivations_ = true;
  std::unique_ptr<forests::DeterministicParser> deterministic_;
  std::unique_ptr<forests::DeterministicParser> always_shifting_;
  forests::GeneralParser general_ = forests::parse_gll;
  mutable std::once_flag machine_built_;
  mutable std::optional<forests::Machine> machine_;
};

}  // namespace gramatrix::plan
