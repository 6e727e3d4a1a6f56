#include "io/sequences/plain_records.hpp"

#include <algorithm>

#include "io/limits.hpp"
#include "io/sequences/readers.hpp"
#include "kernels/text.hpp"

namespace gramatrix::io {
namespace {

constexpr std::size_t kNoPlace = std::string_view::npos;

/// Where the line after that of `at` starts, or the end.
std::size_t next_line(std::string_view bytes, std::size_t at) {
  return std::min(bytes.find('\n', at), bytes.size() - 1) + 1;
}

}  // namespace

std::size_t PlainRecords::head_size(std::string_view bytes) const {
  if (bytes.empty()) return 0;
  std::size_t line = next_line(bytes, 0);
  if (!is_fastq_) {
    // No header has so long a word, and a chromosome may be all on one line.
    constexpr std::size_t kLongWord = 256;
    const auto is_letter = [](char byte) {
      return static_cast<unsigned char>((byte | 0x20) - 'a') < 26;
    };
    return line > kLongWord && std::ranges::all_of(bytes.substr(0, kLongWord), is_letter) ? 0
                                                                                          : line;
  }
  // A line of qualities may start with '@' too, but the second after it never starts with '+'.
  for (; line < bytes.size(); line = next_line(bytes, line)) {
    if (bytes[line] != '@') continue;
    if (bytes.substr(next_line(bytes, next_line(bytes, line))).starts_with('+')) break;
  }
  return line;
}

std::optional<std::size_t> PlainRecords::parse(std::string_view bytes, bool at_line_start,
                                               char* letters) {
  return is_fastq_ ? parse_fastq(bytes, letters) : parse_fasta(bytes, at_line_start, letters);
}

std::optional<std::size_t> PlainRecords::parse_fasta(std::string_view bytes, bool at_line_start,
                                                     char* letters) {
  bool is_checked = false;  // Copying checks the letters, so most of a genome needs no more.
  for (std::size_t at = 0;;) {
    const kernels::Copied copied = kernels::copy_letter_lines(bytes.substr(at), letters + letters_);
    letters_ += copied.written;
    at += copied.read;
    if (at == bytes.size()) return at;
    if (bytes[at] != '>' || !(at == 0 ? at_line_start : bytes[at - 1] == '\n')) return std::nullopt;
    if (!std::exchange(is_checked, true) && !kernels::is_plain_ascii(bytes.substr(at))) {
      return std::nullopt;
    }
    const std::size_t end = bytes.find('\n', at);
    if (end == kNoPlace) return at;
    const std::string_view header = bytes.substr(at + 1, end - at - 1);
    if (says_circular(header) || !add_header(header)) return std::nullopt;
    at = end + 1;
  }
}

std::optional<std::size_t> PlainRecords::parse_fastq(std::string_view bytes, char* letters) {
  if (!kernels::is_plain_ascii(bytes)) return std::nullopt;
  for (std::size_t at = 0;;) {
    while (at < bytes.size() && bytes[at] == '\n') ++at;
    if (at == bytes.size()) return at;
    if (bytes[at] != '@') return std::nullopt;
    const std::size_t bases = next_line(bytes, at);
    const auto [read, length] = kernels::copy_letter_lines(bytes.substr(bases), letters + letters_);
    const std::size_t plus = bases + read;
    if (plus == bytes.size()) return at;
    if (bytes[plus] != '+' || bytes[plus - 1] != '\n' || length == 0) return std::nullopt;
    const std::size_t qualities =
        bytes.substr(plus).starts_with("+\n") ? plus + 2 : next_line(bytes, plus);
    const std::size_t end = bytes.find('\n', qualities);
    if (end == kNoPlace) return at;
    if (end - qualities != length || is_blank(bytes[qualities]) || is_blank(bytes[end - 1]) ||
        !add_header(bytes.substr(at + 1, bases - at - 2))) {
      return std::nullopt;
    }
    letters_ += length;
    at = end + 1;
  }
}

bool PlainRecords::add_header(std::string_view header) {
  if (header.size() > kMaxNameBytes) return false;
  const std::string_view name = take_word(header);
  if (name.empty() || (!records_.empty() && records_.back().text_begin == letters_)) return false;
  add(name);
  return true;
}

void PlainRecords::add(std::string_view name, std::size_t letters) {
  if (!records_.empty() && letters_ - records_.back().text_begin > longest_letters_) {
    longest_letters_ = letters_ - records_.back().text_begin;
    longest_ = records_.size() - 1;
  }
  names_ += name;
  records_.push_back({names_.size(), letters_});
  letters_ += letters;
}

void PlainRecords::start(InputFormat format) {
  is_fastq_ = format == InputFormat::Fastq;
  records_.clear();
  names_.clear();
  letters_ = longest_ = longest_letters_ = 0;
}

std::string_view PlainRecords::name(std::size_t record) const {
  const std::size_t begin = record == 0 ? 0 : records_[record - 1].name_end;
  return std::string_view(names_).substr(begin, records_[record].name_end - begin);
}

}  // namespace gramatrix::io
