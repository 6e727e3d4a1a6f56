#include "forests/deterministic/ll_table.hpp"

namespace gramatrix::forests {

LlTable ll_table(const Bnf& bnf, std::size_t k, const Context& context) {
  constexpr std::size_t kCellBytes = 128;
  const FirstFollow sets(bnf, k, context);
  Reservation memory(context, "the LL table");
  LlTable table{k, std::vector<LlTable::Row>(bnf.nonterminals.size())};
  for (std::uint32_t id = 0; id < bnf.productions.size(); ++id) {
    const Bnf::Production& production = bnf.productions[id];
    const Prefixes lookaheads = sets.first_of(production.body, sets.follow(production.head));
    memory.resize(memory.bytes() + lookaheads.size() * kCellBytes);
    for (const Prefix& lookahead : lookaheads) {
      std::vector<std::uint32_t>& cell = table.rows[production.head][lookahead];
      cell.push_back(id);
      if (cell.size() == 2) ++table.conflicts;
    }
  }
  return table;
}

LlTable least_ll_table(const Bnf& bnf, const Context& context) {
  LlTable simplest = ll_table(bnf, 1, context);
  for (std::size_t k = 2; simplest.conflicts > 0 && k <= kLongestLookahead; ++k) {
    LlTable table = ll_table(bnf, k, context);
    if (table.conflicts == 0) return table;
  }
  return simplest;
}

}  // namespace gramatrix::forests
