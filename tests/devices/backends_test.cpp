#include <gtest/gtest.h>

#include <algorithm>

#include "api/grammar_files.hpp"
#include "gramatrix/devices.hpp"
#include "gramatrix/error.hpp"
#include "kernels/device/records.hpp"
#include "tests/support/engine_check.hpp"
#include "tests/support/random_grammar.hpp"

namespace gramatrix::testing {
namespace {

constexpr std::size_t kDeviceSide = kernels::device::kSide;

/// Each back end is skipped where it has no device.
class Backend : public ::testing::TestWithParam<std::string> {
 protected:
  void SetUp() override {
    const auto serves = [](const DeviceInfo& x) { return x.usable && x.backend == GetParam(); };
    if (std::ranges::none_of(devices(), serves)) GTEST_SKIP() << "no device";
  }

  static void expect_gives(const char* algorithm, const SearchCase& search,
                           const std::vector<strings::Match>& expected) {
    ASSERT_TRUE(engine_matches(search, {.algorithm = algorithm, .backend = GetParam()}) == expected)
        << algorithm << '\n'
        << search;
  }

  static void expect_as_on_cpu(const char* algorithm, const SearchCase& search) {
    expect_gives(algorithm, search, engine_matches(search, {.algorithm = algorithm}));
  }
};

TEST_P(Backend, AgreesWithTheNaiveEvaluatorOnRandomGrammars) {
  for (unsigned seed = 0; seed < 1000 && !HasFailure(); ++seed) {
    const SearchCase search = random_search(seed, seed % 17);
    const std::vector<strings::Match> expected = naive_matches(search);
    for (const char* algorithm : {"band", "layered"}) expect_gives(algorithm, search, expected);
  }
}

TEST_P(Backend, FillsTablesOnBothSidesOfTileBorders) {
  for (unsigned seed = 0; seed < 100 && !HasFailure(); ++seed) {
    const SearchCase search = random_search(seed, (1 + seed % 5) * kDeviceSide - 2 + seed / 5 % 4);
    expect_as_on_cpu(seed % 2 == 0 ? "layered" : "valiant", search);
  }
}

TEST_P(Backend, FillsOnlyTheBandUnderALimit) {
  unsigned seed = 0;
  for (const std::uint32_t limit : {3U, 63U, 64U, 65U, 129U, 200U}) {
    expect_as_on_cpu("layered", random_search(++seed, 600, limit));
    expect_as_on_cpu("valiant", random_search(++seed, 600, limit));
  }
}

TEST_P(Backend, MultipliesLargeSquares) {
  std::mt19937 random(1);
  const SearchCase search{find_grammar("bio").text, random_text(random, "ACGT", 1100)};
  expect_as_on_cpu("layered", search);
  expect_as_on_cpu("valiant", search);
}

TEST_P(Backend, RunsBandProgramsAcrossBlocks) {
  unsigned seed = 0;
  for (const std::size_t length : {31, 32, 33, 511, 512, 513, 524, 70'000}) {
    expect_as_on_cpu("band", random_search(++seed, length, 12));
  }
}

TEST_P(Backend, SplitsItsWorkToFitTheMemory) {
  for (const char* algorithm : {"band", "layered"}) {
    const SearchCase search = random_search(3, 60'000, 12);
    EXPECT_TRUE(engine_matches(search, {.max_memory = 1 << 20,
                                        .algorithm = algorithm,
                                        .backend = GetParam()}) == engine_matches(search, {}))
        << algorithm;
  }
}

TEST_P(Backend, CountsItsMemoryAgainstTheLimit) {
  const SearchCase search{"s: s s | 'a'", std::string(8000, 'a')};
  EXPECT_THROW(engine_matches(
                   search, {.max_memory = 1 << 20, .algorithm = "layered", .backend = GetParam()}),
               LimitError);
}

INSTANTIATE_TEST_SUITE_P(Devices, Backend, ::testing::Values("opencl", "cuda"),
                         [](const auto& test) { return test.param; });

TEST(Backends, RefuseAnUnknownNameAndAnEngineWithoutKernels) {
  const SearchCase search{"s: 'a'", "a"};
  EXPECT_THROW(engine_matches(search, {.backend = "abacus"}), InputError);
  EXPECT_THROW(engine_matches(search, {.algorithm = "cyk", .backend = "opencl"}), InputError);
}

}  // namespace
}  // namespace gramatrix::testing
