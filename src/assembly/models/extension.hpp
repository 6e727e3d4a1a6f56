#pragma once

#include <cstdint>

#include "assembly/models/route.hpp"
#include "models/searcher.hpp"

namespace gramatrix::assembly {

/// Toward which end of the model a route grows. One that grows toward the start is mirrored.
enum class Toward { End, Start };

/// Continues `route` from its `to` along the walk that matches the model's profile best, given that
/// the next letter lies at `column`, and then far enough to hold any hit.
void extend_by_profile(const Graph& graph, const models::Query& query, Toward toward,
                       std::uint32_t column, Route& route);

}  // namespace gramatrix::assembly
