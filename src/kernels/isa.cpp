#include "kernels/isa.hpp"

#include <fmt/core.h>

#include <array>
#include <cstdlib>
#include <string>

#include "gramatrix/error.hpp"

namespace gramatrix::kernels {
namespace {

Isa initial_isa() {
  const std::vector<Isa> supported = supported_isas();
  const char* wanted = std::getenv("GRAMATRIX_ISA");
  if (wanted == nullptr || *wanted == '\0') return supported.back();
  std::string names;
  for (const Isa isa : supported) {
    if (name_of(isa) == wanted) return isa;
    names += fmt::format(" {}", name_of(isa));
  }
  throw InputError(fmt::format("GRAMATRIX_ISA is '{}', but this processor runs:{}", wanted, names));
}

Isa& current_isa() {
  static Isa isa = initial_isa();
  return isa;
}

}  // namespace

std::string_view name_of(Isa isa) {
  constexpr std::array<std::string_view, 3> kNames = {"portable", "avx2", "avx512"};
  return kNames[static_cast<std::size_t>(isa)];
}

std::vector<Isa> supported_isas() {
  std::vector<Isa> isas = {Isa::Portable};
#if defined(__x86_64__)
  // The features that Highway enables for its AVX2 and AVX3 targets.
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2") &&
      __builtin_cpu_supports("fma") && __builtin_cpu_supports("pclmul")) {
    isas.push_back(Isa::Avx2);
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl") &&
        __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw")) {
      isas.push_back(Isa::Avx512);
    }
  }
#endif
  return isas;
}

Isa active_isa() { return current_isa(); }

void use_isa(Isa isa) { current_isa() = isa; }

}  // namespace gramatrix::kernels
