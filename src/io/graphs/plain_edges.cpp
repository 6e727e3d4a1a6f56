#include "io/graphs/plain_edges.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <cstring>
#include <utility>

namespace gramatrix::io {
namespace {

/// A piece stays in the cache between its reading and its parsing.
constexpr std::size_t kPieceBytes = 1 << 16;
/// After so much plain text, more is likely to follow, and threads take pieces.
constexpr std::size_t kBytesBeforeThreads = 1 << 22;
constexpr std::size_t kPiecesForThreads = 32;
constexpr std::size_t kMostPlainFields = 16;

/// Fields are scanned eight bytes at a time, in one integer whose low byte comes first.
using Eight = std::uint64_t;
static_assert(std::endian::native == std::endian::little);
constexpr Eight kEachByte = 0x0101010101010101;
constexpr Eight kHighBits = 0x80 * kEachByte;

Eight eight_at(const char* text) {
  Eight bytes = 0;
  std::memcpy(&bytes, text, sizeof bytes);
  return bytes;
}

/// Marks the first byte that is below `limit`, and perhaps later ones.
Eight first_below(Eight bytes, unsigned char limit) {
  return (bytes - limit * kEachByte) & ~bytes & kHighBits;
}

/// The value of up to eight digits without a leading zero, or kNone.
std::uint32_t short_number(std::string_view field) {
  if (field.size() > 8 || (field[0] == '0' && field.size() > 1)) return kNone;
  Eight digits = (eight_at(field.data()) ^ '0' * kEachByte) << (64 - 8 * field.size());
  if (((digits + (0x80 - 10) * kEachByte) | digits) & kHighBits) return kNone;
  digits = (digits * 10 + (digits >> 8)) & 0x00FF00FF00FF00FF;
  digits = (digits * 100 + (digits >> 16)) & 0x0000FFFF0000FFFF;
  return static_cast<std::uint32_t>(digits * 10000 + (digits >> 32));
}

/// Takes the field at `at`, and the byte after it. Empty unless the field is plain.
std::string_view take_plain_field(const char*& at, char separator) {
  const char* const first = at;
  for (;; at += sizeof(Eight)) {
    const Eight bytes = eight_at(at);
    const Eight ends = first_below(bytes, ' ' + 1) | first_below(bytes ^ separator * kEachByte, 1);
    if (ends == 0) continue;
    at += std::countr_zero(ends) / 8 + 1;
    break;
  }
  // These open a quote, a comment or an IRI, which may hold a separator that is not a blank.
  const bool special = (*first >= '"' && *first <= '\'') || (*first == '<' && separator > ' ');
  return {first, special ? first : at - 1};
}

}  // namespace

PlainEdgeReader::PlainEdgeReader(char separator, const EdgeColumns& columns,
                                 std::string default_label, const GraphReading& reading)
    : separator_(separator),
      columns_(columns),
      default_label_(std::move(default_label)),
      reading_(reading),
      pieces_(kPiecesForThreads) {}

void PlainEdgeReader::read(Input& input) {
  const Context& context = reading_.context;
  const bool may_share = context.threads() > 1 && context.memory_left() > 64 * kBytesBeforeThreads;
  for (std::size_t taken = 0;;) {
    const std::size_t most = may_share && taken >= kBytesBeforeThreads ? kPiecesForThreads : 1;
    std::string_view text = input.peek(most == 1 ? kPieceBytes / 16 : most * kPieceBytes);
    text.remove_suffix(std::min(text.size(), sizeof(Eight)));
    std::size_t count = 0;
    for (std::size_t size = 0; count < most && (size = text.rfind('\n', kPieceBytes) + 1) != 0;) {
      pieces_[count++].text = text.substr(0, size);
      text.remove_prefix(size);
    }
    if (count == 0) return;
    context.parallel_for(count, [&](std::size_t i) { parse(pieces_[i]); });
    for (const Piece& piece : std::span(pieces_).first(count)) {
      add(piece);
      input.skip(piece.parsed);
      taken += piece.parsed;
      if (piece.parsed < piece.text.size()) return;
    }
  }
}

void PlainEdgeReader::parse(Piece& piece) const {
  piece.edges.clear();
  piece.weights.clear();
  piece.names.clear();
  piece.new_labels.clear();
  const auto key_of = [&](std::string_view name) {
    const Key number = short_number(name);
    if (number == kNone) piece.names.push_back(name);
    return number;
  };
  const EdgeColumns columns = columns_;
  const graphs::Labels& labels = reading_.graph.labels();
  std::array<std::string_view, kMostPlainFields> all;
  std::string scratch;
  const char* line = piece.text.data();
  for (const char *at = line, *end = line + piece.text.size(); line != end; line = at) {
    std::size_t count = 0;
    do {
      all[count] = take_plain_field(at, separator_);
    } while (!all[count].empty() && ++count < all.size() && at[-1] == separator_);
    const EdgeFields fields(all.data(), count);
    if (count < 2 || at[-1] != '\n' || fields.back().end() + 1 != at) break;
    const bool usual = count == columns.most && columns.index >= count;
    if (!usual && !columns.fit(fields)) break;
    if (columns.weight != EdgeColumns::kAbsent) {
      const std::optional<double> weight = parse_weight(columns.weight_in(fields));
      if (!weight) break;
      piece.weights.push_back(*weight);
    }
    const std::string_view name = columns.label == EdgeColumns::kAbsent ? default_label_
                                  : usual                               ? fields[columns.label]
                                          : columns.label_in(fields, scratch);
    const graphs::Label label = labels.find(name).value_or(kNone);
    if (label == kNone) piece.new_labels.append(name).push_back('\n');
    piece.edges.push_back({key_of(fields[columns.from]), key_of(fields[columns.to]), label});
  }
  piece.parsed = line - piece.text.data();
  piece.keys.resize(piece.names.size());
  reading_.graph.find_keys(piece.names, piece.keys);
}

void PlainEdgeReader::add(const Piece& piece) const {
  graphs::GraphBuilder& graph = reading_.graph;
  std::size_t name = 0;
  const auto resolved = [&](Key key) {
    if (key != kNone) return key;
    key = piece.keys[name++];
    return key != kNone ? key : graph.key_of(piece.names[name - 1]);
  };
  std::string_view new_labels = piece.new_labels;
  for (std::size_t i = 0; i < piece.edges.size(); ++i) {
    graphs::Label label = piece.edges[i].label;
    if (label == kNone) {
      const std::size_t end = new_labels.find('\n');
      label = graph.label_of(new_labels.substr(0, end));
      new_labels.remove_prefix(end + 1);
    }
    const Key from = resolved(piece.edges[i].from), to = resolved(piece.edges[i].to);
    graph.add_edge(from, to, label, piece.weights.empty() ? 0 : piece.weights[i]);
  }
}

}  // namespace gramatrix::io
