#include "grammar/strand_pattern.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>

#include "gramatrix/error.hpp"
#include "grammar/iupac.hpp"
#include "grammar/limits.hpp"

namespace gramatrix::grammar {
namespace {

using PatternAtom = StrandPattern::Atom;

constexpr std::string_view kBaseLetters = "acgt";
constexpr std::uint32_t kMostGroups = 9;
/// The matcher recurses once for each.
constexpr std::uint32_t kMostVariableAtoms = 1'000;

class StrandPatternParser {
 public:
  StrandPatternParser(std::string_view text, bool iupac, const Location& where)
      : text_(text), iupac_(iupac), where_(where) {}

  StrandPattern run() && {
    pattern_.at_start = skip("^") || skip("\\<");
    std::uint32_t variable = 0;
    std::uint64_t length = 0;
    while (!text_.empty()) {
      if (text_ == "$" || text_ == "\\>") {
        pattern_.at_end = true;
        break;
      }
      PatternAtom atom = next_atom();
      if (atom.longest() != 0) read_repetition(atom);
      variable += atom.shortest() != atom.longest() ? 1 : 0;
      length += atom.shortest();
      if (variable > kMostVariableAtoms || length > kMaxRepetition) {
        fail(where_, "this pattern is too long");
      }
      pattern_.atoms.push_back(atom);
    }
    if (!open_.empty()) fail(where_, R"(a '\(' in this pattern has no matching '\)')");
    return std::move(pattern_);
  }

 private:
  bool skip(std::string_view prefix) {
    if (!text_.starts_with(prefix)) return false;
    text_.remove_prefix(prefix.size());
    return true;
  }

  unsigned char take() {
    const char character = text_[0];
    text_.remove_prefix(1);
    return static_cast<unsigned char>(character);
  }

  StrandPattern::Characters meaning(unsigned char character) const {
    if (iupac_ && bases_of(character) != 0) return characters_of(bases_of(character));
    return StrandPattern::Characters().set(character);
  }

  PatternAtom next_atom() {
    if (skip(".")) return {.characters = StrandPattern::Characters().set()};
    if (skip("[")) return {.characters = character_class()};
    if (skip("\\(")) {
      if (groups_ == kMostGroups) fail(where_, "a pattern has at most 9 groups");
      open_.push_back(groups_);
      return {.kind = PatternAtom::Kind::GroupStart, .group = groups_++};
    }
    if (skip("\\)")) {
      if (open_.empty()) fail(where_, R"(a '\)' in this pattern has no matching '\(')");
      const std::uint32_t group = open_.back();
      open_.pop_back();
      return {.kind = PatternAtom::Kind::GroupEnd, .group = group};
    }
    if (text_.size() > 1 && skip("\\") && text_[0] >= '1' && text_[0] <= '9') {
      const std::uint32_t group = take() - '1';
      if (group >= groups_ || std::ranges::count(open_, group) != 0) {
        fail(where_, "this pattern refers to a group that has not ended");
      }
      return {.kind = PatternAtom::Kind::GroupAgain, .group = group};
    }
    return {.characters = meaning(take())};
  }

  StrandPattern::Characters character_class() {
    const bool negated = skip("^");
    StrandPattern::Characters characters;
    do {
      if (text_.empty()) fail(where_, "a '[' in this pattern has no matching ']'");
      const unsigned char first = take();
      if (text_.size() > 1 && text_[1] != ']' && skip("-")) {
        for (unsigned c = first, last = take(); c <= last; ++c) characters.set(c);
      } else {
        characters |= meaning(first);
      }
    } while (!skip("]"));
    return negated ? ~characters : characters;
  }

  bool read_number(std::uint32_t& value) {
    const auto result = std::from_chars(text_.data(), text_.data() + text_.size(), value);
    text_.remove_prefix(result.ptr - text_.data());
    return result.ec == std::errc() && value <= kMaxRepetition;
  }

  void read_repetition(PatternAtom& atom) {
    if (skip("*")) {
      atom.min = 0;
      atom.max = kUnbounded;
    } else if (skip("\\{")) {
      bool fits = read_number(atom.min);
      atom.max = skip(",") ? kUnbounded : atom.min;
      if (atom.max == kUnbounded && !text_.starts_with('\\')) fits = fits && read_number(atom.max);
      if (!fits || !skip("\\}") || atom.min > atom.max) {
        fail(where_, R"(write a repetition in a pattern as \{3\} or \{3,5\})");
      }
    }
  }

  std::string_view text_;
  bool iupac_;
  const Location& where_;
  StrandPattern pattern_;
  std::uint32_t groups_ = 0;
  std::vector<std::uint32_t> open_;
};

/// Backtracks over the counts of the atoms. Nearly every match is settled in a few steps; one that
/// is not starts to remember its dead ends, which keeps the time polynomial.
class StrandMatcher {
 public:
  StrandMatcher(const StrandPattern& pattern, std::string_view text)
      : pattern_(pattern), text_(text) {}

  std::optional<std::uint32_t> run() {
    const std::size_t last = pattern_.at_start ? 0 : text_.size();
    for (std::size_t start = 0; start <= last; ++start) {
      if (const auto mismatches = rest(0, start, 0)) return mismatches;
    }
    return std::nullopt;
  }

 private:
  static constexpr std::uint64_t kQuickSteps = 1 << 12;
  static constexpr std::uint64_t kMostSteps = 1 << 28;

  /// Takes one copy of the atom.
  bool advance(const PatternAtom& atom, std::size_t& at, std::uint32_t& mismatches) {
    if (atom.kind == PatternAtom::Kind::Character) {
      if (at == text_.size()) return false;
      return atom.characters[static_cast<unsigned char>(text_[at++])] ||
             ++mismatches <= pattern_.mismatches;
    }
    auto& [start, end] = groups_[atom.group];
    if (atom.kind == PatternAtom::Kind::GroupAgain) {
      if (!text_.substr(at).starts_with(text_.substr(start, end - start))) return false;
      at += end - start;
    } else {
      (atom.kind == PatternAtom::Kind::GroupStart ? start : end) = at;
      has_groups_ = true;
    }
    return true;
  }

  std::optional<std::uint32_t> rest(std::size_t index, std::size_t at, std::uint32_t mismatches) {
    for (; index < pattern_.atoms.size(); ++index) {
      const PatternAtom& atom = pattern_.atoms[index];
      for (std::uint32_t count = 0; count < atom.min; ++count) {
        if (!advance(atom, at, mismatches)) return std::nullopt;
      }
      for (std::uint32_t count = atom.min; count < atom.max; ++count) {
        if (is_new(index, at, mismatches)) {
          if (const auto found = rest(index + 1, at, mismatches)) return found;
        }
        const std::size_t before = at;
        if (!advance(atom, at, mismatches) || at == before) return std::nullopt;
      }
    }
    return pattern_.at_end && at != text_.size() ? std::nullopt : std::optional(mismatches);
  }

  bool is_new(std::size_t index, std::size_t at, std::uint32_t mismatches) {
    if (++steps_ < kQuickSteps) return true;
    if (steps_ > kMostSteps)
      throw LimitError("a pattern of the descriptor takes too long to match");
    if (has_groups_) return true;
    // The fewest mismatches with which each atom was left at each place.
    fewest_.resize(pattern_.atoms.size());
    fewest_[index].resize(text_.size() + 1, kUnbounded);
    if (fewest_[index][at] <= mismatches) return false;
    fewest_[index][at] = mismatches;
    return true;
  }

  const StrandPattern& pattern_;
  std::string_view text_;
  std::array<std::array<std::size_t, 2>, kMostGroups> groups_;
  bool has_groups_ = false;
  std::uint64_t steps_ = 0;
  std::vector<std::vector<std::uint32_t>> fewest_;
};

}  // namespace

std::uint32_t StrandPattern::Atom::longest() const {
  return kind == Kind::Character ? max : kind == Kind::GroupAgain ? kUnbounded : 0;
}

unsigned StrandPattern::Atom::bases() const {
  unsigned result = 0;
  for (const char letter : kBaseLetters) result |= characters[letter] ? bases_of(letter) : 0;
  return result;
}

bool StrandPattern::Atom::takes_only_bases() const {
  return characters.count() == static_cast<std::size_t>(std::popcount(bases()));
}

std::uint32_t StrandPattern::shortest() const {
  std::uint32_t length = 0;
  for (const Atom& atom : atoms) length += atom.shortest();
  return length;
}

std::uint32_t StrandPattern::longest() const {
  std::uint64_t length = 0;
  for (const Atom& atom : atoms) length += atom.longest();
  return static_cast<std::uint32_t>(std::min<std::uint64_t>(length, kUnbounded));
}

std::optional<std::uint32_t> StrandPattern::match(std::string_view text) const {
  return StrandMatcher(*this, text).run();
}

StrandPattern parse_strand_pattern(std::string_view text, bool iupac, const Location& where) {
  return StrandPatternParser(text, iupac, where).run();
}

StrandPattern::Characters characters_of(unsigned bases) {
  StrandPattern::Characters characters;
  for (const char letter : kBaseLetters) characters[letter] = (bases & bases_of(letter)) != 0;
  return characters;
}

}  // namespace gramatrix::grammar
