#include "notations/nltk/reader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <map>
#include <optional>

#include "gramatrix/error.hpp"
#include "grammar/names.hpp"
#include "notations/cursor.hpp"
#include "notations/rule_book.hpp"
#include "support/text.hpp"

namespace gramatrix::notations::nltk {
namespace {

bool starts_nonterminal(char32_t c) { return c >= 0x80 || c == '/' || is_name_letter(c); }

bool continues_nonterminal(char32_t c) {
  return starts_nonterminal(c) || c == '^' || c == '<' || c == '>' || c == '-';
}

class Reader {
 public:
  explicit Reader(const Source& source) : in_(std::make_shared<const Source>(source)) {
    const Location beginning = in_.here();
    for (skip_blanks(); !in_.at_end(); skip_blanks()) {
      if (in_.at("#")) {
        has_own_mark_ = true;
        in_.take_line();
      } else if (in_.at("%")) {
        directive();
      } else if (!in_.skip("\n")) {
        rule();
      }
    }
    start_ = book_.start(start_name_, start_name_.empty() ? beginning : start_place_);
  }

  bool is_stochastic() const { return !totals_.empty(); }
  bool has_own_mark() const { return has_own_mark_; }
  bool has_terminals() const { return has_terminals_; }
  bool has_words() const { return has_words_; }
  bool spells() const { return spells_; }
  bool is_complete() const { return book_.undefined(start_).empty(); }

  Rules finish(const std::string& start) && {
    if (!start.empty()) start_ = book_.start(start, in_.since(0));
    if (is_stochastic()) check_probabilities();
    if (const std::vector<Rule> missing = book_.undefined(start_); !missing.empty()) {
      std::vector<std::string> names(missing.size());
      std::ranges::transform(missing, names.begin(), &Rule::name);
      book_.builder().warn(locate(missing[0].where,
                                  "a terminal needs quotes; without a rule, "
                                  "nothing matches " +
                                      first_few(names)));
    }
    return std::move(book_).finish(start_, {.alphabet = Alphabet::Tokens});
  }

 private:
  struct Total {
    Location where;
    double probability = 0;
  };

  /// A backslash at the end of a line joins the next one to it.
  void skip_blanks() {
    const auto is_blank = [](char32_t c) { return c != '\n' && is_space(c); };
    for (in_.take_while(is_blank); in_.at("\\"); in_.take_while(is_blank)) {
      in_.take();
      in_.take_while(is_blank);
      if (!in_.skip("\n") && !in_.at_end()) in_.fail_expecting("the end of the line after '\\'");
      has_own_mark_ = true;
    }
  }

  std::string_view nonterminal() {
    if (!starts_nonterminal(in_.peek())) in_.fail_expecting("a nonterminal");
    const std::size_t start = in_.offset();
    const std::string_view name =
        in_.take_while([&](char32_t c) { return continues_nonterminal(c) && !in_.at("->"); });
    if (in_.at("[") && !is_digit(in_.peek(1)) && in_.peek(1) != '.') {
      fail(in_.since(start), "this is a feature grammar; only NLTK's CFG and PCFG are read");
    }
    has_own_mark_ |= name.find('-') != std::string_view::npos;
    return name;
  }

  void directive() {
    in_.take();
    skip_blanks();
    if (!in_.skip("start")) in_.fail_expecting("'start'");
    skip_blanks();
    const std::size_t start = in_.offset();
    start_name_ = nonterminal();
    start_place_ = in_.since(start);
    has_own_mark_ = true;
  }

  void rule() {
    const std::size_t start = in_.offset();
    const std::string_view head = nonterminal();
    const Location where = in_.since(start);
    skip_blanks();
    if (!in_.skip("->")) in_.fail_expecting("'->'");
    do {
      book_.add_alternative(head, where, alternative(head, where));
    } while (in_.skip("|"));
  }

  ExprId alternative(std::string_view head, const Location& head_place) {
    Builder& builder = book_.builder();
    std::vector<ExprId> symbols;
    std::optional<double> probability;
    for (skip_blanks(); !in_.at_end() && !in_.at("\n") && !in_.at("|"); skip_blanks()) {
      if (in_.at("#")) {
        in_.take_line();
      } else if (probability) {
        in_.fail_expecting("'|' or the next rule after a probability");
      } else if (in_.at("[")) {
        probability = read_probability();
      } else {
        symbols.push_back(symbol());
      }
    }
    spells_ |= symbols.size() > 1 && std::ranges::any_of(symbols, [&](ExprId id) {
                 return builder.rules().exprs[id].op == Op::Terminal;
               });
    const ExprId body = builder.sequence(std::move(symbols));
    if (!probability) {
      if (!without_probability_) without_probability_ = in_.here();
      return body;
    }
    totals_.try_emplace(head, Total{head_place}).first->second.probability += *probability;
    return *probability == 0 ? builder.nothing() : builder.cost(body, -std::log2(*probability));
  }

  ExprId symbol() {
    const std::size_t start = in_.offset();
    if (!in_.at("'") && !in_.at("\"")) {
      const std::string_view name = nonterminal();
      return book_.reference(name, in_.since(start));
    }
    const std::string_view quote = in_.rest().substr(0, 1);
    const std::string_view text = in_.take_between(quote, quote, "terminal");
    if (text.empty()) return book_.builder().empty();
    has_terminals_ = true;
    has_words_ |= count_code_points(text) > 1;
    return book_.builder().terminal(
        {.kind = Terminal::Kind::Literal, .text = std::string(text), .where = in_.since(start)});
  }

  double read_probability() {
    const std::size_t start = in_.offset();
    const std::string_view text = trim(in_.take_between("[", "]", "probability"));
    double value = -1;
    const char* const end = std::from_chars(text.data(), text.data() + text.size(), value).ptr;
    if (end == text.data() + text.size() && value >= 0 && value <= 1) return value;
    fail(in_.since(start), "a probability is a number from 0 to 1");
  }

  void check_probabilities() {
    constexpr double kTolerance = 0.01;  // As in NLTK.
    if (without_probability_) {
      fail(*without_probability_, "this alternative has no probability, though others have one");
    }
    for (const auto& [name, total] : totals_) {
      if (std::abs(total.probability - 1) < kTolerance) continue;
      return book_.builder().warn(locate(
          total.where,
          fmt::format("the probabilities of '{}' add up to {:g}, not 1", name, total.probability)));
    }
  }

  Cursor in_;
  RuleBook book_;
  RuleId start_ = 0;
  std::string_view start_name_;
  Location start_place_;
  std::map<std::string_view, Total> totals_;
  std::optional<Location> without_probability_;
  bool has_own_mark_ = false;  ///< Whether it has something that YARD cannot read.
  bool has_terminals_ = false;
  bool has_words_ = false;
  bool spells_ = false;  ///< Whether some terminal stands beside another symbol.
};

/// Whether the first line that is no comment starts as NLTK's do.
bool starts_with_rule(std::string_view text) {
  while (!text.empty()) {
    const std::string_view line = trim(pop_line(text));
    if (line.empty() || line[0] == '#') continue;
    const std::string_view head = trim(line.substr(0, line.find("->")));
    return line[0] == '%' || (head != line && std::ranges::all_of(head, [](unsigned char c) {
                                return continues_nonterminal(c);
                              }));
  }
  return false;
}

}  // namespace

bool recognises(const Source& source) {
  if (!starts_with_rule(source.text)) return false;
  const bool is_cfg = source.name.ends_with(".cfg");
  try {
    const Reader reader(source);
    return ((reader.is_stochastic() || reader.has_own_mark()) && reader.has_terminals()) ||
           (is_cfg && reader.has_words() && !reader.spells() && reader.is_complete());
  } catch (const InputError&) {
    // YARD cannot start so, and this reader has the better message.
    return is_cfg && trim(source.text).find_first_of("#%") == 0;
  }
}

bool resembles(const Source& source) {
  if (!source.name.ends_with(".cfg") || !starts_with_rule(source.text)) return false;
  try {
    const Reader reader(source);
    return reader.has_words() && reader.is_complete();
  } catch (const InputError&) {
    return false;
  }
}

Rules read(const Source& source, const std::string& start) { return Reader(source).finish(start); }

}  // namespace gramatrix::notations::nltk
