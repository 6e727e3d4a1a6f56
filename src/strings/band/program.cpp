#include "strings/band/program.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/stripes.hpp"
#include "strings/band/unroller.hpp"

namespace gramatrix::strings::band {
namespace {

Circuit unroll_lengths(const grammar::SpanForm& form, Target target, const Context& context) {
  CircuitBuilder builder;
  LengthUnroller unroller(form, target, builder);
  std::vector<Output> outputs;
  for (std::uint32_t length = target.min_length; length <= target.max_length; ++length) {
    unroller.advance_to(length, context);
    for (std::uint32_t root = 0; root < form.roots.size(); ++root) {
      const Signal signal = unroller.at(form.roots[root], length);
      if (signal != kNever) outputs.push_back({signal, length, root});
    }
  }
  builder.set_outputs(std::move(outputs));
  return std::move(builder).finish();
}

}  // namespace

std::uint32_t stride_for(std::uint64_t max_length) {
  constexpr std::uint32_t kChunk = kernels::kStripeChunk;
  const std::uint64_t wanted = std::clamp<std::uint64_t>(8 * max_length, 3072, 4096) + max_length;
  return static_cast<std::uint32_t>(wanted / kChunk * kChunk - max_length);
}

Program compile(const grammar::SpanForm& form, Target target, const Context& context) {
  const Circuit circuit = unroll_lengths(form, target, context);
  return compile(circuit, densities(circuit, form.usual_letters), form.usual_letters,
                 stride_for(target.max_length), !target.for_device);
}

Program compile(const Circuit& circuit, const std::vector<double>& density,
                std::uint32_t usual_letters, std::uint32_t stride, bool lazy) {
  const double block = static_cast<double>(stride) * kernels::kStripes;
  Circuit fused = fuse(circuit, density, lazy ? 2 / block : 0);
  std::vector<double> nonzero = densities(fused, usual_letters);
  for (double& chance : nonzero) chance = lazy ? 1 - std::exp(-chance * block) : 1;
  Program program = schedule(std::move(fused), nonzero);
  program.stride = stride;
  return program;
}

}  // namespace gramatrix::strings::band
