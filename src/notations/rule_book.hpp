#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "notations/vocabulary.hpp"

namespace gramatrix::notations {

/// The named rules of a notation without metarules. A rule may be used before it is defined, and
/// may gain alternatives at any time.
class RuleBook {
 public:
  enum class Names { CaseMatters, AnyCase };

  explicit RuleBook(Names names = Names::CaseMatters) : names_(names) {}

  Builder& builder() { return builder_; }

  ExprId reference(std::string_view name, const Location& where);
  void add_alternative(std::string_view name, const Location& where, ExprId alternative);
  bool defines(std::string_view name) const;

  /// The rule `name`, or the first one if that is empty. Fails at `where` if there is none.
  RuleId start(std::string_view name, const Location& where) const;

  /// The rules that `start` reaches and nothing defines, each at its first use.
  std::vector<Rule> undefined(RuleId start) const;

  /// Fails at the first of `undefined`, with `hint` unless a defined name is near.
  void require_defined(RuleId start, std::string_view hint = "") const;

  /// Warns of the rules in the file of `start` that it does not reach.
  void warn_of_unreachable(RuleId start);

  /// An undefined rule derives nothing.
  Rules finish(RuleId start, SearchDefaults defaults = {}) &&;

 private:
  struct Entry {
    std::string name;  ///< As its first definition spells it.
    Location where;    ///< Of that definition; until then, of the first use.
    std::vector<ExprId> alternatives;
  };

  std::string key_of(std::string_view name) const;
  RuleId rule_for(std::string_view name, const Location& where);
  std::vector<bool> reached_from(RuleId start) const;
  std::vector<std::string> defined_names() const;

  Names names_;
  Builder builder_;
  std::map<std::string, RuleId> by_name_;
  std::vector<Entry> entries_;   ///< By rule.
  std::vector<RuleId> defined_;  ///< In the order of their first definitions.
};

/// "'a', 'b', 'c', 'd', 'e' and 7 more"
std::string first_few(const std::vector<std::string>& names);

}  // namespace gramatrix::notations
