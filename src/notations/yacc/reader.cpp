#include "notations/yacc/reader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <optional>

#include "grammar/allowance.hpp"
#include "grammar/printer.hpp"
#include "notations/yacc/lexer.hpp"
#include "support/text.hpp"

namespace gramatrix::notations::yacc {
namespace {

using Kind = Lexeme::Kind;
using Associativity = Productions::Associativity;

std::optional<Associativity> associativity_of(std::string_view directive) {
  if (directive == "left") return Associativity::Left;
  if (directive == "right") return Associativity::Right;
  if (directive == "nonassoc" || directive == "binary") return Associativity::None;
  if (directive == "precedence") return Associativity::Unstated;
  return std::nullopt;
}

bool has_space(std::string_view text) { return std::ranges::any_of(text, is_space); }

/// Reads all rules before it resolves any name, since Bison takes declarations among them.
class Reader {
 public:
  explicit Reader(const Source& source) : in_(std::make_shared<const Source>(source)) {
    token_ids_[{Kind::Name, "error"}] = 0;
    grammar_.tokens.emplace_back();
    for (take(); next_.kind != Kind::Section;) declaration("a declaration or '%%'");
    for (take(); next_.kind != Kind::Section && next_.kind != Kind::End;) {
      next_.kind == Kind::Head ? rule() : declaration("a rule such as 'name: ...'");
    }
    if (alternatives_.empty()) fail(next_.where, "the grammar has no rules");
  }

  Productions finish(const std::string& start) && {
    const Lexeme& first = start_ ? *start_ : alternatives_[0].head;
    declare_nonterminals(start.empty() ? first.text : start, first.where);
    for (const Alternative& alternative : alternatives_) {
      Productions::Production production;
      for (const Lexeme& name : alternative.body) {
        const Productions::Symbol symbol = production.body.emplace_back(symbol_for(name));
        if (symbol.is_token && has_default_precedence_) {
          production.precedence = grammar_.tokens[symbol.index].precedence;
        }
      }
      if (alternative.ranked_as) production.precedence = token(*alternative.ranked_as).precedence;
      grammar_.nonterminals[nonterminal_ids_.at(alternative.head.text)].productions.push_back(
          std::move(production));
    }
    return std::move(grammar_);
  }

 private:
  struct Alternative {
    Lexeme head;
    std::vector<Lexeme> body;
    std::optional<Lexeme> ranked_as;  ///< After `%prec`.
  };

  Lexeme take() {
    MemoryAllowance::spend(sizeof(Alternative));
    return std::exchange(next_, next_lexeme(in_));
  }

  bool at_symbol() const {
    return next_.kind == Kind::Name || next_.kind == Kind::Character || next_.kind == Kind::String;
  }

  Lexeme take_symbol() {
    if (!at_symbol()) fail(next_.where, "expected a name or a literal");
    return take();
  }

  void declaration(std::string_view expected) {
    if (next_.kind != Kind::Directive && next_.kind != Kind::Semicolon) {
      fail(next_.where, fmt::format("expected {}", expected));
    }
    const std::string directive = take().text;
    const std::optional<Associativity> associativity = associativity_of(directive);
    if (directive == "token" || directive == "term") return declare_tokens();
    if (associativity) return declare_precedence(*associativity);
    if (directive == "start") start_ = take_symbol();
    if (directive == "no-default-prec") has_default_precedence_ = false;
    while (at_symbol() || next_.kind == Kind::Number) take();
  }

  void declare_tokens() {
    while (at_symbol()) {
      const Lexeme name = take();
      const std::uint32_t id = token_id(name);
      if (next_.kind == Kind::Number) grammar_.tokens[id].is_end = take().text == "0";
      if (next_.kind != Kind::String || name.kind == Kind::String) continue;
      const Lexeme alias = take();
      if (const auto known = token_ids_.find({Kind::String, alias.text});
          known != token_ids_.end()) {
        grammar_.tokens[id].precedence = grammar_.tokens[known->second].precedence;
        grammar_.tokens[id].associativity = grammar_.tokens[known->second].associativity;
      }
      token_ids_[{Kind::String, alias.text}] = id;
      if (alias.text == name.text || has_space(alias.text)) continue;
      grammar_.tokens[id].spellings.push_back(spelling_of(alias));
    }
  }

  void declare_precedence(Associativity associativity) {
    ++levels_;
    while (at_symbol()) {
      Productions::Token& ranked = token(take());
      ranked.precedence = levels_;
      ranked.associativity = associativity;
      if (next_.kind == Kind::Number) take();
    }
  }

  void rule() {
    const Lexeme head = take();
    alternatives_.push_back({head});
    for (bool is_open = true;;) {
      if (next_.kind == Kind::Bar || next_.kind == Kind::Semicolon) {
        is_open = take().kind == Kind::Bar;
        if (is_open) alternatives_.push_back({head});
      } else if (is_open && at_symbol()) {
        alternatives_.back().body.push_back(take());
      } else if (!is_open || next_.kind != Kind::Directive || !annotation()) {
        return;
      }
    }
  }

  /// Reads a directive that belongs to an alternative, if this is one.
  bool annotation() {
    const std::string name = next_.text;
    const bool takes_number = name == "dprec" || name == "expect" || name == "expect-rr";
    if (name != "prec" && name != "empty" && name != "merge" && !takes_number) return false;
    take();
    if (name == "prec") alternatives_.back().ranked_as = take_symbol();
    if (takes_number && next_.kind == Kind::Number) take();
    return true;
  }

  /// White space parts tokens, so where there are named ones, '\n' is spelt with its backslash.
  Terminal spelling_of(const Lexeme& name) const {
    std::string text = name.text;
    if (has_space(text) && has_named_tokens_) {
      text = literal(text);
      text = text.substr(1, text.size() - 2);
    }
    return {name.kind == Kind::Name ? Terminal::Kind::Name : Terminal::Kind::Literal, text, false,
            name.where};
  }

  std::uint32_t token_id(const Lexeme& name) {
    const auto [entry, is_new] =
        token_ids_.try_emplace({name.kind, name.text}, grammar_.tokens.size());
    if (is_new) grammar_.tokens.push_back({{spelling_of(name)}});
    has_named_tokens_ |= is_new && name.kind == Kind::Name;
    return entry->second;
  }

  Productions::Token& token(const Lexeme& name) { return grammar_.tokens[token_id(name)]; }

  void declare_nonterminals(const std::string& start, const Location& where) {
    nonterminal_ids_[start] = 0;
    grammar_.nonterminals.push_back({start});
    for (const Alternative& alternative : alternatives_) {
      const Lexeme& head = alternative.head;
      if (token_ids_.contains({Kind::Name, head.text}))
        fail(head.where, "a token cannot have a rule");
      const auto [entry, is_new] = nonterminal_ids_.try_emplace(head.text, nonterminal_ids_.size());
      if (is_new) grammar_.nonterminals.push_back({head.text});
      Location& place = grammar_.nonterminals[entry->second].where;
      if (!place.source) place = head.where;
    }
    if (grammar_.nonterminals[0].where.source) return;
    fail(where,
         fmt::format("there is no rule '{}' to start from{}", start, suggestion(start, names())));
  }

  Productions::Symbol symbol_for(const Lexeme& name) {
    if (name.kind != Kind::Name || token_ids_.contains({Kind::Name, name.text})) {
      return {true, token_id(name)};
    }
    const auto rule = nonterminal_ids_.find(name.text);
    if (rule != nonterminal_ids_.end()) return {false, rule->second};
    fail(name.where, fmt::format("'{}' has no rule and is not declared with %token{}", name.text,
                                 suggestion(name.text, names())));
  }

  std::vector<std::string> names() const {
    std::vector<std::string> all;
    for (const auto& entry : nonterminal_ids_) all.push_back(entry.first);
    for (const auto& entry : token_ids_) all.push_back(entry.first.second);
    return all;
  }

  Cursor in_;
  Lexeme next_;
  std::vector<Alternative> alternatives_;
  std::optional<Lexeme> start_;
  std::uint32_t levels_ = 0;
  bool has_default_precedence_ = true;
  bool has_named_tokens_ = false;
  std::map<std::pair<Kind, std::string>, std::uint32_t> token_ids_;
  std::map<std::string, std::uint32_t> nonterminal_ids_;
  Productions grammar_;
};

}  // namespace

bool recognises(const Source& source) {
  for (std::string_view text = source.text; !text.empty();) {
    const std::string_view line = trim(pop_line(text));
    if (line.starts_with("%%") && !line.starts_with("%%%")) return true;
    if (line.starts_with('%') && line.find(" %%") != std::string_view::npos) return true;
  }
  return false;
}

Productions read(const Source& source, const std::string& start) {
  return Reader(source).finish(start);
}

}  // namespace gramatrix::notations::yacc
