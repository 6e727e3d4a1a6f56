#include "grammar/yard/expander.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <deque>
#include <map>
#include <set>
#include <span>

#include "grammar/limits.hpp"
#include "support/text.hpp"

namespace gramatrix::grammar::yard {
namespace {

/// A rule with values for its parameters.
struct Instance {
  RuleId rule;
  const std::vector<const Definition*>* definitions;
  std::vector<ExprId> arguments;
  std::uint32_t depth;  ///< How many metarule instances led to this one.
};

class Expander {
 public:
  Expander(const std::vector<Definition>& definitions, std::size_t own)
      : own_(std::span(definitions).first(own)) {
    // A file's own rule replaces an included one, so a library's names never get in the way.
    for (const Definition& definition : definitions) {
      if (definition.is_bare) continue;
      auto& known = by_name_[definition.name.text];
      if (!known.empty() && known[0]->name.where.source != definition.name.where.source) continue;
      if (!known.empty() && known[0]->parameters.size() != definition.parameters.size()) {
        fail(definition.name.where, "this rule was defined with another number of parameters");
      }
      known.push_back(&definition);
    }
    if (own_.empty()) own_ = definitions;
  }

  Rules run(const std::string& start_name) && {
    const std::vector<const Definition*> start = start_definitions(start_name);
    const RuleId start_rule = instance_of(start, {}, 0);
    for (; !pending_.empty(); pending_.pop_front()) define(pending_.front());
    if (start_name.empty()) warn_of_unused();
    Rules rules = std::move(builder_).finish(start_rule);
    rules.written_names = rule_names();
    return rules;
  }

 private:
  std::vector<std::string> rule_names() const {
    std::vector<std::string> names;
    names.reserve(by_name_.size());
    for (const auto& entry : by_name_) names.push_back(entry.first);
    return names;
  }

  std::vector<const Definition*> start_definitions(const std::string& name) const {
    if (!name.empty() && !by_name_.contains(name)) {
      fail(own_[0].name.where, fmt::format("there is no rule '{}' to start from{}", name,
                                           suggestion(name, rule_names())));
    }
    const Definition& start = name.empty() ? default_start() : *by_name_.at(name)[0];
    if (!start.parameters.empty()) fail(start.name.where, "the start rule cannot have parameters");
    return start.is_bare ? std::vector{&start} : by_name_.at(start.name.text);
  }

  const Definition& default_start() const {
    const Definition* marked = nullptr;
    for (const Definition& definition : own_) {
      if (!definition.is_start) continue;
      if (marked != nullptr) fail(definition.name.where, "a second rule is marked [<Start>]");
      marked = &definition;
    }
    if (marked != nullptr) return *marked;
    const auto first = std::ranges::find_if(own_, [](auto& d) { return d.parameters.empty(); });
    return first != own_.end() ? *first : own_[0];
  }

  RuleId instance_of(const std::vector<const Definition*>& definitions,
                     std::vector<ExprId> arguments, std::uint32_t depth) {
    const Definition& first = *definitions[0];
    const auto [entry, added] = instances_.try_emplace({&first, arguments});
    if (!added) return entry->second;
    if (depth > kMaxInstanceDepth || instances_.size() > kMaxInstances) {
      fail(
          first.name.where,
          fmt::format("metarule '{}' never stops expanding (the limits are {} levels and {} rules)",
                      first.name.text, kMaxInstanceDepth, kMaxInstances));
    }
    used_.insert(&first);
    entry->second = builder_.declare(first.name.text, first.name.where, first.is_inline);
    pending_.push_back({entry->second, &definitions, std::move(arguments), depth});
    return entry->second;
  }

  void define(const Instance& instance) {
    std::vector<ExprId> bodies;
    for (const Definition* definition : *instance.definitions) {
      bodies.push_back(expand(definition->body, *definition, instance));
    }
    builder_.define(instance.rule, builder_.choice(std::move(bodies)));
  }

  ExprId expand(const Syntax& syntax, const Definition& owner, const Instance& instance) {
    std::vector<ExprId> children;
    children.reserve(syntax.children.size());
    for (const Syntax& child : syntax.children) children.push_back(expand(child, owner, instance));
    switch (syntax.op) {
      case Op::Terminal:
        return builder_.terminal(syntax.terminal);
      case Op::Reference:
        return resolve(syntax.terminal, std::move(children), owner, instance);
      case Op::Repetition:
        return builder_.repetition(children[0], syntax.min, syntax.max);
      default:
        return builder_.add({.op = syntax.op, .children = std::move(children)});
    }
  }

  ExprId resolve(const Terminal& name, std::vector<ExprId> arguments, const Definition& owner,
                 const Instance& instance) {
    const auto parameter = std::ranges::find(owner.parameters, name.text);
    if (parameter != owner.parameters.end()) {
      if (!arguments.empty()) fail(name.where, "a parameter takes no arguments");
      const ExprId value = instance.arguments[parameter - owner.parameters.begin()];
      return name.reversed ? reversed(value, name.where) : value;
    }
    const auto rule = by_name_.find(name.text);
    if (rule == by_name_.end()) {
      if (arguments.empty()) return builder_.terminal(name);
      fail(name.where, fmt::format("there is no metarule '{}'{}", name.text,
                                   suggestion(name.text, rule_names())));
    }
    if (name.reversed) fail(name.where, "'^' needs an edge label, and this is a rule");
    const std::size_t wanted = rule->second[0]->parameters.size();
    if (wanted != arguments.size()) {
      fail(name.where, fmt::format("'{}' takes {} argument{}, not {}{}", name.text, wanted,
                                   wanted == 1 ? "" : "s", arguments.size(),
                                   wanted == 1 && !arguments.empty()
                                       ? "; put a sequence in parentheses, as in f<(a b)>"
                                       : ""));
    }
    const std::uint32_t depth = arguments.empty() ? 0 : instance.depth + 1;
    return builder_.reference(instance_of(rule->second, std::move(arguments), depth));
  }

  ExprId reversed(ExprId value, const Location& where) {
    const Expr& expr = builder_.rules().exprs[value];
    if (expr.op != Op::Terminal) fail(where, "'^' needs an edge label as this argument");
    Terminal label = builder_.rules().terminals[expr.symbol];
    label.reversed = !label.reversed;
    return builder_.terminal(label);
  }

  std::vector<const Definition*> unused() const {
    std::vector<const Definition*> result;
    for (const Definition& definition : own_) {
      const bool is_first =
          definition.is_bare || by_name_.at(definition.name.text)[0] == &definition;
      if (is_first && !used_.contains(&definition)) result.push_back(&definition);
    }
    return result;
  }

  void warn_of_unused() {
    constexpr std::size_t kListed = 5;
    const std::vector<const Definition*> rules = unused();
    if (rules.empty()) return;
    std::string names;
    for (std::size_t i = 0; i < std::min(rules.size(), kListed); ++i) {
      names += fmt::format("{}'{}'", i == 0 ? "" : ", ", rules[i]->name.text);
    }
    if (rules.size() > kListed) names += fmt::format(" and {} more", rules.size() - kListed);
    builder_.warn(locate(rules[0]->name.where, "unreachable from the start rule: " + names));
  }

  std::span<const Definition> own_;
  std::map<std::string, std::vector<const Definition*>> by_name_;
  std::map<std::pair<const Definition*, std::vector<ExprId>>, RuleId> instances_;
  std::set<const Definition*> used_;
  std::deque<Instance> pending_;
  Builder builder_;
};

}  // namespace

Rules expand(const std::vector<Definition>& definitions, std::size_t own,
             const std::string& start) {
  return Expander(definitions, own).run(start);
}

}  // namespace gramatrix::grammar::yard
