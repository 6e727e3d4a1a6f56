#pragma once

#include <span>
#include <string>

#include "gramatrix/output.hpp"
#include "io/hit_writer.hpp"
#include "search/hit_sink.hpp"

namespace gramatrix::searching {

/// Where results go: to `sink`; or as text to `output`, formatted by `writer`, which threads may
/// do side by side; or, with neither, only into a count.
struct Destination {
  HitSink* sink = nullptr;
  const io::HitWriter* writer = nullptr;
  Output* output = nullptr;

  bool only_counts() const { return sink == nullptr && writer == nullptr; }

  /// For one thread at a time.
  void take(std::span<const Hit> hits) const {
    if (sink != nullptr && !hits.empty()) sink->take(hits);
    write(hits);
  }

  void end_record(const SearchedRecord& record) const {
    if (sink != nullptr) sink->end_record(record);
    write(record);
  }

 private:
  template <typename Results>
  void write(const Results& results) const {
    if (writer == nullptr) return;
    std::string text;
    writer->append(results, text);
    output->write(text);
  }
};

}  // namespace gramatrix::searching
