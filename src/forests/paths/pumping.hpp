#pragma once

#include <span>

#include "forests/forest.hpp"
#include "support/components.hpp"

namespace gramatrix::forests {

/// The cycles of a forest. Children have no higher component than their parents.
Components components_of(const Forest& forest, const Context& context);

/// Whether the roots lead to a cycle that adds an edge each time round. Without conjunction, that
/// is whether they derive infinitely many paths.
bool can_pump(const Forest& forest, std::span<const NodeId> roots, const Context& context);

}  // namespace gramatrix::forests
