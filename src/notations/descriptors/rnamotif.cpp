#include <fmt/core.h>

#include <algorithm>
#include <cctype>

#include "gramatrix/error.hpp"
#include "notations/descriptors/descriptor_rules.hpp"
#include "notations/descriptors/motif.hpp"
#include "notations/descriptors/rnamotif_score.hpp"
#include "notations/descriptors/rnamotif_syntax.hpp"
#include "support/text.hpp"

namespace gramatrix::notations::descriptors {
namespace {

/// The one strand of `ss` or `ctx`, or all those of a helix.
using Group = std::vector<const StrandSyntax*>;

/// A kind of group.
struct Family {
  std::vector<std::string_view> types;  ///< Of its strands, from 5' to 3'.
  std::string prefix;                   ///< Of the variables that hold its defaults.
  std::string pairs;                    ///< The variable that holds its pair set.
};

const Family& family_of(const StrandSyntax& strand) {
  static const std::vector<Family> kFamilies = {
      {{"ss"}, "ss_", ""},
      {{"ctx"}, "ctx_", ""},
      {{"h5", "h3"}, "wc_", "wc"},
      {{"p5", "p3"}, "phlx_", "wc"},
      {{"t1", "t2", "t3"}, "tr_", "tr"},
      {{"q1", "q2", "q3", "q4"}, "qu_", "qu"},
  };
  return *std::ranges::find_if(
      kFamilies, [&](const Family& family) { return family.types[0][0] == strand.type[0]; });
}

void check_parameters(const StrandSyntax& strand, const std::vector<std::string>& known) {
  for (const auto& [name, value] : strand.settings) {
    if (std::ranges::count(known, name) == 0) {
      fail(value.where, fmt::format("'{}' has no parameter '{}' here{}", strand.type, name,
                                    suggestion(name, known)));
    }
  }
}

void check_parameters(const StrandSyntax& strand) {
  std::vector<std::string> known = {"tag", "len",      "minlen",   "maxlen",
                                    "seq", "mismatch", "matchfrac"};
  if (family_of(strand).types.size() > 1) {
    known.insert(known.end(), {"mispair", "pairfrac", "ends", "pair", "strict"});
  }
  check_parameters(strand, known);
}

std::string tag_of(const StrandSyntax& strand) {
  return strand.find("tag") == nullptr ? "" : strand.find("tag")->text();
}

double fraction_in(const Value& value) {
  if (!(value.number() >= 0 && value.number() <= 1)) fail(value.where, "this must be from 0 to 1");
  return value.number();
}

/// A parameter that any strand may give, as `name` or as `alias`; null if none does.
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

/// Joins each strand to the latest group that has its tag, or none, and waits for its type.
std::vector<Group> groups_of(std::span<const StrandSyntax> strands) {
  std::vector<Group> groups;
  const auto awaited = [](const Group& group) {
    const std::vector<std::string_view>& types = family_of(*group[0]).types;
    return group.size() < types.size() ? types[group.size()] : "";
  };
  for (const StrandSyntax& strand : strands) {
    const std::vector<std::string_view>& types = family_of(strand).types;
    if (strand.type == types[0]) {
      groups.push_back({&strand});
      continue;
    }
    const auto group = std::find_if(groups.rbegin(), groups.rend(), [&](const Group& open) {
      return awaited(open) == strand.type && tag_of(*open[0]) == tag_of(strand);
    });
    if (group == groups.rend()) {
      fail(strand.where, fmt::format("this {} has no {} before it with the same tag", strand.type,
                                     *(std::ranges::find(types, strand.type) - 1)));
    }
    group->push_back(&strand);
  }
  for (const Group& group : groups) {
    if (awaited(group).empty()) continue;
    fail(group[0]->where,
         fmt::format("this {} has no {} with the same tag", group[0]->type, awaited(group)));
  }
  return groups;
}

class RnamotifReader {
 public:
  RnamotifReader(const Source& source, const FileFinder& find_file)
      : source_(std::make_shared<const Source>(source)),
        find_file_(find_file),
        tokens_(source_, find_file),
        syntax_(parse_rnamotif(tokens_)),
        strands_(syntax_.strands) {}

  Rules run() && {
    descriptor_.max_length =
        static_cast<std::uint32_t>(std::clamp(variable("windowsize").number(), 0.0, 1e9));
    for (const StrandSyntax& strand : strands_) check_parameters(strand);
    read_context();
    check_size(strands_.size(), syntax_.sites.size(), source_);
    descriptor_.elements.resize(strands_.size());
    for (const Group& group : groups_of(strands_)) add_group(group);
    for (const Descriptor::Helix& helix : descriptor_.helices) check_quadruplex(helix);
    for (const SiteSyntax& written : syntax_.sites) descriptor_.sites.push_back(site(written));
    if (tokens_.skip("score")) {
      descriptor_.score = read_score_section(tokens_, syntax_, descriptor_, find_file_);
    }
    Rules rules = refined_by(std::move(descriptor_), motif_name(*source_), source_,
                             {.forward_only = variable("chk_both_strs").number() == 0});
    rules.warnings = std::move(syntax_.warnings);
    return rules;
  }

 private:
  const Value& variable(const std::string& name) const { return syntax_.variables.at(name); }

  const Value& setting(const Group& group, const std::string& name,
                       const std::string& fallback) const {
    const Value* value = shared_setting(group, name);
    return value != nullptr ? *value : variable(fallback);
  }

  void warn(const Location& where, std::string_view message) {
    syntax_.warnings.push_back(locate(where, message));
  }

  /// Takes the `ctx` elements off both ends of `strands_`.
  void read_context() {
    if (strands_.size() > 1 && strands_.front().type == "ctx") {
      descriptor_.before = elements_of({&strands_.front()})[0];
      strands_ = strands_.subspan(1);
    }
    if (strands_.size() > 1 && strands_.back().type == "ctx") {
      descriptor_.after = elements_of({&strands_.back()})[0];
      strands_ = strands_.first(strands_.size() - 1);
    }
    for (const StrandSyntax& strand : strands_) {
      if (strand.type == "ctx") fail(strand.where, "a ctx stands before or after other elements");
    }
    if (descriptor_.after && descriptor_.after->pattern) {
      warn(descriptor_.after->where,
           "this pattern is sought in the context; RNAMotif 3.1.1 seeks it in the letters after "
           "the context, and finds other hits");
    }
  }

  void add_group(const Group& group) {
    std::vector<Descriptor::Element> elements = elements_of(group);
    std::string name = tag_of(*group[0]);
    const std::size_t number = group.size() == 1 ? ++singles_ : descriptor_.helices.size() + 1;
    if (name.find_first_not_of("0123456789") == std::string::npos) {
      name = fmt::format("{}{}", group[0]->type[0], number);
    }
    if (group.size() > 1 && elements[0].max > Descriptor::kMaxHelixLength) {
      throw LimitError(describe(group[0]->where, fmt::format("a helix has at most {} pairs",
                                                             Descriptor::kMaxHelixLength)));
    }
    if (group.size() > 1) descriptor_.helices.push_back(pairing_of(group));
    for (std::size_t i = 0; i < group.size(); ++i) {
      const auto index = static_cast<std::uint32_t>(group[i] - strands_.data());
      Descriptor::Element& element = descriptor_.elements[index] = std::move(elements[i]);
      element.name = name;
      if (group.size() == 1) continue;
      element.helix = static_cast<std::uint32_t>(descriptor_.helices.size() - 1);
      descriptor_.helices.back().strands.push_back(index);
    }
  }

  /// What the patterns imply about lengths takes the place of the defaults.
  std::vector<Descriptor::Element> elements_of(const Group& group) {
    const std::string& prefix = family_of(*group[0]).prefix;
    const Value* least = shared_setting(group, "minlen", "len");
    const Value* most = shared_setting(group, "maxlen", "len");
    std::uint32_t min = least != nullptr ? least->count() : 0;
    std::uint32_t max = most != nullptr ? most->count() : kUnbounded;
    bool has_min = least != nullptr;
    std::vector<Descriptor::Element> elements;
    for (const StrandSyntax* strand : group) {
      const Value* tag = strand->find("tag");
      elements.push_back({.type = strand->type,
                          .tag = tag == nullptr ? "" : tag->kept,
                          .where = strand->where,
                          .pattern = pattern_of(*strand)});
      if (const std::optional<StrandPattern>& pattern = elements.back().pattern) {
        has_min = true;
        min = std::max(min, pattern->shortest());
        if (pattern->at_start && pattern->at_end) max = std::min(max, pattern->longest());
      }
    }
    if (!has_min) min = variable(prefix + "minlen").count();
    if (max == kUnbounded) max = variable(prefix + "maxlen").count();
    if (group.size() > 1 && group[0]->type != "h5") min = std::max(min, 1U);
    if (min > max) {
      fail(group[0]->where,
           fmt::format("this element must be at least {} and at most {} long", min, max));
    }
    if (group[0]->type != "ctx") max = std::min(max, std::max(min, descriptor_.max_length));
    for (Descriptor::Element& element : elements)
      std::tie(element.min, element.max) = std::pair(min, max);
    return elements;
  }

  std::optional<StrandPattern> pattern_of(const StrandSyntax& strand) {
    if (const Value* fraction = strand.find("matchfrac"); fraction && fraction_in(*fraction) < 1) {
      warn(fraction->where,
           "'matchfrac' has no effect, here or in RNAMotif 3.1.1; give 'mismatch' instead");
    }
    const Value* seq = strand.find("seq");
    if (seq == nullptr) return std::nullopt;
    const bool iupac = variable("iupac").number() != 0;
    StrandPattern pattern =
        parse_strand_pattern(sequence_string(seq->text(), false), iupac, seq->where);
    if (const Value* mismatch = strand.find("mismatch")) pattern.mismatches = mismatch->count();
    if (pattern.mismatches > 0 && pattern.shortest() != pattern.longest()) {
      fail(seq->where, "a pattern with mismatches must have a fixed length");
    }
    const auto is_foreign = [](const StrandPattern::Atom& atom) {
      return atom.shortest() > 0 && atom.bases() == 0 && !atom.characters['n'];
    };
    if (std::ranges::any_of(pattern.atoms, is_foreign)) {
      warn(seq->where,
           R"(this pattern asks for a character that is no base; a repetition is written \{3,5\})");
    }
    return pattern;
  }

  Descriptor::Helix pairing_of(const Group& group) const {
    const Family& family = family_of(*group[0]);
    Descriptor::Helix helix{.parallel = group[0]->type == "p5"};
    const Value& pairs = setting(group, "pair", family.pairs);
    for (const std::vector<Bases>& tuple : pairs.tuples()) {
      if (tuple.size() != group.size()) {
        fail(pairs.where, fmt::format("the pairs of this helix have {} bases", group.size()));
      }
      helix.tuples.push_back(tuple);
    }
    const Value* mispairs = shared_setting(group, "mispair");
    if (mispairs != nullptr) helix.mispairs = mispairs->count();
    if (const Value* fraction = shared_setting(group, "pairfrac")) {
      if (mispairs != nullptr) fail(fraction->where, "give 'mispair' or 'pairfrac', not both");
      helix.pair_fraction = fraction_in(*fraction);
    }
    const Value& ends = setting(group, "ends", family.prefix + "ends");
    if (ends.text().size() != 2 || ends.text().find_first_not_of("pmPM") != std::string::npos) {
      fail(ends.where, "the ends are 'pp', 'pm', 'mp' or 'mm'");
    }
    helix.outer_pairs = std::tolower(ends.text()[0]) == 'p';
    helix.inner_pairs = std::tolower(ends.text()[1]) == 'p';
    helix.outer_is_free = !helix.outer_pairs && helix.mispairs == 0 && helix.pair_fraction == 1;
    const Value& strict = setting(group, "strict", family.prefix + "strict");
    const std::uint32_t sides = strict.count();
    const bool both = sides == 1 || sides == 35 || sides == 53;
    if (!both && sides != 0 && sides != 3 && sides != 5) {
      fail(strict.where, "'strict' is 0, 1, 3, 5, 35 or 53");
    }
    // RNAMotif accepts `strict` on a parallel helix, and never rejects one for it.
    helix.strict_outside = !helix.parallel && (both || sides == 5);
    helix.strict_inside = !helix.parallel && (both || sides == 3);
    return helix;
  }

  /// RNAMotif leaves out one length of each loop of a quadruplex, which may be the only one.
  void check_quadruplex(const Descriptor::Helix& helix) {
    for (std::size_t loop = 0; helix.strands.size() == 4 && loop < 3; ++loop) {
      const auto first = descriptor_.elements.begin() + helix.strands[loop] + 1;
      const auto end = descriptor_.elements.begin() + helix.strands[loop + 1];
      if (std::any_of(first, end, [](const auto& element) { return element.min < element.max; })) {
        continue;
      }
      warn(end->where, fmt::format("as in RNAMotif 3.1.1, the loop before this strand never takes "
                                   "its {} length, so nothing matches; widen its range by one",
                                   loop == 1 ? "least" : "greatest"));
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
    const auto strand = std::ranges::find_if(strands_, [&](const StrandSyntax& candidate) {
      return candidate.type == reference.type && tag_of(candidate) == tag_of(reference);
    });
    if (strand == strands_.end()) {
      fail(reference.where, fmt::format("no '{}' has this tag", reference.type));
    }
    const Value& pos = *reference.find("pos");
    const double offset = pos.from_end ? -pos.number() : pos.number() - 1;
    if (offset < 0) fail(pos.where, "positions run from 1 to $");
    return {static_cast<std::uint32_t>(strand - strands_.begin()), Value{offset, pos.where}.count(),
            pos.from_end};
  }

  std::shared_ptr<const Source> source_;
  const FileFinder& find_file_;
  RnamotifTokens tokens_;
  RnamotifSyntax syntax_;
  std::span<const StrandSyntax> strands_;  ///< Those of `syntax_`, without the context.
  Descriptor descriptor_;
  std::size_t singles_ = 0;
};

}  // namespace

Rules read_rnamotif(const Source& source, const FileFinder& find_file) {
  return RnamotifReader(source, find_file).run();
}

}  // namespace gramatrix::notations::descriptors
