#include "search/chunker.hpp"

#include <algorithm>
#include <limits>

#include "io/sequences/readers.hpp"
#include "kernels/text.hpp"
#include "support/text.hpp"

namespace gramatrix::searching {
namespace {

struct Extent {
  std::size_t letters = 0;
  std::size_t bytes = 0;
};

/// Up to `most` letters from the start of `text`, split as `LetterCodes::encode` splits them.
Extent measure(std::string_view text, Alphabet alphabet,
               std::size_t most = std::numeric_limits<std::size_t>::max()) {
  Extent extent;
  if (alphabet == Alphabet::Tokens) {
    // Words are short and of any length, so a branch on their ends would mostly be mispredicted.
    const auto blank = [](unsigned char c) { return unsigned{c == ' '} | unsigned{c - 9U < 5}; };
    constexpr std::size_t kBlock = 64;  // A loop of fixed length, which the compiler vectorises.
    std::size_t at = 0;
    for (; at + 2 * kBlock < text.size() && extent.letters + kBlock < most; at += kBlock) {
      std::uint8_t ends = 0;
      for (std::size_t i = 0; i < kBlock; ++i)
        ends += ~blank(text[at + i]) & blank(text[at + i + 1]);
      extent = {extent.letters + ends, at + kBlock};
    }
    for (; at < text.size() && extent.letters < most; ++at) {
      const unsigned ends = ~blank(text[at]) & blank(at + 1 < text.size() ? text[at + 1] : ' ');
      extent.letters += ends;
      extent.bytes += ends * (at + 1 - extent.bytes);
    }
  } else if (alphabet == Alphabet::Text && !kernels::is_plain_ascii(text.substr(0, most))) {
    for (; extent.letters < most && extent.bytes < text.size(); ++extent.letters) {
      if (static_cast<unsigned char>(text[extent.bytes]) < 0x80) {
        ++extent.bytes;
      } else {
        next_code_point(text, extent.bytes);
      }
    }
  } else {
    extent.letters = extent.bytes = std::min(most, text.size());
  }
  return extent;
}

std::span<char> room_in(std::string& text, std::size_t at, std::size_t bytes) {
  if (text.size() < at + bytes) text.resize(at + bytes);
  return {text.data() + at, bytes};
}

std::string_view last_text(const Batch& batch) { return batch.text_of(batch.pieces.size() - 1); }

}  // namespace

Chunker::Chunker(io::RecordReader& reader, SharedTarget& target, Options options)
    : reader_(reader),
      target_(target),
      alphabet_(options.alphabet),
      whole_records_(options.whole_records),
      margins_(target.shape()) {}

bool Chunker::next(Batch& batch, std::size_t bytes) {
  batch.pieces.clear();
  batch.names.clear();
  batch.front = batch.longest = longest_hit_ = longest_piece_ = 0;
  do {
    exhausted_ = exhausted_ || (!in_record_ && !reader_.next_record(head_));
    if (exhausted_) break;
    add_piece(batch, bytes);
    // Long names and empty records must fill a batch too.
  } while (!in_record_ && batch.text_size() < bytes &&
           batch.names.size() + batch.pieces.size() * 16 < bytes);
  if (batch.pieces.empty()) return false;
  plan(batch, longest_hit_, batch.longest, batch.name_of(longest_piece_));
  return true;
}

void Chunker::add_piece(Batch& batch, std::size_t bytes) {
  const std::size_t begin = batch.text_size();
  Piece& piece = batch.pieces.emplace_back();
  piece.text_end = begin;
  piece.record_number = head_.number;
  piece.position = head_.position;
  piece.lead = in_record_ ? margins_.flank : head_.lead;
  piece.circular = head_.circular;
  if (in_record_) {
    piece.text_end +=
        carry_.copy(room_in(batch.buffer, piece.text_end, carry_.size()).data(), carry_.size());
  }
  constexpr std::size_t kLeastRoom = 1024;
  constexpr std::size_t kLongRecord = 1 << 18;
  constexpr std::size_t kJoint = 1 << 14;
  std::size_t room = std::max(bytes, piece.text_end + kLeastRoom) - piece.text_end;
  while (true) {
    const std::size_t got = reader_.read(room_in(batch.buffer, piece.text_end, room));
    piece.text_end += got;
    bytes_read_ += got;
    const std::size_t letters = measure(last_text(batch), alphabet_).letters;
    if (got < room) return finish_record(batch, piece, letters);
    if (letters >= margins_.least_to_cut())
      return cut_record(batch, piece, letters, margins_.overlap);
    if (letters >= kLongRecord) {
      // A record that cannot be cut is refused as soon as it outgrows the memory.
      plan(batch, letters, letters, head_.name);
      // The last letters stay out of the test, since the read may have split a character.
      const std::string_view text = last_text(batch);
      const std::string_view end = text.substr(measure(text, alphabet_, letters - kJoint).bytes);
      if (!piece.circular && !whole_records_ && margins_.flank == 0 &&
          target_.may_cut_at(end.substr(0, measure(end, alphabet_, kJoint - 3).bytes))) {
        return cut_record(batch, piece, letters, kJoint);
      }
    }
    room = piece.text_end - begin;
  }
}

void Chunker::finish_record(Batch& batch, Piece& piece, std::size_t letters) {
  piece.starts = letters - piece.lead;
  piece.record_length = piece.position + letters;
  piece.ends_record = piece.record_length <= head_.stop;
  if (piece.circular && piece.record_length > 1) {
    if (!in_record_) origin_ = last_text(batch);
    const Extent wrap = measure(
        origin_, alphabet_,
        std::min<std::uint64_t>(target_.max_length() + margins_.flank, piece.record_length) - 1);
    const std::string tail =
        (alphabet_ == Alphabet::Tokens ? " " : "") + origin_.substr(0, wrap.bytes);
    piece.text_end +=
        tail.copy(room_in(batch.buffer, piece.text_end, tail.size()).data(), tail.size());
    letters += wrap.letters;
  }
  in_record_ = false;
  close_piece(batch, piece, letters);
}

void Chunker::cut_record(Batch& batch, Piece& piece, std::size_t letters, std::size_t overlap) {
  const std::string_view text = last_text(batch);
  if (piece.circular && !in_record_)
    origin_ = text.substr(0, measure(text, alphabet_, margins_.overlap).bytes);
  piece.starts = letters - overlap - piece.lead;
  const std::size_t passed = letters - overlap - margins_.flank;
  carry_ = text.substr(measure(text, alphabet_, passed).bytes);
  head_.position += passed;
  in_record_ = true;
  close_piece(batch, piece, letters);
}

void Chunker::close_piece(Batch& batch, Piece& piece, std::size_t letters) {
  piece.starts = std::min<std::uint64_t>(
      piece.starts, head_.stop - std::min(head_.stop, piece.position + piece.lead));
  if (whole_records_) {
    piece.starts =
        piece.position == 0 && piece.ends_record && letters != 0 && letters <= target_.max_length()
            ? 1
            : 0;
  }
  batch.names += head_.name;
  piece.name_end = batch.names.size();
  if (letters > batch.longest) longest_piece_ = batch.pieces.size() - 1;
  batch.longest = std::max(batch.longest, letters);
  longest_hit_ =
      std::max<std::uint64_t>(longest_hit_, piece.ends_record ? piece.record_length : letters);
}

void Chunker::plan(Batch& batch, std::uint64_t longest_hit, std::size_t letters,
                   std::string_view record) {
  // A pipe has no size, and is taken to be long.
  constexpr double kPipeBytes = 1e8;
  const double done = exhausted_ ? 1 : reader_.fraction_done();
  const auto read = static_cast<double>(bytes_read_);
  const auto total = static_cast<std::uint64_t>(done > 0 ? read / done : read + kPipeBytes);
  batch.plan = target_.plan_for({.longest_hit = longest_hit,
                                 .longest_piece = letters,
                                 .record = record,
                                 .letters = total,
                                 .longest_record = in_record_ ? total : letters,
                                 .text = {batch.text(), batch.text_size()}});
}

}  // namespace gramatrix::searching
