#pragma once

#include <atomic>
#include <memory>
#include <optional>
#include <string>

#include "io/bytes/file_ranges.hpp"
#include "io/sequences/plain_records.hpp"
#include "io/sequences/readers.hpp"
#include "search/chunker.hpp"
#include "support/beacon.hpp"

namespace gramatrix::searching {

/// Cuts a plain FASTA or FASTQ file (`io/sequences/plain_records.hpp`) into batches on all threads.
///
/// Each thread reads and parses a range of the file by itself. Only the joints go in order: the few
/// bytes around each border, and the record that is open there. At the first range that is not
/// plain it gives up, and the general reader must go on from `resume_point`.
class RangeChunker {
 public:
  struct Options {
    InputFormat format;
    Alphabet alphabet;
    std::uint64_t most_scanner_bytes;  ///< It gives up at a batch that needs more.
  };

  /// A range to read, and one thread's memory for that.
  struct Claim {
    io::FileRanges::Range range;
    std::uint32_t turn = 0;
    std::string bytes;
    std::string scratch;
    io::PlainRecords front;  ///< The open record, and those in the joint.
    io::PlainRecords body;
    Piece first;  ///< The place of the first record.
    enum class Last { Ends, IsCut, Waits } last = Last::Ends;
  };

  /// The target is bounded, and a letter is a byte.
  RangeChunker(std::unique_ptr<io::FileRanges> file, SharedTarget& target, Options options);

  /// Takes about `bytes` of text, for one thread at a time. Once there is nothing to take, it waits
  /// for the earlier claims to be filled, and returns false.
  bool claim(Claim& claim, std::size_t bytes);

  /// Must follow each claim. The batch may have no pieces.
  void fill(Claim& claim, Batch& batch);

  double fraction_done(const Claim& claim) const { return file_->fraction_at(claim.range); }

  // Once `claim` has returned false:
  bool has_given_up() const { return has_given_up_; }
  io::RecordHead resume_point() const;
  std::uint64_t record_count() const { return state_.first_number; }

 private:
  /// What the ranges so far leave to the next.
  struct State {
    std::uint64_t first_number = 0;  ///< Of the open record, or else of the next.
    bool has_open_record = false;
    std::string name;
    std::string letters;  ///< Its last ones, which start its next piece.
    std::uint64_t position = 0;
    std::size_t lead = 0;
    std::string unread;  ///< An unfinished header or read.
    bool at_line_start = true;
    std::uint64_t all_letters = 0;
  };

  /// The bytes of a range before its body and after it.
  struct Borders {
    std::string_view head;
    std::string_view tail;
    bool has_body = false;
    bool ends_line = false;
  };

  class Joined;

  std::optional<Borders> parse_body(Claim& claim, Batch& batch) const;
  bool join(Claim& claim, const Borders& borders, Batch& batch);
  bool parse_front(Claim& claim, const Borders& borders, Batch& batch);
  bool would_warn(const Joined& records, bool is_last);
  void pass_on(Claim& claim, const Joined& records);
  bool plan(const Claim& claim, const Joined& records, Batch& batch) const;
  void list_pieces(const Claim& claim, Batch& batch) const;

  std::unique_ptr<io::FileRanges> file_;
  SharedTarget& target_;
  Options options_;
  Margins margins_;
  std::uint32_t claims_ = 0;
  Beacon joined_;  ///< Counts the ranges that have had their turn.
  std::atomic<bool> has_given_up_ = false;

  // These belong to the range whose turn it is.
  State state_;
  State next_;
  bool has_repeated_name_ = false;
  io::RecordNames names_{[this](std::string_view) { has_repeated_name_ = true; }};
};

}  // namespace gramatrix::searching
