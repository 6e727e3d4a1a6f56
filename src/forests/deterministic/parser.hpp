#pragma once

#include <memory>
#include <span>

#include "forests/deterministic/ll_table.hpp"
#include "forests/deterministic/lr_table.hpp"

namespace gramatrix::forests {

/// Parses in linear time from a table without conflicts. Immutable.
class DeterministicParser {
 public:
  virtual ~DeterministicParser() = default;
  virtual bool accepts(std::span<const grammar::Letter> letters, const Context& context) const = 0;
  virtual Parse parse(std::span<const grammar::Letter> letters, const Context& context) const = 0;
};

/// `context` must outlive the parser.
std::unique_ptr<DeterministicParser> make_ll_parser(Bnf bnf, const LlTable& table,
                                                    const Context& context);
std::unique_ptr<DeterministicParser> make_lr_parser(Bnf bnf, const LrTable& table,
                                                    const Context& context);

}  // namespace gramatrix::forests
