#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "gramatrix/search.hpp"
#include "io/sequences/fasta_index.hpp"
#include "search/source.hpp"
#include "search/target.hpp"

namespace gramatrix::searching {

/// Where `shard` begins and ends among `total` things, half-open.
std::pair<std::uint64_t, std::uint64_t> shard_range(Shard shard, std::uint64_t total);

/// Divides the inputs, laid end to end, into stretches of equal length. Their sizes come from an
/// index or else from reading them once, with the same result. A pipe cannot be read twice, so its
/// records are dealt out in turn.
class Shards {
 public:
  Shards(const Sequences& sequences, const SearchOptions& options, const grammar::Rules& rules,
         const Context& context);

  /// The part of source `index` that the shard searches. It must not outlive `source`.
  std::unique_ptr<io::RecordReader> records(std::size_t index, OpenSource& source,
                                            const Target& target) const;

  /// The number of records in source `index`; 0 for a pipe or a graph.
  std::uint64_t record_count(std::size_t index) const { return sizes_[index].records; }

 private:
  struct Size {
    bool is_pipe = false;
    std::uint64_t records = 0;
    std::uint64_t begin = 0;  ///< The bytes of all records in the sources before.
    std::optional<io::FastaIndex> index;
  };

  /// Returns the bytes of its records.
  std::uint64_t measure(const Sequences::Source& source, const grammar::Rules& rules,
                        Size& size) const;

  const SearchOptions& options_;
  const Context& context_;
  std::vector<Size> sizes_;
  std::uint64_t from_ = 0;
  std::uint64_t to_ = 0;
};

}  // namespace gramatrix::searching
