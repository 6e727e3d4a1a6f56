// Lists the pairs of vertices that a query joins: list_pairs value_flow calls.csv
#include <gramatrix/error.hpp>
#include <gramatrix/reach.hpp>
#include <iostream>

int main(int argc, char** argv) try {
  if (argc != 3) {
    std::cerr << "usage: list_pairs GRAMMAR GRAPH\n";
    return 2;
  }
  const auto grammar = gramatrix::Grammar::load(argv[1]);
  // The grammar's terminals show which column of the file holds the labels.
  const auto graph = gramatrix::Graph::load(argv[2], {.grammar = grammar});

  std::cout << gramatrix::count_pairs(grammar, graph) << " pairs\n";
  for (const auto [from, to] : gramatrix::reach(grammar, graph)) {
    std::cout << graph.vertex_name(from) << ' ' << graph.vertex_name(to) << '\n';
  }
} catch (const gramatrix::Error& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
