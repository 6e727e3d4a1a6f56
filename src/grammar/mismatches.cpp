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

ExprId with_edits(Builder& builder, std::span<const ExprId> letters, std::uint32_t most) {
  const ExprId extra = builder.cost(builder.terminal({.kind = Terminal::Kind::Any}), 1);
  const ExprId wrong_or_missing = builder.choice({extra, builder.cost(builder.empty(), 1)});
  // By the edits allowed, the letters so far: a row of the table of edit distances.
  std::vector<ExprId> prefix(most + 1);
  for (std::uint32_t k = 0; k <= most; ++k) prefix[k] = builder.repetition(extra, 0, k);
  for (const ExprId letter : letters) {
    const std::vector<ExprId> before = prefix;
    prefix[0] = builder.sequence({before[0], letter});
    for (std::uint32_t k = 1; k <= most; ++k) {
      prefix[k] = builder.choice({builder.sequence({before[k], letter}),
                                  builder.sequence({before[k - 1], wrong_or_missing}),
                                  builder.sequence({prefix[k - 1], extra})});
    }
  }
  return prefix.back();
}

}  // namespace gramatrix::grammar
