#include "tests/support/random_grammar.hpp"

#include <fmt/core.h>

#include <filesystem>

#include "api/notations.hpp"
#include "gramatrix/error.hpp"

namespace gramatrix::testing {
namespace {

class GrammarWriter {
 public:
  GrammarWriter(std::mt19937& random, const GrammarShape& shape)
      : random_(random), shape_(shape), rules_(1 + below(shape.max_rules)) {}

  std::string text() {
    std::string result;
    for (unsigned rule = 0; rule < rules_; ++rule) {
      result +=
          fmt::format("r{}: {}\n", rule, list(1 + below(3), " | ", [&] { return branch(2); }));
    }
    return result;
  }

 private:
  unsigned below(std::size_t bound) { return random_() % bound; }

  template <typename Make>
  static std::string list(unsigned count, std::string_view separator, Make make) {
    std::string result = make();
    for (unsigned i = 1; i < count; ++i) result.append(separator).append(make());
    return result;
  }

  std::string branch(int depth) {
    const auto row = [&] { return list(1 + below(3), " ", [&] { return term(depth); }); };
    if (shape_.conjunction && below(5) == 0) return list(2, " & ", row);
    if (below(6) != 0) return row();
    // Letters on both sides of one inner part, which the lowering merges into a helix pair.
    const std::string inner = term(depth);
    return list(1 + below(3), " | ", [&] {
      const std::string first = letter();
      return fmt::format("{} {} {}", first, inner, letter());
    });
  }

  std::string letter() {
    const bool reversed = shape_.reversed_edges && below(3) == 0;
    return fmt::format("{}'{}'", reversed ? "^" : "", shape_.letters[below(shape_.letters.size())]);
  }

  std::string primary(int depth) {
    const unsigned pick = below(20);
    if (pick < 9) return letter();
    if (pick == 9) return ".";
    if (pick == 10) return "eps";
    if (pick < 17 || depth == 0) return fmt::format("r{}", below(rules_));
    return "(" + list(1 + below(2), " | ", [&] { return branch(depth - 1); }) + ")";
  }

  std::string term(int depth) {
    std::string result = shape_.negation && below(10) == 0 ? "!" : "";
    result += primary(depth);
    const unsigned pick = below(24);
    if (pick < 3) return result + "*+?"[pick];
    const unsigned min = below(4);
    if (pick == 3) return fmt::format("{}*[{}..]", result, min);
    return pick < 6 ? fmt::format("{}*[{}..{}]", result, min, min + below(6)) : result;
  }

  std::mt19937& random_;
  const GrammarShape& shape_;
  unsigned rules_;
};

}  // namespace

std::string random_grammar(std::mt19937& random, const GrammarShape& shape) {
  while (true) {
    std::string text = GrammarWriter(random, shape).text();
    try {
      yard(text);
      return text;
    } catch (const InputError& error) {
      if (std::string_view(error.what()).find("own negation") == std::string_view::npos) throw;
    }
  }
}

std::string random_text(std::mt19937& random, std::string_view letters, std::size_t length) {
  std::string text(length, ' ');
  for (char& letter : text) letter = letters[random() % letters.size()];
  return text;
}

grammar::Rules yard(std::string_view text) {
  return read_rules({"test.yrd", std::string(text)}, {.notation = "yard"});
}

std::string shared_file(std::string_view relative_path) {
  const std::string path = fmt::format("{}/{}", GRAMATRIX_SHARED, relative_path);
  return std::filesystem::exists(path) ? path : "";
}

}  // namespace gramatrix::testing
