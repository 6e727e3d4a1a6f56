#include "gramatrix/grammar.hpp"

#include "api/grammar_files.hpp"
#include "api/notations.hpp"
#include "api/rules_of.hpp"

namespace gramatrix {

Grammar::Grammar(std::shared_ptr<const plan::CompiledGrammar> compiled)
    : compiled_(std::move(compiled)) {}

Grammar Grammar::load(const std::string& path_or_name, const GrammarOptions& options) {
  return Grammar(
      std::make_shared<plan::CompiledGrammar>(read_rules(find_grammar(path_or_name), options)));
}

Grammar Grammar::from_text(std::string_view text, const GrammarOptions& options) {
  return Grammar(
      std::make_shared<plan::CompiledGrammar>(read_rules(inline_grammar(text), options)));
}

std::vector<std::string> Grammar::bundled() { return bundled_grammar_names(); }

const std::vector<std::string>& Grammar::warnings() const { return compiled_->written().warnings; }

const plan::CompiledGrammar& compiled_of(const Grammar& grammar) { return *grammar.compiled_; }

}  // namespace gramatrix
