// LL and LR drivers over tables with one action a cell. Both report letters and productions in
// postorder, so one stack of subtrees builds the forest for either: it holds a subtree for each
// symbol that no production has taken yet, and just the root once the text is accepted.
#include "forests/deterministic/parser.hpp"

#include "support/assert.hpp"
#include "support/triple_index.hpp"

namespace gramatrix::forests {
namespace {

using Letters = std::span<const grammar::Letter>;

constexpr std::string_view kParserStack = "the parser's stack";
constexpr std::string_view kParserTable = "the parser's table";

/// Builds the forest from the letters and productions that a driver reports, in postorder.
class SubtreeStack {
 public:
  SubtreeStack(const Bnf& bnf, const Context& context)
      : bnf_(bnf), forest_(context), subtrees_(context, kParserStack) {}

  void shift(Vertex at) { subtrees_.push_back(leaf_of(at)); }

  void reduce(const Bnf::Production& production, Vertex at) {
    const Bnf::Nonterminal& head = bnf_.nonterminals[production.head];
    GRAMATRIX_ASSERT(subtrees_.size() >= production.body.size());
    const auto first = static_cast<std::uint32_t>(subtrees_.size() - production.body.size());
    NodeId left = kNone;
    NodeId right = kNone;
    Vertex from = at;
    for (std::uint32_t i = first; i < subtrees_.size(); ++i) {
      const NodeId child = subtrees_[i];
      if (child == kNone) continue;
      if (right == kNone) from = start_of(child);
      left = left == kNone
                 ? right
                 : forest_.add(NodeKind::Part, head.rule, from, start_of(child), left, right);
      right = child;
    }
    subtrees_.truncate(first);
    const bool needs_node = head.kind == NodeKind::Rule || left != kNone || production.head == 0;
    subtrees_.push_back(needs_node ? forest_.add(head.kind, head.rule, from, at, left, right)
                                   : right);
  }

  Parse result(bool accepted) && {
    GRAMATRIX_ASSERT(!accepted || subtrees_.size() == 1);
    return {std::move(forest_), accepted ? subtrees_[0] : kNone};
  }

 private:
  Vertex start_of(NodeId id) const { return is_leaf(id) ? edge_of(id) : forest_[id].from; }

  const Bnf& bnf_;
  Forest forest_;
  CountedVector<NodeId> subtrees_;
};

struct NoSubtrees {
  void shift(Vertex) {}
  void reduce(const Bnf::Production&, Vertex) {}
};

/// Runs `Driver::run` with and without a forest.
template <typename Driver>
class TableParser final : public DeterministicParser {
 public:
  template <typename Table>
  TableParser(Bnf bnf, const Table& table, const Context& context)
      : bnf_(std::move(bnf)), driver_(bnf_, table, context) {}

  bool accepts(Letters letters, const Context& context) const override {
    require_parsable(letters.size());
    NoSubtrees none;
    return driver_.run(letters, none, context);
  }

  Parse parse(Letters letters, const Context& context) const override {
    require_parsable(letters.size());
    SubtreeStack subtrees(bnf_, context);
    const bool accepted = driver_.run(letters, subtrees, context);
    return std::move(subtrees).result(accepted);
  }

 private:
  Bnf bnf_;
  Driver driver_;
};

constexpr Vertex kLettersBetweenPolls = 1 << 16;

class LlDriver {
 public:
  LlDriver(const Bnf& bnf, const LlTable& table, const Context& context)
      : bnf_(bnf), k_(table.k), cells_(context, kParserTable), productions_(context, kParserTable) {
    for (std::uint32_t head = 0; head < table.rows.size(); ++head) {
      for (const auto& [prefix, productions] : table.rows[head]) {
        cells_.insert(cell_of(head, std::span(prefix)));
        productions_.push_back(productions[0]);
      }
    }
  }

  template <typename Subtrees>
  bool run(Letters letters, Subtrees& subtrees, const Context& context) const {
    CountedVector<LrItem> stack(context, kParserStack);
    Vertex at = 0;
    const auto predict = [&](std::uint32_t head) {
      const std::uint32_t cell = cells_.find(cell_of(head, letters.subspan(at)));
      if (cell != kNone) stack.push_back({productions_[cell], 0});
      return cell != kNone;
    };
    if (!predict(0)) return false;
    while (!stack.empty()) {
      const Bnf::Production& production = bnf_.productions[stack.back().production];
      if (stack.back().dot == production.body.size()) {
        subtrees.reduce(production, at);
        stack.pop_back();
        continue;
      }
      const Bnf::Symbol symbol = production.body[stack.back().dot++];
      if (!symbol.is_terminal) {
        if (!predict(symbol.index)) return false;
        continue;
      }
      const grammar::LetterSet& wanted = bnf_.terminals[symbol.index].letters;
      if (at == letters.size() || !std::ranges::binary_search(wanted, letters[at])) return false;
      subtrees.shift(at);
      if (++at % kLettersBetweenPolls == 0) context.poll();
    }
    return at == letters.size();
  }

 private:
  /// The key for the first k of `ahead`, padded with the end of the input.
  template <typename Letter>
  Triple cell_of(std::uint32_t head, std::span<const Letter> ahead) const {
    static_assert(kLongestLookahead <= 4, "a key holds four letters");
    std::uint64_t key = 0;
    for (std::size_t i = 0; i < k_; ++i) {
      key = key << 16 | (i < ahead.size() ? std::uint32_t{ahead[i]} : bnf_.end_of_input);
    }
    return {head, static_cast<std::uint32_t>(key), static_cast<std::uint32_t>(key >> 32)};
  }

  const Bnf& bnf_;
  std::size_t k_;
  TripleIndex cells_;
  CountedVector<std::uint32_t> productions_;
};

/// A state is the offset of its row, which holds the actions for each letter and then the gotos.
/// A shift wins over a reduction.
class LrDriver {
 public:
  LrDriver(const Bnf& bnf, const LrTable& table, const Context& context)
      : bnf_(bnf), cells_(context, kParserTable) {
    for (const Bnf::Production& production : bnf.productions) {
      reductions_.push_back(
          {static_cast<std::uint32_t>(production.body.size()), bnf.lookaheads() + production.head});
    }
    const std::size_t width = bnf.lookaheads() + bnf.nonterminals.size();
    cells_.assign(table.states.size() * width, kNone);
    std::uint32_t* row = cells_.begin();
    for (const LrState& state : table.states) {
      for (const auto& [head, next] : state.gotos) row[bnf.lookaheads() + head] = next * width;
      for (const auto& [production, letters] : state.reductions) {
        for (const std::uint32_t letter : letters.members()) row[letter] = kReduce + production;
      }
      for (const auto& [letter, next] : state.shifts) row[letter] = next * width;
      row += width;
    }
  }

  template <typename Subtrees>
  bool run(Letters letters, Subtrees& subtrees, const Context& context) const {
    CountedVector<std::uint32_t> stack(context, kParserStack);
    std::uint32_t state = 0;
    for (Vertex at = 0;; ++at) {
      if (at % kLettersBetweenPolls == 0) context.poll();
      const std::uint32_t letter = at < letters.size() ? letters[at] : bnf_.end_of_input;
      std::uint32_t action = cells_[state + letter];
      for (; action >= kReduce; action = cells_[state + letter]) {
        if (action == kNone) return false;
        subtrees.reduce(bnf_.productions[action - kReduce], at);
        const Reduction reduction = reductions_[action - kReduce];
        stack.push_back(state);
        stack.truncate(stack.size() - reduction.length);
        state = cells_[stack.back() + reduction.column];
      }
      if (at == letters.size()) return true;
      subtrees.shift(at);
      stack.push_back(std::exchange(state, action));
    }
  }

 private:
  static constexpr std::uint32_t kReduce = kMostItems + 1;

  struct Reduction {
    std::uint32_t length;
    std::uint32_t column;
  };

  const Bnf& bnf_;
  CountedVector<std::uint32_t> cells_;
  std::vector<Reduction> reductions_;
};

}  // namespace

std::unique_ptr<DeterministicParser> make_ll_parser(Bnf bnf, const LlTable& table,
                                                    const Context& context) {
  return std::make_unique<TableParser<LlDriver>>(std::move(bnf), table, context);
}

std::unique_ptr<DeterministicParser> make_lr_parser(Bnf bnf, const LrTable& table,
                                                    const Context& context) {
  return std::make_unique<TableParser<LrDriver>>(std::move(bnf), table, context);
}

}  // namespace gramatrix::forests
