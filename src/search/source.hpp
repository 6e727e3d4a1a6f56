#pragma once

#include <memory>
#include <string>

#include "gramatrix/sequences.hpp"
#include "grammar/rules.hpp"
#include "io/sequences/sequence_file.hpp"
#include "support/context.hpp"

namespace gramatrix::searching {

/// One input, opened, with its alphabet decided and checked against the data and the grammar.
class OpenSource {
 public:
  /// `source` and `context` must outlive it.
  OpenSource(const Sequences::Source& source, const SequenceOptions& options,
             const grammar::Rules& rules, const Context& context);

  const std::string& name() const { return file_.name(); }

  bool is_file() const { return source_.kind == Sequences::Source::Kind::File; }
  const std::string& path() const { return source_.path_or_text; }

  /// In-memory records count as FASTA.
  InputFormat format() const { return file_.format(); }
  Alphabet alphabet() const { return alphabet_; }
  bool is_light() const { return file_.is_light(); }

  /// The alphabet for another grammar. It warns, or throws an InputError, if the two do not fit.
  Alphabet alphabet_for(const grammar::Rules& rules) const;

  /// Only for the formats that are text: not for BAM, CRAM, 2bit or in-memory records.
  io::Input& input() { return file_.text(); }

  /// Call it once. Throws an InputError for an assembly graph.
  std::unique_ptr<io::RecordReader> records() { return file_.records(alphabet_); }

 private:
  Alphabet choose_alphabet(const grammar::Rules& rules, io::Expected expected) const;
  Alphabet alphabet_of_text(const grammar::Rules& rules, io::Expected expected) const;
  Alphabet alphabet_of_sequences(const grammar::Rules& rules, io::Expected expected) const;
  void report_foreign_terminal(const grammar::Rules& rules, Alphabet chosen) const;
  void warn(std::string_view message) const;

  const Sequences::Source& source_;
  SequenceOptions options_;
  const Context& context_;
  io::Expected expected_;
  io::SequenceFile file_;
  Alphabet alphabet_;
};

/// Whether it can be read only once. So is a path that names nothing.
bool is_pipe(const Sequences::Source& source);

/// Whether ambiguous bases match what they could be.
bool ambiguous_match(const SequenceOptions& options, const grammar::Rules& rules);

io::Warn warn_through(const Context& context);

}  // namespace gramatrix::searching
