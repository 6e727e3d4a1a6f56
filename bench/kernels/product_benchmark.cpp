// The Boolean product on each instruction set, beside M4RI's product over GF(2), which does the
// same amount of work whatever the operands hold. Ours does not, so it runs on several kinds.
#include <benchmark/benchmark.h>
#include <fmt/core.h>
#include <m4ri/m4ri.h>

#include <memory>
#include <random>

#include "kernels/isa.hpp"
#include "kernels/tile_matrix.hpp"

namespace gramatrix::kernels {
namespace {

struct Operands {
  const char* name;
  int halvings;  ///< The density is 2 to the minus this.
  /// Only cells whose row and column are both even or both odd can be set. No row of such a product
  /// fills up, so no work is skipped: the worst case.
  bool checkered;
};

void fill(TileMatrix& matrix, TileRange rows, TileRange columns, Operands kind,
          std::mt19937_64& random) {
  constexpr std::uint64_t kEvenColumns = 0x5555555555555555;
  for (std::uint32_t i = rows.first; i < rows.end; ++i) {
    for (std::uint32_t j = columns.first; j < columns.end; ++j) {
      Tile& tile = matrix.open(i, j);
      for (std::uint32_t r = 0; r < kTileSide; ++r) {
        for (std::uint64_t& word : tile.rows[r].words) {
          word = kind.checkered ? kEvenColumns << r % 2 : ~std::uint64_t{0};
          for (int k = 0; k < kind.halvings; ++k) word &= random();
        }
      }
      matrix.seal(i, j);
    }
  }
}

void time_ours(benchmark::State& state, Isa isa, Operands kind) {
  use_isa(isa);
  const auto tiles = static_cast<std::uint32_t>(state.range(0) / kTileSide);
  const TileRange rows{0, tiles}, middles{tiles, 2 * tiles}, columns{2 * tiles, 3 * tiles};
  const Context context;
  TilePool pool(context);
  TileMatrix a(pool), b(pool), sum(pool);
  std::mt19937_64 random(1);
  a.reset(columns.end, columns.end);
  b.reset(columns.end, columns.end);
  fill(a, rows, middles, kind, random);
  fill(b, middles, columns, kind, random);
  while (state.KeepRunning()) {
    sum.reset(columns.end, columns.end);
    for (std::uint32_t i = rows.first; i < rows.end; i += kProductSide) {
      for (std::uint32_t j = columns.first; j < columns.end; j += kProductSide) {
        multiply_add(sum, a, b, {i, std::min(i + kProductSide, rows.end)}, middles,
                     {j, std::min(j + kProductSide, columns.end)});
      }
    }
  }
}

void time_m4ri(benchmark::State& state) {
  const auto side = static_cast<rci_t>(state.range(0));
  const auto random_matrix = [side] {
    std::unique_ptr<mzd_t, void (*)(mzd_t*)> matrix(mzd_init(side, side), mzd_free);
    mzd_randomize(matrix.get());
    return matrix;
  };
  const auto a = random_matrix(), b = random_matrix(), product = random_matrix();
  while (state.KeepRunning()) mzd_mul(product.get(), a.get(), b.get(), 0);
}

void register_all() {
  const auto at_both_sizes = [](benchmark::internal::Benchmark* benchmark) {
    benchmark->Arg(2048)->Arg(8192)->Unit(benchmark::kMillisecond);
  };
  at_both_sizes(benchmark::RegisterBenchmark("m4ri/dense", time_m4ri));
  for (const Isa isa : supported_isas()) {
    for (const Operands kind : {Operands{"dense", 1, false}, Operands{"checkered", 1, true},
                                Operands{"1-in-16", 4, false}, Operands{"1-in-32", 5, false},
                                Operands{"1-in-128", 7, false}, Operands{"1-in-1024", 10, false}}) {
      const std::string name = fmt::format("{}/{}", name_of(isa), kind.name);
      at_both_sizes(benchmark::RegisterBenchmark(name.c_str(), time_ours, isa, kind));
    }
  }
}

}  // namespace
}  // namespace gramatrix::kernels

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  gramatrix::kernels::register_all();
  benchmark::RunSpecifiedBenchmarks();
}
