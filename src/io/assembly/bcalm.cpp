#include <fmt/core.h>

#include "io/assembly/draft.hpp"

namespace gramatrix::io {
namespace {

/// Reads `+:name:-`, which follows `L:`.
void read_bcalm_link(assembly::Node node, std::string_view link, Input& input,
                     AssemblyDraft& draft) {
  const bool is_link = link.size() > 4 && (link.starts_with("+:") || link.starts_with("-:")) &&
                       (link.ends_with(":+") || link.ends_with(":-"));
  if (!is_link) input.fail(fmt::format("expected a link such as L:+:12:-, not 'L:{}'", link));
  draft.link(link[0] == '-' ? assembly::mirror(node) : node,
             draft.node(link.substr(2, link.size() - 4), link.back() == '-'));
}

}  // namespace

void read_bcalm(Input& input, AssemblyDraft& draft) {
  while (const std::optional<std::string_view> header = draft.read_header()) {
    const std::uint64_t line = input.line_number();
    std::string_view words = *header;
    const assembly::Node node = draft.node(take_word(words), false);
    std::string length;
    for (std::string_view word = take_word(words); !word.empty(); word = take_word(words)) {
      if (word.starts_with("L:")) read_bcalm_link(node, word.substr(2), input, draft);
      if (word.starts_with("LN:i:")) length = word.substr(5);
    }
    const std::string_view bases = draft.read_bases();
    if (!length.empty()) draft.check_length(length, bases.size(), line);
    draft.define(node, bases, line);
  }
}

}  // namespace gramatrix::io
