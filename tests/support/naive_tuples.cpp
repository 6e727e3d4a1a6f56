#include "tests/support/naive_tuples.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <functional>
#include <map>
#include <utility>

namespace gramatrix::testing {
namespace {

using grammar::Terminal;
using grammar::TupleRule;

/// What a component is worth is a word, or the two ends of a path.
template <typename Value>
struct TupleAlgebra {
  std::vector<Value> empty;
  std::function<std::vector<Value>(const Terminal& terminal, const std::string& spelt)> read;
  /// Sets `first` to the two in a row, and returns whether they join.
  std::function<bool(Value& first, const Value& second)> append;
  std::function<bool(const std::vector<Value>& tuple)> keeps;
};

template <typename Value>
class TupleEvaluator {
 public:
  using Tuple = std::vector<Value>;

  TupleEvaluator(const grammar::TupleRules& grammar, TupleAlgebra<Value> algebra)
      : grammar_(grammar), algebra_(std::move(algebra)) {}

  std::set<Value> run(const std::vector<std::string>& bindings) {
    for (has_grown_ = true; std::exchange(has_grown_, false);) {
      for (const std::string& binding : bindings) {
        binding_ = binding;
        for (const TupleRule& rule : grammar_.rules) choose_atoms(rule, {});
      }
    }
    std::set<Value> values;
    for (const std::string& binding : bindings) {
      binding_ = binding;
      for (const Tuple& tuple : known(grammar_.start)) values.insert(tuple[0]);
    }
    return values;
  }

 private:
  std::string spelt(std::string name) const {
    if (name.ends_with("_i") || name.ends_with("_j")) name.back() = binding_[name.back() - 'i'];
    return name;
  }

  std::set<Tuple>& known(grammar::PredicateId predicate) {
    return known_[spelt(grammar_.predicates[predicate].name)];
  }

  void choose_atoms(const TupleRule& rule, std::vector<const Tuple*> atoms) {
    if (atoms.size() == rule.body.size()) return build(rule, atoms, {});
    atoms.push_back(nullptr);
    for (const Tuple& tuple : known(rule.body[atoms.size() - 1])) {
      atoms.back() = &tuple;
      Tuple so_far;
      for (const Tuple* atom : atoms) so_far.insert(so_far.end(), atom->begin(), atom->end());
      if (algebra_.keeps(so_far)) choose_atoms(rule, atoms);
    }
  }

  void build(const TupleRule& rule, const std::vector<const Tuple*>& atoms, Tuple tuple) {
    if (tuple.size() == rule.components.size()) {
      if (algebra_.keeps(tuple)) has_grown_ |= known(rule.head).insert(tuple).second;
      return;
    }
    std::vector<Value> values = algebra_.empty;
    for (const TupleRule::Symbol symbol : rule.components[tuple.size()]) {
      const std::vector<Value> next = symbol.is_terminal()
                                          ? read(grammar_.terminals[symbol.number])
                                          : std::vector{(*atoms[symbol.atom])[symbol.number]};
      for (const Value& first : std::exchange(values, {})) {
        for (const Value& second : next) {
          if (Value both = first; algebra_.append(both, second)) values.push_back(both);
        }
      }
    }
    tuple.emplace_back();
    for (const Value& value : values) {
      tuple.back() = value;
      build(rule, atoms, tuple);
    }
  }

  std::vector<Value> read(const Terminal& terminal) const {
    return algebra_.read(terminal, spelt(terminal.text));
  }

  const grammar::TupleRules& grammar_;
  TupleAlgebra<Value> algebra_;
  std::string binding_;  ///< The values of i and j.
  std::map<std::string, std::set<Tuple>> known_;
  bool has_grown_ = false;
};

}  // namespace

std::string random_tuple_grammar(std::mt19937& random, const std::vector<std::string>& terminals,
                                 const std::string& third) {
  const std::array<std::string, 3> names = {"s", "p", third};
  const std::array<std::size_t, 3> dimensions = {1, 2, 1 + random() % 3};
  const auto rule = [&](std::size_t head, std::size_t rank) {
    std::vector<std::string> symbols, body;
    for (std::size_t atom = 0; atom < rank; ++atom) {
      const std::size_t callee = random() % 5 == 0 ? 0 : 1 + random() % 2;
      std::vector<std::string> variables;
      for (std::size_t k = 0; k < dimensions[callee]; ++k)
        variables.push_back(fmt::format("x{}{}", atom, k));
      symbols.insert(symbols.end(), variables.begin(), variables.end());
      body.push_back(fmt::format("{}({})", names[callee], fmt::join(variables, ", ")));
    }
    for (std::size_t count = random() % 3; count > 0; --count)
      symbols.push_back(terminals[random() % terminals.size()]);
    symbols.insert(symbols.end(), dimensions[head] - 1, ", eps");
    for (std::size_t at = 1; at < symbols.size(); ++at)
      std::swap(symbols[at], symbols[random() % (at + 1)]);
    return fmt::format("{}(eps {}){}{}\n", names[head], fmt::join(symbols, " "),
                       rank == 0 ? "" : " <- ", fmt::join(body, ", "));
  };
  std::string text = rule(0, 1 + random() % 3);
  for (std::size_t head = 0; head < names.size(); ++head) {
    text += rule(head, 0);
    for (std::size_t count = random() % 3; count > 0; --count)
      text += rule(head, 1 + random() % 5 / 3);
  }
  return text;
}

std::set<std::string> naive_words(const grammar::TupleRules& grammar, std::size_t max_length) {
  using Words = std::vector<std::string>;
  const TupleAlgebra<std::string> algebra{
      {""},
      [](const Terminal& terminal, const std::string& spelt) {
        return terminal.kind == Terminal::Kind::Any ? Words{"a", "b"} : Words{spelt};
      },
      [&](std::string& first, const std::string& second) {
        return first.append(second).size() <= max_length;
      },
      [&](const Words& tuple) {
        std::size_t letters = 0;
        for (const std::string& word : tuple) letters += word.size();
        return letters <= max_length;
      }};
  return TupleEvaluator(grammar, algebra).run({"ij"});
}

Pairs naive_pairs(const grammar::TupleRules& grammar, std::uint32_t vertices,
                  const std::vector<NaiveEdge>& edges) {
  using Ends = Pairs::value_type;
  TupleAlgebra<Ends> algebra{
      {},
      [&](const Terminal& terminal, const std::string& spelt) {
        std::vector<Ends> ends;
        for (const NaiveEdge& edge : edges) {
          if (terminal.kind != Terminal::Kind::Any && edge.label != spelt) continue;
          ends.push_back(terminal.reversed ? Ends{edge.to, edge.from} : Ends{edge.from, edge.to});
        }
        return ends;
      },
      [](Ends& first, const Ends& second) {
        return std::exchange(first.second, second.second) == second.first;
      },
      [](const std::vector<Ends>&) { return true; }};
  for (std::uint32_t vertex = 0; vertex < vertices; ++vertex)
    algebra.empty.emplace_back(vertex, vertex);
  const bool has_indices = std::ranges::any_of(
      edges, [](const NaiveEdge& edge) { return edge.label.find('_') != std::string::npos; });
  using Bindings = std::vector<std::string>;
  return TupleEvaluator(grammar, algebra)
      .run(has_indices ? Bindings{"11", "12", "21", "22"} : Bindings{"11"});
}

}  // namespace gramatrix::testing
