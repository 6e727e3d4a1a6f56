// The sites of all chains are found first, each kind in a list that ascends by start. A match is a
// first site from which each gap leads to a next site without crossing a letter that it forbids.
// Starts are taken in order, so matches leave in order without a sort of the window.
#include "strings/gap_join.hpp"

#include <algorithm>
#include <iterator>
#include <numeric>

#include "grammar/gaps.hpp"
#include "kernels/stripes.hpp"
#include "support/assert.hpp"

namespace gramatrix::strings {
namespace {

/// Listing a pair of sites takes about as long as `band` takes to test this many spans.
constexpr double kSpansPerPair = 128;

constexpr std::size_t kMatchesAtOnce = 1 << 12;

/// A `grammar::Chain` whose sites are the roots from `first_site` on of the engine for sites.
struct SiteChain {
  std::uint32_t root;
  std::uint32_t first_site;
  std::vector<grammar::Gap> gaps;
};

struct JoinPlan {
  std::vector<SiteChain> chains;
  std::unique_ptr<Engine> site_engine;
  std::size_t site_count = 0;
  std::uint32_t min_length = 1;
  std::uint32_t max_length = 0;
};

/// Where, in a window, the letters lie that a gap cannot cross.
class Barriers {
 public:
  void find(const grammar::LetterSet& allowed, std::span<const Letter> letters, Letter greatest) {
    runs_.clear();
    if (greatest < allowed.size() && allowed[greatest] == greatest) return;
    std::vector<std::uint8_t> is_allowed(greatest + 1);
    for (const Letter letter : allowed) {
      if (letter <= greatest) is_allowed[letter] = 1;
    }
    for (std::uint32_t at = 0; at < letters.size(); ++at) {
      if (is_allowed[letters[at]] != 0) continue;
      if (runs_.empty() || runs_.back().end != at) runs_.push_back({at, at});
      ++runs_.back().end;
    }
  }

  /// The furthest end of a gap that starts at `start`.
  std::uint32_t limit_from(std::uint32_t start) const {
    const auto run = std::ranges::upper_bound(runs_, start, {}, &Run::end);
    return run == runs_.end() ? grammar::kUnbounded : std::max(run->start, start);
  }

  std::size_t bytes() const { return runs_.capacity() * sizeof(Run); }

 private:
  struct Run {
    std::uint32_t start, end;
  };
  std::vector<Run> runs_;
};

class JoinScanner final : public Scanner {
 public:
  JoinScanner(const JoinPlan& plan, const Context& context)
      : plan_(plan),
        context_(context),
        site_scanner_(plan.site_engine->scanner(context)),
        memory_(context, "the sites of a motif with wide gaps"),
        barriers_(plan.site_count),
        sites_(plan.site_count) {}

  void find(Window window, const MatchSink& sink) override {
    find_sites(window.letters);
    matches_.clear();
    std::vector<std::size_t> next(plan_.chains.size());
    for (std::uint32_t start = 0; (start = next_start(next)) < window.starts;) {
      context_.poll();
      const auto before = static_cast<std::ptrdiff_t>(matches_.size());
      for (std::size_t i = 0; i < next.size(); ++i) {
        const auto middle = static_cast<std::ptrdiff_t>(matches_.size());
        follow(plan_.chains[i], start, next[i]);
        std::inplace_merge(matches_.begin() + before, matches_.begin() + middle, matches_.end());
      }
      matches_.erase(std::unique(matches_.begin() + before, matches_.end()), matches_.end());
      if (matches_.size() < kMatchesAtOnce) continue;
      GRAMATRIX_ASSERT(std::ranges::is_sorted(matches_));
      sink(matches_);
      matches_.clear();
    }
    GRAMATRIX_ASSERT(std::ranges::is_sorted(matches_));
    if (!matches_.empty()) sink(matches_);
  }

 private:
  struct Site {
    std::uint32_t start, end;
  };

  void find_sites(std::span<const Letter> letters) {
    const Letter greatest = kernels::stripe_kernels().greatest(letters);
    for (const SiteChain& chain : plan_.chains) {
      for (std::size_t i = 0; i < chain.gaps.size(); ++i)
        barriers_[chain.first_site + i].find(chain.gaps[i].letters, letters, greatest);
    }
    for (std::vector<Site>& sites : sites_) sites.clear();
    site_scanner_->find({letters, letters.size()}, [&](std::span<const Match> found) {
      for (const Match& site : found)
        sites_[site.root].push_back({site.start, site.start + site.length});
      std::size_t bytes = 0;
      for (std::size_t i = 0; i < sites_.size(); ++i)
        bytes += sites_[i].capacity() * sizeof(Site) + barriers_[i].bytes();
      memory_.resize(bytes);
    });
  }

  /// The first start of any chain, given the index of each one's next first site.
  std::uint32_t next_start(const std::vector<std::size_t>& next) const {
    std::uint32_t start = grammar::kUnbounded;
    for (std::size_t i = 0; i < next.size(); ++i) {
      const std::vector<Site>& sites = sites_[plan_.chains[i].first_site];
      if (next[i] < sites.size()) start = std::min(start, sites[next[i]].start);
    }
    return start;
  }

  /// Appends the matches of `chain` from `start`, and moves `next` past its first sites there.
  void follow(const SiteChain& chain, std::uint32_t start, std::size_t& next) {
    const std::uint64_t furthest = std::uint64_t{start} + plan_.max_length;
    const std::vector<Site>& firsts = sites_[chain.first_site];
    ends_.clear();
    for (; next < firsts.size() && firsts[next].start == start; ++next)
      ends_.push_back(firsts[next].end);
    for (std::size_t i = 0; i < chain.gaps.size() && !ends_.empty(); ++i)
      cross(chain.gaps[i], chain.first_site + i, furthest);
    for (const std::uint32_t end : ends_) {
      if (end - start >= plan_.min_length && end <= furthest)
        matches_.push_back({start, end - start, chain.root});
    }
  }

  /// Replaces the ascending `ends_` of site `from` by those of the site across `gap`.
  void cross(const grammar::Gap& gap, std::size_t from, std::uint64_t furthest) {
    const std::vector<Site>& sites = sites_[from + 1];
    later_ends_.clear();
    // Both bounds ascend with `end`, so each site is taken once.
    auto site = sites.begin();
    for (const std::uint64_t end : ends_) {
      const auto last = std::min<std::uint64_t>(
          {end + gap.max, furthest, barriers_[from].limit_from(static_cast<std::uint32_t>(end))});
      site = std::ranges::lower_bound(site, sites.end(), end + gap.min, {}, &Site::start);
      for (; site != sites.end() && site->start <= last; ++site) later_ends_.push_back(site->end);
    }
    if (!std::ranges::is_sorted(later_ends_)) std::ranges::sort(later_ends_);
    ends_.clear();
    std::ranges::unique_copy(later_ends_, std::back_inserter(ends_));
  }

  const JoinPlan& plan_;
  const Context& context_;
  std::unique_ptr<Scanner> site_scanner_;
  Reservation memory_;
  std::vector<Barriers> barriers_;  ///< By the site before the gap.
  std::vector<std::vector<Site>> sites_;
  std::vector<std::uint32_t> ends_, later_ends_;
  std::vector<Match> matches_;
};

class JoinEngine final : public Engine {
 public:
  explicit JoinEngine(JoinPlan plan) : plan_(std::move(plan)) {}

  std::string_view name() const override { return plan_.site_engine->name(); }

  std::unique_ptr<Scanner> scanner(const Context& context) const override {
    return std::make_unique<JoinScanner>(plan_, context);
  }

  std::uint64_t memory_for(std::uint64_t letters) const override {
    return plan_.site_engine->memory_for(letters) + letters * sizeof(Letter);
  }

  bool prefers_joined_records() const override {
    return plan_.site_engine->prefers_joined_records();
  }

 private:
  JoinPlan plan_;
};

/// A start costs a step for each later site within its reach.
bool pairs_are_rare(const JoinPlan& plan, std::span<const Letter> sample, const Context& context) {
  std::vector<double> density(plan.site_count);
  const auto count = [&](std::span<const Match> sites) {
    for (const Match& site : sites) density[site.root] += 1 / static_cast<double>(sample.size());
  };
  plan.site_engine->scanner(context)->find({sample, sample.size()}, count);
  return std::ranges::all_of(plan.chains, [&](const SiteChain& chain) {
    const auto later = std::span(density).subspan(chain.first_site + 1, chain.gaps.size());
    return density[chain.first_site] * std::reduce(later.begin(), later.end()) * kSpansPerPair < 1;
  });
}

}  // namespace

std::unique_ptr<Engine> make_gap_join(const Query& query, const Workload& workload,
                                      const SitePlanner& plan_sites, const Context& context) {
  JoinPlan plan{.min_length = query.min_length, .max_length = query.max_length};
  std::vector<grammar::LetterGrammar> sites;
  for (std::uint32_t root = 0; root < query.grammars.size(); ++root) {
    std::vector chains = grammar::split_at_gaps(query.grammars[root], query.max_length);
    if (chains.empty()) return nullptr;
    for (grammar::Chain& chain : chains) {
      plan.chains.push_back(
          {root, static_cast<std::uint32_t>(sites.size()), std::move(chain.gaps)});
      std::ranges::move(chain.sites, std::back_inserter(sites));
    }
  }
  plan.site_count = sites.size();
  plan.site_engine = plan_sites({sites, 1, std::min(query.max_length, grammar::kLongestSite)});
  const std::vector<Letter> sample =
      workload.trial_text(std::min<std::uint64_t>(workload.letters, Workload::kSampleLetters) + 1,
                          sites[0].codes.usual);
  if (!pairs_are_rare(plan, sample, context)) return nullptr;
  return std::make_unique<JoinEngine>(std::move(plan));
}

}  // namespace gramatrix::strings
