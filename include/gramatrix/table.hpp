#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "gramatrix/grammar.hpp"
#include "gramatrix/options.hpp"
#include "gramatrix/sequences.hpp"

/// Parse tables as arrays. Positions lie between letters, so n letters have positions 0 to n. A
/// record is read as written, on its forward strand.
namespace gramatrix {

enum class TableLayout {
  Square,  ///< Cell (i, j) is the span from position i to position j.
  Band,    ///< Cell (i, k) is the span of k letters from position i.
};

struct TableOptions {
  SequenceOptions input;

  /// The rules to make tables of. With none, the start rule. A metarule holds where any of its
  /// instances does.
  std::vector<std::string> rules;
  bool all_rules = false;  ///< Every rule that the start rule uses, except the inline ones.

  std::uint64_t max_length = 0;  ///< Longer spans count as not derived. 0: no limit.
  TableLayout layout = TableLayout::Square;

  /// Sizes each table as for a record of this many letters. A longer record is an InputError.
  std::uint64_t pad_to = 0;

  RunOptions run;
};

/// The tables of any number of records, padded with zeros to the size of the longest.
struct Tables {
  std::vector<std::string> records;
  std::vector<std::uint64_t> lengths;  ///< Of each record, in letters.
  std::vector<std::string> rules;

  /// Records, rules, rows and columns. For n letters there are n + 1 rows, and as many columns,
  /// or `max_length` + 1 in a band with a limit.
  std::array<std::uint64_t, 4> shape{};

  /// In row-major order: 1 where the rule derives the span, even an empty one, and otherwise 0.
  std::vector<std::uint8_t> cells;
};

Tables parse_tables(const Grammar& grammar, const Sequences& sequences,
                    const TableOptions& options = {});

enum class TableFormat {
  Auto,   ///< By the extension of the path.
  Npy,    ///< One record. The array has an axis of rules only if the options ask for rules.
  Batch,  ///< As `Npy`, with a first axis of records.
  Npz,    ///< A matrix for each record, named `record`, or for each rule too, as `record/rule`.
  Png,    ///< One record and one rule: a black pixel for each derived span.
};

/// Writes the tables to `path`, whole or not at all. `-` is standard output.
void write_tables(const Grammar& grammar, const Sequences& sequences, const std::string& path,
                  TableFormat format = TableFormat::Auto, const TableOptions& options = {});

}  // namespace gramatrix
