#pragma once

#include "gramatrix/search.hpp"
#include "search/source.hpp"

/// Options that do not go together. Each function throws an InputError that says why.
namespace gramatrix::searching {

void validate(const SearchOptions& options, bool has_models);

void validate_for_graph(const SearchOptions& options, OpenSource& source);

/// The format to write, which may still be `Auto`.
HitFormat format_for(HitFormat asked, const SearchOptions& options, bool has_models);

/// The format for `source`, which is not `Auto`.
HitFormat format_for(HitFormat asked, OpenSource& source);

}  // namespace gramatrix::searching
