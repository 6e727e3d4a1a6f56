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
  ss_minlen = 1; ss_maxlen = 1000; wc_minlen = 3; wc_maxlen = 30; wc_ends = 'pp'; wc_strict = 0;
  chk_both_strs = 1; iupac = 1; windowsize = 6000;)";

/// What an element type is called if it is not supported; "" if it is; null for any other word.
const char* describe_type(std::string_view type) {
  if (type == "ss" || type == "h5" || type == "h3") return "";
  if (type == "p5" || type == "p3") return "a parallel helix";
  if (type == "t1" || type == "t2" || type == "t3") return "a triplex";
  if (type == "q1" || type == "q2" || type == "q3" || type == "q4") return "a quadruplex";
  return type == "ctx" ? "a context element" : type == "se" ? "a generic element" : nullptr;
}

Value combined(Value left, char sign, const Value& right) {
  if (auto* tuples = std::get_if<Tuples>(&left.content); tuples && (sign == '+' || sign == '-')) {
    for (const auto& tuple : right.tuples()) {
      if (sign == '+') tuples->insert(tuple);
      if (sign == '-') tuples->erase(tuple);
    }
  } else if (auto* text = std::get_if<std::string>(&left.content); text && sign == '+') {
    *text += right.text();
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
  RnamotifParser(std::shared_ptr<const Source> source, RnamotifSyntax& syntax)
      : source_(std::move(source)), lexer_(source_->text), syntax_(syntax) {}

  void parameters() {
    skip("parms");
    while (lexer_.at_name() && token() != "descr") {
      assign(syntax_.variables);
      expect(";");
    }
  }

  void sections() {
    expect("descr");
    do {
      syntax_.strands.push_back(strand());
    } while (!at_section_end());
    if (skip("sites")) {
      while (!at_section_end()) syntax_.sites.push_back(site());
    }
    if (token() == "score") {
      fail(here(),
           "a 'score' section is not supported; delete it to get every match of the "
           "structure, including those that it would reject");
    }
    if (!token().empty()) fail_expected("the end");
  }

 private:
  std::string_view token() const { return lexer_.token(); }
  bool at_section_end() const {
    return token().empty() || token() == "sites" || token() == "score";
  }

  Location here() const {
    return {source_, lexer_.offset(), static_cast<std::uint32_t>(token().size())};
  }

  std::string take() {
    std::string text(token());
    lexer_.advance();
    return text;
  }

  bool skip(std::string_view text) { return token() == text && !take().empty(); }

  void expect(std::string_view text) {
    if (!skip(text)) fail_expected(fmt::format("'{}'", text));
  }

  [[noreturn]] void fail_expected(std::string_view what) const {
    if (token().starts_with('#')) fail(here(), "'#include' is not supported; paste the file in");
    fail(here(), token().empty() ? fmt::format("expected {} before the end", what)
                                 : fmt::format("expected {}, not '{}'", what, token()));
  }

  StrandSyntax strand() {
    const char* unsupported = describe_type(token());
    if (unsupported == nullptr) fail_expected("an element: ss, h5 or h3");
    if (*unsupported != '\0') {
      fail(here(), fmt::format("{} ('{}') is not supported", unsupported, token()));
    }
    StrandSyntax result{.where = here()};
    result.type = take();
    if (skip("(") && !skip(")")) {
      do {
        assign(result.settings);
      } while (skip(","));
      expect(")");
    }
    return result;
  }

  SiteSyntax site() {
    SiteSyntax result;
    do {
      result.positions.push_back(strand());
    } while (skip(":"));
    expect("in");
    result.allowed = sum();
    return result;
  }

  void assign(Settings& settings) {
    if (!lexer_.at_name()) fail_expected("a name");
    const Location where = here();
    const std::string name = take();
    if (!token().ends_with('=')) fail_expected("'='");
    const char sign = take()[0];
    Value value = sum();
    if (sign != '=') {
      // `pair += gu` starts from the default pair set.
      const Value& old = settings.contains(name) ? settings.at(name)
                                                 : variable(name == "pair" ? "wc" : name, where);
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
    while (token() == "+" || token() == "-") {
      const char sign = take()[0];
      result = apply(std::move(result), sign, product());
    }
    return result;
  }

  Value product() {
    Value result = factor();
    while (token() == "*" || token() == "/" || token() == "%") {
      const char sign = take()[0];
      result = combined(std::move(result), sign, factor());
    }
    return result;
  }

  Value factor() {
    Value result{0.0, here()};
    if (++depth_ > kMaxNesting) fail(here(), "this expression nests too deep");
    if (skip("(")) {
      result = sum();
      expect(")");
    } else if (skip("{")) {
      Tuples tuples;
      do {
        tuples.insert(tuple_in(sum()));
      } while (skip(","));
      expect("}");
      result.content = std::move(tuples);
    } else if (skip("-")) {
      result = combined(result, '-', factor());
    } else if (skip("$")) {
      result.from_end = true;
    } else {
      result = atom();
    }
    --depth_;
    return result;
  }

  Value atom() {
    const Location where = here();
    if (lexer_.at_name()) {
      Value value = variable(take(), where);
      value.where = where;
      return value;
    }
    if (lexer_.at_number()) {
      const std::string text = take();
      double number = HUGE_VAL;
      std::from_chars(text.data(), text.data() + text.size(), number);
      return {.content = number,
              .where = where,
              .is_real = text.find_first_of(".eE") != std::string::npos};
    }
    if (token().find_first_of("\"'") != 0) fail_expected("a value");
    const std::string text = take();
    if (text.size() < 2 || text.back() != text[0]) fail(where, "this string has no closing quote");
    return {text.substr(1, text.size() - 2), where};
  }

  std::shared_ptr<const Source> source_;
  RnamotifLexer lexer_;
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
    if (at_heading && describe_type(lexer.token()) != nullptr) return true;
  }
  return false;
}

RnamotifSyntax parse_rnamotif(const std::shared_ptr<const Source>& source) {
  RnamotifSyntax syntax;
  const auto built_in = std::make_shared<const Source>(Source{"<defaults>", std::string(kBuiltIn)});
  RnamotifParser(built_in, syntax).parameters();
  RnamotifParser parser(source, syntax);
  parser.parameters();
  parser.sections();
  return syntax;
}

}  // namespace gramatrix::notations::descriptors
