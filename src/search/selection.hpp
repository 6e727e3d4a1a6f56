#pragma once

#include <memory>

#include "gramatrix/search.hpp"
#include "search/hit_sink.hpp"
#include "support/context.hpp"

namespace gramatrix::searching {

/// A sink that passes to `next` the hits that `select`, which is not `All`, keeps. It streams,
/// except that the kept hits of a circular record wait for those that cross its origin.
std::unique_ptr<HitSink> make_selector(Select select, bool circular, HitSink& next,
                                       const Context& context);

/// The order of `Select::Best`. Between equals, the first is kept.
inline bool is_better(const Hit& a, const Hit& b) {
  return a.score != b.score ? a.score < b.score : a.end - a.start > b.end - b.start;
}

}  // namespace gramatrix::searching
