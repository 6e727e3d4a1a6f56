#include <fmt/core.h>

#include <algorithm>
#include <bit>

#include "gramatrix/error.hpp"
#include "notations/descriptors/descriptors.hpp"
#include "notations/descriptors/motif.hpp"
#include "notations/descriptors/sequence_pattern.hpp"
#include "support/text.hpp"

namespace gramatrix::notations::descriptors {
namespace {

constexpr std::uint32_t kMaxHelixLength = 1'000;

/// The one strand of `ss`, or the two of a helix.
using Group = std::vector<const StrandSyntax*>;

struct Helix {
  std::uint32_t min = 0;
  std::uint32_t max = 0;
  std::vector<SequencePattern> patterns;  ///< For both strands, or empty if neither has one.
  PairSet pairs{};
  std::uint32_t mispairs = 0;
  double pair_fraction = 1;
  bool outer_pairs = true;
  bool inner_pairs = true;

  std::uint32_t mispairs_in(std::uint32_t length) const {
    constexpr double kTolerance = 1e-6;
    if (pair_fraction == 1) return std::min(mispairs, length);
    return static_cast<std::uint32_t>((1 - pair_fraction + kTolerance) * length);
  }
};

/// One more column around `rest`, which is by the number of mispairs allowed, as is the result.
std::vector<ExprId> with_column(const Helix& helix, const std::vector<ExprId>& rest, bool must_pair,
                                Pieces& pieces) {
  std::vector<ExprId> result;
  for (std::size_t k = 0; k < rest.size(); ++k) {
    const ExprId wrong = must_pair || k == 0 ? pieces.nothing() : pieces.mispair(rest[k - 1]);
    result.push_back(pieces.any_of({pieces.pair(helix.pairs, rest[k]), wrong}));
  }
  return result;
}

HelixForms forms_of(const Helix& helix, const Piece& inner, Pieces& pieces) {
  HelixForms forms;
  std::vector<ExprId> rest(helix.mispairs_in(helix.max) + 1, inner.expr);
  for (std::uint32_t length = 0; length <= helix.max; ++length) {
    ExprId form = inner.expr;
    if (length > 0) {
      const bool must_pair = length == 1 && helix.inner_pairs;
      const std::uint32_t allowed = helix.mispairs_in(length);
      const ExprId inside = rest[allowed];
      rest = with_column(helix, rest, must_pair, pieces);
      if (helix.outer_pairs || must_pair) {
        form = pieces.pair(helix.pairs, inside);
      } else {
        // RNAMotif lets an outer `m` end mispair even where it allows no mispairs.
        form = allowed == 0 && helix.pair_fraction == 1 ? pieces.mispair(inside) : rest[allowed];
      }
    }
    if (length < helix.min) continue;
    if (!helix.patterns.empty()) {
      const ExprId letters = pieces.row({helix.patterns[0].compile(pieces, length, length).expr,
                                         pieces.gap(inner.min, inner.max),
                                         helix.patterns[1].compile(pieces, length, length).expr});
      form = pieces.conjunction({form, letters});
    }
    forms[{length, length}] = form;
  }
  return forms;
}

void check_parameters(const StrandSyntax& strand, const std::vector<std::string>& known) {
  for (const auto& [name, value] : strand.settings) {
    if (std::ranges::count(known, name) == 0) {
      fail(value.where, fmt::format("'{}' has no parameter '{}' here{}", strand.type, name,
                                    suggestion(name, known)));
    }
  }
}

/// Fails if the setting is anything but the value at which it has no effect.
void refuse(const Value* setting, double neutral, std::string_view what) {
  if (setting == nullptr || setting->content == Value{neutral}.content) return;
  fail(setting->where, fmt::format("{} is not supported", what));
}

std::string tag_of(const StrandSyntax& strand) {
  return strand.find("tag") == nullptr ? "" : strand.find("tag")->text();
}

/// A parameter that either strand may give, as `name` or as `alias`; null if none does.
const Value* shared_setting(const Group& group, const std::string& name,
                            const std::string& alias = "") {
  const Value* found = nullptr;
  for (const StrandSyntax* strand : group) {
    for (const Value* value : {strand->find(name), strand->find(alias)}) {
      if (value == nullptr) continue;
      if (found != nullptr && found->content != value->content) {
        fail(value->where, fmt::format("this contradicts another value for '{}'", name));
      }
      found = value;
    }
  }
  return found;
}

class RnamotifReader {
 public:
  explicit RnamotifReader(const Source& source)
      : source_(std::make_shared<const Source>(source)), syntax_(parse_rnamotif(source_)) {}

  Rules run() && {
    refuse(&variable("iupac"), 1, "turning 'iupac' off");
    refuse(&variable("wc_strict"), 0, "'wc_strict'");
    motif_.defaults.forward_only = variable("chk_both_strs").number() == 0;
    motif_.max_length =
        static_cast<std::uint32_t>(std::clamp(variable("windowsize").number(), 0.0, 1e9));
    std::size_t singles = 0, helices = 0;
    for (const Group& group : groups()) {
      const std::string tag = tag_of(*group[0]);
      std::string name =
          group.size() == 1 ? fmt::format("s{}", ++singles) : fmt::format("h{}", ++helices);
      if (tag.find_first_not_of("0123456789") != std::string::npos) name = tag;
      motif_.elements.push_back(element(group, std::move(name)));
    }
    for (const SiteSyntax& written : syntax_.sites) motif_.sites.push_back(site(written));
    for (const std::string& warning : syntax_.warnings) pieces_.warn(warning);
    return compile(motif_, pieces_, source_);
  }

 private:
  const Value& variable(const std::string& name) const { return syntax_.variables.at(name); }

  const Value& setting(const Group& group, const std::string& name,
                       const std::string& fallback) const {
    const Value* value = shared_setting(group, name);
    return value != nullptr ? *value : variable(fallback);
  }

  /// Joins each h3 to the latest open h5 with the same tag, or with none, and lists the strands.
  std::vector<Group> groups() {
    std::vector<std::string> known = {"tag", "len",      "minlen",   "maxlen",
                                      "seq", "mismatch", "matchfrac"};
    const std::vector<std::string> known_to_singles = known;
    known.insert(known.end(), {"mispair", "pairfrac", "ends", "pair", "strict"});
    std::vector<Group> result;
    std::map<std::string, std::vector<std::size_t>> open;
    for (const StrandSyntax& strand : syntax_.strands) {
      check_parameters(strand, strand.type == "ss" ? known_to_singles : known);
      refuse(strand.find("matchfrac"), 1, "'matchfrac'");
      refuse(strand.find("strict"), 0, "'strict'");
      std::vector<std::size_t>& waiting = open[tag_of(strand)];
      if (strand.type == "h3") {
        if (waiting.empty()) fail(strand.where, "this h3 has no h5 before it with the same tag");
        motif_.strands.push_back(waiting.back());
        result[waiting.back()].push_back(&strand);
        waiting.pop_back();
      } else {
        if (strand.type == "h5") waiting.push_back(result.size());
        motif_.strands.push_back(result.size());
        result.push_back({&strand});
      }
    }
    for (const auto& [tag, waiting] : open) {
      if (!waiting.empty())
        fail(result[waiting[0]][0]->where, "this h5 has no h3 with the same tag");
    }
    return result;
  }

  Element element(const Group& group, std::string name) {
    std::vector<SequencePattern> patterns;
    bool has_pattern = false;
    for (const StrandSyntax* strand : group) {
      const Value* seq = strand->find("seq");
      const Value* mismatch = strand->find("mismatch");
      has_pattern = has_pattern || seq != nullptr;
      patterns.push_back(seq == nullptr
                             ? SequencePattern()
                             : SequencePattern(*seq, mismatch == nullptr ? 0 : mismatch->count()));
    }
    if (!has_pattern) patterns.clear();
    const auto [min, max] = length_range(group, patterns);
    Element result{std::move(name), group[0]->where};
    if (group.size() == 1) {
      result.single = (has_pattern ? patterns[0] : SequencePattern()).compile(pieces_, min, max);
      return result;
    }
    if (max > kMaxHelixLength) {
      throw LimitError(
          describe(result.where, fmt::format("a helix has at most {} pairs", kMaxHelixLength)));
    }
    Helix helix{min, max, std::move(patterns)};
    read_pairing(group, helix);
    result.helix = [this, helix](const Piece& inner) { return forms_of(helix, inner, pieces_); };
    return result;
  }

  /// What a pattern implies takes the place of the defaults.
  std::pair<std::uint32_t, std::uint32_t> length_range(
      const Group& group, const std::vector<SequencePattern>& patterns) const {
    const std::string prefix = group.size() == 1 ? "ss_" : "wc_";
    const Value* least = shared_setting(group, "minlen", "len");
    const Value* most = shared_setting(group, "maxlen", "len");
    std::uint32_t min = least != nullptr ? least->count() : 0;
    std::uint32_t max = most != nullptr ? most->count() : kUnbounded;
    for (const SequencePattern& pattern : patterns) {
      min = std::max(min, pattern.min_length());
      max = std::min(max, pattern.max_length());
    }
    if (least == nullptr && patterns.empty()) min = variable(prefix + "minlen").count();
    if (max == kUnbounded) max = variable(prefix + "maxlen").count();
    if (min > max) {
      fail(group[0]->where,
           fmt::format("this element must be at least {} and at most {} long", min, max));
    }
    return {min, std::min(max, std::max(min, motif_.max_length))};
  }

  void read_pairing(const Group& group, Helix& helix) const {
    const Value& pairs = setting(group, "pair", "wc");
    for (const std::vector<Bases>& pair : pairs.tuples()) {
      if (pair.size() != 2) fail(pairs.where, "the pairs of a helix have two bases");
      helix.pairs[std::countr_zero(pair[0])] |= pair[1];
    }
    const Value& ends = setting(group, "ends", "wc_ends");
    if (ends.text().size() != 2 || ends.text().find_first_not_of("pmPM") != std::string::npos) {
      fail(ends.where, "the ends are 'pp', 'pm', 'mp' or 'mm'");
    }
    helix.outer_pairs = (ends.text()[0] | 0x20) == 'p';
    helix.inner_pairs = (ends.text()[1] | 0x20) == 'p';
    const Value* mispairs = shared_setting(group, "mispair");
    if (mispairs != nullptr) helix.mispairs = mispairs->count();
    if (const Value* fraction = shared_setting(group, "pairfrac")) {
      if (mispairs != nullptr) fail(fraction->where, "give 'mispair' or 'pairfrac', not both");
      helix.pair_fraction = fraction->number();
      if (!(helix.pair_fraction >= 0 && helix.pair_fraction <= 1)) {
        fail(fraction->where, "this must be from 0 to 1");
      }
    }
  }

  Site site(const SiteSyntax& written) const {
    Site result;
    for (const StrandSyntax& reference : written.positions) {
      result.positions.push_back(position(reference));
    }
    for (const std::vector<Bases>& tuple : written.allowed.tuples()) {
      if (tuple.size() != result.positions.size()) {
        fail(written.allowed.where, "each entry needs one base for each position of the site");
      }
      result.tuples.push_back(tuple);
    }
    return result;
  }

  Site::Position position(const StrandSyntax& reference) const {
    check_parameters(reference, {"tag", "pos"});
    if (reference.settings.size() != 2) fail(reference.where, "a site needs 'tag' and 'pos'");
    const auto strand = std::ranges::find_if(syntax_.strands, [&](const StrandSyntax& candidate) {
      return candidate.type == reference.type && tag_of(candidate) == tag_of(reference);
    });
    if (strand == syntax_.strands.end()) {
      fail(reference.where, fmt::format("no '{}' has this tag", reference.type));
    }
    const Value& pos = *reference.find("pos");
    const double offset = pos.from_end ? -pos.number() : pos.number() - 1;
    if (offset < 0) fail(pos.where, "positions run from 1 to $");
    return {static_cast<std::size_t>(strand - syntax_.strands.begin()),
            Value{offset, pos.where}.count(), pos.from_end};
  }

  std::shared_ptr<const Source> source_;
  RnamotifSyntax syntax_;
  Pieces pieces_;
  Motif motif_;
};

}  // namespace

Rules read_rnamotif(const Source& source) { return RnamotifReader(source).run(); }

}  // namespace gramatrix::notations::descriptors
