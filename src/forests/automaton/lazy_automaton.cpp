#include "forests/automaton/lazy_automaton.hpp"

#include <algorithm>

#include "support/assert.hpp"

namespace gramatrix::forests {
namespace {

constexpr std::uint64_t kTableBytes = 12 << 20;

void sort_unique(std::vector<Link>& links) {
  if (links.size() < 2) return;
  std::ranges::sort(links);
  links.erase(std::unique(links.begin(), links.end()), links.end());
}

}  // namespace

LazyAutomaton::LazyAutomaton(const Machine& machine, const Context& context)
    : machine_(machine),
      context_(context),
      width_(machine.end_of_input()),
      usual_bytes_(std::min(kTableBytes, context.memory_limit() / 16 / context.threads())),
      most_bytes_(usual_bytes_),
      table_(std::make_unique<Table>(context)),
      reached_(context, "the state of the parser"),
      skipped_(context, "the state of the parser"),
      new_frames_(machine.box_count()) {
  GRAMATRIX_ASSERT(machine.is_context_free());
  add_first_states();
}

void LazyAutomaton::add_first_states() {
  const Link accept = {machine_.start(), kAccept, 0};
  const std::uint32_t bottom = table_->frames.number_of({&accept, 1});
  links_.clear();
  state_of(links_);
  links_ = {{0, machine_.box(machine_.start()).start, bottom}};
  start_ = state_of(links_);
}

LazyAutomaton::State LazyAutomaton::state_of(std::vector<Link>& links) {
  sort_unique(links);
  const std::uint32_t number = table_->states.number_of(links);
  table_->cells.resize(std::size_t{table_->states.size()} * width_, kNone);
  return number * width_;
}

template <typename Visit>
void LazyAutomaton::for_each_return(BoxId box, std::uint32_t frame, Visit visit) {
  const std::span<const Link> links = table_->frames[frame];
  for (auto link = std::ranges::lower_bound(links, box, {}, &Link::callee);
       link != links.end() && link->callee == box; ++link, ++steps_) {
    visit(link->slot, link->frame == kOwnFrame ? frame : link->frame);
  }
}

/// Only what can go on with `letter` is kept. A box that was just called has to begin with it,
/// since its caller steps over it if it may be empty.
void LazyAutomaton::reach(Slot slot, std::uint32_t frame, std::uint32_t letter) {
  if (slot == kAccept || (frame == kOwnFrame ? machine_.may_start(slot, letter)
                                             : machine_.may_precede(slot, letter))) {
    reached_.insert({slot, frame, 0});
  }
}

void LazyAutomaton::expand(Slot slot, std::uint32_t frame, std::uint32_t letter) {
  if (machine_.is_finish(slot)) {
    return for_each_return(machine_.box_of(slot), frame,
                           [&](Slot next, std::uint32_t below) { reach(next, below, letter); });
  }
  const grammar::State& state = machine_.state(slot);
  steps_ += 1 + state.calls.size() / 4;
  if (state.is_final && frame != kOwnFrame) reach(machine_.finish_of(state.box), frame, letter);
  if (const auto target = state.after_terminal(machine_.terminal_of(letter))) {
    shifts_.push_back({0, *target, frame});
  }
  for (const grammar::Transition call : state.calls) {
    if (machine_.facts(call.symbol).nullable) reach(call.target, frame, letter);
    const StateId first = machine_.box(call.symbol).start;
    if (!machine_.may_start(first, letter)) continue;
    calls_.push_back({call.symbol, call.target, frame});
    reached_.insert({first, kOwnFrame, 0});
  }
}

/// Finds all the calls and shifts that lead from `state` over `letter`.
void LazyAutomaton::close(State state, std::uint32_t letter) {
  reached_.clear();
  calls_.clear();
  shifts_.clear();
  for (const Link link : table_->states[state / width_]) reach(link.slot, link.frame, letter);
  for (std::uint32_t done = 0; done < reached_.size(); ++done) {
    if (reached_[done].a != kAccept) expand(reached_[done].a, reached_[done].b, letter);
  }
}

/// Appends `link`, or if its slot can only end its box, the places where that leads.
void LazyAutomaton::add_link(Link link, std::vector<Link>& links) {
  std::uint32_t done = skipped_.size();
  const auto add = [&](Slot slot, std::uint32_t frame) {
    if (slot == kAccept || !machine_.only_ends(slot))
      return links.push_back({link.callee, slot, frame});
    skipped_.insert({link.callee, machine_.box_of(slot), frame});
  };
  for (add(link.slot, link.frame); done < skipped_.size(); ++done) {
    for_each_return(skipped_[done].b, skipped_[done].c, add);
  }
}

/// Makes a frame for each group of boxes in `calls_`. A caller's group comes before its callee's.
void LazyAutomaton::make_frames() {
  const auto callee_group = [&](const Link& call) {
    return machine_.facts(call.callee).left_group;
  };
  std::ranges::sort(calls_, std::greater(), callee_group);
  steps_ += 2 * calls_.size();
  for (auto call = calls_.begin(); call != calls_.end();) {
    const std::uint32_t group = callee_group(*call);
    links_.clear();
    skipped_.clear();
    for (; call != calls_.end() && callee_group(*call) == group; ++call) {
      if (call->frame == kOwnFrame && group_of(call->slot) == group) {
        links_.push_back(*call);
        continue;
      }
      GRAMATRIX_ASSERT(call->frame != kOwnFrame || group_of(call->slot) > group);
      if (call->frame == kOwnFrame) call->frame = new_frames_[group_of(call->slot)];
      add_link(*call, links_);
    }
    sort_unique(links_);
    new_frames_[group] = table_->frames.number_of(links_);
  }
}

std::uint32_t LazyAutomaton::add_move(State from, std::uint32_t letter) {
  context_.poll();
  close(from, letter);
  make_frames();
  links_.clear();
  skipped_.clear();
  for (Link shift : shifts_) {
    if (shift.frame == kOwnFrame) shift.frame = new_frames_[group_of(shift.slot)];
    add_link(shift, links_);
  }
  steps_ += 4 + width_ / 64;
  const State to = state_of(links_);
  const bool stops = to == kDead || (machine_.ends_anywhere() && is_accepting(to));
  return table_->cells[from + letter] = to + (stops ? kSpecial : 0);
}

bool LazyAutomaton::is_accepting(State state) {
  close(state, machine_.end_of_input());
  return reached_.find({kAccept, 0, 0}) != kNone;
}

std::optional<bool> LazyAutomaton::accepts(std::span<const grammar::Letter> letters,
                                           std::uint64_t effort) {
  constexpr std::size_t kStride = 64;
  const std::uint64_t before = steps_;
  State state = start_;
  for (std::size_t strides = 1; !letters.empty() && state != kDead; ++strides) {
    letters = letters.subspan(run(state, letters.first(std::min(letters.size(), kStride))).first);
    if (steps_ - before > effort) return std::nullopt;
    if (is_full()) keep_only({&state, 1});
    if (strides % 4096 == 0) context_.poll();
  }
  return is_accepting(state);
}

void LazyAutomaton::keep_only(std::span<State> live) {
  const std::unique_ptr<const Table> old = std::exchange(table_, std::make_unique<Table>(context_));
  CountedVector<std::uint32_t> numbers(context_, "the automaton", old->frames.size(), kNone);
  const auto mark = [&](std::span<const Link> links) {
    for (const Link link : links) {
      if (link.frame != kOwnFrame) numbers[link.frame] = 0;
    }
  };
  for (const State state : live) mark(old->states[state / width_]);
  for (std::uint32_t frame = numbers.size(); frame-- > 0;) {
    if (numbers[frame] != kNone) mark(old->frames[frame]);
  }
  // The frames keep their order, so each list stays sorted.
  const auto renumber = [&](std::span<const Link> links) {
    links_.assign(links.begin(), links.end());
    for (Link& link : links_)
      link.frame = link.frame == kOwnFrame ? kOwnFrame : numbers[link.frame];
  };
  add_first_states();
  for (std::uint32_t frame = 1; frame < numbers.size(); ++frame) {
    if (numbers[frame] == kNone) continue;
    renumber(old->frames[frame]);
    numbers[frame] = table_->frames.number_of(links_);
  }
  for (State& state : live) {
    renumber(old->states[state / width_]);
    state = state_of(links_);
  }
  most_bytes_ = std::max(usual_bytes_, 2 * table_->bytes());
}

}  // namespace gramatrix::forests
