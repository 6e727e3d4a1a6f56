#pragma once

#include "grammar/letters.hpp"

namespace gramatrix::grammar {

/// Whether two letters of DNA are A-U, C-G or G-U, in either order.
constexpr bool can_pair(Letter five, Letter three) {
  // With A, C, G and U as 0 to 3, the codes of A-U and C-G add up to 3, and those of G-U to 5.
  return five < 4 && three < 4 && (five + three == 3 || five + three == 5);
}

}  // namespace gramatrix::grammar
