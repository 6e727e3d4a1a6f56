#pragma once

#include <optional>
#include <span>
#include <vector>

#include "forests/automaton/lazy_automaton.hpp"
#include "strings/engine.hpp"

namespace gramatrix::forests {

/// Finds all matches in one pass, with a `LazyAutomaton` for each grammar.
///
/// A run of the automaton begins wherever the next few letters can begin a word. Runs that reach
/// the same state have the same future, so they merge, and the work on a letter is bounded by the
/// states in use. Each run leaves a chain of the ends at which it accepted, and merged runs share
/// the rest of their chains. So the matches of a start are read off in time proportional to their
/// number, once no run is alive.
///
/// It belongs to one thread.
class Sweep {
 public:
  struct Order {
    strings::Window window;
    std::uint32_t min_length;
    std::uint32_t max_length;
    /// If null, matches are only counted, and some outside the lengths may be.
    const strings::MatchSink* sink;
    /// It gives up once its steps pass this allowance, which grows as it moves on.
    double first_steps;
    double steps_per_letter;
  };

  struct Result {
    std::size_t starts = 0;  ///< Those that are done: all, unless it gave up.
    std::uint64_t matches = 0;
    double steps = 0;
  };

  /// Both must outlive it. The machines let a word end anywhere.
  Sweep(std::span<const Machine> machines, const Context& context);

  Result search(const Order& order);

 private:
  struct Run {
    std::uint32_t grammar;
    LazyAutomaton::State state;
    std::uint32_t last_end;      ///< In `ends_`.
    std::uint32_t latest_start;  ///< Of those that it stands for.
    std::uint32_t starts;        ///< How many they are.
  };

  /// A link of a chain. One at position 0 is no end, but a place where chains begin or join.
  struct End {
    std::uint32_t position = 0;
    std::uint32_t next = kNone;
  };

  struct Start {
    std::uint32_t position;
    std::uint32_t grammar;
    std::uint32_t chain;
  };

  enum Verdict : std::uint8_t { kNoWord = 0, kUntried = 1, kSomeWord = 3 };

  void find_candidates(std::size_t from, std::size_t to);
  void find_first_letter(std::size_t from, std::size_t to);
  bool may_begin(std::uint32_t position, std::uint32_t prefix);
  void begin_runs(std::uint32_t position, std::size_t to);
  bool advance(Run& run, std::size_t from, std::size_t to);
  void advance_runs(std::size_t from, std::size_t to);
  void merge_runs();
  void join_chains(Run& kept, const Run& merged);
  void free_states();
  void report(std::size_t starts);
  void list_matches();
  std::uint64_t building_steps() const;

  const Context& context_;
  std::vector<LazyAutomaton> automata_;

  /// A prefix is the next `prefix_letters_` letters, packed into one number.
  std::uint32_t letter_bits_;
  std::uint32_t prefix_letters_;
  /// If all words begin with one letter of a large alphabet, it is looked for in place of prefixes.
  std::optional<std::uint8_t> first_letter_;
  std::vector<Verdict> verdicts_;  ///< By prefix.
  struct Candidate {
    std::uint32_t position;
    std::uint32_t prefix;  ///< kNone if it was not looked at.
  };
  std::vector<Candidate> candidates_;
  std::size_t candidate_count_ = 0;

  Order order_{};
  Result result_;
  std::uint64_t moves_ = 0;
  std::uint64_t steps_at_last_look_ =
      0;                          ///< `free_states` has work only if states were built since.
  std::uint64_t unreported_ = 0;  ///< Matches of the starts that are not done.
  std::vector<Run> runs_;
  CountedVector<End> ends_;
  CountedVector<Start> starts_;
  CountedVector<strings::Match> matches_;
};

}  // namespace gramatrix::forests
