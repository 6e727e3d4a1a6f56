// Finds hairpins in a sequence held in memory, and in any files named on the command line.
#include <gramatrix/error.hpp>
#include <gramatrix/search.hpp>
#include <iostream>

int main(int argc, char** argv) try {
  const auto grammar = gramatrix::Grammar::from_text(R"(
      hairpin: pair<pair<pair<pair<pair<pair<'GNRA'>>>>>>
      pair<s>: A s U | U s A | G s C | C s G
  )");

  gramatrix::Sequences sequences;
  sequences.add_record("example", "UUGGCACCGAAAGGUGCCUU");
  for (int i = 1; i < argc; ++i) sequences.add_file(argv[i]);

  const auto print = [](std::span<const gramatrix::Hit> hits) {
    for (const gramatrix::Hit& hit : hits) {
      std::cout << hit.record << ' ' << hit.start << '-' << hit.end << ' '
                << static_cast<char>(hit.strand) << ' ' << hit.text << '\n';
    }
  };
  gramatrix::search(grammar, sequences, print, {.with_text = true});
} catch (const gramatrix::Error& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
