#include "notations/yard/modules.hpp"

#include <algorithm>
#include <map>

namespace gramatrix::notations::yard {
namespace {

/// By the name of a rule, the modules that define it.
using Homes = std::map<std::string, std::vector<std::string>>;

void qualify(std::string& name, const Module& user, const Homes& homes) {
  const auto entry = homes.find(name);
  if (entry == homes.end()) return;
  const std::vector<std::string>& modules = entry->second;
  std::string home = modules[0];
  for (const std::string& opened : user.opened) {
    if (std::ranges::count(modules, opened) != 0) home = opened;
  }
  if (std::ranges::count(modules, user.name) != 0) home = user.name;
  if (home != modules[0]) name = home + "." + name;
}

void qualify_uses(Syntax& syntax, const Definition& user, const Homes& homes) {
  if (syntax.op == Op::Reference &&
      std::ranges::count(user.parameters, syntax.terminal.text) == 0) {
    qualify(syntax.terminal.text, *user.module, homes);
  }
  for (Syntax& child : syntax.children) qualify_uses(child, user, homes);
}

}  // namespace

void qualify_names(std::vector<Definition>& definitions) {
  Homes homes;
  for (const Definition& definition : definitions) {
    if (!definition.module) continue;
    std::vector<std::string>& modules = homes[definition.name.text];
    if (modules.empty() || modules.back() != definition.module->name) {
      modules.push_back(definition.module->name);
    }
  }
  for (Definition& definition : definitions) {
    if (!definition.module) continue;
    qualify(definition.name.text, *definition.module, homes);
    qualify_uses(definition.body, definition, homes);
  }
}

}  // namespace gramatrix::notations::yard
