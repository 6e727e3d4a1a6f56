#include "api/grammar_files.hpp"
#include "api/notations.hpp"
#include "targets.hpp"

namespace gramatrix::fuzz {
namespace {

/// An empty `notation` is detected.
void fuzz_grammar(std::string_view data, const std::string& notation) {
  grammar::Source source = inline_grammar(data);
  // A bundled grammar can include only others, so no input opens a file.
  source.name = "<bundled>/fuzz";
  read_rules(source, {.notation = notation});
}

}  // namespace

Targets grammar_targets() {
  Targets targets = {{"grammar", [](std::string_view data) { fuzz_grammar(data, ""); }}};
  for (const std::string& notation : notation_names()) {
    targets[notation] = [=](std::string_view data) { fuzz_grammar(data, notation); };
  }
  return targets;
}

}  // namespace gramatrix::fuzz
