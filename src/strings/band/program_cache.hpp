#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <mutex>

#include "strings/band/program.hpp"

namespace gramatrix::strings::band {

/// The programs of one query, compiled when first needed: for texts with and without unusual
/// letters, and for spans as long as the longest window so far. Threads may share it.
class ProgramCache {
 public:
  ProgramCache(grammar::SpanForm form, std::uint32_t min_length, bool lazy = true)
      : form_(std::move(form)), min_length_(min_length), lazy_(lazy) {}

  const grammar::SpanForm& form() const { return form_; }

  /// A program for spans of up to at least `max_length` letters. Throws a LimitError if it would
  /// not fit in memory.
  std::shared_ptr<const Program> get(std::uint64_t max_length, bool usual_only,
                                     const Context& context) const;

  /// The bytes that compiling and running such a program takes, at most.
  std::uint64_t memory_for(std::uint64_t max_length) const;

 private:
  struct Entry {
    std::shared_ptr<const Program> program;
    std::uint32_t max_length = 0;
  };

  grammar::SpanForm form_;
  std::uint32_t min_length_;
  bool lazy_;
  mutable std::mutex mutex_;
  mutable std::array<Entry, 2> entries_;  ///< By `usual_only`.
};

}  // namespace gramatrix::strings::band
