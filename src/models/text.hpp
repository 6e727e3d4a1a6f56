#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

/// Search with covariance models. `searcher.hpp` has the overview.
namespace gramatrix::models {

/// 0 to 3 are the bases A, C, G and U. The others stand for several.
using Letter = std::uint8_t;
inline constexpr Letter kBases = 4;
inline constexpr Letter kLetters = 15;

/// By letter: a bit for each of its bases.
inline constexpr std::array<std::uint8_t, kLetters> kBasesOfLetter = {1, 2,  4,  8,  3,  5,  6, 7,
                                                                      9, 10, 11, 12, 13, 14, 15};

/// What is no IUPAC code becomes N.
Letter letter_of(char code);
void append_letters(std::string_view text, std::vector<Letter>& out);
void append_reverse_complement(std::string_view text, std::vector<Letter>& out);

/// Of C and G among the letters, of which there is at least one.
float gc_share(std::span<const Letter> letters);

/// The odds of a letter, given those of the bases. Several bases score their mean, in bits.
float odds_of(const float* by_base, Letter letter);
float odds_of_pair(const float* by_bases, Letter left, Letter right);

using Frequencies = std::array<float, kBases>;
inline constexpr Frequencies kEven = {0.25F, 0.25F, 0.25F, 0.25F};

/// The filters know these letters besides the bases. The second lies outside a text.
inline constexpr std::int32_t kSeveralBases = 4, kNoLetter = 5;

/// A profile's odds for those letters, against `background` in place of an even one.
std::array<float, 8> filter_odds(const std::array<float, kBases>& odds,
                                 const Frequencies& background);

/// Which ends of a text or a hit are those of a record, where a gene may be cut short.
enum class Cut : std::uint8_t { None, Start, End, Both };

constexpr Cut cut_of(bool start, bool end) { return static_cast<Cut>(start + 2 * end); }
constexpr bool cuts_start(Cut cut) { return cut == Cut::Start || cut == Cut::Both; }
constexpr bool cuts_end(Cut cut) { return cut == Cut::End || cut == Cut::Both; }

/// Letters, 5' to 3'. Position p lies before letter p.
struct Text {
  std::span<const Letter> letters;
  Cut cut = Cut::None;

  std::uint32_t size() const { return static_cast<std::uint32_t>(letters.size()); }
  Text part(std::uint32_t from, std::uint32_t to) const {
    return {letters.subspan(from, to - from),
            cut_of(cuts_start(cut) && from == 0, cuts_end(cut) && to == size())};
  }
};

/// The letters [from, to) of one of several texts.
struct Window {
  std::uint32_t text = 0;
  std::uint32_t from = 0;
  std::uint32_t to = 0;

  auto operator<=>(const Window&) const = default;
};

/// Sorts `windows`, and joins those that overlap as long as the result has `most` letters at most.
void merge_windows(std::vector<Window>& windows, std::uint32_t most);

}  // namespace gramatrix::models
