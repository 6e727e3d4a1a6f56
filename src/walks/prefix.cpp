#include "walks/prefix.hpp"

#include <algorithm>
#include <utility>

#include "support/assert.hpp"

namespace gramatrix::walks {

Prefix::Prefix(const Pattern& pattern, const Region& region, ReachTable& table, Place start,
               const Context& context)
    : pattern_(pattern),
      region_(region),
      table_(table),
      context_(context),
      stops_{{start, 1}},
      on_walks_(context),
      on_some_text_(context),
      on_every_text_(context),
      choices_(context, ReachTable::kName) {}

void Prefix::extend(std::uint32_t length, Place place) {
  GRAMATRIX_ASSERT(length <= length_ && stops_[length].serial <= serials_);
  length_ = length + 1;
  // The same move again keeps its serial, and with it the answers that have read it.
  if (length_ < stops_.size() && stops_[length_].place == place) return;
  stops_.resize(length_);
  stops_.push_back({place, ++serials_});
}

bool Prefix::decide(const Question& question) {
  GRAMATRIX_ASSERT(frames_.empty());
  std::optional<bool> answer = ask(question);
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
    Memo& memo = frame.memo();
    memo.serial = stops_[read].serial;
    memo.length = read;
    memo.answer = *answer;
    frames_.pop_back();
  }
  return *answer;
}

template <typename Test>
bool Prefix::letter_passes(Mode mode, std::uint32_t at, Test test) const {
  if (at < length_) return test(letter(at));
  return mode == Mode::OnEveryText ? std::ranges::all_of(region_.letters(), test)
                                   : std::ranges::any_of(region_.letters(), test);
}

std::optional<bool> Prefix::ask(const Question& question) {
  if (!pattern_[question.symbol].allows(question.arrival.length)) return false;
  return question.mode == Mode::OnSomeWalk ? ask_of_walks(question) : ask_of_texts(question);
}

std::optional<bool> Prefix::ask_of_walks(const Question& question) {
  // A part that starts later is settled by its asker, who knows the place.
  GRAMATRIX_ASSERT(question.at <= length_);
  const std::optional<Pattern::Run>& run = pattern_[question.symbol].run;
  const bool ends_inside = question.at + question.arrival.length <= length_;
  if (ends_inside && stops_[question.at + question.arrival.length].place != question.arrival.end)
    return false;
  const std::uint32_t goal = table_.goal(question.symbol, stops_[question.at].place);
  const Arrivals all = table_.arrivals(goal);
  const auto entry = std::ranges::lower_bound(all, question.arrival);
  if (entry == all.end() || *entry != question.arrival) return false;
  if (run && ends_inside) {
    return std::ranges::all_of(std::span(stops_).subspan(question.at + 1, question.arrival.length),
                               [&, letters = run->letters](const Stop& stop) {
                                 return pattern_.takes(letters, region_.letter(stop.place));
                               });
  }
  const auto [number, is_new] =
      on_walks_.keys.insert({question.at, goal, static_cast<std::uint32_t>(entry - all.begin())});
  if (is_new) {
    const std::uint32_t first_choice = choices_.size();
    add_choices(question);
    on_walks_.memos.push_back({.first_choice = first_choice, .last_choice = choices_.size()});
  }
  return recall(question, on_walks_, number);
}

std::optional<bool> Prefix::ask_of_texts(const Question& question) {
  const Pattern::Part& part = pattern_[question.symbol];
  const std::uint32_t length = question.arrival.length;
  if (part.kind == Pattern::Kind::Letters) {
    return length == 1 && letter_passes(question.mode, question.at, [&](grammar::Letter one) {
             return pattern_.takes(part.letters, one);
           });
  }
  Memos& kind = question.mode == Mode::OnEveryText ? on_every_text_ : on_some_text_;
  const auto [number, is_new] = kind.keys.insert({question.at, question.symbol, length});
  if (is_new) kind.memos.push_back({});
  return recall(question, kind, number);
}

/// A new memo has the serial 0, which no letter has.
std::optional<bool> Prefix::recall(const Question& question, Memos& kind, std::uint32_t number) {
  const Memo memo = kind.memos[number];
  const std::uint32_t read = std::min(length_, question.at + question.arrival.length);
  // More letters cannot undo "on no walk", "on no text" or "on every text".
  const bool is_final = memo.answer == (question.mode == Mode::OnEveryText);
  if ((memo.length == read || (memo.length < read && is_final)) &&
      stops_[memo.length].serial == memo.serial) {
    return memo.answer;
  }
  frames_.push_back({.question = question, .kind = &kind, .number = number});
  return std::nullopt;
}

/// Lists the ways in which some walk, whatever the prefix, gives the question its arrival.
void Prefix::add_choices(const Question& question) {
  const Pattern::Part& part = pattern_[question.symbol];
  const Arrival whole = question.arrival;
  const auto arrives = [&](Symbol symbol, Place from, Arrival arrival) {
    return pattern_[symbol].allows(arrival.length) &&
           std::ranges::binary_search(table_.arrivals(symbol, from), arrival);
  };
  const Place from = stops_[question.at].place;
  if (part.kind == Pattern::Kind::Or) {
    for (const Symbol operand : part.operands) {
      if (arrives(operand, from, whole)) choices_.push_back({operand, from, whole});
    }
  } else if (part.kind == Pattern::Kind::Concat) {
    for (const Arrival left : table_.arrivals(part.operands[0], from)) {
      if (left.length >= whole.length) break;
      if (arrives(part.operands[1], left.end, {whole.length - left.length, whole.end}))
        choices_.push_back({part.operands[0], from, left});
    }
  } else if (part.kind == Pattern::Kind::Wrap) {
    for (const Region::Move first : region_.moves(from)) {
      if (!pattern_.pairs(part, region_.letter(first.to), region_.letter(whole.end))) continue;
      const Arrivals all = table_.arrivals(part.operands[0], first.to);
      const auto begin = std::ranges::lower_bound(all, whole.length - 2, {}, &Arrival::length);
      const auto end = std::ranges::upper_bound(all, whole.length - 2, {}, &Arrival::length);
      for (const Arrival inner : std::span(begin, end)) {
        const std::span<const Region::Move> moves = region_.moves(inner.end);
        if (std::ranges::find(moves, whole.end, &Region::Move::to) != moves.end())
          choices_.push_back({part.operands[0], first.to, inner});
      }
    }
  }
}

std::optional<Prefix::Choice> Prefix::next_choice(Frame& frame, std::uint32_t at) const {
  const Memo& memo = frame.memo();
  while (memo.first_choice + frame.next < memo.last_choice) {
    const Choice choice = choices_[memo.first_choice + frame.next++];
    const std::uint32_t end = at + choice.arrival.length;
    if (choice.from != stops_[at].place) continue;
    if (end > length_ || stops_[end].place == choice.arrival.end) return choice;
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
    const std::optional<Choice> choice = next_choice(frame, next.at);
    if (!choice) return false;
    next.symbol = choice->symbol;
    return std::nullopt;
  }
  if (frame.next == part.operands.size()) return is_and;
  // A forbidden operand rules a walk out only if it matches however the walk goes on.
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
    const auto [least, most] = pattern_.splits(pattern_[symbol], arrival.length);
    const std::uint32_t split = std::max(frame.next + 1, least);
    if (split > most) return false;
    frame.next = split;
    next = {mode, left, at, {split, 0}};
    frame.second = {mode, right, at + split, {arrival.length - split, 0}};
    return std::nullopt;
  }
  const std::optional<Choice> choice = next_choice(frame, at);
  if (!choice) return false;
  const std::uint32_t split = choice->arrival.length;
  next = {mode, left, at, choice->arrival};
  if (at + split < length_)
    frame.second = {mode, right, at + split, {arrival.length - split, arrival.end}};
  return std::nullopt;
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
  const std::optional<Choice> inner = next_choice(frame, question.at + 1);
  if (!inner || question.at + 1 == length_) return inner.has_value();
  next = {question.mode, inner->symbol, question.at + 1, inner->arrival};
  return std::nullopt;
}

}  // namespace gramatrix::walks
