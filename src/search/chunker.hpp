#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <mutex>
#include <string>
#include <string_view>
#include <vector>

#include "io/sequences/records.hpp"
#include "search/target.hpp"

namespace gramatrix::searching {

/// A target that the readers of several inputs plan with.
class SharedTarget {
 public:
  explicit SharedTarget(Target& target) : target_(target) {}

  const Target::Shape& shape() const { return target_.shape(); }
  std::uint32_t max_length() const { return target_.max_length(); }

  std::shared_ptr<const Plan> plan_for(const Outlook& outlook) {
    const std::scoped_lock lock(mutex_);
    return target_.plan_for(outlook);
  }

  bool may_cut_at(std::string_view text) {
    const std::scoped_lock lock(mutex_);
    return target_.may_cut_at(text);
  }

 private:
  Target& target_;
  std::mutex mutex_;
};

/// How pieces of one record overlap, in letters.
struct Margins {
  explicit Margins(const Target::Shape& shape)
      // A cut may split a character, whose bytes then count as up to three letters.
      : flank(shape.flank), overlap(std::size_t{shape.max_length} + flank + 2) {}

  /// A shorter piece would be mostly margins.
  std::size_t least_to_cut() const { return 4 * overlap + 2 * flank; }

  std::size_t flank;    ///< Before the first start of a piece.
  std::size_t overlap;  ///< After its last start.
};

/// Cuts records into batches, one thread at a time, so it does little but copy.
class Chunker {
 public:
  struct Options {
    Alphabet alphabet;
    bool whole_records;  ///< A hit starts at the first letter of a record.
  };

  Chunker(io::RecordReader& reader, SharedTarget& target, Options options);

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
  SharedTarget& target_;
  Alphabet alphabet_;
  bool whole_records_;
  Margins margins_;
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
