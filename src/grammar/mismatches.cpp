#include "grammar/mismatches.hpp"

#include <algorithm>

namespace gramatrix::grammar {

ExprId with_mismatches(Builder& builder, std::span<const ExprId> letters, std::uint32_t most,
                       std::uint32_t cost) {
  if (most == 0) return builder.sequence({letters.begin(), letters.end()});
  const ExprId any = builder.terminal({.kind = Terminal::Kind::Any});
  const ExprId wrong = builder.cost(any, cost);
  // By the mismatches allowed, the letters so far.
  std::vector<ExprId> prefix(std::min<std::size_t>(most, letters.size()) + 1, builder.empty());
  for (const ExprId letter : letters) {
    for (std::size_t k = prefix.size(); k-- > 0;) {
      std::vector<ExprId> ways = {builder.sequence({prefix[k], letter})};
      if (k > 0 && letter != any) ways.push_back(builder.sequence({prefix[k - 1], wrong}));
      prefix[k] = builder.choice(std::move(ways));
    }
  }
  return prefix.back();
}

}  // namespace gramatrix::grammar
