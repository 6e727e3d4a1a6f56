#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <tuple>
#include <vector>

#include "gramatrix/hit.hpp"

namespace gramatrix::searching {

inline void set_score(Hit& hit, double score, bool higher_is_better = false) {
  hit.real_score = score;
  hit.score = score > 0 ? static_cast<std::uint32_t>(std::min(score + 0.5, 4294967295.0)) : 0;
  hit.higher_is_better = higher_is_better;
}

/// The order of hits in records.
inline bool is_before(const Hit& a, const Hit& b) {
  return std::tie(a.record_number, a.start, a.end, a.strand) <
         std::tie(b.record_number, b.start, b.end, b.strand);
}

/// Receives the results of a search in order: the hits of a record, then its end.
class HitSink {
 public:
  virtual ~HitSink() = default;
  virtual void take(std::span<const Hit> hits) = 0;
  virtual void end_record(const SearchedRecord& /*record*/) {}
  /// Follows the last hit of an input, for a selector that holds hits back.
  virtual void finish() {}
};

/// Keeps results, with copies of their records' names and their texts, to pass them on later.
class HitList final : public HitSink {
 public:
  void take(std::span<const Hit> hits) override;
  void end_record(const SearchedRecord& record) override;

  std::vector<Hit>& hits() { return hits_; }
  std::size_t bytes() const;
  /// With the room that it has set aside.
  std::size_t capacity() const;

  /// Passes everything on and forgets it. The numbers of its records count from `first_record`.
  void move_to(HitSink& sink, std::uint64_t first_record = 0);
  void clear();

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
