#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "gramatrix/hit.hpp"

namespace gramatrix::searching {

/// Receives the results of a search in order: the hits of a record, then its end.
class HitSink {
 public:
  virtual ~HitSink() = default;
  virtual void take(std::span<const Hit> hits) = 0;
  virtual void end_record(const SearchedRecord& /*record*/) {}
};

/// Keeps results, with copies of their names and texts, to pass them on later.
class HitList final : public HitSink {
 public:
  void take(std::span<const Hit> hits) override;
  void end_record(const SearchedRecord& record) override;

  std::vector<Hit>& hits() { return hits_; }
  std::size_t bytes() const;

  /// Passes everything on and forgets it.
  void move_to(HitSink& sink);

 private:
  struct End {
    std::size_t hits_before;
    SearchedRecord record;
  };

  std::string_view keep(std::string_view text);

  std::vector<Hit> hits_;
  std::vector<End> ends_;
  std::vector<std::vector<char>> blocks_;  ///< Never reallocated, so that views into them last.
  std::size_t text_bytes_ = 0;
};

}  // namespace gramatrix::searching
