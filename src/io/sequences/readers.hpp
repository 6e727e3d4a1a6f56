#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "io/sequences/records.hpp"
#include "io/words.hpp"

/// What the readers of the sequence formats share.
namespace gramatrix::io {

// What a reader is given must outlive it.
std::unique_ptr<RecordReader> fasta_reader(Input& input, const RecordOptions& options);
std::unique_ptr<RecordReader> fastq_reader(Input& input, const RecordOptions& options);
/// GenBank and EMBL.
std::unique_ptr<RecordReader> flat_file_reader(Input& input, const RecordOptions& options);
std::unique_ptr<RecordReader> gff3_reader(Input& input, const RecordOptions& options,
                                          const Context& context);
std::unique_ptr<RecordReader> sam_reader(Input& input, const Context& context);
/// Stockholm and Clustal.
std::unique_ptr<RecordReader> alignment_reader(Input& input, InputFormat format,
                                               const Context& context);
/// BAM and CRAM. `bytes` start with the signature of one of them.
std::unique_ptr<RecordReader> bam_reader(ByteStream& bytes, const std::string& name,
                                         const std::string& reference, const Context& context);
std::unique_ptr<RecordReader> two_bit_reader(ByteStream& bytes, const std::string& name,
                                             const Context& context);

/// Of a FASTA header, as NCBI's submission tools and assemblers write it.
bool says_circular(std::string_view description);

/// The first residues of the first FASTA records are checked, if they are read as DNA. Files of
/// more records are reads, and checking each would show in the time.
bool starts_like_protein(std::string_view text);
inline constexpr std::size_t kCheckedResidues = 60;
inline constexpr unsigned kMostCheckedRecords = 1 << 12;

inline constexpr std::string_view kGapWarning =
    "a sequence has gaps, as in an alignment, and no motif is found across one; --drop-gaps leaves "
    "them out";

std::unique_ptr<RecordReader> without_gaps(std::unique_ptr<RecordReader> reader);

/// Passes on the records, and gives `kGapWarning` at the first gap.
std::unique_ptr<RecordReader> warning_of_gaps(std::unique_ptr<RecordReader> reader, Warn warn);

/// These put the place before each message: the current line, or the name of a binary file.
Warn warn_at(const Input& input);
Warn warn_about(const std::string& name, const Context& context);

/// Throws a LimitError for a name longer than `kMaxNameBytes`.
std::string_view checked_name(const Input& input, std::string_view name);

inline std::string_view take_name(const Input& input, std::string_view& line) {
  return checked_name(input, take_word(line));
}

/// Consumes white space, and returns the next character, or NUL at the end.
char skip_blanks(Input& input);

/// Reads a sequence that is laid out over lines, without the layout: white space and, in DNA and
/// protein, the digits of line numbers.
class SequenceLines {
 public:
  /// A line that starts with `end_mark` ends the sequence, and is left unread.
  SequenceLines(Input& input, const RecordOptions& options, char end_mark)
      : input_(input),
        alphabet_(options.alphabet),
        end_mark_(end_mark),
        expects_gaps_(options.expects_gaps) {}

  /// As `RecordReader::read`.
  std::size_t read(std::span<char> out);

 private:
  enum class Role { Letter, Layout, End };

  /// What the next byte is. Of longer layout, such as a comment, it consumes all but one byte.
  Role classify(char byte);

  Input& input_;
  Alphabet alphabet_;
  char end_mark_;
  bool expects_gaps_;
  bool at_line_start_ = true;
};

/// A reader that has the text of its current record in memory.
class HeldRecords : public RecordReader {
 public:
  std::size_t read(std::span<char> out) final {
    const std::size_t count = rest_.copy(out.data(), out.size());
    rest_.remove_prefix(count);
    return count;
  }

 protected:
  void hold(std::string_view text) { rest_ = text; }

  /// The bytes that are yet to be read.
  std::size_t held() const { return rest_.size(); }

 private:
  std::string_view rest_;
};

/// Numbers records, and warns of names that repeat and of records that are empty.
class RecordNames {
 public:
  /// Only so many names are remembered, so that memory does not grow with the input.
  static constexpr std::size_t kMostNames = 1 << 14;

  explicit RecordNames(Warn warn, std::uint64_t first_number = 0)
      : warn_(std::move(warn)), next_number_(first_number) {}

  /// Starts a record. One without a name is named by its number, from 1.
  void begin(std::string_view name, RecordHead& head) { start(name, name.size(), head); }

  /// Starts a record from a header without its mark: a name, then a description.
  void begin_with_header(const Input& input, std::string_view header, RecordHead& head);

  /// Counts `got` bytes of the record, which has ended if they are fewer than `wanted`.
  void count(std::size_t got, std::size_t wanted);

  std::uint64_t length() const { return length_; }
  std::string_view name() const { return name_; }

 private:
  void start(std::string_view header, std::size_t name_size, RecordHead& head);
  bool is_repeat(std::string_view name);
  void warn(unsigned& times, const std::string& message);

  Warn warn_;
  std::uint64_t next_number_;
  std::string header_;
  std::string_view name_;  ///< The start of `header_`.
  std::uint64_t length_ = 0;
  std::vector<std::size_t> hashes_;  ///< An open-addressed set; 0 is a free slot.
  std::size_t hashed_ = 0;
  unsigned repeats_ = 0;
  unsigned empties_ = 0;
};

}  // namespace gramatrix::io
