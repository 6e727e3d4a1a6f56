#include "notations/yard/scope.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "support/text.hpp"

namespace gramatrix::notations::yard {

Scope::Scope(const std::vector<Definition>& definitions, std::size_t own)
    : own_(std::span(definitions).first(own == 0 ? definitions.size() : own)) {
  // A file's own rule replaces an included one, so a library's names never get in the way.
  for (const Definition& definition : definitions) {
    if (definition.is_bare) continue;
    Alternatives& known = by_name_[definition.name.text][definition.parameters.size()];
    if (!known.empty() && known[0]->name.where.source != definition.name.where.source) continue;
    known.push_back(&definition);
  }
}

const Alternatives* Scope::find(const std::string& name, std::size_t parameters) const {
  const auto forms = by_name_.find(name);
  if (forms == by_name_.end()) return nullptr;
  const auto form = forms->second.find(parameters);
  return form == forms->second.end() ? nullptr : &form->second;
}

const Alternatives& Scope::get(const std::string& name, std::size_t parameters,
                               const Location& where) const {
  if (const Alternatives* found = find(name, parameters)) return *found;
  if (!defines(name)) {
    fail(where, fmt::format("there is no metarule '{}'{}", name, suggestion(name, names())));
  }
  const auto& forms = by_name_.at(name);
  std::string counts;
  for (const auto& form : forms) {
    counts += fmt::format("{}{}", counts.empty() ? "" : " or ", form.first);
  }
  const bool needs_parentheses = forms.rbegin()->first > 0 && parameters > forms.rbegin()->first;
  fail(where,
       fmt::format("'{}' takes {} argument{}, not {}{}", name, counts, counts == "1" ? "" : "s",
                   parameters,
                   needs_parentheses ? "; put a sequence in parentheses, as in f<(a b)>" : ""));
}

Alternatives Scope::start(const std::string& name) const {
  if (!name.empty() && !defines(name)) {
    fail(own_[0].name.where,
         fmt::format("there is no rule '{}' to start from{}", name, suggestion(name, names())));
  }
  const Definition& first = name.empty() ? default_start() : *by_name_.at(name).begin()->second[0];
  if (!first.parameters.empty()) fail(first.name.where, "the start rule cannot have parameters");
  return first.is_bare ? Alternatives{&first} : *find(first.name.text, 0);
}

const Definition& Scope::default_start() const {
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

std::vector<std::string> Scope::names() const {
  std::vector<std::string> result;
  result.reserve(by_name_.size());
  for (const auto& entry : by_name_) result.push_back(entry.first);
  return result;
}

Alternatives Scope::own_rules() const {
  Alternatives result;
  for (const Definition& rule : own_) {
    if (rule.is_bare || find(rule.name.text, rule.parameters.size())->front() == &rule) {
      result.push_back(&rule);
    }
  }
  return result;
}

}  // namespace gramatrix::notations::yard
