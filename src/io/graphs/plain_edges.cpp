#include "io/graphs/plain_edges.hpp"

#include <array>
#include <bit>
#include <cstdint>
#include <cstring>
#include <string>

#include "graphs/terminals.hpp"
#include "io/graphs/fields.hpp"

namespace gramatrix::io {
namespace {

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

constexpr std::uint32_t kNotANumber = ~0U;

/// The value of up to eight digits without a leading zero.
std::uint32_t short_number(std::string_view field) {
  if (field.size() > 8 || (field[0] == '0' && field.size() > 1)) return kNotANumber;
  Eight digits = (eight_at(field.data()) ^ '0' * kEachByte) << (64 - 8 * field.size());
  if (((digits + (0x80 - 10) * kEachByte) | digits) & kHighBits) return kNotANumber;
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

std::size_t read_plain_edges(std::string_view text, char separator, bool label_in_middle,
                             graphs::GraphBuilder& graph) {
  if (text.size() <= sizeof(Eight)) return 0;
  const char* const end = text.data() + (text.rfind('\n', text.size() - sizeof(Eight)) + 1);
  const auto key_of = [&](std::string_view name) {
    const std::uint32_t number = short_number(name);
    return number != kNotANumber ? number : graph.key_of(name);
  };
  std::string indexed_label;
  const char* line = text.data();
  for (const char* at = line; line != end; line = at) {
    std::array<std::string_view, 4> fields;
    std::size_t count = 0;
    do {
      fields[count] = take_plain_field(at, separator);
    } while (!fields[count].empty() && ++count < fields.size() && at[-1] == separator);
    if (count < 3 || at[-1] != '\n' || fields[count - 1].end() + 1 != at) break;
    std::string_view label = fields[label_in_middle ? 1 : 2];
    if (count == 4) {
      if (!graphs::is_indexed(label) || !is_digits(fields[3])) break;
      label = indexed_label.assign(label, 0, label.size() - 1).append(fields[3]);
    }
    const graphs::GraphBuilder::Key from = key_of(fields[0]);
    graph.add_edge(from, key_of(fields[label_in_middle ? 2 : 1]), label);
  }
  return line - text.data();
}

}  // namespace gramatrix::io
