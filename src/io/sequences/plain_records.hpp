#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "gramatrix/sequences.hpp"

/// A quick parser for any part of a *plain* FASTA or FASTQ file: ASCII with LF line ends, with only
/// letters in its sequences and each read's qualities on one line. It accepts nothing that the
/// general readers would refuse, warn of or read otherwise, so all messages are theirs.
namespace gramatrix::io {

/// The records that begin in a part of a file. Their letters lie end to end, after those that
/// carry on the record before. In FASTA the last one may go on in the next part.
class PlainRecords {
 public:
  /// Forgets all records. `format` is FASTA or FASTQ.
  void start(InputFormat format);

  /// How much of `bytes`, from anywhere in a file, can be read only with what comes before. It is
  /// a guess, which holds if that reading leaves nothing over.
  std::size_t head_size(std::string_view bytes) const;

  /// Appends the records in `bytes`, and their letters to those at `letters`, which has room for
  /// all of `bytes` more. Returns how many bytes it has taken: all but an unfinished header or
  /// read. Nothing if they are not plain.
  std::optional<std::size_t> parse(std::string_view bytes, bool at_line_start, char* letters);

  /// Adds a record with `letters` letters so far.
  void add(std::string_view name, std::size_t letters = 0);

  std::size_t size() const { return records_.size(); }
  std::size_t letters() const { return letters_; }
  std::size_t text_begin(std::size_t record) const { return records_[record].text_begin; }
  std::size_t name_end(std::size_t record) const { return records_[record].name_end; }
  const std::string& names() const { return names_; }
  std::string_view name(std::size_t record) const;

  /// Of the records before the last, the one with the most letters.
  std::size_t longest() const { return longest_; }

 private:
  struct Record {
    std::size_t name_end;
    std::size_t text_begin;
  };

  std::optional<std::size_t> parse_fasta(std::string_view bytes, bool at_line_start, char* letters);
  std::optional<std::size_t> parse_fastq(std::string_view bytes, char* letters);
  bool add_header(std::string_view header);

  bool is_fastq_ = false;
  std::vector<Record> records_;
  std::string names_;
  std::size_t letters_ = 0;
  std::size_t longest_ = 0;
  std::size_t longest_letters_ = 0;
};

}  // namespace gramatrix::io
