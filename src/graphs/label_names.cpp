#include "graphs/label_names.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <utility>

namespace gramatrix::graphs {
namespace {

constexpr std::array<std::pair<std::string_view, std::string_view>, 5> kStandardPrefixes = {{
    {"rdf", "http://www.w3.org/1999/02/22-rdf-syntax-ns#"},
    {"rdfs", "http://www.w3.org/2000/01/rdf-schema#"},
    {"owl", "http://www.w3.org/2002/07/owl#"},
    {"xsd", "http://www.w3.org/2001/XMLSchema#"},
    {"skos", "http://www.w3.org/2004/02/skos/core#"},
}};

template <typename Visit>
void each_prefix(const Labels& labels, Visit visit) {
  for (const Prefix& prefix : labels.prefixes) visit(prefix.name, prefix.iri);
  for (const auto& [name, iri] : kStandardPrefixes) {
    if (std::ranges::count(labels.prefixes, name, &Prefix::name) == 0) visit(name, iri);
  }
}

/// The closing bracket need not come last: a mirror image is `<iri>_r`.
std::string without_brackets(std::string_view iri) {
  std::string bare(iri);
  const std::size_t close = bare.rfind('>');
  if (bare.starts_with('<') && close != std::string::npos) bare.erase(close, 1).erase(0, 1);
  return bare;
}

/// Where the digits that end `name` start, if `separator` stands before them; otherwise 0.
std::size_t number_position(std::string_view name, std::string_view separator) {
  const std::size_t at = name.find_last_not_of("0123456789") + 1;
  return at < name.size() && name.substr(0, at).ends_with(separator) ? at : 0;
}

}  // namespace

bool is_iri(std::string_view name) {
  if (name.starts_with('<')) name.remove_prefix(1);
  return name.find("://") != std::string_view::npos || name.starts_with("urn:");
}

std::string local_name(std::string_view name) {
  if (!is_iri(name)) return std::string(name);
  const std::string iri = without_brackets(name);
  return iri.substr(iri.find_last_of("#/:") + 1);
}

std::optional<std::string> expanded_name(std::string_view name, const Labels& labels) {
  const std::size_t colon = name.find(':');
  std::optional<std::string> expanded;
  each_prefix(labels, [&](std::string_view prefix, std::string_view iri) {
    if (expanded || colon == std::string_view::npos || prefix != name.substr(0, colon)) return;
    expanded = fmt::format("{}{}", iri, name.substr(colon + 1));
  });
  return expanded;
}

std::size_t index_position(std::string_view name, const Labels& labels) {
  if (name.size() < 2) return 0;
  if (labels.named_indices) return name.rfind('_', name.size() - 2) + 1;
  return name.size() > 2 && name.ends_with("_i") ? name.size() - 1 : number_position(name, "_");
}

bool is_mirror(Label label, const Labels& labels) {
  const std::string_view text = labels[label];
  return text.ends_with("_r") && labels.find(text.substr(0, text.size() - 2));
}

void each_name_of(Label label, const Labels& labels,
                  const std::function<void(std::string_view name)>& visit) {
  const std::string_view text = labels[label];
  visit(text);
  if (text == "a") visit(kRdfType);  // As Turtle and SPARQL write it.
  if (text.find(':') != std::string_view::npos) {
    const std::string iri = without_brackets(text);
    visit(iri == text ? "<" + iri + ">" : iri);
    if (is_iri(text)) visit(local_name(text));
    if (const auto expanded = expanded_name(text, labels)) visit(*expanded);
    each_prefix(labels, [&](std::string_view prefix, std::string_view start) {
      if (iri.starts_with(start)) visit(fmt::format("{}:{}", prefix, iri.substr(start.size())));
    });
  }
  const bool reversed = text.ends_with("_r");
  if (!reversed && text.find("--") == std::string_view::npos) return;
  std::string forward(text.substr(0, text.size() - (reversed ? 2 : 0)));
  if (const std::size_t at = number_position(forward, "--"); at > 2) {
    forward = fmt::format("{}_{}", forward.substr(0, at - 2), forward.substr(at));
    if (!reversed) visit(forward);
  }
  for (std::size_t at = reversed ? index_position(forward, labels) : 0; at != 0;
       at = labels.named_indices ? index_position(forward.substr(0, at), labels) : 0) {
    visit(fmt::format("{}r_{}", forward.substr(0, at), forward.substr(at)));
  }
}

}  // namespace gramatrix::graphs
