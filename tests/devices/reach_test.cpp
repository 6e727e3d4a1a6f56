#include <gtest/gtest.h>

#include <algorithm>

#include "gramatrix/devices.hpp"
#include "gramatrix/error.hpp"
#include "tests/support/all_paths.hpp"
#include "tests/support/random_grammar.hpp"
#include "tests/support/random_graph.hpp"

namespace gramatrix::testing {
namespace {

/// Each back end is skipped where it has no device.
class DeviceReach : public ::testing::TestWithParam<std::string> {
 protected:
  void SetUp() override {
    const auto serves = [](const DeviceInfo& x) { return x.usable && x.backend == GetParam(); };
    if (std::ranges::none_of(devices(), serves)) GTEST_SKIP() << "no device";
  }

  static ReachOptions on_device(std::uint64_t max_memory = 1 << 30) {
    return {.run = {.max_memory = max_memory, .backend = GetParam()}};
  }
};

TEST_P(DeviceReach, AgreesWithTheNaiveEvaluatorAndAcrossTileBordersWithTheProcessor) {
  for (unsigned seed = 0; seed < 80 && !HasFailure(); ++seed) {
    std::mt19937 random(seed);
    const std::string text =
        random_grammar(random, {.conjunction = seed % 3 == 0, .reversed_edges = true});
    SCOPED_TRACE(text);
    const bool is_large = seed % 4 == 0;
    const std::uint32_t vertices = is_large ? 63 + seed % 3 + seed / 40 * 64 : 1 + random() % 9;
    const auto edges = random_edges(random, vertices, 2 * vertices, {"a", "b", "c"});
    const Grammar grammar = Grammar::from_text(text);
    const Graph graph = public_graph_of(vertices, edges);
    EXPECT_EQ(
        reached_pairs(grammar, graph, on_device()),
        is_large ? reached_pairs(grammar, graph, {}) : naive_pairs(yard(text), vertices, edges));
  }
  const Graph large = public_graph_of(10'000, {{0, 1, "a"}});
  EXPECT_THROW(count_pairs(Grammar::from_text("'a'+"), large, on_device(1 << 24)), LimitError);
}

INSTANTIATE_TEST_SUITE_P(, DeviceReach, ::testing::Values("opencl", "cuda"),
                         [](const auto& info) { return info.param; });

}  // namespace
}  // namespace gramatrix::testing
