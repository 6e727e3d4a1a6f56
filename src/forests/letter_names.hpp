#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "grammar/letters.hpp"

namespace gramatrix::forests {

/// Spells ascending `letters` as YARD terminals, with neighbouring characters as one range. The
/// letter that only `.` matches is `any other letter`, and the one above it is spelt `end`.
std::vector<std::string> letter_names(const grammar::LetterCodes& codes,
                                      std::span<const std::uint32_t> letters, std::string_view end);

/// "'a', 'b' or 'c'". A list that would fill more than a few lines ends in "or one of 7 more".
std::string as_alternatives(std::span<const std::string> names);

}  // namespace gramatrix::forests
