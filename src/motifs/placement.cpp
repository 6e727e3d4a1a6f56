#include "motifs/placement.hpp"

namespace gramatrix::motifs {

Range Placement::before(const Descriptor& descriptor) const {
  return Range{at.front() - static_cast<int>(descriptor.before->max), at.front()} & record;
}

Range Placement::after(const Descriptor& descriptor) const {
  return Range{at.back(), at.back() + static_cast<int>(descriptor.after->max)} & record;
}

TupleSet::TupleSet(const grammar::BaseTuples& tuples) : blocks_((tuples.size() + 63) / 64) {
  for (std::size_t i = 0; i < tuples.size(); ++i) {
    for (std::size_t place = 0; place < 4; ++place) {
      for (unsigned set = 0; set < 16; ++set) {
        const bool fits = place >= tuples[i].size() || (tuples[i][place] & set) != 0;
        blocks_[i / 64][place][set] |= std::uint64_t{fits} << i % 64;
      }
    }
  }
}

}  // namespace gramatrix::motifs
