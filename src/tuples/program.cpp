#include "tuples/program.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include "graphs/terminals.hpp"
#include "support/assert.hpp"

namespace gramatrix::tuples {
namespace {

/// Hands out the lowest free register.
class RegisterPool {
 public:
  std::uint32_t take() {
    const auto number = std::ranges::find(is_taken_, false) - is_taken_.begin();
    if (number == std::ssize(is_taken_)) is_taken_.push_back(false);
    is_taken_[number] = true;
    return static_cast<std::uint32_t>(number);
  }
  void give_back(std::uint32_t number) { is_taken_[number] = false; }
  std::uint32_t most_taken() const { return static_cast<std::uint32_t>(is_taken_.size()); }

 private:
  std::vector<bool> is_taken_;
};

/// A dot, and what its registers are to hold.
struct DraftDot {
  Dot dot;
  std::uint32_t atom = kNone;  ///< Unless it has one component.
  char index_letter = 0;
};

/// Each value has its register from the first dot that uses it to the last.
std::uint32_t assign_registers(std::vector<DraftDot>& drafts) {
  std::map<char, std::uint32_t> uses_left;
  for (const DraftDot& draft : drafts) ++uses_left[draft.index_letter];
  RegisterPool pool;
  std::map<char, std::uint32_t> of_index;
  std::map<std::uint32_t, std::uint32_t> of_atom;
  for (auto& [dot, atom, letter] : drafts) {
    if (atom != kNone) {
      GRAMATRIX_ASSERT(dot.is_first != of_atom.contains(atom));
      if (dot.is_first) of_atom[atom] = pool.take();
      dot.atom_register = of_atom[atom];
    }
    dot.has_index = letter != 0;
    // An index that occurs once ties nothing.
    if (letter != 0 && (of_index.contains(letter) || uses_left[letter] > 1)) {
      if (!of_index.contains(letter)) of_index[letter] = pool.take();
      dot.index_register = of_index[letter];
      dot.frees_index = --uses_left[letter] == 0;
    }
    if (dot.frees_index) pool.give_back(dot.index_register);
    if (atom != kNone && dot.is_last) pool.give_back(dot.atom_register);
  }
  return pool.most_taken();
}

}  // namespace

Program::Program(TupleRules grammar, std::span<const char> index_letters)
    : grammar_(std::move(grammar)), entries_(grammar_.predicates.size()) {
  for (std::uint32_t rule = 0; rule < grammar_.rules.size(); ++rule) add_rule(rule, index_letters);
  find_lookaheads();
}

void Program::add_rule(std::uint32_t number, std::span<const char> index_letters) {
  const TupleRule& rule = grammar_.rules[number];
  const auto letter_of = [&](PredicateId predicate) {
    return index_letters.empty() ? '\0' : graphs::index_letter(grammar_.predicates[predicate].name);
  };
  std::vector<DraftDot> drafts;
  for (const std::vector<TupleRule::Symbol>& symbols : rule.components) {
    for (const TupleRule::Symbol symbol : symbols) {
      if (symbol.is_terminal()) {
        drafts.push_back({{.kind = Dot::Kind::Terminal, .symbol = symbol.number},
                          kNone,
                          index_letters.empty() ? '\0' : index_letters[symbol.number]});
        continue;
      }
      const PredicateId callee = rule.body[symbol.atom];
      const std::uint32_t dimension = grammar_.predicates[callee].dimension();
      drafts.push_back({{.kind = Dot::Kind::Variable,
                         .is_first = symbol.number == 0,
                         .is_last = symbol.number + 1 == dimension,
                         .symbol = callee,
                         .component = symbol.number},
                        dimension == 1 ? kNone : symbol.atom,
                        letter_of(callee)});
    }
    drafts.push_back({{.is_last = &symbols == &rule.components.back(),
                       .symbol = rule.head,
                       .component = static_cast<std::uint32_t>(&symbols - rule.components.data())},
                      kNone,
                      letter_of(rule.head)});
  }
  const std::uint32_t registers = assign_registers(drafts);
  entries_[rule.head].push_back(static_cast<std::uint32_t>(dots_.size()));
  for (DraftDot& draft : drafts) {
    draft.dot.rule = number;
    draft.dot.registers = registers;
    dots_.push_back(draft.dot);
  }
}

/// The FIRST and FOLLOW sets of each component, as for an LL(1) table. FIRST has `kReadsNothing` if
/// the component can be empty, and FOLLOW if a word can end with it.
void Program::find_lookaheads() {
  std::vector<std::vector<Lookahead>> first;
  for (const grammar::Predicate& predicate : grammar_.predicates)
    first.emplace_back(predicate.dimension());
  std::vector<std::vector<Lookahead>> follow = first;
  follow[grammar_.start][0] = kReadsNothing;
  const auto then = [](Lookahead head, Lookahead tail) {
    return (head & kReadsNothing) != 0 ? (head & ~kReadsNothing) | tail : head;
  };
  bool has_grown = true;
  const auto add = [&](Lookahead& set, Lookahead more) {
    has_grown |= (more & ~set) != 0;
    set |= more;
  };
  while (std::exchange(has_grown, false)) {
    const Dot* end = nullptr;
    Lookahead rest = 0;  // FIRST of what is left of the component.
    for (std::size_t at = dots_.size(); at-- > 0;) {
      Dot& dot = dots_[at];
      if (dot.kind == Dot::Kind::End) {
        end = &dot;
        rest = kReadsNothing;
      } else if (dot.kind == Dot::Kind::Terminal) {
        rest = lookahead_of(dot.symbol);
      } else {
        add(follow[dot.symbol][dot.component], dots_[at + 1].next);
        rest = then(first[dot.symbol][dot.component], rest);
      }
      dot.next = then(rest, follow[end->symbol][end->component]);
      if (at == 0 || dots_[at - 1].kind == Dot::Kind::End)
        add(first[end->symbol][end->component], rest);
    }
  }
}

}  // namespace gramatrix::tuples
