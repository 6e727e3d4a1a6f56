#include "forests/automaton/sweep.hpp"

#include <algorithm>
#include <bit>
#include <string_view>
#include <utility>

#include "support/assert.hpp"

namespace gramatrix::forests {
namespace {

/// Candidates are found for this many letters at once.
constexpr std::size_t kStretch = 4096;
/// Each run goes this far by itself, in a tight loop, before runs are compared.
constexpr std::size_t kLeg = 32;
constexpr std::size_t kMatchesAtOnce = 1024;
constexpr std::uint32_t kPrefixBits = 16;
/// What a look in the table costs beside a step of a parser.
constexpr double kStepsForMove = 0.1;

/// The letter that all words begin with, if it is likely to be rare and its low byte is its own.
std::optional<std::uint8_t> only_first_letter(std::span<const Machine> machines) {
  constexpr std::uint32_t kLargeAlphabet = 16;
  const std::uint32_t letters = machines[0].end_of_input();
  if (letters < kLargeAlphabet || letters > 256) return std::nullopt;
  std::vector<std::uint32_t> firsts;
  for (std::uint32_t letter = 0; letter < letters; ++letter) {
    const auto begins = [&](const Machine& each) {
      return each.may_start(each.box(each.start()).start, letter);
    };
    if (std::ranges::any_of(machines, begins)) firsts.push_back(letter);
  }
  if (firsts.size() != 1 || firsts[0] == 0) return std::nullopt;
  return firsts[0];
}

}  // namespace

Sweep::Sweep(std::span<const Machine> machines, const Context& context)
    : context_(context),
      letter_bits_(std::bit_width(std::max(machines[0].end_of_input() - 1, 1U))),
      prefix_letters_(kPrefixBits / letter_bits_),
      first_letter_(only_first_letter(machines)),
      verdicts_(std::size_t{1} << (letter_bits_ * prefix_letters_), kUntried),
      candidates_(kStretch),
      ends_(context, "the matches"),
      starts_(context, "the matches"),
      matches_(context, "the matches") {
  automata_.reserve(machines.size());
  for (const Machine& machine : machines) automata_.emplace_back(machine, context);
}

std::uint64_t Sweep::building_steps() const {
  std::uint64_t steps = 0;
  for (const LazyAutomaton& automaton : automata_) steps += automaton.steps();
  return steps;
}

Sweep::Result Sweep::search(const Order& order) {
  require_parsable(order.window.letters.size());
  order_ = order;
  result_ = {};
  unreported_ = 0;
  runs_.clear();
  ends_.clear();
  starts_.clear();
  const std::size_t size = order.window.letters.size(), starts = order.window.starts;
  const std::uint64_t built_before = building_steps();
  moves_ = 0;
  std::size_t scanned = 0, next = candidate_count_ = 0;
  for (std::size_t at = 0; runs_.empty() ? at < starts : at < size;) {
    if (at >= scanned) {
      if (at != 0) context_.poll();
      scanned = std::min(at + kStretch, size);
      const std::size_t last = std::max(at, std::min(scanned, starts));
      first_letter_ ? find_first_letter(at, last) : find_candidates(at, last);
      next = 0;
    }
    if (runs_.empty()) at = next < candidate_count_ ? candidates_[next].position : scanned;
    const std::size_t to = std::min(at + kLeg, scanned);
    advance_runs(at, to);
    for (; next < candidate_count_ && candidates_[next].position < to; ++next) {
      const auto [position, prefix] = candidates_[next];
      if (may_begin(position, prefix)) begin_runs(position, to);
    }
    at = to;
    if (runs_.size() > 1) merge_runs();
    if (runs_.empty()) report(std::min(at, starts));
    const std::uint64_t built = building_steps();
    if (std::exchange(steps_at_last_look_, built) != built) free_states();
    result_.steps =
        static_cast<double>(built - built_before) + static_cast<double>(moves_) * kStepsForMove;
    if (result_.steps > order.first_steps + order.steps_per_letter * static_cast<double>(at)) {
      return result_;
    }
  }
  report(starts);
  return result_;
}

/// It does not branch on the text.
void Sweep::find_candidates(std::size_t from, std::size_t to) {
  const std::span<const grammar::Letter> letters = order_.window.letters;
  const std::size_t ahead = prefix_letters_ - 1;
  const std::size_t full_to = std::min(to, letters.size() - std::min(letters.size(), ahead));
  const Verdict* const verdicts = verdicts_.data();
  const std::uint32_t bits = letter_bits_, mask = verdicts_.size() - 1;
  Candidate* out = candidates_.data();
  std::uint32_t prefix = 0;
  for (std::size_t at = from; from < full_to && at < from + ahead; ++at) {
    prefix = prefix << bits | letters[at];
  }
  for (; from < full_to; ++from) {
    prefix = prefix << bits | letters[from + ahead];
    *out = {static_cast<std::uint32_t>(from), prefix & mask};
    out += verdicts[prefix & mask] & 1;
  }
  for (; from < to; ++from) *out++ = {static_cast<std::uint32_t>(from), kNone};
  candidate_count_ = out - candidates_.data();
}

void Sweep::find_first_letter(std::size_t from, std::size_t to) {
  constexpr std::size_t kSize = sizeof(grammar::Letter);
  const std::string_view bytes(reinterpret_cast<const char*>(order_.window.letters.data()),
                               to * kSize);
  const auto wanted = static_cast<char>(*first_letter_);
  candidate_count_ = 0;
  for (std::size_t at = from * kSize; (at = bytes.find(wanted, at)) < bytes.size(); ++at) {
    candidates_[candidate_count_++] = {static_cast<std::uint32_t>(at / kSize), kNone};
  }
}

bool Sweep::may_begin(std::uint32_t position, std::uint32_t prefix) {
  if (prefix == kNone) return true;
  if (verdicts_[prefix] == kUntried) {
    const bool lives = std::ranges::any_of(automata_, [&](LazyAutomaton& automaton) {
      LazyAutomaton::State state = automaton.start();
      automaton.run(state, order_.window.letters.subspan(position, prefix_letters_));
      return state != LazyAutomaton::kDead;
    });
    verdicts_[prefix] = lives ? kSomeWord : kNoWord;
  }
  return verdicts_[prefix] == kSomeWord;
}

void Sweep::begin_runs(std::uint32_t position, std::size_t to) {
  for (std::uint32_t grammar = 0; grammar < automata_.size(); ++grammar) {
    const std::uint32_t chain = ends_.push_back({});
    Run run{grammar, automata_[grammar].start(), chain, position, 1};
    const bool lives = advance(run, position, to);
    if (lives) runs_.push_back(run);
    if (order_.sink != nullptr && (lives || run.last_end != chain)) {
      starts_.push_back({position, grammar, chain});
    } else {
      ends_.pop_back();
    }
  }
}

/// Returns whether the run can still find a match.
bool Sweep::advance(Run& run, std::size_t from, std::size_t to) {
  LazyAutomaton& automaton = automata_[run.grammar];
  while (from < to && run.state != LazyAutomaton::kDead) {
    const auto [taken, accepts] =
        automaton.run(run.state, order_.window.letters.subspan(from, to - from));
    from += taken;
    moves_ += taken + 2;
    if (!accepts) continue;
    unreported_ += run.starts;
    if (order_.sink == nullptr) continue;
    const std::uint32_t end = ends_.push_back({static_cast<std::uint32_t>(from)});
    ends_[std::exchange(run.last_end, end)].next = end;
  }
  return run.state != LazyAutomaton::kDead && to - run.latest_start < order_.max_length;
}

void Sweep::advance_runs(std::size_t from, std::size_t to) {
  std::size_t kept = 0;
  for (Run run : runs_) {
    if (advance(run, from, to)) runs_[kept++] = run;
  }
  runs_.resize(kept);
}

void Sweep::merge_runs() {
  const auto key = [](const Run& run) { return std::uint64_t{run.grammar} << 32 | run.state; };
  std::ranges::sort(runs_, {}, key);
  moves_ += 4 * runs_.size();
  auto kept = runs_.begin();
  for (auto run = kept + 1; run != runs_.end(); ++run) {
    if (key(*run) != key(*kept)) {
      *++kept = *run;
      continue;
    }
    if (order_.sink != nullptr) join_chains(*kept, *run);
    kept->latest_start = std::max(kept->latest_start, run->latest_start);
    kept->starts += run->starts;
  }
  runs_.erase(kept + 1, runs_.end());
}

/// The chain of fewer starts leads into the other, so that no start passes many joints in a row.
void Sweep::join_chains(Run& kept, const Run& merged) {
  std::uint32_t joint = kept.last_end, other = merged.last_end;
  GRAMATRIX_ASSERT(ends_[joint].next == kNone && ends_[other].next == kNone);
  if (kept.starts < merged.starts) std::swap(joint, other);
  if (ends_[joint].position != 0) {
    const std::uint32_t fresh = ends_.push_back({});
    ends_[std::exchange(joint, fresh)].next = fresh;
  }
  kept.last_end = ends_[other].next = joint;
}

void Sweep::free_states() {
  for (std::uint32_t grammar = 0; grammar < automata_.size(); ++grammar) {
    if (!automata_[grammar].is_full()) continue;
    std::vector<LazyAutomaton::State> live;
    for (const Run& run : runs_) {
      if (run.grammar == grammar) live.push_back(run.state);
    }
    automata_[grammar].keep_only(live);
    for (auto state = live.begin(); Run & run : runs_) {
      if (run.grammar == grammar) run.state = *state++;
    }
  }
}

/// No run that began in the first `starts` letters goes on.
void Sweep::report(std::size_t starts) {
  GRAMATRIX_ASSERT(starts >= result_.starts && (runs_.empty() || starts == order_.window.starts));
  result_.starts = starts;
  result_.matches += std::exchange(unreported_, 0);
  if (!starts_.empty()) list_matches();
  if (starts != order_.window.starts && matches_.size() < kMatchesAtOnce) return;
  if (!matches_.empty()) (*order_.sink)({matches_.begin(), matches_.end()});
  matches_.clear();
}

void Sweep::list_matches() {
  for (const Start* start = starts_.begin(); start != starts_.end();) {
    const std::uint32_t position = start->position, first = matches_.size();
    for (; start != starts_.end() && start->position == position; ++start) {
      const std::uint32_t middle = matches_.size();
      for (std::uint32_t at = start->chain; at != kNone; at = ends_[at].next) {
        if (ends_[at].position == 0) continue;
        const std::uint32_t length = ends_[at].position - position;
        if (length > order_.max_length) break;
        if (length >= order_.min_length) matches_.push_back({position, length, start->grammar});
      }
      std::inplace_merge(matches_.begin() + first, matches_.begin() + middle, matches_.end());
    }
    if (matches_.size() < kMatchesAtOnce) continue;
    context_.poll();
    (*order_.sink)({matches_.begin(), matches_.end()});
    matches_.clear();
  }
  starts_.clear();
  ends_.clear();
}

}  // namespace gramatrix::forests
