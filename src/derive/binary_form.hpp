#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "derive/weight.hpp"
#include "grammar/letters.hpp"
#include "support/counted_vector.hpp"

/// The derive stage: the exact costs and derivations of a known span, from the rules as written.
namespace gramatrix::derive {

using grammar::Letter;
using PartId = std::uint32_t;
using WayId = std::uint32_t;

/// One alternative of a part: some letters, up to two parts, and some more letters. A base pair
/// around a helix is thus one way, and both of its letters are tested before the helix.
struct Way {
  enum class Kind : std::uint8_t {
    Row,
    OptionalCopy,  ///< A row that starts with a copy beyond the least of its repetition.
    Conjunction,   ///< `first` and `second` over the same span.
    Negation,      ///< What `first` does not derive.
  };

  double cost = 0;
  double floor = 0;  ///< No derivation that starts this way is cheaper.
  PartId first = kNone;
  PartId second = kNone;        ///< Set only if `first` is.
  std::uint32_t terminals = 0;  ///< In `BinaryForm::terminals`: `lead` of them, then `trail`.
  std::uint32_t lead = 0;
  std::uint32_t trail = 0;
  std::uint32_t min_length = 0;
  std::uint32_t max_length = 0;
  grammar::ExprId enclosure = kNone;  ///< The written sequence, if it has letters round a middle.
  Kind kind = Kind::Row;

  bool is_row() const { return kind <= Kind::OptionalCopy; }
};

/// What the ways of a part have in common if they differ only in cost and in a letter at either
/// end, as those of a pair set do. `viable_ways` then says exactly which ways fit.
struct Shell {
  PartId inner = kNone;
  std::uint8_t lead = 0;
  std::uint8_t trail = 0;
  bool is_free = false;  ///< No way costs anything.
};

/// A rule, a group, or the rest of a sequence or repetition.
struct Part {
  /// What it is in a derivation. An inline rule is hidden, unless it is the start or has a budget.
  enum class Role : std::uint8_t { Hidden, Rule, Conjunct, Negation };

  double budget = kInfiniteCost;
  double floor = 0;  ///< No derivation is cheaper.
  /// Safe bounds, where kNone is no word or no limit. `min_length` is 0 just if it can be empty.
  std::uint32_t min_length = 0;
  std::uint32_t max_length = 0;
  WayId first_way = 0;
  WayId end_way = 0;
  grammar::TerminalId run = kNone;  ///< If its words are just the runs of one terminal, for free.
  std::uint32_t cycle = kNone;      ///< Shared by parts that derive each other over the same span.
  grammar::RuleId rule = 0;         ///< The rule that it is, or one that it is in.
  Role role = Role::Hidden;
  bool is_recursive = false;
  std::optional<Shell> shell;  ///< Never with recursion or a budget.
};

/// A grammar in which no alternative has over two parts. Nothing is merged: it has one derivation
/// for each way through the written expressions, at the same cost. Immutable, so threads share it.
class BinaryForm {
 public:
  static constexpr PartId kRoot = 0;

  /// Ways from this one on share the last bit of a mask.
  static constexpr std::uint32_t kLastWayBit = 63;

  /// `grammar` must outlive the form.
  BinaryForm(const grammar::LetterGrammar& grammar, const Context& context);

  const grammar::LetterGrammar& grammar() const { return grammar_; }
  std::uint32_t size() const { return parts_.size(); }
  const Part& part(PartId id) const { return parts_[id]; }
  const Way& way(WayId id) const { return ways_[id]; }
  std::span<const Way> ways(PartId id) const {
    return {ways_.data() + parts_[id].first_way, ways_.data() + parts_[id].end_way};
  }
  std::span<const grammar::TerminalId> terminals(const Way& way) const {
    return {terminals_.data() + way.terminals, way.lead + way.trail};
  }

  /// A bit for each way of the part that may derive a word with these two ends.
  std::uint64_t viable_ways(PartId id, Letter first, Letter last) const {
    return filters_[id].by_first[first % kBuckets] & filters_[id].by_last[last % kBuckets];
  }

  bool takes(grammar::TerminalId terminal, Letter letter) const {
    if (letter < 64) return (low_letters_[terminal] >> letter & 1) != 0;
    return std::ranges::binary_search(grammar_.letters[terminal], letter);
  }

  bool takes_any(grammar::TerminalId terminal) const {
    return grammar_.letters[terminal].size() == grammar_.codes.size;
  }

  /// Throws an InputError at the rule of `part`: "rule 'name' " and then `complaint`.
  [[noreturn]] void fail(PartId part, std::string_view complaint) const;

 private:
  class Lowering;

  /// Letters are told apart modulo this, which is exact for DNA.
  static constexpr std::uint32_t kBuckets = 16;

  struct Filter {
    std::array<std::uint64_t, kBuckets> by_first;
    std::array<std::uint64_t, kBuckets> by_last;
  };

  /// Parts that recurse into each other, or else one part. Each comes after those that it uses.
  using Strata = std::vector<std::vector<PartId>>;

  Strata find_strata();
  void find_floors(const Strata& strata);
  void find_cycles();
  void find_shells();
  void find_filters(const Strata& strata);

  const grammar::LetterGrammar& grammar_;
  CountedVector<Part> parts_;
  CountedVector<Way> ways_;
  CountedVector<grammar::TerminalId> terminals_;
  CountedVector<Filter> filters_;
  std::vector<std::uint64_t> low_letters_;  ///< By terminal: a bit for each letter below 64.
};

}  // namespace gramatrix::derive
