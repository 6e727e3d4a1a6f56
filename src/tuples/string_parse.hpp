#pragma once

#include <string>
#include <utility>

#include "forests/trees.hpp"
#include "tuples/string_chart.hpp"

namespace gramatrix::tuples {

/// What is kept of the chart of one text: its forest, and where it fails if it does.
class StringParse {
 public:
  StringParse(const LetterProgram& program, std::string source, const Context& context)
      : StringParse(StringChart(program, Chart::Mode::BuildForest, context), program.codes,
                    std::move(source), context) {}

  forests::SpeltText text;
  forests::Parse parse;
  forests::Failure failure{0, forests::LetterBits()};

 private:
  StringParse(StringChart&& chart, const grammar::LetterCodes& codes, std::string source,
              const Context& context)
      : text(std::move(source), codes, context), parse(chart.parse(text.letters())) {
    if (parse.root == kNone) failure = chart.failure();
  }
};

}  // namespace gramatrix::tuples
