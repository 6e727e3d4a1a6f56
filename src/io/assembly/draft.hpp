#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "assembly/graph.hpp"
#include "io/assembly/readers.hpp"
#include "io/input.hpp"
#include "io/sequences/readers.hpp"

namespace gramatrix::io {

/// A link as a file states it.
struct StatedLink {
  static constexpr std::uint64_t kUnstated = ~std::uint64_t{0};

  assembly::Link link;
  std::uint64_t line = 0;
};

/// An assembly graph while its file is read. Links may come before their segments.
class AssemblyDraft {
 public:
  AssemblyDraft(Input& input, const Context& context);

  /// The node of a segment that may be yet to come.
  assembly::Node node(std::string_view name, bool reversed);

  /// The segment's bases, or nothing if it is yet to come.
  std::optional<std::string_view> bases(assembly::Node node) const;

  /// Gives the segment of `node`, named on `line`, its bases as they are on the forward strand.
  void define(assembly::Node node, std::string_view bases, std::uint64_t line);

  /// A segment on the current line whose bases the file leaves out, though it may give a `length`.
  void define_without_bases(assembly::Node node, std::optional<std::uint64_t> length);

  /// Warns, once, if the value of an `LN` tag is not `length`.
  void check_length(std::string_view tag, std::uint64_t length, std::uint64_t line);

  /// A link on the current line.
  void link(assembly::Node from, assembly::Node to, std::uint64_t overlap = StatedLink::kUnstated);

  /// For the formats that are written as FASTA: the next header without its `>`, or nothing at the
  /// end; and the bases below it. Each view lasts until the next call.
  std::optional<std::string_view> read_header();
  std::string_view read_bases();

  /// Checks the graph and numbers its segments in the order of their bases in the file.
  assembly::Graph finish(const AssemblyOptions& options);

  /// These put `name:line: ` before the message; `fail` throws it as an InputError.
  [[noreturn]] void fail(std::uint64_t line, std::string_view message) const;
  void warn(std::uint64_t line, std::string_view message) const;

 private:
  static constexpr std::uint32_t kUndefined = ~std::uint32_t{0};

  struct Blank {
    assembly::Node node;
    std::optional<std::uint64_t> length;
    std::uint64_t line;
  };

  std::string without_arrows(std::string_view name);
  void check_blanks(std::uint64_t shortest_hit) const;
  void make_room(std::size_t more_bases);
  void renumber();
  std::vector<assembly::Link> distinct_links();
  void charge_memory(std::uint64_t more_bases = 0);

  Input& input_;
  const Context& context_;
  SequenceLines lines_;
  std::string record_;
  /// Until `renumber`, names and links go by first mention, and extents by definition.
  assembly::Segments segments_;
  std::vector<std::uint32_t> numbers_;  ///< By first mention: the number of its extent.
  std::vector<StatedLink> links_;
  std::vector<Blank> blanks_;
  Reservation memory_;
  bool has_warned_of_length_ = false;
  bool has_warned_of_arrows_ = false;
};

void read_gfa(Input& input, AssemblyDraft& draft, const Context& context);
void read_fastg(Input& input, AssemblyDraft& draft);
void read_bcalm(Input& input, AssemblyDraft& draft);

/// Nothing unless all of `text` is a decimal number.
std::optional<std::uint64_t> parse_count(std::string_view text);

/// Gives every link an overlap, and checks each against the bases of its segments.
void settle_overlaps(const assembly::Segments& segments, std::vector<StatedLink>& links,
                     std::optional<std::uint64_t> given, const AssemblyDraft& draft);

}  // namespace gramatrix::io
