#pragma once

#include <cstdint>
#include <vector>

namespace gramatrix {

/// The strongly connected components of a directed graph.
struct Components {
  /// The component of each vertex. No edge leads to a component with a higher number, so counting
  /// up visits dependencies first.
  std::vector<std::uint32_t> of;
  std::uint32_t count = 0;

  /// The vertices of each component, in ascending order.
  std::vector<std::vector<std::uint32_t>> members() const;
};

/// Tarjan's algorithm, without recursion. The successors of vertex v are
/// `targets[offsets[v]]` up to `targets[offsets[v + 1]]`.
Components strong_components(const std::vector<std::uint32_t>& offsets,
                             const std::vector<std::uint32_t>& targets);

Components strong_components(const std::vector<std::vector<std::uint32_t>>& successors);

}  // namespace gramatrix
