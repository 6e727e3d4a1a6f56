#include "strings/band/pair_test.hpp"

#include <vector>

namespace gramatrix::strings::band {
namespace {

/// Sets of pairs have the bit 4 * first + last.
unsigned product_of(unsigned firsts, unsigned lasts) {
  unsigned pairs = 0;
  for (unsigned first = 0; first < PairTest::kLetters; ++first) {
    if (firsts >> first & 1) pairs |= (lasts & 15) << (PairTest::kLetters * first);
  }
  return pairs;
}

unsigned bits_of(const grammar::LetterSet& set) {
  unsigned bits = 0;
  for (const grammar::Letter letter : set) bits |= letter < PairTest::kLetters ? 1U << letter : 0;
  return bits;
}

struct WayToFail {
  unsigned pairs;
  std::uint8_t first;
  std::uint8_t last;
};

}  // namespace

std::optional<PairTest> find_pair_test(const grammar::SpanForm& form,
                                       const grammar::Pairing& pairing) {
  unsigned allowed = 0;
  for (const auto& [first, last] : pairing) {
    allowed |= product_of(bits_of(form.letter_sets[first]), bits_of(form.letter_sets[last]));
  }
  std::vector<WayToFail> xors, ands;
  for (std::uint8_t first = 1; first < 15; ++first) {
    for (std::uint8_t last = 1; last < 15; ++last) {
      const unsigned one = product_of(first, ~last) | product_of(~first, last);
      if ((one & allowed) == 0) xors.push_back({one, first, last});
      const unsigned both = product_of(first, last);
      if ((both & allowed) == 0) ands.push_back({both, first, last});
    }
  }
  for (const WayToFail& one : xors) {
    for (const std::vector<WayToFail>* others : {&xors, &ands}) {
      for (const WayToFail& other : *others) {
        if ((one.pairs | other.pairs | allowed) != 0xFFFF) continue;
        return PairTest{{one.first, one.last, other.first, other.last},
                        static_cast<std::uint8_t>(others == &xors ? 2 : 1)};
      }
    }
  }
  return std::nullopt;
}

}  // namespace gramatrix::strings::band
