#include "io/sequences/aligned_reads.hpp"

#include <fmt/core.h>

#include <utility>

#include "grammar/iupac.hpp"

namespace gramatrix::io {

bool AlignedReads::is_read(std::string_view name, unsigned flags, bool has_bases) {
  constexpr unsigned kSecondary = 0x100, kSupplementary = 0x800;
  if ((flags & (kSecondary | kSupplementary)) != 0) return false;
  if (!has_bases && !std::exchange(has_warned_of_no_bases_, true)) {
    warn_(fmt::format("reads whose bases are not stored, such as '{:.100}', are left out", name));
  }
  return has_bases;
}

void AlignedReads::start_read(std::string_view name, unsigned flags, std::string_view bases,
                              RecordHead& head) {
  constexpr unsigned kPaired = 0x1, kReversed = 0x10, kFirst = 0x40, kLast = 0x80;
  name_ = name;
  const unsigned mate = flags & (kPaired | kFirst | kLast);
  if (mate == (kPaired | kFirst)) name_ += "/1";
  if (mate == (kPaired | kLast)) name_ += "/2";
  names_.begin(name_, head);
  if (!has_warned_of_equals_ && contains(bases, "=")) {
    has_warned_of_equals_ = true;
    warn_(fmt::format("read '{}' has '=' in place of the reference's bases; it matches only '.'",
                      name_));
  }
  if ((flags & kReversed) == 0) return hold(bases);
  turned_.clear();
  grammar::append_reverse_complement(turned_, bases);
  hold(turned_);
}

}  // namespace gramatrix::io
