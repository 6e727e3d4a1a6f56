#include "strings/band/program.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/stripes.hpp"

namespace gramatrix::strings::band {

std::uint32_t stride_for(std::uint64_t max_length) {
  constexpr std::uint32_t kChunk = kernels::kStripeChunk;
  const std::uint64_t wanted = std::clamp<std::uint64_t>(8 * max_length, 3072, 4096) + max_length;
  return static_cast<std::uint32_t>(wanted / kChunk * kChunk - max_length);
}

Program compile(const grammar::SpanForm& form, Target target, const Context& context, bool lazy) {
  const std::uint32_t stride = stride_for(target.max_length);
  const double block = static_cast<double>(stride) * kernels::kStripes;

  Circuit circuit = unroll_lengths(form, target, context);
  circuit = fuse(circuit, densities(circuit, form.usual_letters), lazy ? 2 / block : 0);
  std::vector<double> nonzero = densities(circuit, form.usual_letters);
  for (double& chance : nonzero) chance = lazy ? 1 - std::exp(-chance * block) : 1;
  Program program = schedule(std::move(circuit), nonzero);
  program.stride = stride;
  return program;
}

}  // namespace gramatrix::strings::band
