#include "gramatrix/grammar.hpp"

#include "api/grammar_files.hpp"
#include "api/notations.hpp"
#include "api/rules_of.hpp"

namespace gramatrix {

Grammar::Grammar(std::shared_ptr<const grammar::Rules> rules) : rules_(std::move(rules)) {}

Grammar Grammar::load(const std::string& path_or_name, const GrammarOptions& options) {
  return Grammar(std::make_shared<grammar::Rules>(read_rules(find_grammar(path_or_name), options)));
}

Grammar Grammar::from_text(std::string_view text, const GrammarOptions& options) {
  return Grammar(std::make_shared<grammar::Rules>(read_rules(inline_grammar(text), options)));
}

std::vector<std::string> Grammar::bundled() { return bundled_grammar_names(); }

const std::vector<std::string>& Grammar::warnings() const { return rules_->warnings; }

const grammar::Rules& rules_of(const Grammar& grammar) { return *grammar.rules_; }

}  // namespace gramatrix
