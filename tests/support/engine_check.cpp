#include "tests/support/engine_check.hpp"

#include <algorithm>
#include <stdexcept>

#include "plan/strings.hpp"
#include "tests/support/naive.hpp"
#include "tests/support/random_grammar.hpp"

namespace gramatrix::testing {
namespace {

std::string other_strand(std::string text) {
  std::ranges::reverse(text);
  for (char& base : text) base = "TGCAN"[std::string_view("ACGTN").find(base)];
  return text;
}

}  // namespace

std::ostream& operator<<(std::ostream& out, const SearchCase& search) {
  return out << search.grammar << "lengths " << search.min_length << ".." << search.max_length
             << ", starts " << search.starts << ", in " << search.text.substr(0, 300);
}

SearchCase random_search(unsigned seed, std::size_t length, std::uint32_t max_length) {
  std::mt19937 random(seed);
  SearchCase search{.max_length = max_length, .dna = seed % 3 == 0};
  const std::string letters = search.dna ? "ACGT" : "ab";
  search.grammar = random_grammar(random, {letters, seed % 4 >= 2, seed % 8 >= 5});
  search.text = random_text(random, letters, length);
  // A few letters that no terminal names.
  for (unsigned i = random() % 3; i > 0 && length > 0; --i) search.text[random() % length] = 'N';
  if (random() % 4 == 0) search.min_length = 1 + random() % 4;
  if (random() % 4 == 0)
    search.max_length = std::min<std::uint32_t>(max_length, 1 + random() % (length + 1));
  if (random() % 4 == 0) search.starts = random() % (length + 1);
  return search;
}

std::vector<strings::Match> naive_matches(const SearchCase& search) {
  const grammar::Rules rules = yard(search.grammar);
  const auto size = static_cast<std::uint32_t>(search.text.size());
  std::vector<strings::Match> matches;
  for (const auto& [start, end] : naive_spans(rules, search.text, search.max_length)) {
    matches.push_back({start, end - start, 0});
  }
  if (search.dna) {
    for (const auto& [start, end] :
         naive_spans(rules, other_strand(search.text), search.max_length)) {
      matches.push_back({size - end, end - start, 1});
    }
  }
  std::erase_if(matches, [&](const strings::Match& match) {
    return match.length < search.min_length || match.start >= search.starts;
  });
  std::sort(matches.begin(), matches.end());
  return matches;
}

std::vector<strings::Match> engine_matches(const SearchCase& search, const RunOptions& options) {
  std::vector grammars = {
      grammar::bind_letters(yard(search.grammar), search.dna ? Alphabet::Dna : Alphabet::Text)};
  if (search.dna) grammars.push_back(grammar::reverse_complement(grammars[0]));
  const std::vector<grammar::Letter> letters = grammars[0].codes.encode(search.text);
  const strings::Window window{letters, std::min(search.starts, letters.size())};

  const Context context(options);
  const auto engine = plan::string_engine({grammars, search.min_length, search.max_length},
                                          {letters.size(), letters.size()}, context);
  const auto scanner = engine->scanner(context);
  std::vector<strings::Match> matches;
  scanner->find(window, [&](std::span<const strings::Match> batch) {
    matches.insert(matches.end(), batch.begin(), batch.end());
  });
  if (scanner->count(window) != matches.size()) throw std::logic_error("count and list differ");
  return matches;
}

}  // namespace gramatrix::testing
