#include <fmt/core.h>

#include <algorithm>
#include <deque>
#include <map>
#include <optional>
#include <tuple>
#include <utility>

#include "grammar/iupac.hpp"
#include "io/hits/rnamotif_rows.hpp"
#include "motifs/placement_lister.hpp"
#include "search/targets/descriptor_target.hpp"

namespace gramatrix::searching {
namespace {

using grammar::ScoreProgram;

/// An accepted or held placement, as a row of RNAMotif's or else as a hit.
struct Found {
  std::string row;
  Hit hit;  ///< Without its views.
  std::string text;
};

/// Sorts hits that come in any order, and keeps the best of each span.
class HitSorter {
 public:
  HitSorter(Destination destination, const Context& context)
      : destination_(destination),
        memory_(context, "the hits of a record, since the score section needs their order") {}

  void add_record(std::uint64_t number, const SearchedRecord& record) {
    memory_.resize(memory_.bytes() + sizeof(Record) + record.name.size());
    records_.push_back({number, std::string(record.name), record});
  }

  void add(Found found) {
    const Hit& hit = found.hit;
    const auto [entry, is_new] =
        hits_.try_emplace({hit.record_number, hit.start, hit.end, hit.strand});
    if (is_new) memory_.resize(memory_.bytes() + bytes_of(found));
    const double gain =
        (hit.real_score - entry->second.hit.real_score) * (hit.higher_is_better ? 1 : -1);
    // RNAMotif comes to the longest helices last.
    if (is_new || gain >= 0) entry->second = std::move(found);
  }

  /// Delivers the records before `end`, and returns the number of their hits.
  std::uint64_t deliver(std::uint64_t end) {
    std::uint64_t count = 0;
    for (; !records_.empty() && records_.front().number < end; records_.pop_front()) {
      Record& record = records_.front();
      record.searched.name = record.name;
      for (; !hits_.empty() && std::get<0>(hits_.begin()->first) == record.number; ++count) {
        Found found = std::move(hits_.extract(hits_.begin()).mapped());
        found.hit.record = record.name;
        found.hit.text = found.text;
        destination_.take({&found.hit, 1});
        memory_.resize(memory_.bytes() - bytes_of(found));
      }
      destination_.end_record(record.searched);
      memory_.resize(memory_.bytes() - sizeof(Record) - record.name.size());
    }
    return count;
  }

 private:
  struct Record {
    std::uint64_t number;
    std::string name;
    SearchedRecord searched;
  };

  static std::uint64_t bytes_of(const Found& found) {
    return 2 * sizeof(Found) + found.text.size() * (found.hit.annotation ? 3 : 1);
  }

  Destination destination_;
  Reservation memory_;
  std::deque<Record> records_;
  std::map<std::tuple<std::uint64_t, std::uint64_t, std::uint64_t, Strand>, Found> hits_;
};

/// One input, as one run of RNAMotif: BEGIN, each strand of each record, END.
class OrderedSearch {
 public:
  OrderedSearch(const DescriptorSearch& search, Destination destination, bool& has_header)
      : search_(search),
        context_(search.job.context),
        destination_(destination),
        has_header_(has_header),
        lister_(search.motif, context_),
        text_(context_, "a whole record, which this descriptor or format needs"),
        sorter_(destination, context_) {
    const grammar::Descriptor& descriptor = search.motif.descriptor();
    if (search.job.format == HitFormat::RnaMotif) rows_.emplace(descriptor);
    if (!descriptor.score) return;
    held_.resize(descriptor.score->holders.size());
    machine_.emplace(search.motif, context_,
                     [this](const auto& now, bool is_end) { release(now, is_end); });
  }

  std::uint64_t run(io::RecordReader& records, std::uint64_t first_record) {
    // Later shards have no header, so that all can be joined as they are.
    const Shard shard = search_.job.options.shard;
    has_header_ = has_header_ || shard.index > 1;
    if (rows_ && shard.count > 1) write_header();
    for (io::RecordHead head; records.next_record(head);) {
      number_ = first_record + head.number;
      search_record(head, records);
      // A hit that is held may yet be released, and must come before the end of its record.
      std::uint64_t settled = number_ + 1;
      for (const std::optional<Found>& found : held_) {
        if (found) settled = std::min(settled, found->hit.record_number);
      }
      count_ += sorter_.deliver(settled);
    }
    if (machine_) machine_->finish();
    if (rows_) destination_.output->write(out_);
    return count_ + sorter_.deliver(number_ + 1);
  }

 private:
  static constexpr std::size_t kBlock = 1 << 16;

  void read_text(io::RecordReader& records) {
    text_.clear();
    for (std::size_t room = 1024, size = 0; text_.size() == size;
         room = std::min(2 * room, kBlock)) {
      context_.poll();
      text_.resize(size + room);
      text_.resize(size + records.read({&text_[size], room}));
      size += room;
    }
  }

  void search_record(const io::RecordHead& head, io::RecordReader& records) {
    read_text(records);
    const auto length = static_cast<int>(text_.size());
    if (rows_) {
      rows_->start_record(head.name, head.description);
    } else {
      sorter_.add_record(number_, {head.name, text_.size(), head.circular});
    }
    const int wrap = std::min(search_.motif.lengths().max + search_.motif.flank(), length) - 1;
    for (int at = 0; head.circular && at < wrap; ++at) text_.push_back(text_[at]);
    const std::string_view text(text_.data(), text_.size());
    const bool is_whole = search_.job.whole_records;
    for (const bool reverse : search_.strands) {
      const auto take = [&](const motifs::Placement& placement, std::int64_t origin) {
        judge(placement, {head.name, reverse, origin, length});
      };
      lister_.list(text, reverse, {0, is_whole ? 0 : length - 1},
                   {is_whole ? length : 0, static_cast<int>(text.size())}, std::ref(take));
    }
  }

  std::string_view letters_of(const motifs::Placement& placement,
                              const motifs::Whereabouts& where) const {
    const std::int64_t start =
        where.of_letter(where.reverse ? placement.at.back() - 1 : placement.at.front()) - 1;
    return {&text_[start], static_cast<std::size_t>(placement.at.back() - placement.at.front())};
  }

  void judge(const motifs::Placement& placement, const motifs::Whereabouts& where) {
    const std::string_view letters = letters_of(placement, where);
    const std::size_t start = letters.data() - text_.data();
    if (static_cast<std::int64_t>(letters.size()) > where.record_length) return;
    if (search_.skips({text_.data(), text_.size()}, start, start + letters.size())) return;
    const motifs::ScoreMachine::Verdict verdict =
        machine_ ? machine_->run(placement, where)
                 : motifs::ScoreMachine::Verdict{ScoreProgram::Op::Accept};
    if (verdict.op == ScoreProgram::Op::Reject) return;
    if (rows_) write_header();
    if (verdict.op == ScoreProgram::Op::Hold) {
      held_[verdict.holder] = found_at(placement, where);
    } else if (rows_) {
      rows_->append(placement, where, score(), out_);
      count_row();
    } else {
      sorter_.add(found_at(placement, where));
    }
  }

  motifs::ScoreValue score() const { return machine_ ? machine_->score() : motifs::ScoreValue(); }

  Found found_at(const motifs::Placement& placement, const motifs::Whereabouts& where) const {
    Found found;
    found.hit.record_number = number_;
    if (rows_) {
      rows_->append(placement, where, score(), found.row);
      return found;
    }
    const std::string_view letters = letters_of(placement, where);
    found.hit.start = letters.data() - text_.data();
    found.hit.end = found.hit.start + letters.size();
    found.hit.strand = where.reverse ? Strand::Reverse : Strand::Forward;
    search_.complete(found.hit, score().number(), placement);
    if (search_.job.with_text && where.reverse)
      grammar::append_reverse_complement(found.text, letters);
    if (search_.job.with_text && !where.reverse) found.text = letters;
    return found;
  }

  void release(const ScoreProgram::Instruction& now, bool is_end) {
    std::optional<Found> found = std::exchange(held_[now.result], std::nullopt);
    if (!found && is_end) return;
    if (!found) {
      const std::string& name = search_.motif.descriptor().score->holders[now.result];
      grammar::fail(now.where, fmt::format("'{}' holds no hit", name));
    }
    if (!rows_) return sorter_.add(std::move(*found));
    out_ += found->row;
    count_row();
  }

  void write_header() {
    if (!std::exchange(has_header_, true)) out_ += rows_->header();
  }

  void count_row() {
    ++count_;
    if (out_.size() < kBlock) return;
    destination_.output->write(out_);
    out_.clear();
  }

  const DescriptorSearch& search_;
  const Context& context_;
  Destination destination_;
  bool& has_header_;
  motifs::PlacementLister lister_;
  CountedVector<char> text_;
  std::uint64_t number_ = 0;  ///< Of the record.
  HitSorter sorter_;
  std::optional<io::RnamotifRows> rows_;
  std::string out_;  ///< Rows that are not yet written.
  std::vector<std::optional<Found>> held_;
  std::optional<motifs::ScoreMachine> machine_;
  std::uint64_t count_ = 0;
};

}  // namespace

std::uint64_t search_placements_in_order(const DescriptorSearch& search, io::RecordReader& records,
                                         std::uint64_t first_record, Destination destination,
                                         bool& has_header) {
  return OrderedSearch(search, destination, has_header).run(records, first_record);
}

}  // namespace gramatrix::searching
