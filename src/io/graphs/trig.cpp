#include "io/graphs/trig.hpp"

#include <algorithm>
#include <string_view>

#include "io/words.hpp"

namespace gramatrix::io {
namespace {

/// Where the token at the start of `text` ends: an IRI, a string, a mark or a word. A word keeps
/// the dots inside it, but not those at its end.
std::size_t turtle_token_size(std::string_view text) {
  constexpr std::string_view kMarks = "{}[](),;";
  if (text[0] == '<') return std::min(text.find('>'), text.size() - 1) + 1;
  if (text[0] == '"' || text[0] == '\'') {
    const bool is_long = text.starts_with(std::string(3, text[0]));
    const std::string_view quote = text.substr(0, is_long ? 3 : 1);
    std::size_t at = quote.size();
    while (at < text.size() && !text.substr(at).starts_with(quote)) at += text[at] == '\\' ? 2 : 1;
    return std::min(at + quote.size(), text.size());
  }
  const bool is_dot = text[0] == '.' && (text.size() == 1 || text[1] < '0' || text[1] > '9');
  if (is_dot || kMarks.find(text[0]) != std::string_view::npos) return 1;
  std::size_t end = 1;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (std::string_view("{}[](),;<\"'# \t\n").find(text[at]) != std::string_view::npos) break;
    if (text[at] == '.') continue;
    at += text[at] == '\\';
    end = std::min(at + 1, text.size());
  }
  return end;
}

bool is_turtle_keyword(std::string_view token, std::string_view word) {
  return token.size() == word.size() && lower_case(token) == word;
}

}  // namespace

void merge_graphs_of_trig(std::string& text) {
  if (text.find('{') == std::string::npos) return;
  std::size_t statement = 0, tokens = 0;  // Where the open statement began, and its length so far.
  std::size_t ends_after = 0;             // PREFIX and BASE end after so many tokens, with no dot.
  std::size_t open_brace = std::string::npos;
  for (std::size_t at = 0; (at = text.find_first_not_of(" \t\n", at)) != std::string::npos;) {
    if (text[at] == '#') {
      at = text.find('\n', at);
      continue;
    }
    const std::string_view rest = std::string_view(text).substr(at);
    const std::string_view token = rest.substr(0, turtle_token_size(rest));
    if (tokens++ == 0) {
      statement = at;
      ends_after = is_turtle_keyword(token, "prefix") ? 3
                   : is_turtle_keyword(token, "base") ? 2
                                                      : 0;
    }
    if (token == "{" && open_brace == std::string::npos && tokens <= 4) {  // As in `GRAPH [ ] {`.
      open_brace = at;
      std::replace_if(
          &text[statement], &text[at + 1], [](char c) { return c != '\n'; }, ' ');
      tokens = 0;
    } else if (token == "}" && open_brace != std::string::npos) {
      open_brace = std::string::npos;
      text[at] = tokens > 1 ? '.' : ' ';  // A graph's last statement needs no dot.
      tokens = 0;
    } else if (token == "." || tokens == ends_after) {
      tokens = 0;
    }
    at += token.size();
  }
  if (open_brace != std::string::npos) text[open_brace] = '{';
}

}  // namespace gramatrix::io
