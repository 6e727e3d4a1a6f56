#pragma once

#include <span>
#include <vector>

#include "forests/general/task.hpp"
#include "tuples/chart.hpp"

namespace gramatrix::tuples {

/// A grammar compiled for strings of one alphabet. Immutable.
struct LetterProgram {
  Program program;
  std::vector<grammar::LetterSet> letters;  ///< By TerminalId.
  grammar::LetterCodes codes;
};

/// A chart for one string after another. It belongs to one thread.
class StringChart {
 public:
  /// Both must outlive the chart.
  StringChart(const LetterProgram& program, Chart::Mode mode, const Context& context);
  StringChart(const StringChart&) = delete;
  StringChart& operator=(const StringChart&) = delete;

  void run(std::span<const grammar::Letter> letters);

  /// Whether the first `length` letters are a word.
  bool accepts(Vertex length) const { return root_at(length) != nullptr; }

  /// A run of a chart that builds forests.
  forests::Parse parse(std::span<const grammar::Letter> letters);

  /// For a string that was rejected.
  forests::Failure failure() const;

 private:
  const Chart::Root* root_at(Vertex length) const;

  const LetterProgram& program_;
  Moves moves_;
  Chart chart_;
  std::vector<Chart::Root> roots_;
};

}  // namespace gramatrix::tuples
