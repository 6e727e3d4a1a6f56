#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "io/sequences/records.hpp"

namespace gramatrix::io {

/// The `.fai` file beside a FASTA file, with the `.gzi` file if it is compressed with bgzip.
class FastaIndex {
 public:
  struct Entry {
    std::string name;
    std::uint64_t length = 0;
    std::uint64_t offset = 0;
    std::uint64_t line_letters = 0;
    std::uint64_t line_bytes = 0;
  };

  /// Nothing if `path` has no index that can be used.
  static std::optional<FastaIndex> find(const std::string& path, const Warn& warn);

  const std::vector<Entry>& entries() const { return entries_; }

  /// Reads the file from `position` in record `number` on, and throws an InputError where it
  /// differs from the index. The index must outlive the reader.
  std::unique_ptr<RecordReader> read_from(std::size_t number, std::uint64_t position,
                                          Alphabet alphabet, const Warn& warn) const;

 private:
  struct Block {
    std::uint64_t compressed = 0;
    std::uint64_t plain = 0;
  };

  void read_entries(Input input);
  void read_blocks(const std::string& path);
  bool lists_every_record() const;
  std::unique_ptr<ByteStream> bytes_from(std::uint64_t offset) const;

  std::string path_;
  std::vector<Entry> entries_;
  std::vector<Block> blocks_;  ///< Empty for a file that is not compressed.
};

}  // namespace gramatrix::io
