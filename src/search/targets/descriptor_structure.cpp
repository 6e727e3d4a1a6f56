#include "search/targets/descriptor_structure.hpp"

#include "rna/structure.hpp"

namespace gramatrix::searching {

Annotation annotation_of(const motifs::Motif& motif, const motifs::Placement& placement) {
  const grammar::Descriptor& descriptor = motif.descriptor();
  const int start = placement.at.front();
  std::vector<std::uint32_t> partner(placement.at.back() - start);
  Annotation annotation;
  annotation.parts.reserve(descriptor.elements.size());
  for (std::uint32_t index = 0; index < descriptor.elements.size(); ++index) {
    const grammar::Descriptor::Element& element = descriptor.elements[index];
    motifs::Range part = placement.element(index);
    if (element.helix) {
      const grammar::Descriptor::Helix& helix = descriptor.helices[*element.helix];
      if (helix.strands[0] != index) continue;
      for (int column = 0; helix.strands.size() < 4 && column < part.spread(); ++column) {
        const int five = placement.position(helix, 0, column);
        const int three = placement.position(helix, 1, column);
        // A mispair of the descriptor may yet be a pair in nature.
        const bool is_natural =
            helix.is_duplex() &&
            motifs::is_standard_pair(placement.letters[five], placement.letters[three]);
        if (is_natural || motif.checks().pairs(*element.helix, column, placement)) {
          partner[five - start] = three - start;
        }
      }
      part.max = placement.at[helix.strands.back() + 1];
    }
    if (part.spread() == 0) continue;
    annotation.parts.push_back({element.name, static_cast<std::uint64_t>(part.min - start),
                                static_cast<std::uint64_t>(part.max - start)});
  }
  annotation.structure = rna::dot_bracket(partner);
  return annotation;
}

}  // namespace gramatrix::searching
