#include "assembly/tangle/prefix.hpp"

#include <algorithm>
#include <utility>

namespace gramatrix::assembly {

Prefix::Prefix(const Pattern& pattern, const Region& region, ReachTable& table, Place start,
               const Context& context)
    : pattern_(pattern),
      region_(region),
      table_(table),
      context_(context),
      stops_{{start, 1}},
      questions_(context, ReachTable::kName),
      memos_(context, ReachTable::kName),
      choices_(context, ReachTable::kName) {}

void Prefix::extend(std::uint32_t length, Place place) {
  length_ = length + 1;
  if (length_ < stops_.size() && stops_[length_].place == place) return;
  stops_.resize(length_);
  stops_.push_back({place, ++serials_});
}

bool Prefix::can_match(Arrival arrival) {
  std::optional<bool> answer = ask({Mode::OnSomeWalk, pattern_.root(), 0, arrival});
  while (!frames_.empty()) {
    if (++work_ % 4096 == 0) context_.poll();
    Frame& frame = frames_.back();
    Question next{};
    answer = resume(frame, answer, next);
    if (!answer) {
      answer = ask(next);
      continue;
    }
    const std::uint32_t read = std::min(length_, frame.question.at + frame.question.arrival.length);
    Memo& memo = memos_[frame.memo];
    memo.serial = stops_[read].serial;
    memo.length = read;
    memo.answer = *answer;
    frames_.pop_back();
  }
  return *answer;
}

template <typename Test>
bool Prefix::letter_passes(Mode mode, std::uint32_t at, Test test) const {
  if (at < length_) return test(region_.letter(stops_[at + 1].place));
  return mode == Mode::OnEveryText ? std::ranges::all_of(region_.letters(), test)
                                   : std::ranges::any_of(region_.letters(), test);
}

/// A question on walks that starts after the prefix is settled by its asker, who knows the place.
std::optional<bool> Prefix::ask(const Question& question) {
  const Pattern::Part& part = pattern_[question.symbol];
  const std::uint32_t length = question.arrival.length;
  const std::uint32_t end = question.at + length;
  if (!part.allows(length)) return false;
  forests::Triple key{2 * question.at, question.symbol,
                      2 * length + (question.mode == Mode::OnEveryText ? 1 : 0)};
  if (question.mode == Mode::OnSomeWalk) {
    if (end <= length_ && stops_[end].place != question.arrival.end) return false;
    const std::uint32_t goal = table_.goal(question.symbol, stops_[question.at].place);
    const Arrivals all = table_.arrivals(goal);
    const auto entry = std::ranges::lower_bound(all, question.arrival);
    if (entry == all.end() || *entry != question.arrival) return false;
    if (part.run && end <= length_) {
      return std::ranges::all_of(std::span(stops_).subspan(question.at + 1, length),
                                 [&, letters = part.run->letters](const Stop& stop) {
                                   return pattern_.takes(letters, region_.letter(stop.place));
                                 });
    }
    key = {2 * question.at + 1, goal, static_cast<std::uint32_t>(entry - all.begin())};
  } else if (part.kind == Pattern::Kind::Letters) {
    return length == 1 && letter_passes(question.mode, question.at, [&](grammar::Letter letter) {
             return pattern_.takes(part.letters, letter);
           });
  }

  const auto [number, is_new] = questions_.insert(key);
  if (is_new) memos_.push_back(first_memo(question));
  const Memo memo = memos_[number];
  const std::uint32_t read = std::min(length_, end);
  // More letters cannot undo "on no walk" or "on every text".
  const bool is_final = memo.answer == (question.mode == Mode::OnEveryText);
  if ((memo.length == read || (memo.length < read && is_final)) &&
      stops_[memo.length].serial == memo.serial) {
    return memo.answer;
  }
  frames_.push_back({.question = question, .memo = number, .splits = splits_of(question)});
  return std::nullopt;
}

Prefix::Memo Prefix::first_memo(const Question& question) {
  Memo memo{.first_choice = choices_.size()};
  const Pattern::Part& part = pattern_[question.symbol];
  if (question.mode == Mode::OnSomeWalk && part.kind == Pattern::Kind::Or) {
    for (const Symbol operand : part.operands) {
      if (pattern_[operand].allows(question.arrival.length) &&
          std::ranges::binary_search(table_.arrivals(operand, stops_[question.at].place),
                                     question.arrival)) {
        choices_.push_back(operand);
      }
    }
  }
  memo.last_choice = choices_.size();
  return memo;
}

Arrivals Prefix::splits_of(const Question& question) const {
  const Pattern::Part& part = pattern_[question.symbol];
  const bool is_wrap = part.kind == Pattern::Kind::Wrap;
  if (question.mode != Mode::OnSomeWalk || (!is_wrap && part.kind != Pattern::Kind::Concat))
    return {};
  const std::uint32_t length = question.arrival.length;
  const std::uint32_t least_rest = is_wrap ? 2 : pattern_[part.operands[1]].min_length;
  const std::uint32_t most_rest = is_wrap ? 2 : pattern_[part.operands[1]].max_length;
  const Arrivals all =
      table_.arrivals(part.operands[0], stops_[question.at + (is_wrap ? 1 : 0)].place);
  const auto first =
      std::ranges::lower_bound(all, length - std::min(length, most_rest), {}, &Arrival::length);
  return {first, std::ranges::upper_bound(first, all.end(), length - std::min(length, least_rest),
                                          {}, &Arrival::length)};
}

std::optional<Arrival> Prefix::next_split(Frame& frame, std::uint32_t at) const {
  Arrivals& splits = frame.splits;
  while (!splits.empty()) {
    const Arrival split = splits.front();
    const Arrival on_prefix{
        split.length, at + split.length <= length_ ? stops_[at + split.length].place : split.end};
    if (split == on_prefix) {
      splits = splits.subspan(1);
      return split;
    }
    const Arrival wanted = split < on_prefix ? on_prefix : Arrival{split.length + 1, 0};
    splits = {std::ranges::lower_bound(splits, wanted), splits.end()};
  }
  return std::nullopt;
}

std::optional<bool> Prefix::resume(Frame& frame, std::optional<bool> answer, Question& next) const {
  const Pattern::Part& part = pattern_[frame.question.symbol];
  if (part.kind == Pattern::Kind::Concat) return resume_concat(frame, answer, next);
  if (part.kind == Pattern::Kind::Wrap) return resume_wrap(frame, answer, next);
  const bool is_and = part.kind == Pattern::Kind::And;
  if (answer && !is_and && *answer) return true;
  if (answer && is_and && *answer != (frame.next <= part.required)) return false;
  next = frame.question;
  if (!is_and && next.mode == Mode::OnSomeWalk) {
    const Memo& memo = memos_[frame.memo];
    if (memo.first_choice + frame.next == memo.last_choice) return false;
    next.symbol = choices_[memo.first_choice + frame.next++];
    return std::nullopt;
  }
  if (frame.next == part.operands.size()) return is_and;
  if (is_and && frame.next >= part.required)
    next.mode = next.mode == Mode::OnEveryText ? Mode::OnSomeText : Mode::OnEveryText;
  next.symbol = part.operands[frame.next++];
  return std::nullopt;
}

std::optional<bool> Prefix::resume_concat(Frame& frame, std::optional<bool> answer,
                                          Question& next) const {
  const std::optional<Question> second = std::exchange(frame.second, std::nullopt);
  if (answer.value_or(false)) {
    if (!second) return true;
    next = *second;
    return std::nullopt;
  }
  const auto [mode, symbol, at, arrival] = frame.question;
  const Symbol left = pattern_[symbol].operands[0];
  const Symbol right = pattern_[symbol].operands[1];
  if (mode != Mode::OnSomeWalk) {
    const std::uint32_t least =
        arrival.length - std::min(arrival.length, pattern_[right].max_length);
    const std::uint32_t split = std::max({frame.next + 1, pattern_[left].min_length, least});
    if (split >= arrival.length || split > pattern_[left].max_length) return false;
    frame.next = split;
    next = {mode, left, at, {split, 0}};
    frame.second = {mode, right, at + split, {arrival.length - split, 0}};
    return std::nullopt;
  }
  while (const std::optional<Arrival> found = next_split(frame, at)) {
    const Arrival split = *found;
    const std::uint32_t middle = at + split.length;
    const Arrival rest{arrival.length - split.length, arrival.end};
    if (!std::ranges::binary_search(table_.arrivals(right, split.end), rest)) continue;
    next = {mode, left, at, split};
    if (middle < length_) frame.second = {mode, right, middle, rest};
    return std::nullopt;
  }
  return false;
}

std::optional<bool> Prefix::resume_wrap(Frame& frame, std::optional<bool> answer,
                                        Question& next) const {
  const Question& question = frame.question;
  const Pattern::Part& part = pattern_[question.symbol];
  const std::uint32_t length = question.arrival.length;
  const auto pairs_with = [&](grammar::Letter last) {
    return letter_passes(question.mode, question.at,
                         [&](grammar::Letter first) { return pattern_.pairs(part, first, last); });
  };
  if (answer.value_or(false)) return true;
  if (question.mode != Mode::OnSomeWalk) {
    if (answer || length < 3 || !letter_passes(question.mode, question.at + length - 1, pairs_with))
      return false;
    next = {question.mode, part.operands[0], question.at + 1, {length - 2, 0}};
    return std::nullopt;
  }
  if (!pairs_with(region_.letter(question.arrival.end))) return false;
  while (const std::optional<Arrival> found = next_split(frame, question.at + 1)) {
    const Arrival inner = *found;
    const std::span<const Region::Move> moves = region_.moves(inner.end);
    if (std::ranges::find(moves, question.arrival.end, &Region::Move::to) == moves.end()) continue;
    if (question.at + 1 == length_) return true;
    next = {question.mode, part.operands[0], question.at + 1, inner};
    return std::nullopt;
  }
  return false;
}

}  // namespace gramatrix::assembly
