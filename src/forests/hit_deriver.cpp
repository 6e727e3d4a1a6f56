#include "forests/hit_deriver.hpp"

#include <algorithm>

#include "grammar/analysis.hpp"
#include "support/triple_index.hpp"

namespace gramatrix::forests {

/// An expression, under its own id, or a tail of a sequence or repetition. Those two and their
/// tails are chains: a `head` expression followed by a `tail`.
struct HitPart {
  std::uint32_t min_length = 0;
  std::uint32_t max_length = 0;
  grammar::ExprId head = kNone;
  std::uint32_t tail = kNone;
  bool may_stop = false;  ///< The chain may end here instead.
};

namespace {

using grammar::Expr;
using grammar::ExprId;
using grammar::Op;

constexpr std::string_view kDerivation = "the derivation of a hit";
constexpr std::uint64_t kNever = ~std::uint64_t{0};

std::uint64_t cost_sum(std::uint64_t a, std::uint64_t b) {
  constexpr std::uint64_t kHighest = kNever / 4;
  return a == kNever || b == kNever ? kNever : std::min(a + b, kHighest);
}

std::uint32_t clamp_length(std::uint64_t length) { return std::min<std::uint64_t>(length, kNone); }

/// The part after the expressions ends every chain.
CountedVector<HitPart> parts_of(const grammar::Rules& rules, const Context& context) {
  CountedVector<HitPart> parts(context, kDerivation);
  // Knowing exactly what can be empty keeps every negation out of the cycles on one span.
  const std::vector<bool> nullable = grammar::nullable(rules);
  for (const grammar::Lengths lengths : grammar::lengths(rules)) {
    const std::uint32_t least = nullable[parts.size()] ? 0 : 1;
    parts.push_back({std::max(least, clamp_length(lengths.min)), clamp_length(lengths.max)});
  }
  const std::uint32_t end_of_chain = parts.push_back({.may_stop = true});
  const auto link = [&](ExprId head, std::uint32_t tail, bool may_stop) {
    const std::uint64_t least = std::uint64_t{parts[head].min_length} + parts[tail].min_length;
    const std::uint64_t most = std::uint64_t{parts[head].max_length} + parts[tail].max_length;
    return parts.push_back(
        {may_stop ? 0 : clamp_length(least), clamp_length(most), head, tail, may_stop});
  };
  for (ExprId id = 0; id < rules.exprs.size(); ++id) {
    const Expr& expr = rules.exprs[id];
    std::uint32_t chain = end_of_chain;
    if (expr.op == Op::Sequence) {
      for (std::size_t i = expr.children.size(); i-- > 0;) {
        chain = link(expr.children[i], chain, false);
      }
    } else if (expr.op == Op::Repetition) {
      const ExprId child = expr.children[0];
      if (expr.max == grammar::kUnbounded) {
        chain = parts.push_back({0, kNone, child, parts.size(), true});
      } else {
        for (std::uint32_t i = expr.min; i < expr.max; ++i) chain = link(child, chain, true);
      }
      for (std::uint32_t i = 0; i < expr.min; ++i) chain = link(child, chain, false);
    } else {
      continue;
    }
    parts[id] = parts[chain];
  }
  return parts;
}

}  // namespace

/// A memoised depth-first search over goals (part, start, end). Goals that depend on each other
/// are found as in Tarjan's algorithm, and solved again and again until no cost falls.
class HitDeriver::Search {
 public:
  Search(const grammar::LetterGrammar& grammar, const Context& context)
      : grammar_(grammar),
        context_(context),
        parts_(parts_of(grammar.rules, context)),
        goals_(context, kDerivation),
        answers_(context, kDerivation),
        frames_(context, kDerivation),
        open_(context, kDerivation),
        steps_(context, kDerivation) {}

  std::uint64_t solve(std::span<const grammar::Letter> letters) {
    if (letters.size() > kMostItems) throw LimitError("the hit is too long to derive");
    letters_ = letters;
    goals_.clear();
    answers_.clear();
    frames_.clear();
    open_.clear();
    std::uint64_t cost = kNever;
    for (std::uint32_t round = 0; !frames_.empty() || !known(root(), cost); ++round) {
      if (round % 4096 == 0) context_.poll();
      if (advance()) finish();
    }
    return cost;
  }

  std::span<const Step> steps() {
    steps_.clear();
    // A goal without a part closes the step that it names.
    CountedVector<Triple> pending(context_, kDerivation);
    for (pending.push_back(root()); !pending.empty();) {
      const Triple goal = pending.pop_back();
      if (goal.a == kNone) {
        steps_[goal.b].size = steps_.size() - goal.b;
        continue;
      }
      if (is_expression(goal.a))
        pending.push_back({kNone, steps_.push_back({goal.a, goal.b, goal.c, 1}), 0});
      push_children(goal, pending);
    }
    return {steps_.begin(), steps_.end()};
  }

 private:
  static constexpr std::uint32_t kUnsolved = kNone - 1;
  static constexpr std::uint32_t kSolved = kNone;

  struct Answer {
    std::uint64_t cost = kNever;
    std::uint32_t choice = 0;         ///< The alternative taken, or where a chain's head ends.
    std::uint32_t place = kUnsolved;  ///< In `open_`, or one of the two states.
  };

  struct Frame {
    std::uint32_t goal;
    std::uint32_t cursor = 0;
    std::uint64_t sum = 0;        ///< Of the conjuncts before the cursor.
    std::uint32_t low = kSolved;  ///< The lowest place in `open_` that it depends on.
    bool improved = false;
  };

  Triple root() const {
    return {grammar_.rules.start_body(), 0, static_cast<std::uint32_t>(letters_.size())};
  }

  bool is_expression(std::uint32_t part) const { return part < grammar_.rules.exprs.size(); }

  /// The cost of a goal that needs no search.
  std::optional<std::uint64_t> evident(Triple goal) const {
    const HitPart& part = parts_[goal.a];
    const std::uint32_t length = goal.c - goal.b;
    if (length < part.min_length || length > part.max_length) return kNever;
    if (length == 0 && part.may_stop) return 0;
    if (!is_expression(goal.a)) return {};
    const Expr& expr = grammar_.rules.exprs[goal.a];
    if (expr.op != Op::Terminal) return {};
    return std::ranges::binary_search(grammar_.letters[expr.symbol], letters_[goal.b]) ? 0 : kNever;
  }

  /// Gives the best cost so far for `goal`, or else opens a frame for it and returns false.
  bool known(Triple goal, std::uint64_t& cost) {
    if (const auto plain = evident(goal)) {
      cost = *plain;
      return true;
    }
    const auto [number, is_new] = goals_.insert(goal);
    if (is_new) answers_.push_back({});
    if (answers_[number].place == kUnsolved) {
      open(number);
      return false;
    }
    if (!frames_.empty()) frames_.back().low = std::min(frames_.back().low, answers_[number].place);
    cost = answers_[number].cost;
    return true;
  }

  void open(std::uint32_t goal) {
    answers_[goal].place = open_.push_back(goal);
    frames_.push_back({goal});
  }

  void offer(std::uint64_t cost, std::uint32_t choice = 0) {
    Answer& answer = answers_[frames_.back().goal];
    if (cost >= answer.cost) return;
    answer.cost = cost;
    answer.choice = choice;
    frames_.back().improved = true;
  }

  bool can_improve() { return answers_[frames_.back().goal].cost != 0; }

  /// Works on the top frame. Returns false if that now waits for a new one.
  bool advance() {
    const Triple goal = goals_[frames_.back().goal];
    if (parts_[goal.a].head != kNone) return advance_chain(goal);
    const Expr& expr = grammar_.rules.exprs[goal.a];
    std::uint64_t cost = kNever;
    if (expr.op == Op::Choice) {
      for (; frames_.back().cursor < expr.children.size() && can_improve();
           ++frames_.back().cursor) {
        if (!known({expr.children[frames_.back().cursor], goal.b, goal.c}, cost)) return false;
        offer(cost, frames_.back().cursor);
      }
      return true;
    }
    const std::span<const ExprId> operands = operands_of(expr);
    for (; frames_.back().cursor < operands.size() && frames_.back().sum != kNever;
         ++frames_.back().cursor) {
      if (!known({operands[frames_.back().cursor], goal.b, goal.c}, cost)) return false;
      frames_.back().sum = cost_sum(frames_.back().sum, cost);
    }
    cost = frames_.back().sum;
    if (expr.op == Op::Negation) cost = cost == kNever ? 0 : kNever;
    offer(expr.op == Op::Cost ? cost_sum(cost, static_cast<std::uint64_t>(expr.cost)) : cost);
    return true;
  }

  std::span<const ExprId> operands_of(const Expr& expr) const {
    if (expr.op == Op::Reference) return {&grammar_.rules.rules[expr.symbol].body, 1};
    return expr.children;
  }

  bool advance_chain(Triple goal) {
    const HitPart& chain = parts_[goal.a];
    const HitPart& head = parts_[chain.head];
    const HitPart& tail = parts_[chain.tail];
    const std::int64_t length = goal.c - goal.b;
    // An optional copy that matches nothing adds nothing.
    const std::int64_t shortest =
        std::max<std::int64_t>({head.min_length, length - tail.max_length, chain.may_stop});
    const std::int64_t longest = std::min<std::int64_t>(head.max_length, length - tail.min_length);
    for (; shortest + frames_.back().cursor <= longest && can_improve(); ++frames_.back().cursor) {
      const auto middle = static_cast<std::uint32_t>(goal.b + shortest + frames_.back().cursor);
      Triple first = {chain.head, goal.b, middle};
      Triple second = {chain.tail, middle, goal.c};
      // The shorter side is the quicker to refute.
      if (middle - goal.b > goal.c - middle) std::swap(first, second);
      std::uint64_t first_cost = kNever;
      std::uint64_t second_cost = kNever;
      if (!known(first, first_cost)) return false;
      if (first_cost >= answers_[frames_.back().goal].cost) continue;
      if (!known(second, second_cost)) return false;
      offer(cost_sum(first_cost, second_cost), middle);
    }
    return true;
  }

  void finish() {
    const Frame frame = frames_.pop_back();
    const std::uint32_t place = answers_[frame.goal].place;
    if (frame.low < place) {
      frames_.back().low = std::min(frames_.back().low, frame.low);
      frames_.back().improved |= frame.improved;
      return;
    }
    const bool again = frame.low == place && frame.improved;
    while (open_.size() > place) answers_[open_.pop_back()].place = again ? kUnsolved : kSolved;
    if (again) open(frame.goal);
  }

  /// Pushes them last first.
  void push_children(Triple goal, CountedVector<Triple>& pending) const {
    if (evident(goal)) return;
    const std::uint32_t choice = answers_[goals_.find(goal)].choice;
    if (const HitPart& chain = parts_[goal.a]; chain.head != kNone) {
      pending.push_back({chain.tail, choice, goal.c});
      pending.push_back({chain.head, goal.b, choice});
      return;
    }
    const Expr& expr = grammar_.rules.exprs[goal.a];
    if (expr.op == Op::Negation) return;
    std::span<const ExprId> operands = operands_of(expr);
    if (expr.op == Op::Choice) operands = operands.subspan(choice, 1);
    for (std::size_t i = operands.size(); i-- > 0;)
      pending.push_back({operands[i], goal.b, goal.c});
  }

  const grammar::LetterGrammar& grammar_;
  const Context& context_;
  const CountedVector<HitPart> parts_;
  std::span<const grammar::Letter> letters_;
  TripleIndex goals_;
  CountedVector<Answer> answers_;  ///< By the number of the goal.
  CountedVector<Frame> frames_;
  CountedVector<std::uint32_t> open_;  ///< Goals in progress, and those that depend on one.
  CountedVector<Step> steps_;
};

HitDeriver::HitDeriver(const grammar::LetterGrammar& grammar, const Context& context)
    : search_(std::make_unique<Search>(grammar, context)) {}
HitDeriver::HitDeriver(HitDeriver&&) noexcept = default;
HitDeriver::~HitDeriver() = default;

std::optional<std::uint64_t> HitDeriver::least_cost(std::span<const grammar::Letter> letters) {
  const std::uint64_t cost = search_->solve(letters);
  return cost == kNever ? std::nullopt : std::optional(cost);
}

std::span<const Step> HitDeriver::steps() { return search_->steps(); }

}  // namespace gramatrix::forests
