#include "models/text.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "grammar/iupac.hpp"

namespace gramatrix::models {
namespace {

constexpr std::array<Letter, 256> letters_by_byte(bool complemented) {
  std::array<Letter, 256> letters{};
  for (unsigned byte = 0; byte < letters.size(); ++byte) {
    unsigned bases = grammar::bases_of(byte);
    if (complemented) bases = grammar::complement_bases(bases);
    const auto* found = std::ranges::find(kBasesOfLetter, bases == 0 ? 15 : bases);
    letters[byte] = static_cast<Letter>(found - kBasesOfLetter.begin());
  }
  return letters;
}

constexpr std::array kLetterOfByte = letters_by_byte(false);
constexpr std::array kComplementOfByte = letters_by_byte(true);

}  // namespace

Letter letter_of(char code) { return kLetterOfByte[static_cast<unsigned char>(code)]; }

void append_letters(std::string_view text, std::vector<Letter>& out) {
  out.resize(out.size() + text.size());
  std::transform(text.begin(), text.end(), out.end() - std::ssize(text), letter_of);
}

void append_reverse_complement(std::string_view text, std::vector<Letter>& out) {
  out.resize(out.size() + text.size());
  std::transform(text.begin(), text.end(), out.rbegin(),
                 [](unsigned char byte) { return kComplementOfByte[byte]; });
}

float gc_share(std::span<const Letter> letters) {
  const auto count = std::ranges::count_if(letters, [](Letter l) { return l == 1 || l == 2; });
  return static_cast<float>(count) / static_cast<float>(letters.size());
}

float odds_of(const float* by_base, Letter letter) {
  if (letter < kBases) return by_base[letter];
  const unsigned bases = kBasesOfLetter[letter];
  double product = 1;
  for (Letter base = 0; base < kBases; ++base) {
    if (bases >> base & 1) product *= by_base[base];
  }
  if (std::popcount(bases) == 3) return static_cast<float>(std::cbrt(product));
  return static_cast<float>(std::sqrt(bases == 15 ? std::sqrt(product) : product));
}

float odds_of_pair(const float* by_bases, Letter left, Letter right) {
  if (left < kBases) return odds_of(by_bases + kBases * left, right);
  std::array<float, kBases> by_left{};
  for (Letter base = 0; base < kBases; ++base) {
    by_left[base] = odds_of(by_bases + kBases * base, right);
  }
  return odds_of(by_left.data(), left);
}

std::array<float, 8> filter_odds(const std::array<float, kBases>& odds,
                                 const Frequencies& background) {
  std::array<float, 8> table{};
  for (Letter base = 0; base < kBases; ++base)
    table[base] = odds[base] * kEven[base] / background[base];
  table[kSeveralBases] = odds_of(table.data(), kLetters - 1);
  return table;
}

void merge_windows(std::vector<Window>& windows, std::uint32_t most) {
  std::ranges::sort(windows);
  std::size_t count = 0;
  for (const Window window : windows) {
    Window* last = count == 0 ? nullptr : &windows[count - 1];
    if (last != nullptr && last->text == window.text && window.from < last->to &&
        window.to - last->from <= most) {
      last->to = std::max(last->to, window.to);
    } else {
      windows[count++] = window;
    }
  }
  windows.resize(count);
}

}  // namespace gramatrix::models
