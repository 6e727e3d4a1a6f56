// A range has a head, a body and a tail. The body is parsed at once. The head goes with the tail
// of the range before, and their records go in front of the body's, for which the batch keeps room.
//
// `state_` moves on only when a range has passed every check. So whenever the chunker gives up, it
// tells exactly what has been searched.

#include "search/range_chunker.hpp"

#include <algorithm>

namespace gramatrix::searching {
namespace {

/// A longer read would be parsed again for each range that it crosses.
constexpr std::size_t kMostUnreadBytes = 4 << 20;

/// For the letters of a joint. More make the body move.
constexpr std::size_t kJointRoom = 1 << 10;

void make_room(std::string& buffer, std::size_t bytes) {
  if (buffer.size() < bytes) buffer.resize(bytes);
}

}  // namespace

/// The records of the front and of the body, as one list.
class RangeChunker::Joined {
 public:
  Joined(const Claim& claim, const Batch& batch)
      : front_(claim.front), body_(claim.body), text_(batch.text()) {}

  std::size_t size() const { return front_.size() + body_.size(); }
  std::size_t front_size() const { return front_.size(); }
  std::size_t longest_of_body() const { return front_.size() + body_.longest(); }

  /// Where the letters of a record start; for `size()`, where the last one's end.
  std::size_t begin(std::size_t record) const {
    if (record < front_.size()) return front_.text_begin(record);
    return front_.letters() +
           (record < size() ? body_.text_begin(record - front_.size()) : body_.letters());
  }

  std::string_view text(std::size_t record) const {
    return {text_ + begin(record), text_ + begin(record + 1)};
  }

  std::string_view name(std::size_t record) const {
    return record < front_.size() ? front_.name(record) : body_.name(record - front_.size());
  }

 private:
  const io::PlainRecords& front_;
  const io::PlainRecords& body_;
  const char* text_;
};

RangeChunker::RangeChunker(std::unique_ptr<io::FileRanges> file, SharedTarget& target,
                           Options options)
    : file_(std::move(file)), target_(target), options_(options), margins_(target.shape()) {}

bool RangeChunker::claim(Claim& claim, std::size_t bytes) {
  const std::size_t with_qualities = options_.format == InputFormat::Fastq ? 2 * bytes : bytes;
  const auto range = has_given_up_ ? std::nullopt : file_->next(with_qualities);
  if (!range) {
    joined_.wait_for(claims_);
    return false;
  }
  claim.range = *range;
  claim.turn = claims_++;
  return true;
}

void RangeChunker::fill(Claim& claim, Batch& batch) {
  batch.pieces.clear();
  bool is_joined = false;
  try {
    const std::optional<Borders> borders = parse_body(claim, batch);
    joined_.wait_for(claim.turn);
    is_joined = !has_given_up_ && borders && join(claim, *borders, batch);
  } catch (const std::exception&) {
    // The general reader will meet the same trouble, and report it in its place.
    joined_.wait_for(claim.turn);
  }
  if (!is_joined) has_given_up_ = true;
  joined_.advance();
  if (is_joined) list_pieces(claim, batch);
}

io::RecordHead RangeChunker::resume_point() const {
  return {.number = state_.first_number,
          .position = state_.position,
          .lead = static_cast<std::uint32_t>(state_.lead)};
}

std::optional<RangeChunker::Borders> RangeChunker::parse_body(Claim& claim, Batch& batch) const {
  const std::size_t size = claim.range.bytes;
  make_room(claim.bytes, size + 1);
  if (!file_->read(claim.range, {claim.bytes.data(), size}, claim.scratch)) return std::nullopt;
  claim.bytes[size] = '\n';  // The last line may have none.
  const std::string_view bytes(claim.bytes.data(), size + (claim.range.is_last ? 1 : 0));

  claim.front.start(options_.format);
  claim.body.start(options_.format);
  const std::size_t head = claim.body.head_size(bytes);
  batch.front = margins_.least_to_cut() + kJointRoom;
  make_room(batch.buffer, batch.front + bytes.size());
  const std::optional<std::size_t> body =
      claim.body.parse(bytes.substr(head), head != 0, batch.buffer.data() + batch.front);
  if (!body) return std::nullopt;
  return Borders{bytes.substr(0, head), bytes.substr(head + *body), head < bytes.size(),
                 bytes.ends_with('\n')};
}

bool RangeChunker::join(Claim& claim, const Borders& borders, Batch& batch) {
  if (!parse_front(claim, borders, batch)) return false;
  const Joined records(claim, batch);
  if (would_warn(records, claim.range.is_last)) return false;
  pass_on(claim, records);
  if (!plan(claim, records, batch)) return false;
  std::swap(state_, next_);
  return true;
}

/// Puts the letters of the open record and of the joint before the body's.
bool RangeChunker::parse_front(Claim& claim, const Borders& borders, Batch& batch) {
  std::string& joint = next_.unread.assign(state_.unread).append(borders.head);
  std::string& letters = claim.scratch.assign(state_.letters);
  letters.resize(letters.size() + joint.size());
  if (state_.has_open_record) claim.front.add(state_.name, state_.letters.size());
  const std::optional<std::size_t> taken =
      claim.front.parse(joint, state_.at_line_start, letters.data());
  if (!taken || (borders.has_body && *taken < joint.size())) return false;
  const bool is_empty = !borders.has_body && borders.head.empty();
  joint.erase(0, *taken).append(borders.tail);
  next_.at_line_start = !joint.empty() || (is_empty ? state_.at_line_start : borders.ends_line);
  if (joint.size() > (claim.range.is_last ? 0 : kMostUnreadBytes)) return false;

  const std::size_t size = claim.front.letters();
  if (size > batch.front) batch.buffer.insert(0, size - batch.front, '\0');
  batch.front -= std::min(size, batch.front);
  letters.copy(batch.buffer.data() + batch.front, size);
  return true;
}

/// Whether the general reader has something to say that no one part of the range could show.
bool RangeChunker::would_warn(const Joined& records, bool is_last) {
  const std::size_t count = records.size();
  const bool has_letters_before_header = records.begin(0) != 0;
  if (has_letters_before_header || (is_last && count != 0 && records.text(count - 1).empty())) {
    return true;
  }
  const std::size_t front = records.front_size();
  if (front != 0 && front < count && records.text(front - 1).empty()) return true;

  const bool checks_residues =
      options_.format == InputFormat::Fasta && options_.alphabet == Alphabet::Dna;
  for (std::size_t i = 0; i < count && state_.first_number + i < io::RecordNames::kMostNames; ++i) {
    io::RecordHead head;
    if (i != 0 || !state_.has_open_record) names_.begin(records.name(i), head);
    const std::string_view text = records.text(i);
    const bool has_start = (i != 0 || state_.position == 0) &&
                           (i + 1 < count || is_last || text.size() >= io::kCheckedResidues);
    if (checks_residues && has_start && state_.first_number + i < io::kMostCheckedRecords &&
        io::starts_like_protein(text)) {
      return true;
    }
  }
  return has_repeated_name_;
}

/// Decides what becomes of the last record.
void RangeChunker::pass_on(Claim& claim, const Joined& records) {
  claim.first = {
      .record_number = state_.first_number, .position = state_.position, .lead = state_.lead};
  claim.last = Claim::Last::Ends;
  const std::size_t count = records.size();
  next_.all_letters = state_.all_letters + records.begin(count) - state_.letters.size();
  next_.has_open_record =
      count != 0 && options_.format == InputFormat::Fasta && !claim.range.is_last;
  next_.first_number = state_.first_number + count - (next_.has_open_record ? 1 : 0);
  next_.position = next_.lead = 0;
  next_.letters.clear();
  if (!next_.has_open_record) return;

  if (count == 1) {
    next_.position = state_.position;
    next_.lead = state_.lead;
  }
  std::string_view text = records.text(count - 1);
  claim.last = Claim::Last::Waits;
  if (text.size() >= std::max(margins_.least_to_cut(), io::kCheckedResidues)) {
    const std::size_t passed = text.size() - margins_.overlap - margins_.flank;
    claim.last = Claim::Last::IsCut;
    text.remove_prefix(passed);
    next_.position += passed;
    next_.lead = margins_.flank;
  }
  next_.name = records.name(count - 1);
  next_.letters = text;
}

bool RangeChunker::plan(const Claim& claim, const Joined& records, Batch& batch) const {
  const std::size_t count = records.size() - (claim.last == Claim::Last::Waits ? 1 : 0);
  if (count == 0) return true;
  std::size_t longest = count - 1;
  const auto consider = [&](std::size_t i) {
    if (i < count && records.text(i).size() > records.text(longest).size()) longest = i;
  };
  for (std::size_t i = 0; i < records.front_size(); ++i) consider(i);
  consider(records.longest_of_body());
  batch.longest = records.text(longest).size();

  const auto total =
      static_cast<std::uint64_t>(static_cast<double>(next_.all_letters) / fraction_done(claim));
  // A short record is cut too if a border falls into it.
  const bool is_long = claim.last == Claim::Last::IsCut && 2 * batch.longest > records.begin(count);
  batch.plan = target_.plan_for({.longest_hit = std::max<std::uint64_t>(
                                     batch.longest, state_.position + records.text(0).size()),
                                 .longest_piece = batch.longest,
                                 .record = records.name(longest),
                                 .letters = total,
                                 .longest_record = is_long ? total : batch.longest,
                                 .text = {batch.text(), records.begin(count)}});
  return batch.plan->memory_for({records.begin(count), batch.longest}) <=
         options_.most_scanner_bytes;
}

void RangeChunker::list_pieces(const Claim& claim, Batch& batch) const {
  const Joined records(claim, batch);
  const io::PlainRecords &front = claim.front, &body = claim.body;
  batch.names.assign(front.names()).append(body.names());
  const std::size_t count = records.size() - (claim.last == Claim::Last::Waits ? 1 : 0);
  Piece piece = claim.first;
  for (std::size_t i = 0; i < count; ++i) {
    const std::size_t begin = piece.text_end;
    piece.name_end = i < front.size() ? front.name_end(i)
                                      : front.names().size() + body.name_end(i - front.size());
    piece.text_end = records.begin(i + 1);
    piece.starts = piece.text_end - begin - piece.lead;
    piece.ends_record = i + 1 < count || claim.last != Claim::Last::IsCut;
    piece.record_length = piece.ends_record ? piece.position + (piece.text_end - begin) : 0;
    if (!piece.ends_record) piece.starts -= margins_.overlap;
    batch.pieces.push_back(piece);
    ++piece.record_number;
    piece.position = piece.lead = 0;
  }
}

}  // namespace gramatrix::searching
