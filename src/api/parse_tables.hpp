#pragma once

#include <string>

#include "gramatrix/explain.hpp"
#include "grammar/rules.hpp"

/// What `explain` shows of LL and LR parsing.
namespace gramatrix {

std::string show_first_follow(const grammar::Rules& rules, const ExplainOptions& options);
std::string show_ll_table(const grammar::Rules& rules, const ExplainOptions& options);
std::string show_lr0_table(const grammar::Rules& rules, const ExplainOptions& options);
std::string show_slr_table(const grammar::Rules& rules, const ExplainOptions& options);
std::string show_lalr_table(const grammar::Rules& rules, const ExplainOptions& options);
std::string show_clr_table(const grammar::Rules& rules, const ExplainOptions& options);

}  // namespace gramatrix
