#pragma once

#include <memory>

#include "gramatrix/sequences.hpp"
#include "grammar/rules.hpp"
#include "io/sequences/records.hpp"
#include "support/context.hpp"

namespace gramatrix::searching {

/// One input, opened, with its format and alphabet decided.
class OpenSource {
 public:
  /// `source` and `context` must outlive it.
  OpenSource(const Sequences::Source& source, const SequenceOptions& options,
             const grammar::Rules& rules, const Context& context);

  /// In-memory records count as FASTA.
  InputFormat format() const { return format_; }
  Alphabet alphabet() const { return alphabet_; }

  /// Not for in-memory records.
  io::Input& input() { return *input_; }

  /// Call it once. Throws an InputError for an assembly graph.
  std::unique_ptr<io::RecordReader> records();

 private:
  void warn_of_mismatch(const grammar::Rules& rules);

  const Sequences::Source& source_;
  std::unique_ptr<io::Input> input_;
  InputFormat format_ = InputFormat::Fasta;
  Alphabet alphabet_;
};

/// Whether ambiguous bases match what they could be.
bool ambiguous_match(const SequenceOptions& options, const grammar::Rules& rules);

io::Warn warn_through(const Context& context);

}  // namespace gramatrix::searching
