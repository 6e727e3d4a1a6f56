#include "io/assembly/draft.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <tuple>
#include <utility>

#include "gramatrix/error.hpp"
#include "grammar/iupac.hpp"
#include "support/text.hpp"

namespace gramatrix::io {

using assembly::segment_of;

AssemblyDraft::AssemblyDraft(Input& input, const Context& context)
    : input_(input),
      context_(context),
      lines_(input, {Alphabet::Dna}, '>'),
      memory_(context, "the assembly graph") {}

assembly::Node AssemblyDraft::node(std::string_view name, bool reversed) {
  if (name.empty()) input_.fail("a segment's name is missing");
  checked_name(input_, name);
  const bool has_arrow = std::ranges::any_of(name, [](char c) { return c == '<' || c == '>'; });
  const std::uint32_t segment =
      has_arrow ? segments_.names.add(without_arrows(name)) : segments_.names.add(name);
  if (segment >> 30 != 0) throw LimitError("the graph has more than 2^30 segments");
  if (segment == numbers_.size()) numbers_.push_back(kUndefined);
  return assembly::node_of(segment, reversed);
}

/// A walk is written as `>a<b`, so a name with an arrow would read back as two.
std::string AssemblyDraft::without_arrows(std::string_view name) {
  std::string written;
  for (const char c : name) written += c == '<' ? "%3C" : c == '>' ? "%3E" : std::string(1, c);
  if (!std::exchange(has_warned_of_arrows_, true)) {
    input_.warn(fmt::format(
        "'<' and '>' separate the segments of a walk, so names such as '{}' are written as '{}'",
        name, written));
  }
  return written;
}

std::optional<std::string_view> AssemblyDraft::bases(assembly::Node node) const {
  const std::uint32_t number = numbers_[segment_of(node)];
  if (number == kUndefined) return std::nullopt;
  const assembly::Segments::Extent extent = segments_.extents[number];
  return std::string_view(segments_.bases).substr(extent.begin, extent.length);
}

void AssemblyDraft::define(assembly::Node node, std::string_view bases, std::uint64_t line) {
  std::uint32_t& number = numbers_[segment_of(node)];
  if (number != kUndefined)
    fail(line, fmt::format("a second segment is named '{}'", segments_.names[segment_of(node)]));
  number = static_cast<std::uint32_t>(segments_.extents.size());
  segments_.extents.push_back({segments_.bases.size(), bases.size()});
  if (segments_.bases.capacity() - segments_.bases.size() < bases.size()) make_room(bases.size());
  segments_.bases.append(bases);
  charge_memory();
}

void AssemblyDraft::define_without_bases(assembly::Node node, std::optional<std::uint64_t> length) {
  define(node, {}, input_.line_number());
  if (length != 0U) blanks_.push_back({node, length, input_.line_number()});
}

void AssemblyDraft::check_blanks(std::uint64_t shortest_hit) const {
  std::vector<bool> is_linked(numbers_.size());
  for (const StatedLink& stated : links_)
    is_linked[segment_of(stated.link.from)] = is_linked[segment_of(stated.link.to)] = true;
  for (const auto& [node, length, line] : blanks_) {
    if (!is_linked[segment_of(node)] && length && *length < shortest_hit) continue;
    fail(line, fmt::format("the segment '{}' has no bases, and the search needs them",
                           segments_.names[segment_of(node)]));
  }
}

/// The part of the file that has been read tells how many bases to expect, which saves copying.
void AssemblyDraft::make_room(std::size_t more_bases) {
  const std::size_t needed = segments_.bases.size() + more_bases;
  const double done = input_.fraction_done();
  const double most = done == 0 ? 2 : std::clamp(1.1 / done, 1.25, 8.0);
  const auto room = std::min(static_cast<std::size_t>(static_cast<double>(needed) * most),
                             needed + context_.memory_left() / 4);
  charge_memory(room);
  std::string larger;
  larger.reserve(room);
  larger.append(segments_.bases);
  segments_.bases = std::move(larger);
}

void AssemblyDraft::check_length(std::string_view tag, std::uint64_t length, std::uint64_t line) {
  if (parse_count(tag) == length || std::exchange(has_warned_of_length_, true)) return;
  warn(line, fmt::format("the segment has {} bases but is tagged LN:i:{}; is the file cut short?",
                         length, tag));
}

void AssemblyDraft::link(assembly::Node from, assembly::Node to, std::uint64_t overlap) {
  links_.push_back({{from, to, overlap}, input_.line_number()});
  charge_memory();
}

void AssemblyDraft::charge_memory(std::uint64_t more_bases) {
  context_.poll();
  // `finish` needs room for each link and its mirror.
  const std::uint64_t bytes = segments_.bytes() + more_bases + record_.capacity() +
                              4 * numbers_.capacity() + 4 * links_.size() * sizeof(StatedLink);
  memory_.resize(bytes);
}

std::optional<std::string_view> AssemblyDraft::read_header() {
  std::string_view line;
  for (char first = skip_blanks(input_); input_.read_line(line); first = skip_blanks(input_)) {
    if (first == '>') return trim(line.substr(1));
    if (first != '#' && first != ';') input_.fail("expected a header, which starts with '>'");
  }
  return std::nullopt;
}

std::string_view AssemblyDraft::read_bases() {
  for (std::size_t size = 0;;) {
    if (size == record_.size()) {
      charge_memory(2 * size);
      record_.resize(2 * size + 4096);
    }
    size += lines_.read(std::span(record_).subspan(size));
    if (size < record_.size()) return {record_.data(), size};
  }
}

assembly::Graph AssemblyDraft::finish(const AssemblyOptions& options) {
  check_blanks(options.shortest_hit);
  renumber();
  segments_.complements = grammar::complements_for(segments_.bases);
  settle_overlaps(segments_, links_, options.overlap, *this);
  std::vector<assembly::Link> links = distinct_links();
  links_ = std::vector<StatedLink>();
  memory_.resize(0);
  return {std::move(segments_), std::move(links), context_};
}

void AssemblyDraft::renumber() {
  for (StatedLink& stated : links_) {
    for (assembly::Node* node : {&stated.link.from, &stated.link.to}) {
      const std::uint32_t number = numbers_[segment_of(*node)];
      if (number == kUndefined) {
        fail(stated.line, fmt::format("a link names the segment '{}', which the file does not have",
                                      segments_.names[segment_of(*node)]));
      }
      *node = assembly::node_of(number, assembly::is_reversed(*node));
    }
  }
  if (std::ranges::is_sorted(numbers_)) return;
  std::vector<std::uint32_t> mentions(numbers_.size());
  for (std::uint32_t i = 0; i < numbers_.size(); ++i) mentions[numbers_[i]] = i;
  NameTable names;
  for (const std::uint32_t mention : mentions) names.add(segments_.names[mention]);
  segments_.names = std::move(names);
}

/// A walk is written as its nodes, so two nodes can have only one link.
std::vector<assembly::Link> AssemblyDraft::distinct_links() {
  const auto mirrored = [](assembly::Link link) {
    return assembly::Link{assembly::mirror(link.to), assembly::mirror(link.from), link.overlap};
  };
  for (StatedLink& stated : links_) stated.link = std::min(stated.link, mirrored(stated.link));
  std::ranges::sort(links_, {}, [](const StatedLink& stated) {
    return std::tuple(stated.link.from, stated.link.to, stated.line);
  });
  std::vector<assembly::Link> links;
  const StatedLink* kept = nullptr;
  bool has_warned = false;
  for (const StatedLink& stated : links_) {
    const assembly::Link& link = stated.link;
    if (kept == nullptr || kept->link.from != link.from || kept->link.to != link.to) {
      kept = &stated;
      links.push_back(link);
      if (mirrored(link) != link) links.push_back(mirrored(link));
    } else if (kept->link.overlap != link.overlap && !std::exchange(has_warned, true)) {
      warn(stated.line, fmt::format("line {} gives this link another overlap; of any such links, "
                                    "only the first is followed",
                                    kept->line));
    }
  }
  std::ranges::sort(links);
  return links;
}

void AssemblyDraft::fail(std::uint64_t line, std::string_view message) const {
  throw InputError(fmt::format("{}:{}: {}", input_.name(), line, message));
}

void AssemblyDraft::warn(std::uint64_t line, std::string_view message) const {
  context_.warn(fmt::format("{}:{}: {}", input_.name(), line, message));
}

std::optional<std::uint64_t> parse_count(std::string_view text) {
  std::uint64_t count = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), count);
  const bool is_whole = error == std::errc() && end == text.data() + text.size();
  return is_whole && count >> 62 == 0 ? std::optional(count) : std::nullopt;
}

}  // namespace gramatrix::io
