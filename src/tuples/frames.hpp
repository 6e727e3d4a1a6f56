#pragma once

#include <cstdint>
#include <vector>

#include "support/triple_index.hpp"

namespace gramatrix::tuples {

/// The values of all registers of a rule as one number. It is kNone if all of them are.
using Frame = std::uint32_t;

/// Numbers frames. One register is its own frame, which covers most rules. More are a chain of
/// triples, each with two registers and the frame of those after them.
class Frames {
 public:
  Frames(const Context& context, std::string_view what) : links_(context, what) {}

  void clear() { links_.clear(); }

  /// The register `number` of a frame of `count` registers. The register kNone holds kNone.
  std::uint32_t get(Frame frame, std::uint32_t count, std::uint32_t number) const {
    if (number == kNone) return kNone;
    for (; count > 1 && frame != kNone; count -= 2, number -= 2) {
      const Triple link = links_[frame];
      if (number < 2) return number == 0 ? link.a : link.b;
      frame = link.c;
    }
    return frame;
  }

  /// The frame with `value` in that register.
  Frame with(Frame frame, std::uint32_t count, std::uint32_t number, std::uint32_t value) {
    if (number == kNone) return frame;
    if (count == 1) return value;
    constexpr Triple kFree{kNone, kNone, kNone};
    Triple link = frame == kNone ? kFree : links_[frame];
    if (number < 2) {
      (number == 0 ? link.a : link.b) = value;
    } else {
      link.c = with(link.c, count - 2, number - 2, value);
    }
    return link == kFree ? kNone : links_.insert(link).first;
  }

 private:
  TripleIndex links_;
};

}  // namespace gramatrix::tuples
