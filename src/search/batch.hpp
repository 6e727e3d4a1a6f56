#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace gramatrix::searching {

class Plan;

/// A record, or a stretch of one. The piece owns the hits that start in its letters
/// [lead, lead + starts), on either strand, and its text goes on far enough to hold the longest of
/// them and its flank. So each hit of a record belongs to exactly one piece.
///
/// After the end of a circular record, the text goes on with the record's start.
struct Piece {
  std::size_t name_end = 0;  ///< In `Batch::names`. It starts where the piece before ends.
  std::size_t text_end = 0;  ///< In `Batch::text()`, likewise.
  std::uint64_t record_number = 0;
  std::uint64_t position = 0;  ///< Of its first letter in the record.
  std::size_t lead = 0;        ///< The flank before its hits; less at the start of a record.
  std::size_t starts = 0;
  bool circular = false;
  bool ends_record = false;
  std::uint64_t record_length = 0;  ///< If `ends_record`.
};

struct BatchSize {
  std::size_t text = 0;     ///< In bytes.
  std::size_t longest = 0;  ///< The letters of the longest piece.
};

/// What one thread searches at a time.
struct Batch {
  std::vector<Piece> pieces;
  std::string names;
  /// The text starts at `front`, and has room after it so that it is not filled for each use.
  std::string buffer;
  std::size_t front = 0;
  std::shared_ptr<const Plan> plan;
  std::size_t longest = 0;  ///< The letters of the longest piece.

  const char* text() const { return buffer.data() + front; }
  std::size_t text_size() const { return pieces.empty() ? 0 : pieces.back().text_end; }
  BatchSize size() const { return {text_size(), longest}; }

  std::string_view name_of(std::size_t piece) const {
    const std::size_t begin = piece == 0 ? 0 : pieces[piece - 1].name_end;
    return {names.data() + begin, pieces[piece].name_end - begin};
  }

  std::string_view text_of(std::size_t piece) const {
    const std::size_t begin = piece == 0 ? 0 : pieces[piece - 1].text_end;
    return {text() + begin, pieces[piece].text_end - begin};
  }
};

}  // namespace gramatrix::searching
