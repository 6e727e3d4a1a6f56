#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "grammar/span_form.hpp"

namespace gramatrix::strings::band {

/// A pairing of four letters as two ways to fail, which reads half as many vectors as its four ways
/// to hold. Bases that wobble fail if both or neither is a purine, or if both are A or C.
struct PairTest {
  static constexpr std::uint32_t kLetters = 4;

  /// For each way, the sets that the first and the last letter are tested against: a bit a letter.
  std::array<std::uint8_t, 4> sets{};
  /// So many first ways fail if just one letter is in its set. The other fails if both are.
  std::uint8_t xor_terms = 0;
};

/// Nothing if the pairing has no such form.
std::optional<PairTest> find_pair_test(const grammar::SpanForm& form,
                                       const grammar::Pairing& pairing);

}  // namespace gramatrix::strings::band
