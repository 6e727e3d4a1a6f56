#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string_view>

#include "derive/goal.hpp"
#include "plan/string_parser.hpp"
#include "support/lazy.hpp"
#include "weights/table_form.hpp"

namespace gramatrix::plan {

/// The value of `--algorithm` that asks for dense tables of costs.
inline constexpr std::string_view kDenseAlgorithm = "layered";

/// Weighs whole strings. The deriver does that, and this picks what guides it: dense tables, whose
/// time is known beforehand, or the forest of a parser, which is far quicker on a long text if the
/// grammar has little ambiguity. `auto` gives the parser a share of the time that the tables would
/// take. Safe to share between threads.
class WeightedParser {
 public:
  /// `grammar` is as written, and `context` must outlive the parser. Throws an InputError for a
  /// cycle of negative cost.
  WeightedParser(grammar::LetterGrammar grammar, const Context& context);

  const grammar::LetterGrammar& grammar() const { return grammar_; }
  const derive::BinaryForm& form() const { return form_; }

  /// Throws an InputError if the context's algorithm or back end cannot weigh this grammar.
  void validate_options() const;

  /// The guide for a `Deriver<Least>`; null if it is best off alone. It refers to the parser.
  std::unique_ptr<derive::Guide> guide_to_least(std::span<const grammar::Letter> letters) const;

  /// The same for a hit of a search, whatever algorithm found it. `context` is the search's, which
  /// a kept parser outlives.
  std::unique_ptr<derive::Guide> guide_to_hit(std::span<const grammar::Letter> letters,
                                              const Context& context) const;

  /// Throws an InputError if the sum diverges, or has no meaning.
  double inside(std::span<const grammar::Letter> letters) const;

  /// For a text without a derivation. If it expects the end at the end, the text is over budget.
  forests::Failure failure(std::span<const grammar::Letter> letters) const;

 private:
  using LazyTables = Lazy<std::optional<weights::TableForm>>;

  template <typename Weight>
  std::unique_ptr<derive::Guide> guide(std::span<const grammar::Letter> letters,
                                       const LazyTables& tables) const;
  bool prefers_tables(const weights::TableForm& tables,
                      std::span<const grammar::Letter> letters) const;
  const StringParser& parser() const;

  const grammar::LetterGrammar grammar_;
  const Context& context_;
  const derive::BinaryForm form_;
  const bool is_context_free_;
  const bool has_budgets_;
  const bool has_inner_budgets_;
  const bool hits_are_ambiguous_;
  LazyTables least_tables_;
  LazyTables inside_tables_;
  Lazy<std::unique_ptr<StringParser>> parser_;
  Lazy<forests::Machine> machine_;
};

}  // namespace gramatrix::plan
