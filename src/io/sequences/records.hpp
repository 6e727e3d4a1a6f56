#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <memory>
#include <span>
#include <string>

#include "gramatrix/sequences.hpp"
#include "io/input.hpp"
#include "support/context.hpp"

/// Streams the records of sequence files, however long each is.
namespace gramatrix::io {

struct RecordHead {
  static constexpr std::uint64_t kNoStop = std::numeric_limits<std::uint64_t>::max();

  std::string_view name;     ///< It lasts until the next record.
  std::uint64_t number = 0;  ///< From 0 in its file.

  /// A shard may hold only part of a record: that from `position` on, where hits start before
  /// `stop`.
  std::uint64_t position = 0;
  std::uint64_t stop = kNoStop;
  std::uint32_t lead = 0;  ///< So many letters from `position` on belong to the shard before.

  bool circular = false;         ///< Whether the file says so.
  std::string_view description;  ///< The rest of a FASTA or FASTQ header. It lasts as `name` does.
};

class RecordReader {
 public:
  virtual ~RecordReader() = default;

  /// Moves to the next record, once the current one has been read to its end. False at the end.
  virtual bool next_record(RecordHead& head) = 0;

  /// Reads on in the record's text. It fills `out` unless the record ends, and must then not be
  /// called again before `next_record`.
  virtual std::size_t read(std::span<char> out) = 0;

  virtual double fraction_done() const = 0;

  /// Skips up to `count` bytes of the text and returns how many. Fewer mean that it has ended.
  std::uint64_t skip(std::uint64_t count = std::numeric_limits<std::uint64_t>::max());

  /// The rest of the text, or the first block that takes it past `max_bytes`.
  std::string read_text(std::uint64_t max_bytes = std::numeric_limits<std::uint64_t>::max());
};

struct RecordOptions {
  Alphabet alphabet = Alphabet::Dna;  ///< Not `Auto`. It says which characters are layout.
  bool expects_gaps = false;          ///< Otherwise a gap in DNA or protein gives a warning.
};

/// `input` must outlive the reader. `format` is one of text, and not an assembly graph.
std::unique_ptr<RecordReader> read_records(Input& input, InputFormat format,
                                           const RecordOptions& options, const Context& context);

/// Reads FASTA that `input` has entered in the middle of the record `current`.
std::unique_ptr<RecordReader> resume_fasta(Input& input, Alphabet alphabet, RecordHead current);

/// The records of `reader`, which has not been read yet, from letter `from.position` of the record
/// `from.number` on. It gives that record the lead of `from`.
std::unique_ptr<RecordReader> skipping_to(RecordHead from, std::unique_ptr<RecordReader> reader,
                                          const Context& context);

/// `records` must outlive the reader.
std::unique_ptr<RecordReader> read_records(std::span<const Record> records);

}  // namespace gramatrix::io
