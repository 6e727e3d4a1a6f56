#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "io/sequences/records.hpp"
#include "search/target.hpp"

namespace gramatrix::searching {

/// Cuts records into batches. This is the serial stage, so it does little but copy.
class Chunker {
 public:
  struct Options {
    Alphabet alphabet;
    bool whole_records;  ///< A hit starts at the first letter of a record.
  };

  /// The records are numbered from `first_number`.
  Chunker(io::RecordReader& reader, Target& target, Options options, std::uint64_t first_number);

  std::size_t batch_bytes() const { return target_.shape().batch_bytes; }

  /// Fills `batch` with about `bytes` of text, or more if hits are long. False at the end.
  bool next(Batch& batch, std::size_t bytes);

  double fraction_done() const { return reader_.fraction_done(); }

 private:
  /// Reads on in the current record, to its end or until it is worth cutting.
  void add_piece(Batch& batch, std::size_t bytes);
  void finish_record(Batch& batch, Piece& piece, std::size_t letters);
  void cut_record(Batch& batch, Piece& piece, std::size_t letters, std::size_t overlap);
  void close_piece(Batch& batch, Piece& piece, std::size_t letters);
  /// Gives `batch` a plan that can search `letters` letters of `record`.
  void plan(Batch& batch, std::uint64_t longest_hit, std::size_t letters, std::string_view record);

  io::RecordReader& reader_;
  Target& target_;
  Alphabet alphabet_;
  bool whole_records_;
  std::size_t flank_;
  std::size_t overlap_;  ///< The letters that a piece needs after its last start.
  std::uint64_t first_number_;
  std::uint64_t bytes_read_ = 0;
  std::uint64_t longest_hit_ = 0;  ///< That the records of this batch have room for.
  std::size_t longest_piece_ = 0;

  io::RecordHead head_;
  bool in_record_ = false;
  bool exhausted_ = false;
  std::string carry_;   ///< The end of the last piece, which starts the next.
  std::string origin_;  ///< The start of a circular record, which follows its end.
};

}  // namespace gramatrix::searching
