#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "grammar/rules.hpp"
#include "grammar/score_program.hpp"
#include "grammar/strand_pattern.hpp"

namespace gramatrix::grammar {

/// An RNA motif as a row of elements, some of them joined into helices. A placement gives each
/// element its stretch of a sequence, and a span is a hit if some placement fills it.
struct Descriptor {
  static constexpr std::uint32_t kMaxElements = 400;
  static constexpr std::uint32_t kMaxSites = 400;
  static constexpr std::uint32_t kMaxHelixLength = 1'000;

  struct Element {
    std::string type;  ///< "ss", "h5" and so on.
    std::string tag;   ///< As a score program and RNAMotif's output have it.
    std::string name;  ///< Of its part in a hit. The strands of a helix share it.
    Location where;
    std::uint32_t min = 0;
    std::uint32_t max = 0;
    std::optional<StrandPattern> pattern;
    std::optional<std::uint32_t> helix;
  };

  /// Strands of one length. A column holds a base of each, and the first column has the first base
  /// of the first strand. Each further strand runs against the one before, unless `parallel`.
  struct Helix {
    std::vector<std::uint32_t> strands;  ///< Two to four elements, ascending.
    bool parallel = false;
    BaseTuples tuples;
    std::uint32_t mispairs = 0;
    double pair_fraction = 1;  ///< Below 1, it replaces `mispairs`.
    bool outer_pairs = true;   ///< RNAMotif's `ends`: its first letter is 'p',
    bool inner_pairs = true;   ///< and its second.
    /// The outer column may mispair even where no other may, as RNAMotif has it.
    bool outer_is_free = false;
    bool strict_outside = false;  ///< Single strands must not offer one more column there.
    bool strict_inside = false;

    bool is_duplex() const { return strands.size() == 2 && !parallel; }
    std::uint32_t mispairs_in(std::uint32_t length) const;
  };

  /// Bases anywhere in the motif that must form one of the `tuples`.
  struct Site {
    struct Position {
      std::uint32_t element = 0;
      std::uint32_t offset = 0;  ///< From 0.
      bool from_end = false;
    };
    std::vector<Position> positions;
    BaseTuples tuples;
  };

  std::string file;
  std::vector<Element> elements;  ///< From 5' to 3'.
  std::vector<Helix> helices;
  std::vector<Site> sites;
  /// `ctx`: as many letters beside the hit as the element takes and the record has.
  std::optional<Element> before;
  std::optional<Element> after;
  std::uint32_t max_length = kUnbounded;
  std::optional<ScoreProgram> score;

  /// Makes a grammar of the descriptor's words, which can take long or throw a LimitError. It has
  /// more words too, unless `beyond_grammars` is empty.
  std::function<Rules(const Descriptor&)> to_rules;
  std::string beyond_grammars;  ///< What no grammar can say, such as "a score section".

  /// The elements as a score program and RNAMotif's output count them: with the context.
  std::size_t listed_count() const { return elements.size() + (before ? 1 : 0) + (after ? 1 : 0); }
  const Element& listed(std::size_t index) const;

  /// The listed element of a type ("se" for any) with a tag, or with a number from 1.
  std::optional<std::size_t> find(std::string_view type, std::string_view tag) const;
  std::optional<std::size_t> find(std::string_view type, std::int64_t number) const;
};

/// Null unless the refinement of `rules` is a descriptor.
const Descriptor* descriptor_of(const Rules& rules);

}  // namespace gramatrix::grammar
