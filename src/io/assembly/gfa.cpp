#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "io/assembly/draft.hpp"
#include "support/text.hpp"

namespace gramatrix::io {
namespace {

/// The fields of one line. They are separated by tabs or, in a line that has none, by spaces.
class GfaFields {
 public:
  explicit GfaFields(std::string_view line)
      : rest_(line), is_tabbed_(line.find('\t') != std::string_view::npos) {}

  /// Empty after the last.
  std::string_view next() {
    if (!is_tabbed_) return take_word(rest_);
    const std::string_view field = rest_.substr(0, rest_.find('\t'));
    rest_.remove_prefix(std::min(field.size() + 1, rest_.size()));
    return trim(field);
  }

  /// The next field that starts with `prefix`, without it.
  std::optional<std::string_view> tag(std::string_view prefix) {
    while (!rest_.empty()) {
      const std::string_view field = next();
      if (field.starts_with(prefix)) return field.substr(prefix.size());
    }
    return std::nullopt;
  }

 private:
  std::string_view rest_;
  bool is_tabbed_;
};

bool is_gfa_base(char c) {
  return static_cast<unsigned char>((c | 0x20) - 'a') < 26 || c == '=' || c == '.';
}

void read_gfa_segment(GfaFields fields, Input& input, AssemblyDraft& draft) {
  const std::string_view name = fields.next();
  const std::string_view bases = fields.next();
  const assembly::Node node = draft.node(name, false);
  const std::optional<std::string_view> length = fields.tag("LN:i:");
  if (bases.empty() || bases == "*")
    return draft.define_without_bases(node, parse_count(length.value_or("")));
  if (parse_count(bases)) input.fail("a length before the bases is GFA 2; convert it to GFA 1");
  if (static_cast<std::size_t>(std::ranges::count_if(bases, is_gfa_base)) != bases.size()) {
    const std::size_t at = std::ranges::find_if_not(bases, is_gfa_base) - bases.begin();
    std::size_t end = at;
    next_code_point(bases, end);
    input.fail(fmt::format("the segment '{}' has '{}', which is not a base", name,
                           bases.substr(at, end - at)));
  }
  if (length) draft.check_length(*length, bases.size(), input.line_number());
  draft.define(node, bases, input.line_number());
}

assembly::Node read_gfa_node(GfaFields& fields, Input& input, AssemblyDraft& draft) {
  const std::string_view name = fields.next();
  const std::string_view orientation = fields.next();
  if (orientation != "+" && orientation != "-")
    input.fail("a link needs two segments, each followed by + or -, and then an overlap");
  return draft.node(name, orientation == "-");
}

std::uint64_t overlap_of_cigar(std::string_view cigar, Input& input) {
  if (cigar.empty() || cigar == "*") return StatedLink::kUnstated;
  if (cigar == "0") return 0;
  std::uint64_t overlap = 0;
  for (std::string_view rest = cigar; !rest.empty();) {
    const std::size_t digits = std::min(rest.find_first_not_of("0123456789"), rest.size() - 1);
    const std::optional<std::uint64_t> count = parse_count(rest.substr(0, digits));
    const auto is_among = [&](std::string_view operations) {
      return operations.find(rest[digits]) != std::string_view::npos;
    };
    if (!count || !is_among("M=XIDNSHP") || overlap >> 62 != 0)
      input.fail(fmt::format("the overlap '{}' is neither * nor a CIGAR such as 55M", cigar));
    if (*count != 0 && !is_among("M=X")) {
      input.fail(fmt::format(
          "the overlap '{}' has indels or clips, so a walk across it spells no one sequence; make "
          "the graph blunt first",
          cigar));
    }
    overlap += *count;
    rest.remove_prefix(digits + 1);
  }
  return overlap;
}

/// Passes over the lines of paths and walks, which can be far longer than any other. False at the
/// end of the file.
bool skip_paths(Input& input) {
  while (input.peek(2).starts_with("P\t") || input.peek().starts_with("W\t")) input.skip_line();
  return !input.at_end();
}

}  // namespace

/// Paths, walks, containments and jumps join no bases, so only segments and links count.
void read_gfa(Input& input, AssemblyDraft& draft, const Context& context) {
  bool has_warned = false;
  Reservation memory(context, "a line of the assembly graph");
  for (std::string_view line; skip_paths(input) && input.read_line(line, &memory);) {
    line = trim(line);
    if (line.empty() || line[0] == '#' || line == "\x1A") continue;
    GfaFields fields(line);
    const std::string_view type = fields.next();
    if (type == "S") {
      read_gfa_segment(fields, input, draft);
    } else if (type == "L") {
      const assembly::Node from = read_gfa_node(fields, input, draft);
      const assembly::Node to = read_gfa_node(fields, input, draft);
      draft.link(from, to, overlap_of_cigar(fields.next(), input));
    } else if (type == "E" || (type == "H" && fields.tag("VN:Z:2"))) {
      input.fail("this is GFA 2; convert it to GFA 1");
    } else if (type.size() != 1) {
      input.fail("expected a line of GFA, which starts with one letter and a tab");
    } else if (std::string_view("HPWCJAa").find(type[0]) == std::string_view::npos &&
               !std::exchange(has_warned, true)) {
      input.warn(fmt::format("skipped lines of an unknown type, such as '{}'", type));
    }
  }
}

}  // namespace gramatrix::io
