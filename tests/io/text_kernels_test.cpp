#include <gtest/gtest.h>

#include <algorithm>
#include <cctype>
#include <numeric>

#include "kernels/isa.hpp"
#include "kernels/text.hpp"
#include "tests/support/random_grammar.hpp"

namespace gramatrix::kernels {
namespace {

void expect_plain_loops(const std::string& text) {
  EXPECT_EQ(is_plain_ascii(text), std::ranges::all_of(text, [](unsigned char c) {
              return c != 0 && c != '\r' && c < 0x80;
            }));
  EXPECT_EQ(count_line_feeds(text), std::ranges::count(text, '\n'));

  std::string lines(text.begin(), std::ranges::find_if(text, [](unsigned char c) {
                      return c != '\n' && std::isalpha(c) == 0;
                    }));
  std::string copy(text.size(), '\0');
  const Copied copied = copy_letter_lines(text, copy.data());
  EXPECT_EQ(copied.read, lines.size());
  std::erase(lines, '\n');
  EXPECT_EQ(copy.substr(0, copied.written), lines);

  std::vector<std::uint16_t> table(256);
  std::iota(table.begin(), table.end(), 140);  // 't' and 'u' get codes that need both bytes.
  std::vector<std::uint16_t> letters(text.size());
  translate_bases(text, table.data(), letters.data());
  for (std::size_t i = 0; i < text.size(); ++i)
    ASSERT_EQ(letters[i], table[static_cast<unsigned char>(text[i])]);

  const std::string bytes(table.begin(), table.end());
  translate_bases_backwards(text, bytes.data(), copy.data());
  for (std::size_t i = 0; i < text.size(); ++i)
    ASSERT_EQ(copy[text.size() - 1 - i], bytes[static_cast<unsigned char>(text[i])]);
}

TEST(TextKernels, AgreeWithPlainLoopsOnEveryInstructionSet) {
  const Isa usual = active_isa();
  for (const Isa isa : supported_isas()) {
    use_isa(isa);
    std::mt19937 random(1);
    for (int byte = 0; byte < 4 * 256; ++byte) {
      std::string text =
          testing::random_text(random, byte < 512 ? "ACGNacgn" : "ACGTUNtu\n", 1 + random() % 200);
      text[random() % text.size()] = static_cast<char>(byte);
      expect_plain_loops(text);
    }
  }
  use_isa(usual);
}

}  // namespace
}  // namespace gramatrix::kernels
