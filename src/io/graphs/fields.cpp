#include "io/graphs/fields.hpp"

namespace gramatrix::io {

bool FieldSplitter::split(std::string_view line) {
  fields_.clear();
  unquoted_.clear();
  for (std::size_t at = 0; at < line.size(); ++at) {
    while (at < line.size() && is_blank(line[at])) ++at;
    if (at == line.size() || (line[at] == '#' && fields_.size() >= 3)) break;
    if ((line[at] == '"' || line[at] == '\'') && take_quoted(line, at)) continue;
    if (line[at] == '"' && line.find('"', at + 1) == std::string_view::npos) return false;
    take_plain(line, at);
  }
  while (!fields_.empty() && fields_.back().empty()) fields_.pop_back();
  return true;
}

bool FieldSplitter::take_quoted(std::string_view line, std::size_t& at) {
  if (unquoted_.capacity() < line.size()) unquoted_.reserve(line.size());  // Views stay valid.
  const char quote = line[at];
  const std::size_t first = unquoted_.size();
  std::size_t end = at + 1;
  for (; end < line.size(); ++end) {
    const bool escape = (line[end] == quote || line[end] == '\\') && end + 1 < line.size() &&
                        line[end + 1] == quote;
    if (line[end] == quote && !escape) break;
    unquoted_ += line[escape ? ++end : end];
  }
  const bool closed = end++ < line.size();
  while (end < line.size() && !ends_field(line[end]) && is_blank(line[end])) ++end;
  if (!closed || (end < line.size() && !ends_field(line[end]))) {
    unquoted_.resize(first);  // It is read again, and twice over it could outgrow the buffer.
    return false;
  }
  fields_.push_back(std::string_view(unquoted_).substr(first));
  at = end;
  return true;
}

void FieldSplitter::take_plain(std::string_view line, std::size_t& at) {
  const std::size_t first = at;
  if (line[at] == '<') {
    const std::size_t close = line.find_first_of("> \t", at);
    if (close != std::string_view::npos && line[close] == '>' && line.find(':', at) < close)
      at = close;
  }
  while (at < line.size() && !ends_field(line[at])) ++at;
  std::size_t end = at;
  while (end > first && is_blank(line[end - 1])) --end;
  fields_.emplace_back(line.data() + first, end - first);
}

}  // namespace gramatrix::io
