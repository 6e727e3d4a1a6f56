#include "gramatrix/output.hpp"

#include <gtest/gtest.h>
#include <unistd.h>

#include <filesystem>

#include "gramatrix/error.hpp"
#include "io/input.hpp"

namespace gramatrix::io {
namespace {

namespace fs = std::filesystem;

TEST(Output, ReplacesAFileOnlyOnCommitAndKeepsLinks) {
  const fs::path folder = fs::temp_directory_path() / ("output_test" + std::to_string(getpid()));
  fs::create_directory(folder);
  fs::create_symlink("file", folder / "link");
  Output first(folder / "link");
  first.write("old");
  first.commit();
  Output(folder / "link").write(std::string(200'000, 'x'));

  EXPECT_EQ(Input::open(folder / "file").read_all(), "old");
  EXPECT_TRUE(fs::is_symlink(folder / "link"));
  EXPECT_EQ(fs::remove_all(folder), 3);
}

TEST(Output, TellsAFullDiskFromABadPath) {
  Output full("/dev/full");
  full.write("x");
  EXPECT_THROW(full.commit(), LimitError);
  EXPECT_THROW(Output("/no/such/folder/file"), InputError);
}

}  // namespace
}  // namespace gramatrix::io
