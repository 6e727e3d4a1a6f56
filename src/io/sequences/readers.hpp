#pragma once

#include <vector>

#include "io/sequences/records.hpp"

/// What the readers of the sequence formats share.
namespace gramatrix::io {

std::unique_ptr<RecordReader> fasta_reader(Input& input, Alphabet alphabet);
std::unique_ptr<RecordReader> fastq_reader(Input& input, Alphabet alphabet);
/// GenBank and EMBL.
std::unique_ptr<RecordReader> flat_file_reader(Input& input, Alphabet alphabet);

/// Takes the first word off `text`; empty if there is none.
std::string_view take_word(std::string_view& text);

/// Consumes white space, and returns the next character, or NUL at the end.
char skip_blanks(Input& input);

/// Reads a sequence that is laid out over lines, without the layout: white space and, in DNA and
/// protein, the digits of line numbers.
class SequenceLines {
 public:
  /// A line that starts with `end_mark` ends the sequence, and is left unread.
  SequenceLines(Input& input, Alphabet alphabet, char end_mark)
      : input_(input), alphabet_(alphabet), end_mark_(end_mark) {}

  /// As `RecordReader::read`.
  std::size_t read(std::span<char> out);

 private:
  enum class Role { Letter, Layout, End };

  /// What the next byte is. Of longer layout, such as a comment, it consumes all but one byte.
  Role classify(char byte);

  Input& input_;
  Alphabet alphabet_;
  char end_mark_;
  bool at_line_start_ = true;
};

/// Numbers records, and warns of names that repeat and of records that are empty.
class RecordNames {
 public:
  explicit RecordNames(Input& input, std::uint64_t first_number = 0)
      : input_(input), next_number_(first_number) {}

  /// Starts a record. One without a name is named by its number, from 1.
  void begin(std::string_view name, RecordHead& head);

  /// Counts `got` bytes of the record, which has ended if they are fewer than `wanted`.
  void count(std::size_t got, std::size_t wanted);

  std::uint64_t length() const { return length_; }
  const std::string& name() const { return name_; }

 private:
  bool is_repeat(std::string_view name);
  void warn(unsigned& times, const std::string& message);

  Input& input_;
  std::uint64_t next_number_;
  std::string name_;
  std::uint64_t length_ = 0;
  std::vector<std::size_t> hashes_;  ///< An open-addressed set; 0 is a free slot.
  std::size_t hashed_ = 0;
  unsigned repeats_ = 0;
  unsigned empties_ = 0;
};

}  // namespace gramatrix::io
