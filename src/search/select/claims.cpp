#include "search/select/selection.hpp"

namespace gramatrix::searching {

bool Claims::claim(std::span<const Stretch> stretches) {
  const auto first_met = [&](const Stretch& stretch) {
    const auto at = from_by_end_.upper_bound({stretch.line, stretch.from});
    const bool meets =
        at != from_by_end_.end() && at->first.first == stretch.line && at->second < stretch.to;
    return meets ? at : from_by_end_.end();
  };
  for (const Stretch& stretch : stretches) {
    if (first_met(stretch) != from_by_end_.end()) return false;
  }
  for (Stretch stretch : stretches) {
    for (auto at = first_met(stretch); at != from_by_end_.end(); at = first_met(stretch)) {
      stretch.from = std::min(stretch.from, at->second);
      stretch.to = std::max(stretch.to, at->first.second);
      from_by_end_.erase(at);
    }
    from_by_end_.emplace(std::pair(stretch.line, stretch.to), stretch.from);
  }
  return true;
}

}  // namespace gramatrix::searching
