#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "strings/engine.hpp"

namespace gramatrix::strings {

/// As `Window`, for DNA as its file spells it.
struct BaseWindow {
  std::string_view bases;
  std::size_t starts = 0;
  const Letter* by_byte = nullptr;  ///< As in `grammar::LetterCodes`.
};

/// A `Scanner` may also be one of these, and spare its caller the encoding. For a light motif, that
/// is most of the work.
class BaseReader {
 public:
  virtual void find(BaseWindow window, const MatchSink& sink) = 0;
  virtual std::uint64_t count(BaseWindow window) = 0;

 protected:
  ~BaseReader() = default;
};

}  // namespace gramatrix::strings
