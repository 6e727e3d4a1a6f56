#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "graphs/graph.hpp"

/// The names by which a query may call a label or a vertex.
namespace gramatrix::graphs {

inline constexpr std::string_view kRdfType = "http://www.w3.org/1999/02/22-rdf-syntax-ns#type";

/// Whether `name` is an absolute IRI, with or without angle brackets.
bool is_iri(std::string_view name);

/// What follows the last `#`, `/` or `:` of an IRI. Any other name is its own local name.
std::string local_name(std::string_view name);

/// The IRI that a prefixed name stands for. The prefixes of RDF's own vocabularies, such as `rdfs`,
/// need no declaration.
std::optional<std::string> expanded_name(std::string_view name, const Labels& labels);

/// Where the index starts in `call_7` (or in `call_i` itself), or 0 if there is none. A named index
/// starts after the last `_` that some letter follows.
std::size_t index_position(std::string_view name, const Labels& labels);

/// Whether the label is `x_r` for another label `x`.
bool is_mirror(Label label, const Labels& labels);

/// Calls `visit` with the label's text, and with each other name that it answers to.
void each_name_of(Label label, const Labels& labels,
                  const std::function<void(std::string_view name)>& visit);

}  // namespace gramatrix::graphs
