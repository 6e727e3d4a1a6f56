#pragma once

#include <string>

#include "gramatrix/hit.hpp"

/// The table of Infernal's `cmsearch --tblout`: 18 columns between blanks.
namespace gramatrix::io {

std::string tblout_header();

/// `hit` is that of a covariance model.
void append_tblout_row(const Hit& hit, std::string& out);

}  // namespace gramatrix::io
