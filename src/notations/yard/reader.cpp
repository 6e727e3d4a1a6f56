#include "notations/yard/reader.hpp"

#include <iterator>
#include <set>

#include "gramatrix/error.hpp"
#include "notations/yard/expander.hpp"
#include "notations/yard/modules.hpp"

namespace gramatrix::notations::yard {
namespace {

Source load_included(const Token& include, const IncludeLoader& load) {
  if (!load) fail(include.where, "files cannot be included here");
  try {
    return load(include.text, *include.where.source);
  } catch (const InputError& error) {
    fail(include.where, error.what());
  }
}

File read_file(const std::shared_ptr<const Source>& source, const std::string& start,
               std::vector<std::string>& warnings) {
  std::vector<Token> tokens = tokenize(source, warnings);
  const Modules modules = take_modules(tokens);
  drop_bindings(tokens, start);
  refuse_prefixed_names(tokens, start);
  File file = parse(tokens);
  for (Definition& definition : file.definitions) {
    const auto next = modules.upper_bound(definition.name.where.offset);
    if (next != modules.begin()) definition.module = std::prev(next)->second;
  }
  return file;
}

}  // namespace

Rules read(Source source, const std::string& start, const IncludeLoader& load) {
  const auto main = std::make_shared<const Source>(std::move(source));
  std::vector<std::string> warnings;
  File all = read_file(main, start, warnings);
  const std::size_t own = all.definitions.size();

  // Each file is read once, so includes may repeat or form a cycle.
  std::set<std::string> seen = {main->name};
  for (std::size_t i = 0; i < all.includes.size(); ++i) {
    const auto included = std::make_shared<const Source>(load_included(all.includes[i], load));
    if (!seen.insert(included->name).second) continue;
    File file = read_file(included, start, warnings);
    std::ranges::move(file.includes, std::back_inserter(all.includes));
    std::ranges::move(file.definitions, std::back_inserter(all.definitions));
  }
  if (all.definitions.empty()) throw InputError(locate({main}, "the grammar has no rules"));

  qualify_names(all.definitions);
  Rules rules = expand(all.definitions, own, start);
  rules.warnings.insert(rules.warnings.begin(), warnings.begin(), warnings.end());
  return rules;
}

}  // namespace gramatrix::notations::yard
