#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "gramatrix/hit.hpp"
#include "gramatrix/output.hpp"

namespace gramatrix::io {

/// Writes hits as one self-contained web page, which draws them when it is opened.
class HtmlReport {
 public:
  /// A browser copes with this many. The page counts the rest and says so.
  static constexpr std::uint64_t kMostHits = 50'000;

  /// `command` tells how the search was asked for, and may be empty.
  HtmlReport(const std::string& path, std::string motif, std::string command = "");

  /// Names an input in the heading.
  void add_input(std::string name) { inputs_.push_back(std::move(name)); }

  /// The hits need their text and annotation.
  void add(std::span<const Hit> hits);
  /// Follows the hits of the record.
  void add(const SearchedRecord& record);

  void commit();

 private:
  /// The hits that start in each bin of a record, on each strand. The record's length is known only
  /// at its end, so bins merge as the hits go on.
  struct Density {
    std::uint64_t bin = 1;  ///< In letters.
    std::array<std::vector<std::uint64_t>, 2> counts;

    void reach(std::uint64_t position);
    std::string json() const;
  };

  /// A record, or a walk, with hits on the page.
  struct Track {
    std::string name;
    std::uint64_t length = 0;
    std::uint64_t hits = 0;   ///< On the page.
    std::uint64_t total = 0;  ///< With those that it has no room for.
    bool is_open = true;
    Density density;
  };

  void write_data(std::string_view json);

  Output output_;
  std::string motif_;
  std::string command_;
  std::vector<std::string> inputs_;
  bool has_scores_ = false;  ///< Of which more is better, unlike costs.
  std::vector<Track> tracks_;
  std::uint64_t total_ = 0;
};

}  // namespace gramatrix::io
