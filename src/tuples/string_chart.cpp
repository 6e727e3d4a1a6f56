#include "tuples/string_chart.hpp"

#include <algorithm>

namespace gramatrix::tuples {

StringChart::StringChart(const LetterProgram& program, Chart::Mode mode, const Context& context)
    : program_(program), moves_(context), chart_(program.program, moves_, mode, context) {}

void StringChart::run(std::span<const grammar::Letter> letters) {
  forests::require_parsable(letters.size());
  letters_.assign(letters.begin(), letters.end());
  source_ = 0;
  moves_.assign(letters, program_.letters);
  chart_.run({&source_, 1});
  chart_.list_roots(0, roots_);
}

bool StringChart::accepts(std::span<const grammar::Letter> letters) {
  // What many sources have in common is small, so a large chart is mostly of no more use.
  constexpr std::uint32_t kMostItemsKept = 1 << 21;
  const std::span<const grammar::Letter> ahead = std::span(letters_).subspan(source_);
  if (letters_.empty() || std::ranges::mismatch(letters, ahead).in1 != letters.end()) {
    const auto found =
        std::search(letters_.begin(), letters_.end(), letters.begin(), letters.end());
    if (found == letters_.end() || letters.empty() || chart_.item_count() > kMostItemsKept) {
      run(letters);
    } else {
      source_ = static_cast<Vertex>(found - letters_.begin());
      chart_.list_roots(chart_.add_source(source_), roots_);
    }
  }
  return root_at(source_ + letters.size()) != nullptr;
}

const Chart::Root* StringChart::root_at(std::size_t end) const {
  const auto root = std::ranges::lower_bound(roots_, end, {}, &Chart::Root::to);
  return root != roots_.end() && root->to == end ? &*root : nullptr;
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
  if (root_at(frontier.vertex) != nullptr) failure.expected.insert(program_.codes.size);
  return failure;
}

}  // namespace gramatrix::tuples
