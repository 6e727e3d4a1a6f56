#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "notations/vocabulary.hpp"

/// The grammar files of other reachability solvers: plain productions, one a line.
namespace gramatrix::notations::solvers {

/// pyformlang's text: `S -> a S b | epsilon`. Where YARD would read a text in the same way, or
/// could mean something else by it, `is_pyformlang` leaves it to YARD.
bool is_pyformlang(const Source& source);
Rules read_pyformlang(const Source& source, const std::string& start);

/// The `.cnf` of CFPQ_PyAlgo and the `.cfg` of POCR: lines `A B C`, then `Count:` and the start.
bool is_cnf(const Source& source);
Rules read_cnf(const Source& source, const std::string& start);

/// Its names are views of the source's text, which gives them their place.
struct Production {
  struct Symbol {
    std::string_view name;
    bool is_rule;
  };
  std::string_view head;
  std::vector<Symbol> body;
};

/// The non-empty pieces of `text` between any of the `separators`.
std::vector<std::string_view> pieces(std::string_view text, std::string_view separators);

/// The lines that are neither blank nor a `#` comment, trimmed.
std::vector<std::string_view> content_lines(const Source& source);

Location place_of(std::string_view name, const std::shared_ptr<const Source>& source);

/// Starts from `start` if it is given, or else from any of `marked`, or else from the first rule.
Rules rules_from(const std::vector<Production>& productions,
                 const std::vector<std::string_view>& marked, const std::string& start,
                 const std::shared_ptr<const Source>& source);

}  // namespace gramatrix::notations::solvers
