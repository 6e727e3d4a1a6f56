#include "io/sequences/readers.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "io/limits.hpp"
#include "io/sequences/residues.hpp"
#include "kernels/text.hpp"
#include "support/text.hpp"

namespace gramatrix::io {
namespace {

constexpr unsigned kMostWarnings = 3;

/// False if `hash` was there already.
bool insert_hash(std::vector<std::size_t>& slots, std::size_t hash) {
  std::size_t slot = hash >> 1;
  while (slots[slot &= slots.size() - 1] != 0 && slots[slot] != hash) ++slot;
  return std::exchange(slots[slot], hash) == 0;
}

}  // namespace

Warn warn_at(const Input& input) {
  return [&input](std::string_view message) { input.warn(message); };
}

Warn warn_about(const std::string& name, const Context& context) {
  return [name, &context](std::string_view message) {
    context.warn(fmt::format("{}: {}", name, message));
  };
}

std::string_view checked_name(const Input& input, std::string_view name) {
  if (name.size() > kMaxNameBytes) input.fail_length("the name", kMaxNameBytes);
  return name;
}

char skip_blanks(Input& input) {
  for (; !input.at_end(); input.skip(1)) {
    if (!is_blank(input.peek()[0])) return input.peek()[0];
  }
  return '\0';
}

std::size_t SequenceLines::read(std::span<char> out) {
  std::size_t written = 0;
  while (written < out.size() && !input_.at_end()) {
    const std::string_view text = input_.peek().substr(0, out.size() - written);
    // Between tokens, a line feed is a separator and stays.
    const kernels::Copied copied = alphabet_ == Alphabet::Tokens
                                       ? kernels::Copied{}
                                       : kernels::copy_letter_lines(text, out.data() + written);
    written += copied.written;
    input_.skip(copied.read);
    if (copied.read != 0) at_line_start_ = text[copied.read - 1] == '\n';
    if (copied.read == text.size()) continue;

    const char byte = text[copied.read];
    const Role role = classify(byte);
    if (role == Role::End) {
      at_line_start_ = true;
      break;
    }
    if (role == Role::Letter) out[written++] = is_blank(byte) ? ' ' : byte;
    at_line_start_ = byte == '\n' || (at_line_start_ && (role == Role::Layout || is_blank(byte)));
    input_.skip(1);
  }
  return written;
}

SequenceLines::Role SequenceLines::classify(char byte) {
  if (byte == end_mark_ && at_line_start_) return Role::End;
  if (alphabet_ == Alphabet::Tokens) return Role::Letter;
  if (is_blank(byte)) return Role::Layout;
  if (alphabet_ == Alphabet::Text) return Role::Letter;
  if ((byte >= '0' && byte <= '9') || byte == '\x1A') return Role::Layout;  // DOS ends with ^Z.
  if (is_gap(byte) && !std::exchange(expects_gaps_, true)) input_.warn(kGapWarning);
  if (is_sequence_mark(byte)) return Role::Letter;
  if (byte == '>' && end_mark_ == '>') {
    input_.warn("a header starts in the middle of a line, as when files are joined with cat");
    return Role::End;
  }
  if ((byte == ';' || byte == '#') && at_line_start_) {
    while (input_.peek(2).size() > 1 && input_.peek()[0] != '\n') input_.skip(1);  // A comment.
    return Role::Layout;
  }
  std::size_t length = 0;
  const char32_t character = next_code_point(input_.peek(4), length);
  const std::string shown(input_.peek().substr(0, length));
  input_.skip(length - 1);
  if (character == 0xA0 || character == 0x200B || character == 0x202F) return Role::Layout;
  input_.skip(1);
  input_.fail(
      fmt::format("'{}' is not a letter of a sequence; to allow it, use --alphabet text", shown));
}

void RecordNames::begin_with_header(const Input& input, std::string_view header, RecordHead& head) {
  std::string_view rest = header;
  const std::string_view name = take_name(input, rest);
  start({name.begin(), header.end()}, name.size(), head);
  rest = std::string_view(header_).substr(name_.size());
  while (!rest.empty() && is_blank(rest.front())) rest.remove_prefix(1);
  while (!rest.empty() && is_blank(rest.back())) rest.remove_suffix(1);
  head.description = rest;
}

void RecordNames::start(std::string_view header, std::size_t name_size, RecordHead& head) {
  header_.clear();
  header_ += header;
  if (name_size == 0) name_size = (header_ = std::to_string(next_number_ + 1)).size();
  name_ = {header_.data(), name_size};
  head = {name_, next_number_++};
  length_ = 0;
  if (hashed_ < kMostNames && is_repeat(name_)) {
    warn(repeats_, fmt::format("an earlier record is also named '{}'; both are read", name_));
  }
}

void RecordNames::count(std::size_t got, std::size_t wanted) {
  length_ += got;
  if (got < wanted && length_ == 0) warn(empties_, fmt::format("record '{}' is empty", name_));
}

bool RecordNames::is_repeat(std::string_view name) {
  if (2 * ++hashed_ > hashes_.size()) {
    std::vector<std::size_t> larger(std::max<std::size_t>(32, 8 * hashes_.size()));
    for (const std::size_t hash : hashes_) {
      if (hash != 0) insert_hash(larger, hash);
    }
    hashes_ = std::move(larger);
  }
  return !insert_hash(hashes_, std::hash<std::string_view>{}(name) | 1);
}

void RecordNames::warn(unsigned& times, const std::string& message) {
  if (times == kMostWarnings) return;
  warn_(++times == kMostWarnings ? message + " (no more such warnings follow)" : message);
}

}  // namespace gramatrix::io
