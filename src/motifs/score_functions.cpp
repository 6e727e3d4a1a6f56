// The built-in functions of score programs.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <span>

#include "grammar/iupac.hpp"
#include "motifs/score_format.hpp"
#include "motifs/score_machine.hpp"

namespace gramatrix::motifs {
namespace {

constexpr std::int32_t kLeftOut = -1;
constexpr std::size_t kMostKeptPatterns = 256;

/// A, C, G and T are 1, 2, 4 and 8, and other letters 0.
std::uint8_t single_base(char letter) {
  const unsigned set = grammar::bases_of(static_cast<unsigned char>(letter));
  return static_cast<std::uint8_t>((set & (set - 1)) == 0 ? set : 0);
}

[[noreturn, gnu::noinline]] void fail_length(const ScoreProgram::Instruction& now, int length) {
  grammar::fail(now.where, fmt::format("a length is at least 1, not {}", length));
}

[[noreturn, gnu::noinline]] void fail_position(const ScoreProgram::Instruction& now, int position,
                                               int length) {
  grammar::fail(now.where, fmt::format("there is no position {} in {} letters", position, length));
}

}  // namespace

// Programs loop over these two, so they make no further calls.
[[gnu::flatten]] void ScoreMachine::element_text(const Instruction& now) {
  const Range range = part(now, element(now, now.a), now.b, now.c);
  set_view(now.result, placement_->text(range));
}

[[gnu::flatten]] void ScoreMachine::substring(const Instruction& now) {
  const std::string_view whole = text(now, now.a);
  if (whole.empty()) fail_position(now, integer(now, now.b), 0);
  const Range range = part(now, {0, static_cast<int>(whole.size())}, now.b, now.c);
  set_view(now.result, {whole.data() + range.min, static_cast<std::size_t>(range.spread())});
}

void ScoreMachine::call(const Instruction& now) {
  const Register to = now.result;
  switch (now.op) {
    case Op::ElementLength:
      return set_integer(to, element(now, now.a).spread());
    case Op::Length:
      return set_integer(to, static_cast<std::int64_t>(text(now, now.a).size()));
    case Op::Matches:
      return set_integer(to, pattern(now).match(text(now, now.a)) ? 1 : 0);
    case Op::TextMismatches:
      return set_integer(to, text_mismatches(now));
    case Op::In:
      return set_integer(to, is_in_set(now) ? 1 : 0);
    case Op::FindElement:
      return set_integer(to, static_cast<std::int64_t>(find_element(now)));
    case Op::Location: {
      // It counts along the strand of the hit.
      const int start = element(now, now.a).min;
      const std::int64_t forward = whereabouts_->of_letter(start);
      return set_integer(
          to, whereabouts_->reverse ? whereabouts_->record_length + 1 - forward : forward);
    }
    case Op::Mispairs: {
      require_placement(now);
      const std::optional<std::uint32_t> helix = descriptor_.listed(integer(now, now.a)).helix;
      return set_integer(to, helix ? motif_.checks().mispairs(*helix, *placement_) : 0);
    }
    case Op::Mismatches:
      require_placement(now);
      return set_integer(to, motif_.checks().mismatches(integer(now, now.a), *placement_));
    case Op::Paired:
      return set_integer(to, is_paired(now) ? 1 : 0);
    // RNAMotif keeps these three in single precision, which shows in comparisons.
    case Op::Bits:
      return set_real(to, static_cast<float>(bits(now)));
    case Op::Energy:
    case Op::CoaxialEnergy:
      return set_real(to, static_cast<float>(energy(now)));
    default:
      return format(now);
  }
}

void ScoreMachine::format(const Instruction& now) {
  std::vector<ScoreValue> arguments;
  for (const Register from : std::span(now.list).subspan(1)) arguments.push_back(value(now, from));
  storage_[now.result] = formatted(text(now, now.list[0]), arguments, now.where);
  work_ += storage_[now.result].size();
  set_stored(now, now.result);
}

grammar::StrandPattern& ScoreMachine::pattern(const Instruction& now) {
  const std::string_view written = text(now, now.b);
  auto kept = patterns_.find(written);
  if (kept == patterns_.end()) {
    if (patterns_.size() == kMostKeptPatterns) patterns_.clear();
    kept =
        patterns_.emplace(written, grammar::parse_strand_pattern(written, false, now.where)).first;
  }
  kept->second.mismatches = 0;
  return kept->second;
}

/// At the first place where the pattern fits, however many they are.
int ScoreMachine::text_mismatches(const Instruction& now) {
  grammar::StrandPattern& lenient = pattern(now);
  lenient.mismatches = grammar::kUnbounded - 1;
  return static_cast<int>(lenient.match(text(now, now.a)).value_or(0));
}

/// The texts are compared position by position, all from 5' to 3'.
bool ScoreMachine::is_in_set(const Instruction& now) {
  const std::size_t length = text(now, now.list[0]).size();
  for (const Register from : now.list) {
    if (text(now, from).size() != length) grammar::fail(now.where, "these differ in length");
  }
  for (std::size_t at = 0; at < length; ++at) {
    Column column{};
    for (std::size_t i = 0; i < now.list.size(); ++i) {
      column[i] = single_base(values_[now.list[i]].text[at]);
    }
    if (!tuple_sets_[now.a].holds(column)) return false;
  }
  return true;
}

std::size_t ScoreMachine::find_element(const Instruction& now) const {
  const std::string_view type = values_[now.a].text;
  const ScoreValue& key = value(now, now.b);
  if (key.type == ScoreValue::Type::Text) {
    if (const auto index = descriptor_.find(type, key.text)) return *index;
    grammar::fail(now.where, fmt::format("no '{}' has the tag '{}'", type, key.text));
  }
  const std::int32_t number = integer(now, now.b);
  if (const auto index = descriptor_.find(type, number)) return *index;
  const auto any = descriptor_.find("se", number);
  grammar::fail(now.where, any ? fmt::format("element {} is '{}', not '{}'", number,
                                             descriptor_.listed(*any).type, type)
                               : fmt::format("there is no element {}; they run from 1 to {}",
                                             number, descriptor_.listed_count()));
}

inline void ScoreMachine::require_placement(const Instruction& now) const {
  if (placement_ == nullptr) grammar::fail(now.where, "BEGIN and END have no elements");
}

inline Range ScoreMachine::element(const Instruction& now, Register index) const {
  require_placement(now);
  return placement_->listed(descriptor_, values_[index].integer);
}

/// Positions count from 1, and a length is cut to what there is.
inline Range ScoreMachine::part(const Instruction& now, Range whole, Register position,
                                Register length) const {
  const std::int32_t first = integer(now, position), most = integer(now, length);
  if (first != kLeftOut) {
    if (first < 1 || (first > whole.spread() && whole.spread() > 0)) {
      fail_position(now, first, whole.spread());
    }
    whole.min += whole.spread() > 0 ? first - 1 : 0;
  }
  if (most == kLeftOut) return whole;
  if (most < 1) fail_length(now, most);
  return {whole.min, whole.min + std::min(most, whole.spread())};
}

/// Positions count along the first strand, whichever is named.
bool ScoreMachine::is_paired(const Instruction& now) const {
  const int length = element(now, now.a).spread();
  const std::optional<std::uint32_t> helix = descriptor_.listed(integer(now, now.a)).helix;
  if (!helix) grammar::fail(now.where, "'paired' needs a strand of a helix");
  const Range columns = part(now, {0, length}, now.b, now.c);
  for (int column = columns.min; column < columns.max; ++column) {
    if (!motif_.checks().pairs(*helix, column, *placement_)) return false;
  }
  return true;
}

/// From a position in one element, or its start, to a position in a later one, or its end.
Range ScoreMachine::stretch(const Instruction& now) const {
  const Range first = element(now, now.list[0]), last = element(now, now.list[2]);
  const int start = part(now, first, now.list[1], ScoreProgram::kAbsent).min;
  const int end =
      integer(now, now.list[3]) == kLeftOut
          ? last.max
          : std::min(part(now, last, now.list[3], ScoreProgram::kAbsent).min + 1, last.max);
  if (start > end || integer(now, now.list[0]) > integer(now, now.list[2])) {
    grammar::fail(now.where, "the second element must follow the first");
  }
  return {start, end};
}

/// The entropy of the bases, for each letter.
double ScoreMachine::bits(const Instruction& now) const {
  const Range range = stretch(now);
  const std::string_view letters = placement_->text(range);
  const auto length = static_cast<double>(letters.size());
  double sum = 0;
  for (const char base : {'a', 'c', 'g', 't'}) {
    const auto count = static_cast<double>(std::ranges::count(letters, base));
    if (count > 0) sum += count * std::log2(count / length);
  }
  return letters.empty() ? 0 : sum / -length;
}

double ScoreMachine::energy(const Instruction& now) {
  const Range range = stretch(now);
  partner_.assign(range.spread(), FoldingEnergy::kUnpaired);
  work_ += partner_.size();
  const std::int32_t first = integer(now, now.list[0]), last = integer(now, now.list[2]);
  const std::int32_t shift = descriptor_.before ? 1 : 0;
  std::vector<std::uint32_t> open;
  for (std::int32_t index = first; index <= last; ++index) {
    const std::optional<std::uint32_t> helix = descriptor_.listed(index).helix;
    if (!helix) continue;
    const Descriptor::Helix& strands = descriptor_.helices[*helix];
    if (!strands.is_duplex()) grammar::fail(now.where, "an energy takes only h5, h3 and ss");
    const bool opens = static_cast<std::int32_t>(strands.strands[0]) + shift == index;
    // A strand that only bounds the stretch counts as single.
    if (index == (opens ? last : first)) continue;
    if (opens) {
      open.push_back(*helix);
    } else if (!open.empty() && open.back() == *helix) {
      open.pop_back();
      add_pairs(*helix, range);
    } else {
      grammar::fail(now.where, "an energy needs whole helices that do not cross");
    }
  }
  if (!open.empty()) grammar::fail(now.where, "an energy needs whole helices that do not cross");
  return (now.op == Op::Energy ? energy_ : coaxial_energy_)->of(placement_->text(range), partner_);
}

void ScoreMachine::add_pairs(std::uint32_t helix, Range stretch) {
  const Descriptor::Helix& strands = descriptor_.helices[helix];
  for (int column = 0; column < placement_->element(strands.strands[0]).spread(); ++column) {
    const int five = placement_->position(strands, 0, column);
    const int three = placement_->position(strands, 1, column);
    const bool pairs = program_.standard_pairs
                           ? is_standard_pair(placement_->letters[five], placement_->letters[three])
                           : motif_.checks().pairs(helix, column, *placement_);
    if (!pairs || five < stretch.min || three >= stretch.max) continue;
    partner_[five - stretch.min] = three - stretch.min;
    partner_[three - stretch.min] = five - stretch.min;
  }
}

}  // namespace gramatrix::motifs
