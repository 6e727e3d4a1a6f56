#pragma once

#include "forests/forest_view.hpp"
#include "gramatrix/parse.hpp"

namespace gramatrix::io {

void write_tree(Tree tree, TreeFormat format, const TextSink& sink);

void write_forest(const forests::ForestView& view, const forests::Legend& legend,
                  ForestFormat format, const TextSink& sink);

}  // namespace gramatrix::io
