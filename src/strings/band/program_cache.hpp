#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <mutex>
#include <optional>

#include "strings/band/program.hpp"
#include "strings/workload.hpp"

namespace gramatrix::strings::band {

/// The programs of one query, compiled when first needed: for texts with and without unusual
/// letters, and for spans as long as the longest window so far. Threads may share it.
class ProgramCache {
 public:
  ProgramCache(grammar::SpanForm form, std::uint32_t min_length, Workload workload, bool for_device)
      : form_(std::move(form)),
        min_length_(min_length),
        workload_(std::move(workload)),
        for_device_(for_device) {}

  const grammar::SpanForm& form() const { return form_; }

  /// A program for spans of up to at least `max_length` letters. Throws a LimitError if it would
  /// not fit in memory.
  std::shared_ptr<const Program> get(std::uint64_t max_length, bool usual_only,
                                     const Context& context) const;

  /// The screen for that program and the usual letters, or null if none pays. Each call stands for
  /// a block of text, and there is no answer until those would repay the choice.
  std::optional<std::shared_ptr<const Program>> screen(std::uint64_t max_length,
                                                       const Context& context) const;

  /// The bytes that compiling and running such a program takes, at most.
  std::uint64_t memory_for(std::uint64_t max_length) const;

 private:
  struct Entry {
    std::shared_ptr<const Program> program;
    std::uint32_t max_length = 0;
    std::optional<std::shared_ptr<const Program>> screen;
  };

  Entry& entry_for(std::uint64_t max_length, bool usual_only, const Context& context) const;

  grammar::SpanForm form_;
  std::uint32_t min_length_;
  Workload workload_;
  bool for_device_;
  mutable std::mutex mutex_;
  mutable std::uint64_t blocks_seen_ = 0;
  mutable std::array<Entry, 2> entries_;  ///< By `usual_only`.
};

}  // namespace gramatrix::strings::band
