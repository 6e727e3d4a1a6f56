#include <algorithm>
#include <optional>

#include "forests/general/agenda.hpp"
#include "forests/general/chart.hpp"
#include "support/assert.hpp"

namespace gramatrix::forests {
namespace {

void keep_whole_roots(Outcome& outcome, const Task& task) {
  const Root* const end =
      std::remove_if(outcome.roots.begin(), outcome.roots.end(),
                     [&](const Root& root) { return root.to != task.letters.size(); });
  outcome.roots.truncate(end - outcome.roots.begin());
}

/// The chart is the set of descriptors and the work list at once: span (slot, from, to) says that
/// the call of the slot's box at `from` has reached that slot at `to`. Its node is the prefix.
///
/// Right recursion makes chains of calls, each the last thing that its only caller does. Ending all
/// of them at each position would take quadratic time, so on a string a long chain is skipped to
/// its top, as in Leo's parser. That makes every LR-regular grammar linear. The forest then has a
/// stub for the chain; if a derivation of the whole needs one, a second run skips only the others.
class Gll {
 public:
  /// If `needless_tops` is set, only chains that lead to one of those spans are skipped.
  Gll(const Task& task, const Context& context, const TripleIndex* needless_tops = nullptr)
      : task_(task),
        context_(context),
        needless_tops_(needless_tops),
        machine_(task.machine),
        chart_(task, context),
        call_of_span_(context, kParserState),
        calls_(context, kParserState),
        recent_calls_(context, kParserState),
        callers_(context, kParserState),
        returns_(context, kParserState),
        shifts_{{context, kParserState}, {context, kParserState}},
        shortcuts_(context, kParserState),
        chain_(context, kParserState),
        stubs_(context, kParserState) {
    if (task.path_lengths) agenda_.emplace(task, chart_, context);
  }

  /// Nothing if the forest needs a chain that was skipped. `needless_tops` then gets the others.
  std::optional<Outcome> run(TripleIndex& needless_tops) && {
    if (chart_.on_string()) {
      parse_string();
    } else {
      for (const Vertex source : task_.sources) start_at(source);
      drain();
    }
    if (needless_tops_ == nullptr && !stubs_.empty() && needs_stubs(needless_tops))
      return std::nullopt;
    return std::move(chart_.outcome());
  }

  Failure failure() && {
    Failure failure{parse_string(), LetterBits(machine_.end_of_input() + 1)};
    // The lookahead hid the alternatives, so the last position is done again without it.
    chart_.outcome().roots.clear();
    move_to(failure.position);
    chart_.ignore_lookahead();
    settle(failure.position);
    if (!chart_.outcome().roots.empty()) failure.expected.insert(machine_.end_of_input());
    for (std::uint32_t number = 0; number < chart_.size(); ++number) {
      const Slot slot = chart_.span(number).a;
      if (machine_.is_finish(slot)) continue;
      for (std::uint32_t letter = 0; letter < machine_.end_of_input(); ++letter) {
        if (machine_.state(slot).after_terminal(machine_.terminal_of(letter))) {
          failure.expected.insert(letter);
        }
      }
    }
    return failure;
  }

 private:
  /// A node of the graph-structured stack: one box, begun at one vertex.
  struct Call {
    Vertex from;
    std::uint32_t callers = kNone;
    std::uint32_t returns = kNone;
    std::uint32_t shortcut : 30 = 0;  ///< One more than its index, once it has one.
    std::uint32_t is_root : 1 = 0;
    std::uint32_t has_finished : 1 = 0;
  };

  /// Where the chain above a call ends.
  struct Shortcut {
    Slot finish;
    std::uint32_t top;
    NodeId prefixes;  ///< A stub that leads to the prefixes of all the callers on the way.
    std::uint32_t length;
  };

  /// A span whose node has a stub.
  struct Stub {
    Triple span;
    NodeId node;
  };

  /// An edge of the stack. For an operand of a conjunction, `resume` is the conjunction's finish.
  struct Caller {
    Slot resume;
    std::uint32_t call;
    NodeId prefix;
    std::uint32_t next;
  };

  /// Kept for the callers that come later.
  struct Return {
    Vertex to;
    NodeId node;
    std::uint32_t next;
  };

  /// A step over the current letter of a string, held until the next position.
  struct Shift {
    StateId target;
    std::uint32_t call;
    NodeId prefix;
  };

  /// Returns the last position reached.
  Vertex parse_string() {
    for (Vertex at = 0;; ++at) {
      move_to(at);
      settle(at);
      const bool is_alive =
          !shifts_[(at + 1) % 2].empty() || chart_.has_open_negations() || at + 1 < task_.starts;
      if (!is_alive || at == task_.letters.size() || chart_.gives_up()) return at;
    }
  }

  void move_to(Vertex at) {
    chart_.move_to(at);
    call_of_span_.clear();
    done_ = 0;
    recent_calls_.clear();
    first_recent_call_ = calls_.size();
    returns_.clear();
    shifts_[(at + 1) % 2].clear();
  }

  void settle(Vertex at) {
    for (const Shift shift : shifts_[at % 2]) {
      reach(shift.target, shift.call, at, shift.prefix, leaf_of(at - 1));
    }
    if (at < task_.starts && chart_.is_viable(machine_.box(machine_.start()).start, at, at)) {
      start_at(at);
    }
    drain();
    while (const Chart::Negation* negation = chart_.next_negation()) {
      reach(machine_.finish_of(negation->box), negation->owner, at, kNone, kNone);
      drain();
    }
  }

  /// It comes before any other call at the vertex.
  void start_at(Vertex vertex) { call(machine_.start(), vertex, /*is_root=*/true); }

  std::uint32_t next_span() {
    if (agenda_) return agenda_->next();
    return done_ < chart_.size() ? done_++ : kNone;
  }

  void drain() {
    for (std::uint32_t span = 0; (span = next_span()) != kNone;) {
      const auto [slot, from, to] = chart_.span(span);
      if (machine_.is_finish(slot)) {
        finish(call_of_span_[span], to, chart_.node(span));
      } else if (machine_.box(machine_.box_of(slot)).operands.empty()) {
        step(machine_.state(slot), call_of_span_[span], to, chart_.node(span));
      } else {
        call_operands(machine_.box_of(slot), call_of_span_[span], from);
      }
    }
  }

  /// The lookahead on a graph: false if no edge at `to` can carry on from `slot`.
  bool may_go_on(Slot slot, const Call& call, Vertex to) const {
    if (machine_.is_finish(slot)) {
      const std::optional<LetterBits>& followers = machine_.facts(machine_.box_of(slot)).followers;
      if (!followers || (call.is_root && task_.hops_to_target(to) == 0)) return true;
      return std::ranges::any_of(task_.steps->from(to), [&](const graphs::Step& step) {
        return followers->contains(step.terminal);
      });
    }
    const grammar::State& state = machine_.state(slot);
    if (state.is_final || !state.calls.empty()) return true;
    bool found = false;
    chart_.for_each_edge_of(state, to, [&](grammar::TerminalId terminal, NodeId, Vertex) {
      found = found || state.after_terminal(terminal);
    });
    return found;
  }

  void reach(Slot slot, std::uint32_t call, Vertex to, NodeId left, NodeId right) {
    const Vertex from = calls_[call].from;
    if (!chart_.is_viable(slot, from, to)) return;
    if (!machine_.is_finish(slot)) {
      const grammar::State& state = machine_.state(slot);
      const bool only_ends = state.is_final && state.terminals.empty() && state.calls.empty();
      if (only_ends) slot = machine_.finish_of(state.box);
    }
    if (!chart_.on_string() && !may_go_on(slot, calls_[call], to)) return;
    const auto [number, is_new] = chart_.add({slot, from, to}, left, right);
    if (is_new) {
      call_of_span_.push_back(call);
    } else {
      chart_.add_alternative(number, left, right);
    }
    if (agenda_) agenda_->offer(number, call, left, right);
  }

  void step(const grammar::State& state, std::uint32_t own, Vertex at, NodeId prefix) {
    if (state.is_final) reach(machine_.finish_of(state.box), own, at, prefix, kNone);
    if (chart_.on_string()) {
      chart_.for_each_edge(at, [&](grammar::TerminalId terminal, NodeId, Vertex to) {
        const std::optional<StateId> target = state.after_terminal(terminal);
        if (target) shifts_[to % 2].push_back({*target, own, prefix});
      });
    } else {
      chart_.for_each_edge_of(state, at, [&](grammar::TerminalId terminal, NodeId leaf, Vertex to) {
        const std::optional<StateId> target = state.after_terminal(terminal);
        if (target) reach(*target, own, to, prefix, leaf);
      });
    }
    for (const grammar::Transition move : state.calls) {
      if (!chart_.is_viable(machine_.box(move.symbol).start, at, at)) continue;
      wait_for(call(move.symbol, at), {move.target, own, prefix});
    }
  }

  void call_operands(BoxId box, std::uint32_t own, Vertex at) {
    const bool negates = machine_.facts(box).kind == NodeKind::Negation;
    for (const BoxId operand : machine_.box(box).operands) {
      const std::uint32_t callee = call(operand, at);
      if (!negates) wait_for(callee, {machine_.finish_of(box), own, kNone});
    }
    if (!negates) return;
    chart_.open_negation({box, at, own});
    if (machine_.facts(box).nullable) reach(machine_.finish_of(box), own, at, kNone, kNone);
  }

  std::uint32_t call(BoxId box, Vertex at, bool is_root = false) {
    const auto [number, is_new] = recent_calls_.insert({box, at, 0});
    if (!is_new) return first_recent_call_ + number;
    const std::uint32_t id = calls_.push_back({.from = at, .is_root = is_root});
    if (agenda_) agenda_->add_call();
    if (machine_.facts(box).start_is_reentered) {
      reach(machine_.box(box).start, id, at, kNone, kNone);
    } else {
      chart_.add_empty({machine_.box(box).start, at, at});
      call_of_span_.push_back(id);
      if (agenda_) agenda_->offer(chart_.size() - 1, id, kNone, kNone);
    }
    return id;
  }

  void wait_for(std::uint32_t callee, Caller caller) {
    // Shortcuts rely on this: an old call has all its callers.
    GRAMATRIX_ASSERT(callee >= first_recent_call_);
    caller.next = calls_[callee].callers;
    calls_[callee].callers = callers_.push_back(caller);
    for (std::uint32_t at = calls_[callee].returns; at != kNone; at = returns_[at].next) {
      resume(caller, returns_[at].to, returns_[at].node);
    }
  }

  void finish(std::uint32_t id, Vertex to, NodeId node) {
    Call& call = calls_[id];
    if (call.is_root) chart_.add_root({call.from, to, node});
    if (id >= first_recent_call_) call.returns = returns_.push_back({to, node, call.returns});
    call.has_finished = 1;
    if (id < first_recent_call_ && skip_chain(id, to, node)) return;
    for (std::uint32_t at = call.callers; at != kNone; at = callers_[at].next) {
      resume(callers_[at], to, node);
    }
  }

  /// The only caller of an old call, if nothing is left for it but to end. Otherwise null.
  const Caller* tail_caller(std::uint32_t id) const {
    if (calls_[id].callers == kNone) return nullptr;
    const Caller& caller = callers_[calls_[id].callers];
    const bool ends = caller.next == kNone && !machine_.is_finish(caller.resume) &&
                      machine_.only_ends(caller.resume);
    return ends ? &caller : nullptr;
  }

  /// A chain that is short, or is ended for the first time, is not worth a second run.
  bool skip_chain(std::uint32_t id, Vertex to, NodeId node) {
    constexpr std::uint32_t kLongChain = 8;
    const Caller* const caller = tail_caller(id);
    if (caller == nullptr || calls_[caller->call].has_finished == 0) return false;
    const Shortcut shortcut = shortcut_of(id);
    const Triple top = {shortcut.finish, calls_[shortcut.top].from, to};
    if (shortcut.length < kLongChain) return false;
    if (needless_tops_ != nullptr && needless_tops_->find(top) == kNone) return false;
    reach(shortcut.finish, shortcut.top, to, shortcut.prefixes, node);
    if (!task_.builds_forest || needless_tops_ != nullptr) return true;
    const std::uint32_t span = chart_.find(top);
    stubs_.push_back({top, span == kNone ? kNone : chart_.node(span)});
    return true;
  }

  /// `id` has a tail caller. A chain stops at a call whose own end matters.
  Shortcut shortcut_of(std::uint32_t id) {
    Shortcut shortcut{.prefixes = kNone, .length = 0};
    for (; calls_[id].shortcut == 0; id = shortcut.top) {
      const Caller& caller = *tail_caller(chain_[chain_.push_back(id)]);
      const BoxId box = machine_.box_of(caller.resume);
      shortcut.finish = machine_.finish_of(box);
      shortcut.top = caller.call;
      if (calls_[caller.call].is_root != 0 || machine_.facts(box).is_operand ||
          tail_caller(caller.call) == nullptr) {
        break;
      }
    }
    if (calls_[id].shortcut != 0) shortcut = shortcuts_[calls_[id].shortcut - 1];
    while (!chain_.empty()) {
      id = chain_.pop_back();
      if (task_.builds_forest) {
        shortcut.prefixes = chart_.outcome().forest.add(NodeKind::Part, 0, 0, 0, shortcut.prefixes,
                                                        tail_caller(id)->prefix);
      }
      ++shortcut.length;
      calls_[id].shortcut = shortcuts_.push_back(shortcut) + 1;
    }
    return shortcut;
  }

  /// Drops the roots of mere prefixes, since their stubs are never made good.
  bool needs_stubs(TripleIndex& needless_tops) {
    Outcome& outcome = chart_.outcome();
    keep_whole_roots(outcome, task_);
    std::vector<NodeId> roots;
    for (const Root& root : outcome.roots) roots.push_back(root.node);
    std::vector<bool> is_needed(outcome.forest.size());
    for (const Reached reached = reach_from(outcome.forest, roots, context_);
         const NodeId node : reached.nodes) {
      is_needed[node] = true;
    }
    bool needs_any = false;
    for (const Stub& stub : stubs_) {
      const bool needs_this = stub.node != kNone && is_needed[stub.node];
      if (!needs_this) needless_tops.insert(stub.span);
      needs_any |= needs_this;
    }
    return needs_any;
  }

  void resume(Caller caller, Vertex to, NodeId node) {
    if (!machine_.is_finish(caller.resume)) {
      return reach(caller.resume, caller.call, to, caller.prefix, node);
    }
    const BoxId conjunction = machine_.box_of(caller.resume);
    const Vertex from = calls_[caller.call].from;
    if (agenda_ && !agenda_->can_conjoin(conjunction, from, to)) return;
    const auto [span, is_new] = chart_.conjoin(conjunction, from, to);
    if (!is_new) return;
    call_of_span_.push_back(caller.call);
    if (agenda_) agenda_->offer_conjunction(span, caller.call);
  }

  const Task& task_;
  const Context& context_;
  const TripleIndex* needless_tops_;
  const Machine& machine_;
  Chart chart_;
  CountedVector<std::uint32_t> call_of_span_;
  std::uint32_t done_ = 0;
  std::optional<Agenda> agenda_;  ///< Without one, spans are taken as they come.

  CountedVector<Call> calls_;
  /// The calls that can still gain callers: on a string, those of the current position.
  TripleIndex recent_calls_;
  std::uint32_t first_recent_call_ = 0;
  CountedVector<Caller> callers_;
  CountedVector<Return> returns_;
  CountedVector<Shift> shifts_[2];  ///< By the parity of the position that they lead to.

  CountedVector<Shortcut> shortcuts_;
  CountedVector<std::uint32_t> chain_;  ///< Scratch.
  CountedVector<Stub> stubs_;
};

}  // namespace

Outcome parse_gll(const Task& task, const Context& context) {
  TripleIndex needless_tops(context, kParserState);
  if (std::optional<Outcome> outcome = Gll(task, context).run(needless_tops))
    return std::move(*outcome);
  Outcome outcome = *Gll(task, context, &needless_tops).run(needless_tops);
  keep_whole_roots(outcome, task);
  return outcome;
}

Failure find_failure(const Machine& machine, std::span<const grammar::Letter> letters,
                     const Context& context) {
  const Task task{.machine = machine, .letters = letters};
  return Gll(task, context).failure();
}

}  // namespace gramatrix::forests
