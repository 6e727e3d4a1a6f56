#pragma once

#include <optional>
#include <vector>

#include "forests/general/task.hpp"
#include "strings/engine.hpp"

namespace gramatrix::forests {

/// Searches strings with a parser, so that time goes with what the text leads to and not with the
/// length of the longest hit.
///
/// `automaton` sweeps the text with a lazily built automaton. That follows each start by itself
/// where their stacks differ, as in deep nesting, while GLL shares their work. So the two take
/// turns with a growing allowance, and the sweep keeps what it has finished. GLL alone takes a
/// conjunction or negation that does not fold.
class SearchEngine final : public strings::Engine {
 public:
  enum class Method : std::uint8_t { Automaton, Gll, Glr };

  SearchEngine(Method method, const strings::Query& query, const Context& context);

  std::string_view name() const override;
  std::unique_ptr<strings::Scanner> scanner(const Context& context) const override;

  /// The least that it needs. The rest is counted as it grows.
  std::uint64_t memory_for(std::uint64_t letters) const override;

  bool takes_any_length() const override { return max_length_ == grammar::kUnbounded; }
  bool may_span(std::span<const grammar::Letter> stretch) const override;

  /// The steps that a letter takes in records of `record` letters cut from `sample`, once the first
  /// half of it has warmed the automaton up. Nothing if they are more than `most`.
  std::optional<double> steps_per_letter(std::span<const grammar::Letter> sample,
                                         std::size_t record, double most, double to_warm_up,
                                         const Context& context) const;

  bool is_recursive() const { return is_recursive_; }

 private:
  class Searcher;

  Method method_;
  std::uint32_t min_length_;
  std::uint32_t max_length_;
  bool is_recursive_ = false;  ///< As written, before folding.
  std::vector<Machine> machines_;
};

}  // namespace gramatrix::forests
