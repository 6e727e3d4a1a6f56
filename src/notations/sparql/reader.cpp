#include "notations/sparql/reader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <utility>

#include "gramatrix/error.hpp"
#include "grammar/limits.hpp"
#include "notations/cursor.hpp"
#include "support/text.hpp"

namespace gramatrix::notations::sparql {
namespace {

constexpr std::string_view kTypePredicate = "http://www.w3.org/1999/02/22-rdf-syntax-ns#type";

bool is_name_letter(char32_t c) {
  return is_ascii_letter(c) || is_digit(c) || c == '_' || c == '-' || c > 127;
}

bool has_scheme(std::string_view iri) {
  const std::size_t end = iri.find_first_of(":/?#");
  return end != std::string_view::npos && iri[end] == ':';
}

/// `reference` against `base`, as in RFC 3986. Only leading dot segments are resolved.
std::string resolved(std::string_view reference, std::string_view base) {
  if (base.empty() || has_scheme(reference)) return std::string(reference);
  const std::size_t authority = base.find("//");
  const std::size_t path = authority == std::string_view::npos
                               ? base.find(':') + 1
                               : std::min(base.find_first_of("/?#", authority + 2), base.size());
  base = base.substr(0, base.find('#'));
  if (reference.empty() || reference[0] == '#') return fmt::format("{}{}", base, reference);
  base = base.substr(0, base.find('?'));
  if (reference[0] == '?') return fmt::format("{}{}", base, reference);
  if (reference[0] == '/') {
    const std::size_t kept = reference.starts_with("//") ? base.find(':') + 1 : path;
    return fmt::format("{}{}", base.substr(0, kept), reference);
  }
  const auto go_up = [&] {
    const std::size_t slash = base.rfind('/');
    base = base.substr(0, slash == std::string_view::npos ? path : std::max(slash, path));
  };
  for (go_up(); reference.starts_with("./") || reference.starts_with("../");
       reference.remove_prefix(reference.find('/') + 1)) {
    if (reference.starts_with("../")) go_up();
  }
  return fmt::format("{}/{}", base, reference);
}

/// What a path shows that YARD would not have, or not mean.
struct Evidence {
  bool has_sparql_form = false;  ///< A declaration, an IRI, or a prefixed name that heads no rule.
  bool has_label = false;        ///< A word that is no run of bases, and no single residue.
  bool has_prefixed_name = false;
  bool has_regex_spacing = false;  ///< A blank before a slash, and none after.
  std::size_t slashes = 0;

  /// In YARD, two slashes enclose a regular expression, as in `s:G/A|C/T`. Between labels, such a
  /// one has no use.
  bool is_conclusive() const {
    if (has_sparql_form || (has_prefixed_name && slashes % 2 == 1)) return true;
    return slashes > 0 && has_label && !has_prefixed_name && !has_regex_spacing;
  }
};

/// Descends through the grammar of section 19.8 of the standard. Each function takes whether its
/// part is walked backwards, which turns sequences and edges round as they are read.
class PathReader {
 public:
  explicit PathReader(const Source& source)
      : text_(source.text), cursor_(std::make_shared<const Source>(source)) {}

  const Evidence& evidence() const { return evidence_; }

  const Prefixes& prefixes() const { return prefixes_; }

  Rules read() {
    read_prologue();
    const ExprId path = read_alternatives(false);
    if (!cursor_.at_end()) cursor_.fail_expecting("'/', '|' or the end of the path");
    const RuleId rule = builder_.declare("path", cursor_.since(0));
    builder_.define(rule, path);
    return std::move(builder_).finish(rule);
  }

 private:
  void skip_blanks() {
    for (cursor_.take_while(is_space); cursor_.at("#"); cursor_.take_while(is_space)) {
      cursor_.take_line();
    }
  }

  bool skip(std::string_view mark) {
    if (!cursor_.skip(mark)) return false;
    skip_blanks();
    return true;
  }

  /// Moves over `word`, in any case, if a blank and then one of `next` or a name follow it.
  bool skip_keyword(std::string_view word, std::string_view next) {
    const std::size_t start = cursor_.offset();
    const auto lower = [](char c) { return static_cast<char>(c | 0x20); };
    if (std::ranges::equal(cursor_.take_while(is_name_letter), word, {}, lower)) {
      const std::size_t end = cursor_.offset();
      skip_blanks();
      const bool is_apart = cursor_.offset() > end || cursor_.at("<") || cursor_.at("{");
      if (is_apart && !cursor_.at_end() &&
          (is_name_letter(cursor_.peek()) || next.find(cursor_.rest()[0]) != std::string::npos)) {
        return true;
      }
    }
    cursor_.seek(start);
    return false;
  }

  void read_prologue() {
    for (skip_blanks();; evidence_.has_sparql_form = true) {
      const std::size_t start = cursor_.offset();
      if (skip_keyword("base", "<")) {
        base_ = read_iri();
      } else if (skip_keyword("prefix", ":")) {
        const std::string name = read_name_part(false);
        if (!skip(":")) cursor_.fail_expecting("':' after the prefix");
        prefixes_[name] = read_iri();
      } else if (skip_keyword("select", "*?$(") || skip_keyword("ask", "{")) {
        evidence_.has_sparql_form |= cursor_.rest().find('{') != std::string_view::npos;
        fail(cursor_.since(start),
             "this is a whole SPARQL query; give only its PREFIX lines and its property path, and "
             "the ends of the path with --from and --to");
      } else {
        path_start_ = start;
        return;
      }
    }
  }

  std::string read_iri() {
    if (!cursor_.skip("<")) cursor_.fail_expecting("an IRI in angle brackets");
    std::string iri;
    while (!skip(">")) {
      if (cursor_.at("\\u") || cursor_.at("\\U")) {
        append_utf8(iri, read_code_point());
      } else if (cursor_.peek() <= ' ' || cursor_.at("<")) {
        cursor_.fail_expecting("'>'");
      } else {
        append_utf8(iri, cursor_.take());
      }
    }
    return resolved(iri, base_);
  }

  char32_t read_code_point() {
    Location digits = cursor_.here();
    digits.offset += 2;
    digits.length = cursor_.at("\\u") ? 4 : 8;
    Cursor inside(digits);
    const char32_t code_point = inside.take_number(16, 0x10FFFF, "code point");
    if (inside.offset() != digits.offset + digits.length)
      inside.fail_expecting("a hexadecimal digit");
    cursor_.seek(inside.offset());
    return code_point;
  }

  /// A prefix or a local name. Either may hold dots, but not end in one.
  std::string read_name_part(bool is_local) {
    const auto goes_on = [&](char32_t c) {
      return is_name_letter(c) || (is_local && (c == ':' || c == '%' || c == '\\'));
    };
    std::string part;
    while (true) {
      std::size_t dots = 0;
      while (cursor_.peek(dots) == '.') ++dots;
      if (!goes_on(cursor_.peek(dots)) || (dots > 0 && part.empty())) return part;
      if (cursor_.skip("\\") && cursor_.at_end()) cursor_.fail_expecting("a character");
      append_utf8(part, cursor_.take());
    }
  }

  /// The text of the terminal for an IRI, a prefixed name, `a` or a bare word.
  std::string read_predicate() {
    if (cursor_.at("<")) {
      std::string iri = read_iri();
      evidence_.has_sparql_form |= has_scheme(iri);
      return iri;
    }
    const bool is_first = cursor_.offset() == path_start_;
    std::string name = read_name_part(false);
    if (cursor_.skip(":")) {
      evidence_.has_prefixed_name = true;
      const std::string local = read_name_part(true);
      evidence_.has_sparql_form |= !is_first || name.empty();
      const auto prefix = prefixes_.find(name);
      name = (prefix == prefixes_.end() ? name + ":" : prefix->second) + local;
    } else if (name.empty()) {
      cursor_.fail_expecting("an IRI, a name, '!' or '('");
    } else {
      evidence_.has_label |= (name.size() > 1 || name[0] > 'Z') &&
                             name.find_first_not_of("ACGTURYSWKMBDHVN") != std::string::npos;
      if (name == "a") name = kTypePredicate;
    }
    skip_blanks();
    return name;
  }

  ExprId read_alternatives(bool backwards) {
    const Cursor::Nested nested(cursor_);
    std::vector<ExprId> alternatives = {read_sequence(backwards)};
    while (skip("|")) alternatives.push_back(read_sequence(backwards));
    return builder_.choice(std::move(alternatives));
  }

  ExprId read_sequence(bool backwards) {
    std::vector<ExprId> parts = {read_element(backwards != skip("^"))};
    for (; cursor_.at("/"); ++evidence_.slashes) {
      evidence_.has_regex_spacing |=
          is_space(text_[cursor_.offset() - 1]) && !is_space(cursor_.peek(1));
      skip("/");
      parts.push_back(read_element(backwards != skip("^")));
    }
    if (backwards) std::ranges::reverse(parts);
    return builder_.sequence(std::move(parts));
  }

  ExprId read_element(bool backwards) {
    const ExprId part = read_primary(backwards);
    if (skip("*")) return builder_.repetition(part, 0, kUnbounded);
    if (skip("+")) return builder_.repetition(part, 1, kUnbounded);
    if (skip("?")) return builder_.repetition(part, 0, 1);
    const std::size_t start = cursor_.offset();
    if (!skip("{")) return part;
    const std::uint32_t least = cursor_.at(",") ? 0 : read_count();
    const std::uint32_t most = !skip(",") ? least : cursor_.at("}") ? kUnbounded : read_count();
    if (!skip("}")) cursor_.fail_expecting("'}'");
    if (least > most) fail(cursor_.since(start), "the least count exceeds the greatest");
    return builder_.repetition(part, least, most);
  }

  std::uint32_t read_count() {
    const std::uint32_t count = cursor_.take_number(10, kMaxRepetition, "count");
    skip_blanks();
    return count;
  }

  ExprId read_primary(bool backwards) {
    const std::size_t start = cursor_.offset();
    if (skip("!")) return read_negated_set(backwards, start);
    if (!skip("(")) {
      std::string text = read_predicate();
      return builder_.terminal({Terminal::Kind::Literal, text, backwards, cursor_.since(start)});
    }
    const ExprId inner = read_alternatives(backwards);
    if (!skip(")")) cursor_.fail_expecting("'/', '|' or ')'");
    return inner;
  }

  /// `!(a|^b)` is an edge other than `a`, or an edge other than `b` walked backwards.
  ExprId read_negated_set(bool backwards, std::size_t start) {
    std::array<std::vector<std::string>, 2> excluded;  // Forwards, and after `^`.
    const bool is_list = skip("(");
    if (!is_list || !cursor_.at(")")) {
      do {
        const bool inverse = skip("^");
        excluded[inverse].push_back(read_predicate());
      } while (is_list && skip("|"));
    }
    if (is_list && !skip(")")) cursor_.fail_expecting("'|' or ')'");
    std::vector<ExprId> alternatives;
    for (const bool inverse : {false, true}) {
      if (excluded[inverse].empty() && (inverse || !excluded[1].empty())) continue;
      alternatives.push_back(
          builder_.terminal({Terminal::Kind::Any, with_separators(excluded[inverse], "\n"),
                             backwards != inverse, cursor_.since(start)}));
    }
    return builder_.choice(std::move(alternatives));
  }

  std::string_view text_;
  Cursor cursor_;
  Builder builder_;
  Prefixes prefixes_;
  std::string base_;
  std::size_t path_start_ = 0;
  Evidence evidence_;
};

}  // namespace

bool recognises(const Source& source) {
  constexpr std::size_t kLongestPath = 1 << 20;
  if (source.text.size() > kLongestPath || source.text.find_first_of(":/") == std::string::npos) {
    return false;
  }
  PathReader reader(source);
  try {
    reader.read();
    return reader.evidence().is_conclusive();
  } catch (const Error&) {
    // A slip in a path is best reported by its own reader, but YARD's rules also fail here.
    const std::string_view text = trim(source.text);
    return reader.evidence().has_sparql_form &&
           (text.find_first_of(" \t\n'\"") == std::string_view::npos ||
            text.find("://") != std::string_view::npos || text.find('{') != std::string_view::npos);
  }
}

Rules read(const Source& source) { return PathReader(source).read(); }

std::optional<Prefixes> declared_prefixes(const Rules& rules) {
  // Only here does one rule span its whole source, name and all.
  const Rule& rule = rules.rules[rules.start];
  const Source* const source = rule.where.source.get();
  if (source == nullptr || rule.name != "path" || rule.where.length != source->text.size()) {
    return std::nullopt;
  }
  PathReader reader(*source);
  reader.read();
  return reader.prefixes();
}

}  // namespace gramatrix::notations::sparql
