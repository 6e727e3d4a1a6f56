#include "weights/table_form.hpp"

#include <algorithm>
#include <span>
#include <utility>

#include "derive/deriver.hpp"
#include "kernels/costs.hpp"
#include "support/assert.hpp"
#include "support/triple_index.hpp"

namespace gramatrix::weights {
namespace {

using derive::kInfiniteCost;
using derive::PartId;
using derive::times;
using derive::Way;

template <typename Weight>
class TableFormBuilder {
 public:
  TableFormBuilder(const derive::BinaryForm& form, const Context& context)
      : form_(form),
        context_(context),
        of_terminal_(form.grammar().letters.size(), kNone),
        pairs_(context, "the grammar") {
    derive::Deriver<Weight> deriver(form, context);
    for (PartId id = 0; id < form.size(); ++id) {
      facts_.push_back({deriver.cost({id, 0, 0}), form.part(id).max_length});
    }
  }

  std::optional<TableForm> build() && {
    for (PartId id = 0; id < form_.size(); ++id) {
      for (const Way& way : form_.ways(id)) add_way(id, way);
    }
    add_products();
    std::ranges::stable_sort(rules_, {}, &TableRule::head);
    const std::size_t products = rules_.size();
    const auto symbols = static_cast<std::uint32_t>(facts_.size());
    for (const derive::Term& term : derive::eliminate<Weight>(symbols, units_, context_)) {
      if (term.cost == derive::kDivergent) return std::nullopt;
      rules_.push_back({term.unknown, term.first, kNone, term.cost});
    }
    std::vector<TableForm::Kept> kept(symbols);
    std::ranges::transform(facts_, kept.begin(), &Facts::kept);
    const auto each_seed = [&](auto put) {
      for (const auto& [terminal, seed] : seeds_) {
        for (const grammar::Letter letter : form_.grammar().letters[terminal]) put(letter, seed);
      }
    };
    return TableForm{!Weight::kPicksOne, std::move(rules_),
                     products,           long_products_,
                     std::move(kept),    {form_.grammar().codes.size, context_, each_seed}};
  }

 private:
  struct Facts {
    double empty;  ///< The cost of the empty word.
    std::uint64_t max_length;
    TableForm::Kept kept = TableForm::Kept::Nothing;
  };

  /// Two symbols in a row. It needs a table of its own only if it has several uses, or is a factor.
  struct Pair {
    std::uint32_t uses = 0;
    Symbol symbol = kNone;
  };

  struct Use {
    Symbol head;
    std::uint32_t pair;
    double cost;
  };

  Symbol add_symbol(Facts facts) {
    facts_.push_back(facts);
    return static_cast<Symbol>(facts_.size() - 1);
  }

  Symbol symbol_of_terminal(grammar::TerminalId terminal) {
    if (of_terminal_[terminal] == kNone) {
      of_terminal_[terminal] = add_symbol({kInfiniteCost, 1});
      seeds_.push_back({terminal, {of_terminal_[terminal], 0}});
    }
    return of_terminal_[terminal];
  }

  std::uint32_t pair_of(Symbol first, Symbol second) {
    const auto [number, is_new] = pairs_.insert({first, second, 0});
    if (is_new) pair_facts_.emplace_back();
    return number;
  }

  Symbol symbol_of_pair(std::uint32_t pair) {
    if (pair_facts_[pair].symbol == kNone) {
      const Facts first = facts_[pairs_[pair].a], second = facts_[pairs_[pair].b];
      pair_facts_[pair].symbol =
          add_symbol({times(first.empty, second.empty), first.max_length + second.max_length});
      add_product(pair_facts_[pair].symbol, pair, 0);
    }
    return pair_facts_[pair].symbol;
  }

  /// Joins a row from the inside out, so that the pairs `x s y` of one middle share each `s y`.
  void add_way(Symbol head, const Way& way) {
    GRAMATRIX_ASSERT(way.is_row());
    const std::span<const grammar::TerminalId> letters = form_.terminals(way);
    if (way.first == kNone && letters.size() <= 1) {
      if (!letters.empty()) seeds_.push_back({letters[0], {head, way.cost}});
      return;
    }
    std::uint32_t lead = way.lead, pair = kNone;
    const Symbol core = way.first != kNone ? way.first : symbol_of_terminal(letters[--lead]);
    const auto so_far = [&] { return pair == kNone ? core : symbol_of_pair(pair); };
    if (way.second != kNone) pair = pair_of(core, way.second);
    for (const grammar::TerminalId terminal : letters.last(way.trail)) {
      const Symbol before = so_far();
      pair = pair_of(before, symbol_of_terminal(terminal));
    }
    while (lead-- > 0) {
      const Symbol after = so_far();
      pair = pair_of(symbol_of_terminal(letters[lead]), after);
    }
    if (pair == kNone) return add_unit(head, core, way.cost);
    ++pair_facts_[pair].uses;
    uses_.push_back({head, pair, way.cost});
  }

  void add_products() {
    for (const Use& use : uses_) {
      if (pair_facts_[use.pair].uses == 1 && pair_facts_[use.pair].symbol == kNone) {
        add_product(use.head, use.pair, use.cost);
      } else {
        add_unit(use.head, symbol_of_pair(use.pair), use.cost);
      }
    }
  }

  void add_product(Symbol head, std::uint32_t pair, double cost) {
    const Symbol first = pairs_[pair].a, second = pairs_[pair].b;
    rules_.push_back({head, first, second, cost});
    add_unit(head, first, times(cost, facts_[second].empty));
    add_unit(head, second, times(cost, facts_[first].empty));
    // One letter reaches no further than the first row of the tile below. A part is kept whole
    // all the same, since derivations are read from it.
    const bool follows_letter = facts_[first].max_length <= 1 && second >= form_.size();
    facts_[first].kept = TableForm::Kept::All;
    facts_[second].kept = std::max(
        facts_[second].kept, follows_letter ? TableForm::Kept::FirstRow : TableForm::Kept::All);
    if (std::min(facts_[first].max_length, facts_[second].max_length) > kernels::kCostTileSide) {
      ++long_products_;
    }
  }

  void add_unit(Symbol head, Symbol symbol, double cost) {
    if (cost != kInfiniteCost) units_.push_back({head, cost, symbol});
  }

  const derive::BinaryForm& form_;
  const Context& context_;
  std::vector<Facts> facts_;  ///< By symbol.
  std::vector<Symbol> of_terminal_;
  TripleIndex pairs_;
  std::vector<Pair> pair_facts_;
  std::vector<Use> uses_;
  std::vector<TableRule> rules_;
  std::size_t long_products_ = 0;
  std::vector<derive::Term> units_;
  std::vector<std::pair<grammar::TerminalId, TableForm::Seed>> seeds_;
};

}  // namespace

template <typename Weight>
std::optional<TableForm> to_table_form(const derive::BinaryForm& form, const Context& context) {
  return TableFormBuilder<Weight>(form, context).build();
}

template std::optional<TableForm> to_table_form<derive::Least>(const derive::BinaryForm&,
                                                               const Context&);
template std::optional<TableForm> to_table_form<derive::Inside>(const derive::BinaryForm&,
                                                                const Context&);

}  // namespace gramatrix::weights
