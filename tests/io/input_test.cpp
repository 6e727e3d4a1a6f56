#include "io/input.hpp"

#include <gtest/gtest.h>

#include "gramatrix/error.hpp"

namespace gramatrix::io {
namespace {

using namespace std::string_literals;

/// Gives one byte a read, as a slow pipe may.
class Trickle final : public ByteStream {
 public:
  explicit Trickle(std::string_view bytes) : bytes_(memory_stream(bytes)) {}
  double fraction_done() const override { return 0; }

 private:
  std::size_t produce(std::span<char> out) override { return bytes_->read(out.first(1)); }
  std::unique_ptr<ByteStream> bytes_;
};

std::string decoded(const std::string& bytes) {
  std::string whole = Input::from_text(bytes, "f").read_all();
  EXPECT_EQ(Input(decompressed(std::make_unique<Trickle>(bytes), "f"), "f").read_all(), whole);
  return whole;
}

std::string refusal_of(const std::string& bytes) {
  try {
    return "read: " + decoded(bytes);
  } catch (const InputError& error) {
    return error.what();
  }
}

/// "ACGT\n" in a gzip member that has a file name.
std::string gzip_member() {
  return "\x1f\x8b\x08\x08\0\0\0\0\0\x03x.fa\0\x73\x74\x76\x0f\xe1\x02\0\x3c\x9b\xc7\x61\x05\0\0\0"s;
}

TEST(Input, NormalisesLineEndsAndMarks) {
  const std::string padding(600, 'x');
  EXPECT_EQ(decoded("\xEF\xBB\xBF" + padding + "\r\nb\rc\r\n\r\n\xEF\xBB\xBFé€\r"),
            padding + "\nb\nc\n\né€\n");
}

TEST(Input, ReadsWideEncodings) {
  EXPECT_EQ(decoded("\xFF\xFEx\0\r\0\n\0\x3D\xD8\x00\xDE"s), "x\n😀");
  EXPECT_EQ(decoded("\0x\0y\0\xE9"s), "xyé");
  EXPECT_EQ(decoded("\xFF\xFE\0\0x\0\0\0"s), "x");
  EXPECT_EQ(refusal_of("\xFF\xFEx\0y"s), "f: the UTF-16 text is truncated or corrupt");
}

TEST(Input, WarnsOnceOfALegacyCodePage) {
  std::vector<std::string> warnings;
  const Warn warn = [&](std::string_view message) { warnings.emplace_back(message); };
  EXPECT_EQ(Input::from_text("a\n\x93x\x94 caf\xE9", "f", warn).read_all(), "a\n“x” café");
  ASSERT_EQ(warnings.size(), 1);
  EXPECT_TRUE(warnings[0].starts_with("f:2: not UTF-8"));
}

TEST(Input, RefusesBinaryFiles) {
  EXPECT_EQ(refusal_of("\177ELF\2\1\1\0\0\0\0\0"s), "f: this is a binary file, not text");
  EXPECT_EQ(refusal_of(std::string(999, '\n') + '\0'),
            "f:1000: a NUL byte; the file is binary or damaged");
}

TEST(Input, ReadsEveryGzipMemberAndNoticesEachTruncation) {
  const std::string member = gzip_member();
  std::string members;
  std::string text;
  for (int i = 0; i < 200; ++i, text += "ACGT\n") members += member;
  EXPECT_EQ(decoded(members + "\0\0"s), text);
  for (std::size_t kept = 1; kept < member.size(); ++kept) {
    EXPECT_EQ(refusal_of(member + member.substr(0, kept)), "f: the gzip data is truncated") << kept;
  }
  std::string damaged = member;
  damaged[damaged.size() - 6] ^= 1;
  EXPECT_EQ(refusal_of(damaged), "f: the gzip data is corrupt");
}

TEST(Input, NumbersLinesOfAnyLength) {
  const std::string text = "a\n\n" + std::string(300'000, 'b') + "\nlast";
  Input input = Input::from_text(text, "f");
  std::vector<std::pair<std::uint64_t, std::size_t>> lines;
  for (std::string_view line; input.read_line(line);) {
    lines.emplace_back(input.line_number(), line.size());
  }
  EXPECT_EQ(lines, (decltype(lines){{1, 1}, {2, 0}, {3, 300'000}, {4, 4}}));
  EXPECT_THROW(Input::from_text(text, "f").read_all(1000), LimitError);
}

}  // namespace
}  // namespace gramatrix::io
