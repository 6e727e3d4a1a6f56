#include "notations/yard/annotations.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <optional>
#include <set>

#include "support/text.hpp"

namespace gramatrix::notations::yard {
namespace {

/// Questions about the tokens of a file. Past the end, each is `End`.
class Layout {
 public:
  explicit Layout(const std::vector<Token>& tokens) : tokens_(tokens) {}

  const Token& operator[](std::size_t at) const {
    return tokens_[std::min(at, tokens_.size() - 1)];
  }

  bool is_name(std::size_t at) const { return (*this)[at].kind == Token::Kind::Name; }
  bool is_word(std::size_t at, std::string_view word) const {
    return is_name(at) && (*this)[at].text == word;
  }

  std::string_view spelling(std::size_t at) const {
    const Location& where = (*this)[at].where;
    return std::string_view(where.source->text).substr(where.offset, where.length);
  }

  /// The text between this token and the one before.
  std::string_view gap_before(std::size_t at) const {
    const Location& where = (*this)[at].where;
    const std::size_t start = at == 0 ? 0 : (*this)[at - 1].where.offset + spelling(at - 1).size();
    const std::string_view before = std::string_view(where.source->text).substr(0, where.offset);
    return before.substr(std::min(start, before.size()));
  }

  /// The column of a token that is the first on its line.
  std::optional<std::size_t> indentation(std::size_t at) const {
    const std::string_view gap = gap_before(at);
    if (at != 0 && gap.find('\n') == std::string_view::npos) return std::nullopt;
    return gap.size() - (gap.rfind('\n') + 1);
  }

  /// Whether no space stands on either side of the token.
  bool is_tight(std::size_t at) const {
    return gap_before(at).empty() && gap_before(at + 1).empty();
  }

  bool starts_rule(std::size_t at) const {
    if ((*this)[at].is("[") && (*this)[at + 1].is("<")) return true;
    if (is_name(at) && is_name(at + 1) && is_modifier(at)) ++at;
    if (!is_name(at++)) return false;
    if ((*this)[at].is("<")) {
      for (++at; (*this)[at].is(",") || is_name(at) || (*this)[at].kind == Token::Kind::Number;)
        ++at;
      if (!(*this)[at++].is(">")) return false;
    }
    return (*this)[at].is(":");
  }

  bool is_modifier(std::size_t at) const {
    return is_word(at, "inline") || is_word(at, "public") || is_word(at, "private");
  }

  /// The names that stand anywhere but before a rule sign.
  std::set<std::string_view> used_names(std::string_view start) const {
    std::set<std::string_view> names = {start};
    for (std::size_t at = 0; at < tokens_.size(); ++at) {
      if (is_name(at) && !(*this)[at + 1].is(":")) names.insert(tokens_[at].text);
    }
    return names;
  }

 private:
  const std::vector<Token>& tokens_;
};

void remove_tokens(std::vector<Token>& tokens, const std::vector<bool>& removed) {
  std::size_t kept = 0;
  for (std::size_t at = 0; at < tokens.size(); ++at) {
    if (!removed[at] && kept++ != at) tokens[kept - 1] = std::move(tokens[at]);
  }
  tokens.resize(kept);
}

/// Reads a module's name, which may hold points and hyphens.
std::string module_name(const Layout& in, std::size_t& at) {
  std::string name = in[at++].text;
  for (; (in[at].is(".") || in[at].is("-")) && in.is_tight(at) && in.is_name(at + 1); at += 2) {
    name += in[at].text + in[at + 1].text;
  }
  return name;
}

/// Reads the declarations from `at` on into `module`, and returns where they end.
std::size_t read_header(const Layout& in, std::size_t at, Module& module) {
  while (true) {
    if (in[at].is("[") && in[at + 1].is("<") && in.is_word(at + 2, "AllPublic")) {
      at += 5;
    } else if (in.is_word(at, "module") && in.is_name(at + 1)) {
      module.name = module_name(in, ++at);
    } else if (in.is_word(at, "open") && in.is_name(at + 1)) {
      do {
        module.opened.push_back(module_name(in, ++at));
      } while (in[at].is(",") && in.is_name(at + 1));
    } else if ((in.is_word(at, "options") || in.is_word(at, "tokens")) &&
               trim(in.gap_before(at + 1)).starts_with('{')) {
      ++at;
    } else {
      return at;
    }
  }
}

bool is_include(const Layout& in, std::size_t at) {
  return in.is_word(at, "include") && in[at + 1].kind == Token::Kind::Literal;
}

}  // namespace

Modules take_modules(std::vector<Token>& tokens) {
  const Layout in(tokens);
  Modules modules;
  std::vector<bool> removed(tokens.size());
  bool in_preamble = true;
  for (std::size_t at = 0; at + 1 < tokens.size(); ++at) {
    if (is_include(in, at)) {
      ++at;
      continue;
    }
    // After the first rule, only `module` at the start of a line can be a keyword.
    const bool opens_module = in.is_word(at, "module") || in.is_word(at + 2, "AllPublic");
    const bool may_declare =
        in_preamble ||
        (opens_module && (in.indentation(at) == 0 || (in.indentation(at) && !modules.empty())));
    Module module;
    const std::size_t end = may_declare ? read_header(in, at, module) : at;
    if (end != at && end < tokens.size() && (in.starts_rule(end) || is_include(in, end))) {
      if (!module.name.empty()) modules[in[at].where.offset] = std::make_shared<Module>(module);
      for (; at < end; ++at) removed[at] = true;
      --at;
      continue;
    }
    in_preamble = false;
    if (end > at + 1) at = std::min(end, tokens.size()) - 1;  // They are terminals.
    removed[at] = in.is_modifier(at) && !in.is_word(at, "inline") && in.starts_rule(at) &&
                  in.is_name(at + 1) && !in.indentation(at + 1) &&
                  (in.indentation(at) || in[at - 1].is("]") || in[at - 1].is(";"));
  }
  remove_tokens(tokens, removed);
  return modules;
}

void drop_bindings(std::vector<Token>& tokens, const std::string& start) {
  const Layout in(tokens);
  const std::set<std::string_view> used = in.used_names(start);
  std::set<std::string_view> colon_heads;
  for (std::size_t at = 0; at + 1 < tokens.size(); ++at) {
    if (in.is_name(at) && in.spelling(at + 1) == ":") colon_heads.insert(in[at].text);
  }
  std::vector<bool> removed(tokens.size());
  bool in_colon_rule = false;
  std::size_t line_indentation = 0, rule_indentation = 0;
  for (std::size_t at = 0; at + 1 < tokens.size(); ++at) {
    line_indentation = in.indentation(at).value_or(line_indentation);
    if (in[at].is(";") || (in[at].is("<") && at > 0 && in[at - 1].is("["))) in_colon_rule = false;
    if (in_colon_rule && in.is_name(at) && in.spelling(at + 1) == "=" &&
        !in.is_word(at - 1, "inline")) {
      const bool is_tight = in.is_tight(at + 1);
      const bool must_go_on = in[at - 1].is("(") || in[at - 1].is("[") ||
                              (is_tight && (in[at - 1].is(":") || in[at - 1].is("|")));
      const bool is_laid_out = in.indentation(at) && line_indentation <= rule_indentation;
      const bool needs_rule =
          used.contains(in[at].text) && !(is_tight && colon_heads.contains(in[at].text));
      if (!is_laid_out && (must_go_on || !needs_rule)) removed[at] = removed[at + 1] = true;
    }
    if (in[at].is(":") && !removed[at]) {
      in_colon_rule = in.spelling(at) == ":";
      rule_indentation = line_indentation;
    }
  }
  remove_tokens(tokens, removed);
}

void refuse_prefixed_names(const std::vector<Token>& tokens, const std::string& start) {
  const Layout in(tokens);
  const std::set<std::string_view> used = in.used_names(start);
  for (std::size_t at = 1; at + 2 < tokens.size(); ++at) {
    const bool is_prefixed = in.is_name(at) && in.spelling(at + 1) == ":" && in.is_tight(at + 1) &&
                             in.is_name(at + 2) && !used.contains(in[at].text);
    const bool is_laid_out = in.indentation(at) || in[at - 1].is(";") ||
                             in.is_word(at - 1, "inline") ||
                             (at > 1 && in[at - 1].is("]") && in[at - 2].is(">"));
    if (!is_prefixed || is_laid_out) continue;
    fail(in[at].where,
         fmt::format("in YARD, '{0}:' starts a rule; for prefixed names use --notation sparql, as "
                     "in {0}:a/{0}:b, or write just {1}",
                     in[at].text, in[at + 2].text));
  }
}

}  // namespace gramatrix::notations::yard
