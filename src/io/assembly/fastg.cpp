#include <algorithm>

#include "grammar/iupac.hpp"
#include "io/assembly/draft.hpp"
#include "support/text.hpp"

namespace gramatrix::io {
namespace {

/// `name`, or `name'` for its reverse complement.
assembly::Node fastg_node(std::string_view name, AssemblyDraft& draft) {
  name = trim(name);
  const bool reversed = name.ends_with('\'') || name.ends_with('"');
  return draft.node(name.substr(0, name.size() - (reversed ? 1 : 0)), reversed);
}

/// Reads `name:next,next;` and returns the node that it names.
assembly::Node read_fastg_header(std::string_view header, AssemblyDraft& draft) {
  header = header.substr(0, header.find(';'));
  const std::size_t colon = std::min(header.find(':'), header.size());
  const assembly::Node node = fastg_node(header.substr(0, colon), draft);
  std::string_view rest = header.substr(std::min(colon + 1, header.size()));
  rest = rest.substr(0, rest.find(':'));  // Properties follow.
  while (!trim(rest).empty()) {
    const std::string_view name = rest.substr(0, rest.find(','));
    draft.link(node, fastg_node(name, draft));
    rest.remove_prefix(std::min(name.size() + 1, rest.size()));
  }
  return node;
}

}  // namespace

/// Assemblers write a record for each strand of a segment, but either is enough.
void read_fastg(Input& input, AssemblyDraft& draft) {
  std::string complement;
  while (const std::optional<std::string_view> header = draft.read_header()) {
    const std::uint64_t line = input.line_number();
    const assembly::Node node = read_fastg_header(*header, draft);
    std::string_view bases = draft.read_bases();
    if (assembly::is_reversed(node)) {
      complement.clear();
      grammar::append_reverse_complement(complement, bases);
      bases = complement;
    }
    const std::optional<std::string_view> known = draft.bases(node);
    const auto plain = [](char base) { return (base | 0x20) == 'u' ? 't' : base | 0x20; };
    if (!known) {
      draft.define(node, bases, line);
    } else if (*known != bases && !std::ranges::equal(*known, bases, {}, plain, plain)) {
      draft.fail(line, "these bases contradict an earlier record of the same segment");
    }
  }
}

}  // namespace gramatrix::io
