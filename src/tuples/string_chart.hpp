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

  /// Whether `letters` are a word. If they are a part of the letters that the chart last ran on, it
  /// goes on from what it knows of those.
  bool accepts(std::span<const grammar::Letter> letters);

  /// For a chart that builds forests.
  forests::Parse parse(std::span<const grammar::Letter> letters);

  /// For the string last parsed, if it was rejected.
  forests::Failure failure() const;

 private:
  void run(std::span<const grammar::Letter> letters);
  const Chart::Root* root_at(std::size_t end) const;

  const LetterProgram& program_;
  Moves moves_;
  Chart chart_;
  std::vector<grammar::Letter> letters_;
  Vertex source_ = 0;
  std::vector<Chart::Root> roots_;  ///< From that source.
};

}  // namespace gramatrix::tuples
