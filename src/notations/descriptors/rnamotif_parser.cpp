#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <charconv>
#include <cmath>

#include "grammar/iupac.hpp"
#include "grammar/limits.hpp"
#include "notations/descriptors/descriptors.hpp"
#include "notations/descriptors/rnamotif_lexer.hpp"
#include "notations/descriptors/rnamotif_syntax.hpp"
#include "support/text.hpp"

namespace gramatrix::notations::descriptors {
namespace {

constexpr std::string_view kBuiltIn = R"(
  wc = {"a:u", "c:g", "g:c", "u:a"}; gu = {"g:u", "u:g"}; tr = {"a:u:u"}; qu = {"g:g:g:g"};
  ss_minlen = 1; ss_maxlen = 1000; ctx_minlen = 0; ctx_maxlen = 100;
  wc_minlen = 3; wc_maxlen = 30; wc_ends = 'pp'; wc_strict = 0;
  phlx_minlen = 3; phlx_maxlen = 30; phlx_ends = 'pp'; phlx_strict = 0;
  tr_minlen = 3; tr_maxlen = 30; tr_ends = 'pp'; tr_strict = 0;
  qu_minlen = 3; qu_maxlen = 30; qu_ends = 'pp'; qu_strict = 0;
  efn_datadir = ''; efn_usestdbp = 1; efn_stdbp = wc + gu;
  chk_both_strs = 1; windowsize = 6000; show_progress = 0; ALL = 10000;)";

Value combined(Value left, char sign, const Value& right) {
  if (auto* tuples = std::get_if<Tuples>(&left.content); tuples && (sign == '+' || sign == '-')) {
    for (const auto& tuple : right.tuples()) {
      if (sign == '+') tuples->insert(tuple);
      if (sign == '-') tuples->erase(tuple);
    }
  } else if (auto* text = std::get_if<std::string>(&left.content); text && sign == '+') {
    *text += right.text();
    left.kept += right.kept;
    if (text->size() > kMaxRepetition) fail(right.where, "this string is too long");
  } else {
    const double a = left.number(), b = right.number();
    if (b == 0 && (sign == '/' || sign == '%')) fail(right.where, "division by zero");
    const double quotient = left.is_real || right.is_real ? a / b : std::trunc(a / b);
    left.content = sign == '+'   ? a + b
                   : sign == '-' ? a - b
                   : sign == '*' ? a * b
                   : sign == '/' ? quotient
                                 : std::fmod(a, b);
    left.is_real = left.is_real || right.is_real;
  }
  return left;
}

/// "g:u"
std::vector<Bases> tuple_in(const Value& value) {
  const std::string& text = value.text();
  std::vector<Bases> tuple;
  bool fits = text.size() == 3 || text.size() == 5 || text.size() == 7;
  for (std::size_t at = 0; fits && at < text.size(); at += 2) {
    tuple.push_back(bases_of(static_cast<unsigned char>(text[at])));
    fits = std::has_single_bit(tuple.back()) && (at == 0 || text[at - 1] == ':');
  }
  if (!fits) fail(value.where, "expected two to four bases joined by ':', as in \"g:u\"");
  return tuple;
}

class RnamotifParser {
 public:
  RnamotifParser(RnamotifTokens& tokens, RnamotifSyntax& syntax) : in_(tokens), syntax_(syntax) {}

  void parameters() {
    in_.skip("parms");
    while (in_.at_name() && in_.token() != "descr") {
      assign(syntax_.variables, "wc");
      in_.expect(";");
    }
  }

  void sections() {
    in_.expect("descr");
    do {
      syntax_.strands.push_back(strand());
    } while (!at_section_end());
    if (in_.skip("sites")) {
      while (!at_section_end()) syntax_.sites.push_back(site());
    }
    if (in_.token() == "sites") in_.fail_expected("the end");
  }

  Tuples pair_set() { return factor().tuples(); }

 private:
  bool at_section_end() const {
    return in_.token().empty() || in_.token() == "sites" || in_.token() == "score";
  }

  StrandSyntax strand() {
    if (!is_element_type(in_.token()) || in_.token() == "se") {
      in_.fail_expected("an element, such as ss, h5 or h3");
    }
    if (syntax_.strands.size() > kMaxRepetition) fail(in_.here(), "there are too many elements");
    StrandSyntax result{.where = in_.here()};
    result.type = in_.take();
    if (in_.skip("(") && !in_.skip(")")) {
      do {
        assign(result.settings, result.type[0] == 't' ? "tr" : result.type[0] == 'q' ? "qu" : "wc");
      } while (in_.skip(","));
      in_.expect(")");
    }
    return result;
  }

  SiteSyntax site() {
    SiteSyntax result;
    do {
      result.positions.push_back(strand());
    } while (in_.skip(":"));
    in_.expect("in");
    result.allowed = sum();
    return result;
  }

  /// `pair += gu` starts from the variable `default_pairs`.
  void assign(Settings& settings, const std::string& default_pairs) {
    if (!in_.at_name()) in_.fail_expected("a name");
    const Location where = in_.here();
    const std::string name = in_.take();
    if (!in_.at_assignment()) in_.fail_expected("'='");
    const char sign = in_.take()[0];
    Value value = sum();
    if (sign != '=') {
      const Value& old = settings.contains(name)
                             ? settings.at(name)
                             : variable(name == "pair" ? default_pairs : name, where);
      value = apply(old, sign, value);
    }
    value.where = where;
    settings[name] = std::move(value);
  }

  const Value& variable(const std::string& name, const Location& where) const {
    if (syntax_.variables.contains(name)) return syntax_.variables.at(name);
    std::vector<std::string> names;
    for (const auto& entry : syntax_.variables) names.push_back(entry.first);
    fail(where, fmt::format("'{}' has no value{}", name, suggestion(name, names)));
  }

  Value apply(Value left, char sign, const Value& right) {
    if (sign == '-' && std::holds_alternative<Tuples>(left.content)) {
      syntax_.warnings.push_back(locate(right.where,
                                        "these pairs are taken out of the set; RNAMotif 3.1.1 "
                                        "leaves them in, and may find more"));
    }
    return combined(std::move(left), sign, right);
  }

  Value sum() {
    Value result = product();
    while (in_.token() == "+" || in_.token() == "-") {
      const char sign = in_.take()[0];
      result = apply(std::move(result), sign, product());
    }
    return result;
  }

  Value product() {
    Value result = factor();
    while (in_.token() == "*" || in_.token() == "/" || in_.token() == "%") {
      const char sign = in_.take()[0];
      result = combined(std::move(result), sign, factor());
    }
    return result;
  }

  Value factor() {
    Value result{0.0, in_.here()};
    if (++depth_ > kMaxNesting) fail(in_.here(), "this expression nests too deep");
    if (in_.skip("(")) {
      result = sum();
      in_.expect(")");
    } else if (in_.skip("{")) {
      Tuples tuples;
      do {
        tuples.insert(tuple_in(sum()));
      } while (in_.skip(","));
      in_.expect("}");
      result.content = std::move(tuples);
    } else if (in_.skip("-")) {
      result = combined(result, '-', factor());
    } else if (in_.skip("$")) {
      result.from_end = true;
    } else {
      result = atom();
    }
    --depth_;
    return result;
  }

  Value atom() {
    const Location where = in_.here();
    if (in_.at_name()) {
      Value value = variable(in_.take(), where);
      value.where = where;
      return value;
    }
    if (in_.at_number()) {
      const std::string text = in_.take();
      double number = HUGE_VAL;
      std::from_chars(text.data(), text.data() + text.size(), number);
      return {.content = number,
              .where = where,
              .is_real = text.find_first_of(".eE") != std::string::npos};
    }
    if (!in_.at_string()) in_.fail_expected("a value");
    const bool is_sequence = in_.token()[0] == '"';
    const std::string text = in_.take_string();
    return {
        .content = text,
        .where = where,
        .kept = is_sequence ? sequence_string(text, variable("iupac", where).number() != 0) : text};
  }

  RnamotifTokens& in_;
  RnamotifSyntax& syntax_;
  std::uint32_t depth_ = 0;
};

template <typename Kind>
const Kind& content_of(const Value& value, std::string_view expected) {
  if (const Kind* content = std::get_if<Kind>(&value.content)) return *content;
  fail(value.where, fmt::format("this must be {}", expected));
}

}  // namespace

double Value::number() const { return content_of<double>(*this, "a number"); }
const std::string& Value::text() const { return content_of<std::string>(*this, "a quoted string"); }
const Tuples& Value::tuples() const {
  return content_of<Tuples>(*this, "a pair set, such as {\"g:u\"}");
}

std::uint32_t Value::count() const {
  const double value = number();
  if (value >= 0 && value <= kMaxRepetition && value == std::trunc(value) && !from_end) {
    return static_cast<std::uint32_t>(value);
  }
  fail(where, fmt::format("this must be a whole number from 0 to {}", kMaxRepetition));
}

bool is_rnamotif(const Source& source) {
  if (source.name.ends_with(".descr")) return true;
  if (source.name.ends_with(".yrd")) return false;
  for (RnamotifLexer lexer(source.text); !lexer.token().empty() && lexer.token() != ":";) {
    const bool at_heading = lexer.token() == "descr";
    lexer.advance();
    if (at_heading && is_element_type(lexer.token())) return true;
  }
  return false;
}

RnamotifSyntax parse_rnamotif(RnamotifTokens& tokens) {
  RnamotifSyntax syntax;
  syntax.variables["iupac"].content = 1.0;
  const FileFinder no_files;
  RnamotifTokens built_in(
      std::make_shared<const Source>(Source{"<defaults>", std::string(kBuiltIn)}), no_files);
  RnamotifParser(built_in, syntax).parameters();
  RnamotifParser parser(tokens, syntax);
  parser.parameters();
  parser.sections();
  return syntax;
}

Tuples parse_pair_set(RnamotifTokens& tokens, RnamotifSyntax& syntax) {
  return RnamotifParser(tokens, syntax).pair_set();
}

}  // namespace gramatrix::notations::descriptors
