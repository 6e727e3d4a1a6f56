// The variable FUZZ_TARGET names the target to run.
#include "targets.hpp"

#include <cstdio>
#include <cstdlib>

#include "gramatrix/error.hpp"

namespace gramatrix::fuzz {

void require(bool holds, const char* what) {
  if (holds) return;
  std::fprintf(stderr, "broken promise: %s\n", what);
  std::abort();
}

namespace {

/// Without a name, it lists the targets and exits.
Target chosen_target() {
  Targets targets = grammar_targets();
  targets.merge(sequence_targets());
  targets.merge(graph_targets());
  targets.merge(model_targets());
  const char* name = std::getenv("FUZZ_TARGET");
  if (name != nullptr && targets.contains(name)) return targets.at(name);
  for (const auto& target : targets) std::puts(target.first.c_str());
  std::exit(name == nullptr ? 0 : 2);
}

Target running_target;

}  // namespace
}  // namespace gramatrix::fuzz

extern "C" int LLVMFuzzerInitialize(int* /*argc*/, char*** /*argv*/) {
  gramatrix::fuzz::running_target = gramatrix::fuzz::chosen_target();
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    gramatrix::fuzz::running_target({reinterpret_cast<const char*>(data), size});
  } catch (const gramatrix::Error&) {
    // A refusal is a proper answer.
  }
  return 0;
}
