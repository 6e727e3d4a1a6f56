// Each block goes through the screen, if there is one. The stretches that follow its candidates are
// copied end to end, and the exact program runs on that short text. After a block that the screen
// does not thin out, some go straight to the exact program: more with each such block in a row.
//
// Matches ascend, since what has been gathered is searched before any later block is.

#include "strings/band/cpu_scanner.hpp"

#include <algorithm>

#include "strings/band/block_runner.hpp"

namespace gramatrix::strings::band {
namespace {

std::span<const Letter> text_of(Window window) { return window.letters; }
std::span<const char> text_of(BaseWindow window) { return window.bases; }

/// Stretches of a window in which matches may start, and their place in a text of them all.
class Stretches {
 public:
  /// A match has at most `max_length` letters, and the window has `letters`.
  void begin_window(std::size_t max_length, std::size_t letters) {
    max_length_ = max_length;
    window_letters_ = letters;
    stretches_.clear();
  }

  /// Starts ascend.
  void add(std::size_t start) {
    if (stretches_.empty() || start > stretches_.back().end) {
      stretches_.push_back({.place = letters(), .begin = start});
    }
    stretches_.back().last_start = start;
    stretches_.back().end = std::min(start + max_length_, window_letters_);
  }

  std::size_t letters() const {
    return stretches_.empty() ? 0 : stretches_.back().place + stretches_.back().size();
  }

  void clear() { stretches_.clear(); }

  template <typename Text, typename Cell>
  void copy(std::span<const Cell> window, Text& out) const {
    out.resize(letters());
    for (const Stretch& one : stretches_) {
      std::copy_n(window.data() + one.begin, one.size(), out.data() + one.place);
    }
  }

  /// Appends those matches of the copy that are the window's own, with their starts there.
  void restore(std::span<const Match> matches, std::vector<Match>& out) const {
    auto one = std::ranges::upper_bound(stretches_, matches[0].start, {}, &Stretch::place) - 1;
    for (const Match& match : matches) {
      while (match.start >= one->place + one->size()) ++one;
      const std::size_t start = one->begin + (match.start - one->place);
      if (start > one->last_start || start + match.length > one->end) continue;
      out.push_back({static_cast<std::uint32_t>(start), match.length, match.root});
    }
  }

 private:
  struct Stretch {
    std::size_t place = 0;
    std::size_t begin = 0;
    std::size_t last_start = 0;
    std::size_t end = 0;

    std::size_t size() const { return end - begin; }
  };

  std::size_t max_length_ = 0;
  std::size_t window_letters_ = 0;
  std::vector<Stretch> stretches_;
};

class CpuScanner final : public Scanner, public BaseReader {
 public:
  CpuScanner(const ProgramCache& programs, const Context& context)
      : max_length_(programs.form().max_length), runner_(programs, context) {}

  void find(Window window, const MatchSink& sink) override { scan(window, &sink); }
  void find(BaseWindow window, const MatchSink& sink) override { scan(window, &sink); }
  std::uint64_t count(Window window) override { return scan(window, nullptr); }
  std::uint64_t count(BaseWindow window) override { return scan(window, nullptr); }

 private:
  /// After so many blocks in a row on which the screen did not pay, it is tried least often.
  static constexpr unsigned kMostFailures = 6;

  /// Without a sink, returns the number of matches.
  template <typename AnyWindow>
  std::uint64_t scan(AnyWindow window, const MatchSink* sink) {
    sink_ = sink;
    count_ = 0;
    stretches_.begin_window(max_length_, text_of(window).size());
    for (std::size_t offset = 0; offset < window.starts;) {
      std::size_t starts = screen_block(window, offset);
      if (starts == 0) {
        search_stretches(window);
        const Block& block = runner_.run_exact(window, offset);
        if (sink != nullptr) lister_.list(block, *sink);
        if (sink == nullptr) count_ += count_matches(block);
        starts = block.starts;
      }
      offset += starts;
    }
    search_stretches(window);
    return count_;
  }

  /// Returns how many starts it has dealt with: a block's, or none.
  template <typename AnyWindow>
  std::size_t screen_block(AnyWindow window, std::size_t offset) {
    if (blocks_to_skip_ != 0) {
      --blocks_to_skip_;
      return 0;
    }
    const Block* block = runner_.run_screen(window, offset);
    if (block == nullptr) return 0;
    const std::size_t starts = block->starts, before = stretches_.letters();
    for (const std::uint32_t start : candidates_.list(*block)) stretches_.add(start);
    const bool has_paid = stretches_.letters() - before < starts / 2 + 2 * max_length_;
    failures_ = has_paid ? 0 : std::min(failures_ + 1, kMostFailures);
    blocks_to_skip_ = (1U << failures_) - 1;
    if (stretches_.letters() >= kernels::kStripes * stride_for(max_length_) * 3 / 4) {
      search_stretches(window);
    }
    return starts;
  }

  Window gathered(Window window) {
    stretches_.copy(text_of(window), letters_);
    return {letters_, letters_.size()};
  }

  BaseWindow gathered(BaseWindow window) {
    stretches_.copy(text_of(window), bases_);
    return {bases_, bases_.size(), window.by_byte};
  }

  template <typename AnyWindow>
  void search_stretches(AnyWindow window) {
    if (stretches_.letters() == 0) return;
    const AnyWindow copy = gathered(window);
    for (std::size_t offset = 0; offset < copy.starts;) {
      const Block& block = runner_.run_exact(copy, offset);
      offset += block.starts;
      lister_.list(block, [&](std::span<const Match> matches) {
        matches_.clear();
        stretches_.restore(matches, matches_);
        count_ += matches_.size();
        if (sink_ != nullptr && !matches_.empty()) (*sink_)(matches_);
      });
    }
    stretches_.clear();
  }

  std::size_t max_length_;
  BlockRunner runner_;
  MatchLister lister_;
  const MatchSink* sink_ = nullptr;
  std::uint64_t count_ = 0;

  StartLister candidates_;
  Stretches stretches_;
  std::vector<Letter> letters_;  ///< Their copy, for either kind of window.
  std::string bases_;
  std::vector<Match> matches_;
  unsigned failures_ = 0;
  unsigned blocks_to_skip_ = 0;
};

}  // namespace

std::unique_ptr<Scanner> make_cpu_scanner(const ProgramCache& programs, const Context& context) {
  return std::make_unique<CpuScanner>(programs, context);
}

}  // namespace gramatrix::strings::band
