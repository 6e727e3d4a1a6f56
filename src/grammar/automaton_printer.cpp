#include "grammar/automaton_printer.hpp"

#include <fmt/core.h>

#include <map>

#include "grammar/automaton.hpp"
#include "grammar/printer.hpp"
#include "support/text.hpp"

namespace gramatrix::grammar {
namespace {

class AutomatonNames {
 public:
  explicit AutomatonNames(const Rules& rules) : rules_(rules), automaton_(build_automaton(rules)) {
    std::map<std::string, int> copies;  // The instances of a metarule share their name.
    for (BoxId box = 0; box < automaton_.boxes.size(); ++box) {
      const std::string name = automaton_.boxes[box].generated ? "" : rules.rules[box].name;
      const int copy = ++copies[name];
      names_.push_back(copy == 1 && !name.empty() ? name : fmt::format("{}#{}", name, copy));
    }
  }

  const Automaton& automaton() const { return automaton_; }

  std::string title(BoxId id) const {
    const Box& box = automaton_.boxes[id];
    std::string text = names_[id] + (id == automaton_.start ? " (start)" : "");
    for (std::size_t i = 0; i < box.operands.size(); ++i) {
      text += i > 0 ? " & " : box.kind == Box::Kind::Negation ? " = !" : " = ";
      text += call(box.operands[i]);
    }
    return text;
  }

  /// Calls `visit(label, target)` for each transition.
  template <typename Visit>
  void each_transition(StateId id, Visit visit) const {
    const State& state = automaton_.states[id];
    for (const auto step : state.terminals)
      visit(print(rules_.terminals[step.symbol]), step.target);
    for (const auto step : state.calls) visit(call(step.symbol), step.target);
  }

 private:
  std::string call(BoxId box) const { return "<" + names_[box] + ">"; }

  const Rules& rules_;
  Automaton automaton_;
  std::vector<std::string> names_;
};

}  // namespace

std::string print_automaton(const Rules& rules) {
  const AutomatonNames names(rules);
  std::string text;
  for (BoxId id = 0; id < names.automaton().boxes.size(); ++id) {
    const Box& box = names.automaton().boxes[id];
    text += fmt::format("box {}\n", names.title(id));
    for (StateId state = box.start; state < box.start + box.state_count && box.operands.empty();
         ++state) {
      text += fmt::format("  {}{}{}", state, state == box.start ? " start" : "",
                          names.automaton().states[state].is_final ? " final" : "");
      const char* separator = ": ";
      names.each_transition(state, [&](const std::string& label, StateId target) {
        text += fmt::format("{}{} -> {}", separator, label, target);
        separator = ", ";
      });
      text += '\n';
    }
  }
  return text;
}

std::string draw_automaton(const Rules& rules) {
  const AutomatonNames names(rules);
  std::string text = "digraph automaton {\n  rankdir=LR;\n  node [shape=circle];\n";
  for (BoxId id = 0; id < names.automaton().boxes.size(); ++id) {
    const Box& box = names.automaton().boxes[id];
    text +=
        fmt::format("  subgraph cluster_{} {{\n    label=\"{}\";\n", id, dot_text(names.title(id)));
    text += fmt::format("    start_{0} [shape=point];\n    start_{0} -> {1};\n", id, box.start);
    for (StateId state = box.start; state < box.start + box.state_count; ++state) {
      if (names.automaton().states[state].is_final) {
        text += fmt::format("    {} [shape=doublecircle];\n", state);
      }
      names.each_transition(state, [&](const std::string& label, StateId target) {
        text += fmt::format("    {} -> {} [label=\"{}\"];\n", state, target, dot_text(label));
      });
    }
    text += "  }\n";
  }
  return text + "}\n";
}

}  // namespace gramatrix::grammar
