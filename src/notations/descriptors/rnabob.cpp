#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <charconv>
#include <set>

#include "gramatrix/error.hpp"
#include "grammar/iupac.hpp"
#include "notations/descriptors/columns.hpp"
#include "notations/descriptors/descriptor_rules.hpp"
#include "notations/descriptors/descriptors.hpp"

namespace gramatrix::notations::descriptors {
namespace {

constexpr std::uint32_t kMaxColumns = 10'000;
constexpr std::uint32_t kMaxErrors = 20;

/// An N pairs with anything, so RNArobo cuts its records at runs this long.
constexpr std::uint32_t kSkippedRun = 10;

/// Bounds the work on an element whose matches are told apart by their lengths and errors.
constexpr double kMaxColumnStates = 2e7;

/// A word of the descriptor, in lower case.
struct Word {
  std::string text;
  Location where;

  Word part(std::size_t at, std::size_t length) const {
    return {text.substr(at, length),
            {where.source, static_cast<std::uint32_t>(where.offset + at),
             static_cast<std::uint32_t>(std::max<std::size_t>(length, 1))}};
  }
};

using Line = std::vector<Word>;

/// The first `most` lines that hold more than a comment.
std::vector<Line> lines_of(std::string_view text, const std::shared_ptr<const Source>& source,
                           std::size_t most) {
  std::vector<Line> lines(1);
  for (std::size_t at = 0; at < text.size() && lines.size() <= most;) {
    const bool is_comment = text[at] == '#';
    const std::size_t end =
        std::min(text.find_first_of(is_comment ? "\n" : " \t\r\n#", at), text.size());
    if (text[at] == '\n' && !lines.back().empty()) lines.emplace_back();
    if (end > at && !is_comment) {
      std::string word(text.substr(at, end - at));
      for (char& c : word) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
      lines.back().push_back(
          {word, {source, static_cast<std::uint32_t>(at), static_cast<std::uint32_t>(end - at)}});
    }
    at = std::max(end, at + 1);
  }
  if (lines.back().empty()) lines.pop_back();
  return lines;
}

bool names_element(const Word& word) {
  return word.text.find_first_of("shr") == 0 &&
         word.text.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_'") == std::string::npos;
}

/// The fields between colons: `required` of them, and perhaps one more.
std::vector<Word> fields_of(const Word& word, std::size_t required, std::string_view form) {
  std::vector<Word> fields;
  for (std::size_t at = 0; at <= word.text.size();) {
    const std::size_t end = std::min(word.text.find(':', at), word.text.size());
    fields.push_back(word.part(at, end - at));
    if (end == at) fail(word.where, fmt::format("expected {}", form));
    at = end + 1;
  }
  if (fields.size() < required || fields.size() > required + 1) {
    fail(word.where, fmt::format("expected {}", form));
  }
  return fields;
}

std::uint32_t count_in(const Word& word, std::uint32_t most) {
  std::uint32_t value = 0;
  const char* end = word.text.data() + word.text.size();
  const auto result = std::from_chars(word.text.data(), end, value);
  if (result.ec != std::errc() || result.ptr != end || value > most) {
    fail(word.where, fmt::format("expected a number from 0 to {}", most));
  }
  return value;
}

Bases code_at(const Word& word, std::size_t at) {
  const Bases bases = bases_of(static_cast<unsigned char>(word.text[at]));
  if (bases == 0) fail(word.part(at, 1).where, "expected a nucleotide code");
  return bases == kAllBases ? kAnyLetter : bases;
}

std::vector<Column> columns_in(const Word& pattern) {
  std::vector<Column> columns;
  for (std::size_t at = 0; at < pattern.text.size(); ++at) {
    if (pattern.text[at] == '[') {
      const std::size_t end = pattern.text.find(']', at);
      if (end == std::string::npos) fail(pattern.part(at, 1).where, "this '[' has no matching ']'");
      columns.insert(columns.end(), count_in(pattern.part(at + 1, end - at - 1), kMaxColumns),
                     {.optional = true});
      at = end;
    } else {
      columns.push_back(pattern.text[at] == '*' ? Column{.optional = true}
                                                : Column{code_at(pattern, at)});
    }
    if (columns.size() > kMaxColumns) {
      throw LimitError(
          describe(pattern.where, fmt::format("a pattern has at most {} positions", kMaxColumns)));
    }
  }
  return columns;
}

/// Four codes: the partners of A, C, G and U on the 3' strand.
PairSet pairs_in(const Word& relation) {
  if (relation.text.size() != 4)
    fail(relation.where, "expected four nucleotide codes, such as TGCA");
  PairSet pairs{};
  for (unsigned three = 0; three < 4; ++three) {
    for (unsigned five = 0; five < 4; ++five) {
      pairs[five] |= (code_at(relation, three) >> five & 1) << three;
    }
  }
  return pairs;
}

void add_second_strand(std::vector<Column>& columns, const Word& pattern) {
  const std::vector<Column> opposite = columns_in(pattern);
  if (opposite.size() != columns.size()) fail(pattern.where, "the two strands differ in length");
  for (std::size_t i = 0; i < columns.size(); ++i) {
    const Column& other = opposite[columns.size() - 1 - i];
    if (other.optional != columns[i].optional) {
      fail(pattern.where, "each '*' needs a '*' opposite it, as in NNN**:**NNN");
    }
    columns[i].three = other.five;
  }
}

void check_states(const Columns& element, const Word& name) {
  const double insertions = element.insertions + 1.0;
  const double states = (element.mismatches + 1.0) * (element.mispairs + 1.0) * insertions;
  if (!element.pairs && states == 1) return;
  const auto optional =
      static_cast<double>(std::ranges::count_if(element.columns, &Column::optional));
  const auto columns = static_cast<double>(element.columns.size());
  if (columns * states * (optional + 1) * insertions * insertions > kMaxColumnStates) {
    throw LimitError(describe(name.where, "this element is too long for so many errors and '*'"));
  }
}

Columns element_in(const Line& line) {
  const char kind = line[0].text[0];
  const std::size_t strands = kind == 's' ? 1 : 2;
  if (line.size() != (kind == 'r' ? 4 : 3)) {
    fail(line[0].where,
         fmt::format("expected a line such as '{}'", kind == 's'   ? "s1 0 GNRA"
                                                     : kind == 'h' ? "h1 0:0 NNN:NNN"
                                                                   : "r1 0:0 NNN:NNN TGCA"));
  }
  const std::vector<Word> errors =
      fields_of(line[1], strands,
                kind == 's' ? "mismatches[:insertions]" : "mismatches:mispairs[:insertions]");
  const std::vector<Word> patterns = fields_of(
      line[2], strands, kind == 's' ? "pattern[:insertable]" : "pattern:pattern[:insertable]");
  Columns element{.columns = columns_in(patterns[0]),
                  .mismatches = count_in(errors[0], kMaxErrors)};
  if (kind != 's') {
    add_second_strand(element.columns, patterns[1]);
    element.mispairs = count_in(errors[1], kMaxErrors);
    element.pairs = pairs_in(kind == 'r' ? line[3] : Word{"tgyr"});
  }
  if (errors.size() > strands) element.insertions = count_in(errors.back(), kMaxErrors);
  if (patterns.size() > strands) {
    if (patterns.back().text.size() > 1)
      fail(patterns.back().where, "expected one nucleotide code");
    element.insertable = code_at(patterns.back(), 0);
  }
  check_states(element, line[0]);
  return element;
}

/// Fills in the strands and the names of the elements. Returns the index of each by name.
std::map<std::string, std::size_t> read_topology(const Line& line, Motif& motif) {
  std::map<std::string, std::size_t> index;
  std::set<std::size_t> open;
  for (const Word& word : line) {
    if (!names_element(word)) fail(word.where, "expected an element, such as s1, h1 or h1'");
    if (word.text.ends_with('\'')) {
      const auto helix = index.find(word.text.substr(0, word.text.size() - 1));
      if (helix == index.end() || open.erase(helix->second) == 0) {
        fail(word.where, "no helix of this name is open");
      }
      motif.strands.push_back(helix->second);
      continue;
    }
    const std::size_t id = motif.elements.size();
    if (!index.emplace(word.text, id).second) fail(word.where, "this element appears twice");
    if (word.text[0] != 's') open.insert(id);
    motif.strands.push_back(id);
    motif.elements.push_back({word.text, word.where});
  }
  if (!open.empty()) {
    const Element& helix = motif.elements[*open.begin()];
    fail(helix.where, fmt::format("this helix has no second strand, {}'", helix.name));
  }
  return index;
}

/// A pseudoknot with wide ranges has no grammar of a usable size, but its elements can be placed.
Rules rules_or_descriptor(const Motif& motif, std::span<const Columns> definitions, Pieces& pieces,
                          const std::shared_ptr<const Source>& source) {
  try {
    return compile(motif, pieces, motif_name(*source), source);
  } catch (const LimitError& error) {
    std::optional<Descriptor> descriptor = placeable(motif, definitions);
    if (!descriptor) throw;
    descriptor->to_rules = [message = std::string(error.what())](const Descriptor&) -> Rules {
      throw LimitError(message);
    };
    return refined_by(std::move(*descriptor), motif_name(*source), source, motif.defaults);
  }
}

}  // namespace

bool is_rnabob(const Source& source) {
  if (source.name.ends_with(".des")) return true;
  const std::vector<Line> lines = lines_of(source.text, nullptr, 2);
  return lines.size() == 2 && std::ranges::all_of(lines[0], names_element) &&
         lines[1].size() >= 3 && lines[1][1].text.find_first_of("0123456789") == 0 &&
         std::ranges::count(lines[0], lines[1][0].text, &Word::text) != 0;
}

Rules read_rnabob(const Source& source) {
  const auto shared = std::make_shared<const Source>(source);
  const std::vector<Line> lines = lines_of(shared->text, shared, kUnbounded);
  if (lines.empty()) throw InputError(locate({shared}, "the descriptor has no elements"));
  Pieces pieces;
  Motif motif{
      .defaults = {.forward_only = true, .ambiguous_match = true, .skipped_n_run = kSkippedRun}};
  std::map<std::string, std::size_t> undefined = read_topology(lines[0], motif);
  std::vector<Columns> definitions(motif.elements.size());
  for (auto line = lines.begin() + 1; line != lines.end(); ++line) {
    const Word& name = line->front();
    const auto entry = undefined.extract(name.text);
    if (!entry && name.text == "r") continue;  // The order of the search, which changes no hit.
    if (!entry) fail(name.where, "this element is not in the first line, or is defined twice");
    Element& element = motif.elements[entry.mapped()];
    const Columns& columns = definitions[entry.mapped()] = element_in(*line);
    if (columns.pairs) {
      element.helix = [columns, &pieces](const Piece& inner) {
        return helix_forms(columns, inner.expr, pieces);
      };
      element.any_form = [columns, &pieces](const Piece& inner) {
        return any_helix_form(columns, inner, pieces);
      };
    } else {
      element.single = single_strand(columns, pieces);
    }
  }
  if (!undefined.empty()) {
    fail(motif.elements[undefined.begin()->second].where, "no line defines this element");
  }
  return rules_or_descriptor(motif, definitions, pieces, shared);
}

}  // namespace gramatrix::notations::descriptors
