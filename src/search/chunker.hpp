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

/// A record, or a stretch of one that overlaps the next stretch by the longest hit.
struct Piece {
  std::size_t name_end = 0;  ///< In `Batch::names`. It starts where the piece before ends.
  std::size_t text_end = 0;  ///< In `Batch::text`, likewise.
  std::uint64_t record_number = 0;
  std::uint64_t position = 0;  ///< Of its first letter in the record.
  std::size_t starts = 0;      ///< Its hits start in this many letters.
  bool ends_record = false;
  std::uint64_t record_length = 0;  ///< If `ends_record`.
};

/// What one thread searches at a time.
struct Batch {
  std::vector<Piece> pieces;
  std::string names;
  std::string text;  ///< Longer than its pieces, so that it is not filled with zeros for each use.
  std::shared_ptr<const Plan> plan;
  std::size_t longest = 0;  ///< The letters of the longest piece.

  std::size_t text_size() const { return pieces.empty() ? 0 : pieces.back().text_end; }
  std::string_view name_of(std::size_t piece) const;
  std::string_view text_of(std::size_t piece) const;
};

/// Cuts records into batches. This is the serial stage, so it does little but copy.
class Chunker {
 public:
  /// The records are numbered from `first_number`.
  Chunker(io::RecordReader& reader, Target& target, bool circular, std::uint64_t first_number);

  /// Fills `batch` with about `bytes` of text, or more if hits are long. False at the end.
  bool next(Batch& batch, std::size_t bytes);

  double fraction_done() const { return reader_.fraction_done(); }

  /// The number for the record after the last one read.
  std::uint64_t next_number() const { return next_number_; }

 private:
  /// Reads on in the current record, to its end or until it is worth cutting.
  void add_piece(Batch& batch, std::size_t bytes);
  void finish_record(Batch& batch, Piece& piece, std::size_t letters);
  void cut_record(Batch& batch, Piece& piece, std::size_t letters);
  void close_piece(Batch& batch, Piece& piece, std::size_t letters);
  /// Gives `batch` a plan that can search `letters` letters of `record`.
  void plan(Batch& batch, std::uint64_t longest_hit, std::size_t letters, std::string_view record);

  io::RecordReader& reader_;
  Target& target_;
  Alphabet alphabet_;
  bool circular_;
  std::size_t overlap_;
  std::uint64_t first_number_;
  std::uint64_t next_number_;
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
