#pragma once

#include "strings/matrix/parse_tables.hpp"

namespace gramatrix::strings::matrix {

/// Two orders for the same products. Both stop their recursion at tiles, and leave out the squares
/// that lie past the end of the text or beyond the length limit.
enum class Schedule {
  Valiant,  ///< Depth first, one product at a time (Valiant 1975, as Okhotin 2014 states it).
  Layered,  ///< By V-shaped layers, in batches (Susanina, Yaveyn and Grigorev 2019).
};

void fill(TiledTables& tables, std::span<const Letter> letters, Schedule schedule,
          const Context& context);

}  // namespace gramatrix::strings::matrix
