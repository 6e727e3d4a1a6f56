#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "walks/reach_table.hpp"

namespace gramatrix::walks {

/// The first letters of a walk, and a test of whether they can go on to a match.
///
/// Parts of the pattern that start after the prefix are looked up in the table, and the others are
/// parsed along it. So the test is exact for a context-free pattern, and for any pattern once the
/// prefix is the whole walk. In between it errs only by saying yes.
///
/// A test is a top-down parse on an explicit stack of questions. A depth-first search changes only
/// the end of the prefix, so answers are remembered with the serial of the last letter that they
/// read. An answer stands while that letter does.
///
/// Invariants: serials ascend along the prefix and are never given out twice; a question on walks
/// starts inside the prefix or at its end; the stack is empty between tests.
class Prefix {
 public:
  Prefix(const Pattern& pattern, const Region& region, ReachTable& table, Place start,
         const Context& context);

  /// Keeps the first `length` letters and adds a move to `place`.
  void extend(std::uint32_t length, Place place);

  std::uint32_t length() const { return length_; }
  grammar::Letter letter(std::uint32_t at) const { return region_.letter(stops_[at + 1].place); }

  bool can_match(Arrival arrival) {
    return decide({Mode::OnSomeWalk, pattern_.root(), 0, arrival});
  }

  /// Whether `symbol` matches the letters [at, at + length) of the prefix.
  bool has(Symbol symbol, std::uint32_t at, std::uint32_t length) {
    return decide({Mode::OnSomeText, symbol, at, {length, 0}});
  }

  /// The steps that all tests have taken.
  std::uint64_t work() const { return work_; }

 private:
  /// What is asked of a part. Under a negation the table is no help, since it tells of some walk
  /// and not of all; there a letter after the prefix stands for any letter of the region.
  enum class Mode : std::uint8_t { OnSomeWalk, OnSomeText, OnEveryText };

  struct Question {
    Mode mode;
    Symbol symbol;
    std::uint32_t at;  ///< The letters of the walk before the part.
    Arrival arrival;   ///< Its `end` counts only for OnSomeWalk.
  };

  /// An answer, for the prefix of `length` letters whose last has `serial`.
  struct Memo {
    std::uint64_t serial = 0;
    std::uint32_t length = 0;
    bool answer = false;
    /// On walks: the ways to match that the table leaves open, in `choices_`.
    std::uint32_t first_choice = 0;
    std::uint32_t last_choice = 0;
  };

  /// The questions of one kind that have been asked, numbered by their keys.
  struct Memos {
    explicit Memos(const Context& context)
        : keys(context, ReachTable::kName), memos(context, ReachTable::kName) {}

    TripleIndex keys;
    CountedVector<Memo> memos;
  };

  /// A question that waits for the answer to another.
  struct Frame {
    Question question;
    Memos* kind;
    std::uint32_t number;            ///< Of the question, among its kind.
    std::uint32_t next = 0;          ///< The operand, choice or split to try next.
    std::optional<Question> second;  ///< Concat: what to ask if its first operand matches.

    Memo& memo() const { return kind->memos[number]; }
  };

  /// An operand of an Or, or the first of a Concat or a Wrap, with where it would start and end.
  struct Choice {
    Symbol symbol;
    Place from;
    Arrival arrival;
  };

  struct Stop {
    Place place;
    std::uint64_t serial;  ///< It tells apart all prefixes that there have been.
  };

  bool decide(const Question& question);
  /// Each answers at once, or starts a frame.
  std::optional<bool> ask(const Question& question);
  std::optional<bool> ask_of_walks(const Question& question);
  std::optional<bool> ask_of_texts(const Question& question);
  std::optional<bool> recall(const Question& question, Memos& kind, std::uint32_t number);
  /// Each goes on with the top frame, given the answer to its last question if it has asked one.
  /// It gives the frame's own answer, or nothing and the `next` question.
  std::optional<bool> resume(Frame& frame, std::optional<bool> answer, Question& next) const;
  std::optional<bool> resume_concat(Frame& frame, std::optional<bool> answer, Question& next) const;
  std::optional<bool> resume_wrap(Frame& frame, std::optional<bool> answer, Question& next) const;
  void add_choices(const Question& question);
  /// Skips those that start or end off the prefix. They start after `at` letters.
  std::optional<Choice> next_choice(Frame& frame, std::uint32_t at) const;

  /// Whether the letter at `at` passes `test`; after the prefix, as `mode` has it.
  template <typename Test>
  bool letter_passes(Mode mode, std::uint32_t at, Test test) const;

  const Pattern& pattern_;
  const Region& region_;
  ReachTable& table_;
  const Context& context_;

  std::vector<Stop> stops_;  ///< The start, the prefix, then what last followed it.
  std::uint32_t length_ = 0;
  std::uint64_t serials_ = 1;
  std::uint64_t work_ = 0;
  std::vector<Frame> frames_;
  /// Keyed by (at, goal, rank of the arrival among the goal's). Places are part of the key, since
  /// the choices that the table leaves open depend on them.
  Memos on_walks_;
  Memos on_some_text_;  ///< Keyed by (at, symbol, length), as is the next.
  Memos on_every_text_;
  CountedVector<Choice> choices_;
};

}  // namespace gramatrix::walks
