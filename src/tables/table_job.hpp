#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "gramatrix/table.hpp"
#include "strings/engine.hpp"

/// Everything between the inputs of `table` and the engines.
namespace gramatrix::tables {

/// Reads all the records, which are small beside their tables, and then fills tables on request.
class TableJob {
 public:
  /// `options` must outlive the job.
  TableJob(const grammar::Rules& rules, const Sequences& sequences, const TableOptions& options);

  const std::vector<std::string>& record_names() const { return record_names_; }
  const std::vector<std::string>& rule_names() const { return rule_names_; }
  std::size_t length_of(std::size_t record) const { return bounds_[record + 1] - bounds_[record]; }
  std::size_t longest() const { return longest_; }

  /// The rows and columns of the table for a record of `letters`.
  std::array<std::uint64_t, 2> shape_for(std::uint64_t letters) const;

  /// The cells of one record's tables when they are sized for `letters`.
  double cells_for(std::uint64_t letters) const;

  /// The tables of the records from `first` up to `last`, one after another. With `uniform`, all
  /// are sized for the longest record of the job. They count as in use until the next call.
  std::vector<std::uint8_t> fill(std::size_t first, std::size_t last, bool uniform);

 private:
  /// A rule that fills a table. The instances of a metarule share one.
  struct Root {
    grammar::RuleId rule;
    std::size_t table;
    bool derives_empty = false;
  };

  /// Where the tables of a record are.
  struct Place {
    std::uint8_t* cells;
    std::size_t rows;
    std::size_t columns;
  };

  grammar::LetterGrammar read(const grammar::Rules& rules, const Sequences& sequences);
  void choose_roots(const grammar::Rules& rules);
  void plan(const grammar::LetterGrammar& bound);
  void reserve_cells(double cells);
  void fill_run(strings::Scanner& scanner, std::size_t first, std::span<const Place> places) const;
  void set(const Place& place, const Root& root, std::size_t start, std::size_t length) const;

  const TableOptions& options_;
  Context context_;
  Reservation input_memory_{context_, "the sequences"};
  Reservation cell_memory_{context_, "the tables"};

  std::vector<std::string> record_names_;
  std::vector<grammar::Letter> letters_;
  std::vector<std::size_t> bounds_ = {
      0};  ///< Where each record starts in `letters_`, then the end.
  std::size_t longest_ = 0;

  std::vector<std::string> rule_names_;
  std::vector<Root> roots_;
  std::unique_ptr<strings::Engine> engine_;
};

}  // namespace gramatrix::tables
