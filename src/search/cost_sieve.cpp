#include "search/cost_sieve.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include "gramatrix/error.hpp"
#include "grammar/costs.hpp"
#include "grammar/span_form.hpp"
#include "search/hit_sink.hpp"
#include "strings/band/band.hpp"

namespace gramatrix::searching {
namespace {

constexpr std::size_t kMostLevels = 16;
constexpr std::size_t kLongestSiftedHit = 256;

/// The band engine runs whole blocks, which fewer hits would leave nearly empty.
constexpr std::size_t kFewestSiftedHits = 8;

grammar::LetterGrammar within_budget(const grammar::LetterGrammar& whole, std::uint32_t budget) {
  std::map<std::pair<grammar::Terminal::Kind, std::string>, const grammar::LetterSet*> letters_of;
  for (std::size_t id = 0; id < whole.letters.size(); ++id) {
    const grammar::Terminal& terminal = whole.rules.terminals[id];
    letters_of[{terminal.kind, terminal.text}] = &whole.letters[id];
  }
  // The budget goes on a copy of the start rule, since a negation may refer to the original.
  grammar::Rules rules = whole.rules;
  rules.start = static_cast<grammar::RuleId>(rules.rules.size());
  rules.rules.push_back(whole.rules.rules[whole.rules.start]);
  grammar::LetterGrammar part{grammar::limit_costs(std::move(rules), budget), {}, whole.codes};
  for (const grammar::Terminal& terminal : part.rules.terminals) {
    part.letters.push_back(*letters_of.at({terminal.kind, terminal.text}));
  }
  return part;
}

}  // namespace

bool CostSieve::takes(const grammar::Rules& rules) {
  return grammar::has_whole_costs(rules) && !grammar::budgets_need_deriving(rules);
}

std::vector<Hit*> CostSieve::sift(std::span<Hit> hits) {
  std::vector<Hit*> pending;
  pending.reserve(hits.size());
  for (Hit& hit : hits) pending.push_back(&hit);
  for (std::uint32_t budget = 0; pending.size() >= kFewestSiftedHits; ++budget) {
    try {
      if (budget == levels_.size() && !add_level(pending)) break;
      sift_with(budget, pending);
    } catch (const LimitError&) {
      // Deriving needs less memory, and gives the same scores.
      levels_.clear();
      is_full_ = true;
      std::erase(pending, nullptr);
      break;
    }
  }
  return pending;
}

bool CostSieve::add_level(std::span<Hit* const> pending) {
  hits_until_next_level_ -= static_cast<double>(pending.size());
  if (is_full_ || hits_until_next_level_ > 0) return false;
  if (levels_.empty()) {
    for (const Hit* hit : pending) max_length_ = std::max(max_length_, hit->end - hit->start);
    max_length_ = std::min(max_length_ + max_length_ / 2, kLongestSiftedHit);
  }
  const grammar::LetterGrammar limited = within_budget(grammar_, levels_.size());
  Level level{
      strings::make_band_engine(grammar::to_span_form({&limited, 1}, max_length_), 1, nullptr)};
  level.scanner = level.engine->scanner(context_);
  levels_.push_back(std::move(level));
  hits_until_next_level_ = kHitsPerCompilation * static_cast<double>(limited.rules.exprs.size()) /
                           static_cast<double>(grammar_.rules.exprs.size());
  is_full_ = levels_.size() == kMostLevels;
  return true;
}

void CostSieve::sift_with(std::uint32_t budget, std::vector<Hit*>& pending) {
  std::vector<grammar::Letter> joined;
  std::vector<std::size_t> starts;
  for (const Hit* hit : pending) {
    starts.push_back(joined.size());
    const std::vector<grammar::Letter> letters = grammar_.codes.encode(hit->text);
    if (letters.size() <= max_length_) joined.insert(joined.end(), letters.begin(), letters.end());
  }
  starts.push_back(joined.size());
  std::size_t i = 0;
  levels_[budget].scanner->find({joined, joined.size()}, [&](auto matches) {
    for (const strings::Match& match : matches) {
      while (starts[i + 1] <= match.start) ++i;
      if (match.start != starts[i] || match.start + match.length != starts[i + 1]) continue;
      set_score(*std::exchange(pending[i], nullptr), budget);
    }
  });
  std::erase(pending, nullptr);
}

}  // namespace gramatrix::searching
