#pragma once

#include <functional>
#include <string_view>

#include "grammar/energy_tables.hpp"
#include "notations/vocabulary.hpp"

namespace gramatrix::notations::descriptors {

/// Reads mfold's `.dat` files, which `open` gives by name: those of `efn`, or with `coaxial` those
/// of `efn2`.
EnergyTables read_energy_tables(bool coaxial,
                                const std::function<Source(std::string_view name)>& open);

}  // namespace gramatrix::notations::descriptors
