#pragma once

#include <string>
#include <string_view>

#include "io/sequences/readers.hpp"

namespace gramatrix::io {

/// What SAM, BAM and CRAM share. The records are the reads as they were sequenced, as `samtools
/// fasta` gives them: each once, turned back if it was aligned in reverse, and named `/1` or `/2`
/// if it is one of a pair.
class AlignedReads : public HeldRecords {
 protected:
  explicit AlignedReads(const Warn& warn) : warn_(warn), names_(warn) {}

  /// False for a secondary or supplementary alignment, which repeats a read or a part of it, and
  /// with a warning for one whose bases are not stored.
  bool is_read(std::string_view name, unsigned flags, bool has_bases);

  /// Starts a record. `bases` are as the alignment has them, and must last until the next one.
  void start_read(std::string_view name, unsigned flags, std::string_view bases, RecordHead& head);

 private:
  Warn warn_;
  RecordNames names_;
  std::string name_;
  std::string turned_;
  bool has_warned_of_no_bases_ = false;
  bool has_warned_of_equals_ = false;
};

}  // namespace gramatrix::io
