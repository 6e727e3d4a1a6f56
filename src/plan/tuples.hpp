#pragma once

#include <cstdint>

#include "tuples/string_chart.hpp"

/// How multiple context-free grammars are run.
namespace gramatrix::plan {

struct SearchSpec;

/// The form that the chart runs: in reading order, and of as low a rank as comes for free.
grammar::TupleRules normal_form(const grammar::TupleRules& grammar);

/// Throws an InputError for a back end other than `cpu`, and warns that `--algorithm` is not used.
void check_chart_options(const Context& context);

tuples::LetterProgram letter_program(const grammar::LetterTuples& grammar);

/// The two stages of a search. Short hits are found exactly, by the rules unrolled. Otherwise the
/// context-free superset finds candidates, and the chart derives them.
struct TupleSearch {
  struct Key {
    Alphabet alphabet;
    bool ambiguous_match;
    std::uint64_t max_length;  ///< 0 if there is none, or it is too great to unroll.

    bool operator==(const Key&) const = default;
  };

  static Key key_of(const SearchSpec& spec);

  TupleSearch(const grammar::TupleRules& grammar, Key key, const Context& context);

  Key key;
  tuples::LetterProgram program;
  grammar::Rules finder;
  bool finds_exactly;  ///< Only a structure needs the chart.

 private:
  TupleSearch(const grammar::LetterTuples& grammar, Key key, const Context& context);
};

}  // namespace gramatrix::plan
