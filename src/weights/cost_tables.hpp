#pragma once

#include <cstdint>
#include <memory>
#include <span>

#include "derive/goal.hpp"
#include "weights/table_form.hpp"

namespace gramatrix::weights {

/// Fills the tables of a text by the layered schedule, on the context's threads. The result tells
/// a deriver of the same weight the costs that it would otherwise search for. It refers to `form`.
std::unique_ptr<derive::Guide> fill_tables(const TableForm& form,
                                           std::span<const grammar::Letter> letters,
                                           const Context& context);

/// What `fill_tables` takes if no tile is empty.
struct TableEstimate {
  TableEstimate(const TableForm& form, std::size_t letters);

  double seconds;  ///< Of one core.
  double bytes;
};

}  // namespace gramatrix::weights
