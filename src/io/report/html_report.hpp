#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "gramatrix/hit.hpp"
#include "gramatrix/output.hpp"

namespace gramatrix::io {

/// Writes hits as one self-contained web page, which draws them when it is opened.
class HtmlReport {
 public:
  /// A browser copes with this many. The page counts the rest and says so.
  static constexpr std::uint64_t kMostHits = 50'000;

  HtmlReport(const std::string& path, std::string motif);

  /// The hits need their text and annotation.
  void add(std::span<const Hit> hits);
  /// Follows the hits of the record.
  void add(const SearchedRecord& record);

  void commit();

 private:
  /// A record, or a walk, with hits on the page.
  struct Track {
    std::string name;
    std::uint64_t length = 0;
    std::uint64_t hits = 0;
    bool is_open = true;
  };

  void write_data(std::string_view json);

  Output output_;
  std::string motif_;
  std::vector<Track> tracks_;
  std::uint64_t total_ = 0;
};

}  // namespace gramatrix::io
