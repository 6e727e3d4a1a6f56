#include "strings/cyk.hpp"

#include <algorithm>
#include <vector>

#include "support/assert.hpp"

namespace gramatrix::strings {
namespace {

/// Goes through the ends in order, so a start's row is complete, and its memory free for another,
/// once the longest span has passed. Word w of a row or column stands for the same 64 positions in
/// both, up to an offset, so the splits of a cell are the AND of a row and a column.
class CykScanner final : public Scanner {
 public:
  CykScanner(const grammar::SpanForm& form, std::uint32_t min_length, const Context& context)
      : form_(form),
        min_length_(min_length),
        context_(context),
        memory_(context, "the parse table"),
        cell_(form.nodes.size()) {}

  static std::uint64_t memory_for(const grammar::SpanForm& form, std::uint64_t letters) {
    const auto longest = static_cast<double>(std::min<std::uint64_t>(letters, form.max_length));
    const double bytes =
        static_cast<double>(form.nodes.size()) * (longest + 1) * (longest / 8 + 16);
    return static_cast<std::uint64_t>(std::min(bytes, 1e18));
  }

  void find(Window window, const MatchSink& sink) override {
    letters_ = window.letters;
    longest_ = std::min<std::size_t>(letters_.size(), form_.max_length);
    if (longest_ == 0) return;
    words_ = longest_ / 64 + 2;
    memory_.resize(std::max(memory_.bytes(), memory_for(form_, letters_.size())));
    rows_.resize(longest_ * form_.nodes.size() * words_);
    for (std::size_t end = 1; end < std::min(window.starts, letters_.size()) + longest_; ++end) {
      if (end <= letters_.size()) fill_column(end);
      if (end >= longest_) report(end - longest_, sink);
    }
  }

 private:
  std::uint64_t* rows_of(std::size_t start) {
    return &rows_[start % longest_ * form_.nodes.size() * words_];
  }

  static bool has(const std::uint64_t* row, std::size_t start, std::size_t end) {
    return (row[end / 64 - start / 64] >> end % 64 & 1) != 0;
  }

  void fill_column(std::size_t end) {
    context_.poll();
    const std::size_t first = end - std::min(end, longest_);
    first_word_ = first / 64;
    columns_.assign(form_.nodes.size() * words_, 0);
    std::fill_n(rows_of(end - 1), form_.nodes.size() * words_, 0);
    for (std::size_t start = end; start-- > first;) {
      next_rows_ = own_rows_;
      own_rows_ = rows_of(start);
      for (std::size_t id = 0; id < cell_.size(); ++id) {
        const bool is_true = holds(form_.nodes[id], start, end);
        cell_[id] = is_true ? 1 : 0;
        if (!is_true) continue;
        own_rows_[id * words_ + end / 64 - start / 64] |= std::uint64_t{1} << end % 64;
        columns_[id * words_ + start / 64 - first_word_] |= std::uint64_t{1} << start % 64;
      }
    }
  }

  bool holds(const grammar::SpanNode& node, std::size_t start, std::size_t end) const {
    using Kind = grammar::SpanNode::Kind;
    if (end - start < node.min_length || end - start > node.max_length) return false;
    const auto is_true = [&](std::uint32_t id) {
      GRAMATRIX_ASSERT(&form_.nodes[id] < &node);  // So it is of this cell, not of the last.
      return cell_[id] != 0;
    };
    switch (node.kind) {
      case Kind::Letters:
        return end - start == 1 && is_in(node.symbol, start);
      case Kind::Concat:
        return has_split(node.operands[0], node.operands[1], start, end);
      case Kind::Wrap:
        return end - start > 2 && has(next_rows_ + node.operands[0] * words_, start + 1, end - 1) &&
               std::ranges::any_of(form_.pairings[node.symbol], [&](const auto& sets) {
                 return is_in(sets.first, start) && is_in(sets.second, end - 1);
               });
      case Kind::Or:
        return std::ranges::any_of(node.operands, is_true);
      case Kind::And:
        return std::ranges::all_of(node.operands, is_true);
      case Kind::Not:
        return !is_true(node.operands[0]);
    }
    return false;
  }

  bool is_in(std::uint32_t set, std::size_t position) const {
    return std::ranges::binary_search(form_.letter_sets[set], letters_[position]);
  }

  bool has_split(std::uint32_t left, std::uint32_t right, std::size_t start,
                 std::size_t end) const {
    const std::size_t first =
        end - std::min<std::size_t>(end - start, form_.nodes[right].max_length);
    const std::size_t last = std::min(end, start + form_.nodes[left].max_length);
    for (std::size_t w = first / 64; w <= last / 64; ++w) {
      const std::uint64_t ends_of_left = own_rows_[left * words_ + w - start / 64];
      if ((ends_of_left & columns_[right * words_ + w - first_word_]) != 0) return true;
    }
    return false;
  }

  void report(std::size_t start, const MatchSink& sink) {
    matches_.clear();
    const std::uint64_t* rows = rows_of(start);
    const std::size_t most = std::min(longest_, letters_.size() - start);
    for (std::uint32_t length = min_length_; length <= most; ++length) {
      for (std::uint32_t root = 0; root < form_.roots.size(); ++root) {
        if (!has(rows + form_.roots[root] * words_, start, start + length)) continue;
        matches_.push_back({static_cast<std::uint32_t>(start), length, root});
      }
    }
    if (!matches_.empty()) sink(matches_);
  }

  const grammar::SpanForm& form_;
  std::uint32_t min_length_;
  const Context& context_;
  Reservation memory_;

  std::span<const Letter> letters_;
  std::size_t longest_ = 0;
  std::size_t words_ = 0;               ///< In a row or column of one node.
  std::vector<std::uint64_t> rows_;     ///< By start, in a ring, then node.
  std::vector<std::uint64_t> columns_;  ///< Of the current end, by node.
  std::size_t first_word_ = 0;          ///< Of the columns.
  std::uint64_t* own_rows_ = nullptr;
  const std::uint64_t* next_rows_ = nullptr;
  std::vector<std::uint8_t> cell_;
  std::vector<Match> matches_;
};

class CykEngine final : public Engine {
 public:
  CykEngine(grammar::SpanForm form, std::uint32_t min_length)
      : form_(std::move(form)), min_length_(std::max(min_length, 1U)) {}

  std::string_view name() const override { return "cyk"; }

  std::unique_ptr<Scanner> scanner(const Context& context) const override {
    return std::make_unique<CykScanner>(form_, min_length_, context);
  }

  std::uint64_t memory_for(std::uint64_t letters) const override {
    return CykScanner::memory_for(form_, letters);
  }

 private:
  grammar::SpanForm form_;
  std::uint32_t min_length_;
};

}  // namespace

std::unique_ptr<Engine> make_cyk_engine(grammar::SpanForm form, std::uint32_t min_length) {
  return std::make_unique<CykEngine>(std::move(form), min_length);
}

}  // namespace gramatrix::strings
