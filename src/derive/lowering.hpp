#pragma once

#include <span>
#include <vector>

#include "derive/binary_form.hpp"
#include "grammar/analysis.hpp"
#include "support/triple_index.hpp"

namespace gramatrix::derive {

/// Fills the parts and ways of a form from the expression tree. A part gets its number and lengths
/// when it is first mentioned, and its ways later, so that no depth needs recursion.
class BinaryForm::Lowering {
 public:
  Lowering(BinaryForm& form, const Context& context);

  void run();

 private:
  /// An expression without the costs around it.
  struct Element {
    grammar::ExprId expr;
    double cost;
  };

  struct Pending {
    PartId part;
    grammar::ExprId expr;
  };

  Element element(grammar::ExprId id) const;
  bool is_letter(grammar::ExprId id) const;

  PartId declare(grammar::ExprId id, Part part);
  PartId part_of_rule(grammar::RuleId rule);
  PartId part_of(grammar::ExprId id);
  PartId part_with(std::span<const Way> ways, PartId self = kNone);

  void define(Pending pending);
  void define_repetition(PartId self, const grammar::Expr& repetition);
  Way conjunction(const grammar::Expr& expr);
  Way way_of(grammar::ExprId id);
  Way row(std::span<const grammar::ExprId> items);
  Way link(grammar::ExprId head, PartId rest);
  Way measured(Way way) const;
  void set_ways(PartId part, std::span<const Way> ways);

  BinaryForm& form_;
  const grammar::Rules& rules_;
  const std::vector<grammar::Lengths> lengths_;
  const std::vector<bool> nullable_;
  std::vector<PartId> of_expr_;
  std::vector<PartId> of_rule_;
  std::vector<Pending> pending_;
  grammar::RuleId rule_ = 0;  ///< The one whose body is being lowered.
  TripleIndex tails_;         ///< (expression, rest), so that sequences that end alike share.
  std::vector<PartId> tail_parts_;
};

}  // namespace gramatrix::derive
