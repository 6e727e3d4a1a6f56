#include "tuples/chart.hpp"

#include <algorithm>
#include <utility>

#include "support/assert.hpp"

namespace gramatrix::tuples {
namespace {

constexpr std::string_view kChart = "the tuples of a multiple context-free grammar";

}  // namespace

Chart::Chart(const Program& program, const Moves& moves, Mode mode, const Context& context)
    : program_(program),
      moves_(moves),
      context_(context),
      mode_(mode),
      predicates_(static_cast<std::uint32_t>(program.grammar().predicates.size())),
      frames_(context, kChart),
      goal_keys_(context, kChart),
      goals_(context, kChart),
      results_(context, kChart),
      categories_(context, kChart),
      items_(context, kChart),
      sets_(context, kChart),
      paused_(context, kChart),
      callers_(context, kChart),
      facts_(context, kChart),
      fact_nodes_(context, kChart) {}

void Chart::reset() {
  frames_.clear();
  goal_keys_.clear();
  goals_.clear();
  expanded_ = 0;
  results_.clear();
  categories_.assign(predicates_, {});
  items_.clear();
  sets_.clear();
  paused_.clear();
  callers_.clear();
  facts_.clear();
  fact_nodes_.clear();
  scanned_.emplace(moves_.vertex_count());
  if (mode_ == Mode::BuildForest) forest_.emplace(context_);
  // Backwards, since lists are linked from their newest entry.
  for (PredicateId predicate = 0; predicate < predicates_; ++predicate) {
    const std::span<const std::uint32_t> entries = program_.entries(predicate);
    for (auto dot = entries.rbegin(); dot != entries.rend(); ++dot) {
      const NodeId node =
          forest_ ? forest_->add(forests::NodeKind::Part, program_[*dot].rule, 0, 0, kNone, kNone)
                  : kNone;
      std::uint32_t& list = categories_[predicate].paused;
      list = paused_.push_back({*dot, kNone, node, list});
    }
  }
}

void Chart::run(std::span<const Vertex> sources) {
  reset();
  for (const Vertex source : sources) goal_of(program_.grammar().start, source);
  GRAMATRIX_ASSERT(goals_.size() == sources.size());
  settle();
}

std::uint32_t Chart::add_source(Vertex source) {
  const std::uint32_t goal = goal_of(program_.grammar().start, source);
  settle();
  return goal;
}

void Chart::settle() {
  std::vector<Word> news;
  // Goals go first, and sets in turn, so that a set gathers many vertices while it waits.
  for (std::uint32_t round = 0;; ++round) {
    if (round % 256 == 0) context_.poll();
    if (expanded_ < goals_.size()) {
      expand(expanded_++);
    } else if (const std::uint32_t item = sets_.take_news(news); item != kNone) {
      pass_on(item, news);
    } else {
      return;
    }
  }
}

void Chart::list_roots(std::uint32_t source, std::vector<Root>& roots) const {
  roots.clear();
  const std::uint32_t results = goals_[source].results;
  if (mode_ == Mode::BuildForest) {
    for (std::uint32_t at = results; at != kNone; at = categories_[at].earlier)
      roots.push_back({result(at).b, categories_[at].node});
    std::ranges::sort(roots, {}, &Root::to);
  } else if (results != kNone) {
    std::vector<Word> ends;
    sets_.copy_old(results, ends);
    for (const Word word : ends) word.each_column([&](Vertex to) { roots.push_back({to, kNone}); });
  }
}

forests::Forest Chart::take_forest() {
  GRAMATRIX_ASSERT(forest_.has_value());
  return std::move(*forest_);  // NOLINT(bugprone-unchecked-optional-access)
}

Chart::Frontier Chart::frontier() const {
  Frontier frontier;
  const auto note = [&](Vertex vertex, std::uint32_t dot) {
    if (vertex > frontier.vertex) frontier = {vertex};
    if (vertex == frontier.vertex && dot != kNone && program_[dot].kind == Dot::Kind::Terminal)
      frontier.terminals.push_back(program_[dot].symbol);
  };
  std::vector<Word> vertices;
  for (std::uint32_t item = 0; item < items_.size(); ++item) {
    sets_.copy_old(item, vertices);
    if (vertices.empty()) continue;
    vertices.back().each_column([&](Vertex vertex) { note(vertex, items_[item].b); });
  }
  // A rule at the start of a component has no item.
  for (std::uint32_t goal = 0; goal < goals_.size(); ++goal) {
    const Triple key = goal_keys_[goal];
    if (key.b < frontier.vertex) continue;
    for (std::uint32_t at = categories_[key.a].paused; at != kNone; at = paused_[at].earlier)
      note(key.b, paused_[at].dot);
  }
  return frontier;
}

/// For a variable or the end of a component: whether the goal's ends are a set.
bool Chart::ends_in_set(const Dot& dot) const {
  return dot.is_last && !dot.has_index && mode_ == Mode::Recognise;
}

std::uint32_t Chart::goal_of(std::uint32_t category, Vertex vertex) {
  const auto [goal, is_new] = goal_keys_.insert({category, vertex, 0});
  if (is_new) goals_.push_back({});
  return goal;
}

/// An item at the end of its rule is merged with the others of its goal, if their ends are a set.
std::uint32_t Chart::number_of(Item item) {
  const Dot& dot = program_[item.dot];
  if (dot.kind == Dot::Kind::End && ends_in_set(dot)) return ends_of(item.goal);
  const auto [number, is_new] = items_.insert({item.goal, item.dot, item.frame});
  if (is_new) sets_.add_set();
  return number;
}

std::uint32_t Chart::ends_of(std::uint32_t goal) {
  if (goals_[goal].results == kNone) {
    goals_[goal].results = items_.insert({goal, kNone, kNone}).first;
    sets_.add_set();
  }
  return goals_[goal].results;
}

/// Starts the rules that the goal's category has by now. Later ones come to meet the goal.
void Chart::expand(std::uint32_t goal) {
  const Triple key = goal_keys_[goal];
  goals_[goal].earlier = std::exchange(categories_[key.a].goals, goal);
  for (std::uint32_t at = categories_[key.a].paused; at != kNone; at = paused_[at].earlier)
    step({goal, paused_[at].dot, paused_[at].frame}, key.b, paused_[at].node);
}

void Chart::pass_on(std::uint32_t number, std::span<const Word> news) {
  const Triple key = items_[number];
  const Item item{key.a, key.b, key.c};
  if (item.dot == kNone) {
    for (std::uint32_t at = goals_[item.goal].callers; at != kNone; at = callers_[at].earlier) {
      Caller& caller = callers_[at];
      if (caller.next_item == kNone) caller.next_item = item_after_set(caller.item);
      sets_.add(caller.next_item, news);
    }
    return;
  }
  const Dot& dot = program_[item.dot];
  if (dot.kind == Dot::Kind::Variable && ends_in_set(dot)) return call_for_set(item, news);
  const bool binds_index = dot.index_register != kNone && !dot.frees_index;
  if (dot.kind == Dot::Kind::Terminal && !binds_index && mode_ == Mode::Recognise)
    return scan_all(item, news);
  for (const Word word : news) {
    word.each_column([&](Vertex vertex) {
      step(item, vertex, forest_ ? fact_nodes_[facts_.find({number, vertex, 0})] : kNone);
    });
  }
}

void Chart::step(Item item, Vertex vertex, NodeId node) {
  if (!may_go_on(item.dot, vertex)) return;
  const Dot& dot = program_[item.dot];
  if (dot.kind == Dot::Kind::Terminal) {
    scan(item, vertex, node);
  } else if (!ends_in_set(dot)) {
    dot.kind == Dot::Kind::End ? end_component(item, vertex, node) : call(item, vertex, node);
  } else if (const Word word = Word::of(vertex); dot.kind == Dot::Kind::End) {
    sets_.add(ends_of(item.goal), word);
  } else {
    call_for_set(item, {&word, 1});
  }
}

void Chart::scan(Item item, Vertex vertex, NodeId node) {
  const Dot& dot = program_[item.dot];
  const std::uint32_t index = frames_.get(item.frame, dot.registers, dot.index_register);
  for (const Move& move : moves_.from(vertex, dot.symbol, index)) {
    if (may_go_on(item.dot + 1, move.to))
      arrive(past_index(item, move.index), move.to, node, forests::leaf_of(moves_.number_of(move)));
  }
}

/// For a terminal after which the frame is the same whatever the move.
void Chart::scan_all(Item item, std::span<const Word> vertices) {
  const Dot& dot = program_[item.dot];
  const std::uint32_t index = frames_.get(item.frame, dot.registers, dot.index_register);
  graphs::RowBuilder& scanned = *scanned_;  // NOLINT(bugprone-unchecked-optional-access)
  for (const Word word : vertices) {
    word.each_column([&](Vertex vertex) {
      for (const Move& move : moves_.from(vertex, dot.symbol, index))
        scanned.add(Word::of(move.to));
    });
  }
  if (!scanned.empty()) sets_.add(number_of(past_index(item, kNone)), scanned.take());
}

std::uint32_t Chart::category_called(Item item) const {
  const Dot& dot = program_[item.dot];
  return dot.is_first ? dot.symbol : frames_.get(item.frame, dot.registers, dot.atom_register);
}

void Chart::call(Item item, Vertex vertex, NodeId node) {
  const std::uint32_t goal = goal_of(category_called(item), vertex);
  const Caller caller{item, kNone, node, goals_[goal].callers};
  goals_[goal].callers = callers_.push_back(caller);
  for (std::uint32_t at = goals_[goal].results; at != kNone; at = categories_[at].earlier)
    resume(caller, at);
}

std::uint32_t Chart::item_after_set(Item item) {
  const Dot& dot = program_[item.dot];
  return number_of(
      {item.goal, item.dot + 1, frames_.with(item.frame, dot.registers, dot.atom_register, kNone)});
}

void Chart::call_for_set(Item item, std::span<const Word> vertices) {
  const std::uint32_t category = category_called(item);
  std::uint32_t next_item = kNone;
  for (const Word word : vertices) {
    word.each_column([&](Vertex vertex) {
      if (!may_go_on(item.dot, vertex)) return;
      Goal& goal = goals_[goal_of(category, vertex)];
      if (goal.results != kNone) {
        if (next_item == kNone) next_item = item_after_set(item);
        sets_.copy_old(goal.results, old_ends_);
        sets_.add(next_item, old_ends_);
      }
      goal.callers = callers_.push_back({item, next_item, kNone, goal.callers});
    });
  }
}

void Chart::end_component(Item item, Vertex vertex, NodeId node) {
  const Dot& dot = program_[item.dot];
  const std::uint32_t index = frames_.get(item.frame, dot.registers, dot.index_register);
  const auto [number, is_new] = results_.insert({item.goal, vertex, index});
  const std::uint32_t category = predicates_ + number;
  if (is_new)
    categories_.push_back({.earlier = std::exchange(goals_[item.goal].results, category)});
  if (dot.is_last && forest_) {
    NodeId& tuple = categories_[category].node;
    if (is_new) {
      tuple = forest_->add(forests::NodeKind::Rule, dot.rule, goal_keys_[item.goal].b, vertex, node,
                           kNone);
    } else {
      forest_->add_alternative(tuple, node, kNone);
    }
  }
  for (std::uint32_t at = goals_[item.goal].callers; is_new && at != kNone;
       at = callers_[at].earlier) {
    resume(callers_[at], category);
  }
  if (dot.is_last) return;
  std::uint32_t& list = categories_[category].paused;
  list = paused_.push_back({item.dot + 1, item.frame, node, list});
  // This recurses only through empty components, so no deeper than the dimension.
  for (std::uint32_t goal = categories_[category].goals; goal != kNone; goal = goals_[goal].earlier)
    step({goal, item.dot + 1, item.frame}, goal_keys_[goal].b, node);
}

void Chart::resume(const Caller& caller, std::uint32_t category) {
  const Dot& dot = program_[caller.item.dot];
  const Triple found = result(category);
  const std::uint32_t index = frames_.get(caller.item.frame, dot.registers, dot.index_register);
  if (!may_go_on(caller.item.dot + 1, found.b)) return;
  if (index != kNone && found.c != kNone && index != found.c) return;
  Item next = past_index(caller.item, index != kNone ? index : found.c);
  next.frame =
      frames_.with(next.frame, dot.registers, dot.atom_register, dot.is_last ? kNone : category);
  arrive(next, found.b, caller.node, categories_[category].node);
}

/// The item at the next dot, once its symbol has been read with `index`.
Chart::Item Chart::past_index(Item item, std::uint32_t index) {
  const Dot& dot = program_[item.dot];
  return {
      item.goal, item.dot + 1,
      frames_.with(item.frame, dot.registers, dot.index_register, dot.frees_index ? kNone : index)};
}

void Chart::arrive(Item item, Vertex vertex, NodeId left, NodeId right) {
  const std::uint32_t number = number_of(item);
  if (forest_) {
    const auto [fact, is_new] = facts_.insert({number, vertex, 0});
    if (!is_new) return forest_->add_alternative(fact_nodes_[fact], left, right);
    fact_nodes_.push_back(forest_->add(forests::NodeKind::Part, program_[item.dot].rule,
                                       goal_keys_[item.goal].b, vertex, left, right));
  }
  sets_.add(number, Word::of(vertex));
}

}  // namespace gramatrix::tuples
