#pragma once

#include <memory>
#include <optional>
#include <string>

#include "gramatrix/sequences.hpp"
#include "io/foreign.hpp"
#include "io/input.hpp"
#include "io/sequences/records.hpp"
#include "io/sequences/residues.hpp"
#include "support/context.hpp"

namespace gramatrix::io {

/// What the grammar suggests that the input is.
enum class Expected {
  Bases,      ///< It plainly describes DNA or RNA.
  Residues,   ///< Its terminals are capitals, as for DNA or protein.
  Letters,    ///< Its terminals are letters of any case.
  Text,       ///< It has digits, blanks or punctuation.
  ExactText,  ///< Its notation is one of text, in which line ends are spelt out, as in ABNF.
};

/// One input of a job on sequences, opened. This is the one place that decides what an input is:
///
/// 1. A format that the user gave, or that the content shows, is read as that format.
/// 2. Anything else can only be read as text. If the options, the file's name or the grammar call
///    for sequences, a file of a known kind is then refused by name, and any other gets a warning.
class SequenceFile {
 public:
  /// All arguments must outlive it.
  SequenceFile(const Sequences::Source& source, const SequenceOptions& options, Expected expected,
               const Context& context);

  const std::string& name() const { return name_; }

  /// In-memory records count as FASTA.
  InputFormat format() const { return format_; }

  /// What its first letters are.
  Residues residues() const { return residues_; }

  /// Only for the formats that are text.
  Input& text() { return *text_; }

  /// Whether it is text for want of any other format, and the user did not ask for text.
  bool is_text_by_default() const { return is_text_by_default_; }

  /// Whether reading its records takes little memory, whatever they hold.
  bool is_light() const;

  /// Call it once. `alphabet` is not `Auto`. Throws an InputError for an assembly graph.
  std::unique_ptr<RecordReader> records(Alphabet alphabet);

 private:
  void open_bytes(Expected expected);
  void settle_text_format(Expected expected);
  void check_plain_text(Expected expected, std::optional<ForeignFile> foreign);
  void take_sample();
  bool has_suffix(std::string_view suffixes) const;
  bool calls_for_sequences(Expected expected) const;
  std::unique_ptr<RecordReader> records_with_gaps(const RecordOptions& options);

  const Sequences::Source& source_;
  const SequenceOptions& options_;
  const Context& context_;
  std::string name_;
  InputFormat format_ = InputFormat::Fasta;
  Residues residues_ = Residues::Unknown;
  bool is_text_by_default_ = false;
  bool may_have_large_window_ = false;
  std::unique_ptr<ByteStream> bytes_;  ///< Of a binary format.
  std::optional<Input> text_;
};

}  // namespace gramatrix::io
