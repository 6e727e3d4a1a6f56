#include "tuples/string_chart.hpp"

#include <algorithm>

namespace gramatrix::tuples {

StringChart::StringChart(const LetterProgram& program, Chart::Mode mode, const Context& context)
    : program_(program), moves_(context), chart_(program.program, moves_, mode, context) {}

void StringChart::run(std::span<const grammar::Letter> letters) {
  constexpr Vertex kStart = 0;
  forests::require_parsable(letters.size());
  moves_.assign(letters, program_.letters);
  chart_.run({&kStart, 1});
  chart_.list_roots(0, roots_);
}

const Chart::Root* StringChart::root_at(Vertex length) const {
  const auto root = std::ranges::lower_bound(roots_, length, {}, &Chart::Root::to);
  return root != roots_.end() && root->to == length ? &*root : nullptr;
}

forests::Parse StringChart::parse(std::span<const grammar::Letter> letters) {
  run(letters);
  const Chart::Root* const root = root_at(moves_.vertex_count() - 1);
  return {chart_.take_forest(), root == nullptr ? kNone : root->node};
}

forests::Failure StringChart::failure() const {
  const Chart::Frontier frontier = chart_.frontier();
  forests::Failure failure{frontier.vertex, forests::LetterBits(program_.codes.size + 1)};
  for (const grammar::TerminalId terminal : frontier.terminals) {
    for (const grammar::Letter letter : program_.letters[terminal]) failure.expected.insert(letter);
  }
  if (accepts(frontier.vertex)) failure.expected.insert(program_.codes.size);
  return failure;
}

}  // namespace gramatrix::tuples
