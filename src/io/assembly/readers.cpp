#include "io/assembly/readers.hpp"

#include "io/assembly/draft.hpp"

namespace gramatrix::io {

assembly::Graph read_assembly_graph(Input& input, InputFormat format,
                                    const AssemblyOptions& options, const Context& context) {
  AssemblyDraft draft(input, context);
  if (format == InputFormat::Gfa) {
    read_gfa(input, draft, context);
  } else if (format == InputFormat::Fastg) {
    read_fastg(input, draft);
  } else {
    read_bcalm(input, draft);
  }
  return draft.finish(options);
}

}  // namespace gramatrix::io
