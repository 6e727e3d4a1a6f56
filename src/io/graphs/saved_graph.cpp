// Format version 1, little-endian: a `SavedHeader`, then each section in the order of `Section`.
// A section is its items, zeros up to a multiple of 8 bytes, and a CRC-64 for each block of 4 KiB.
// A block's CRC starts from the header's and from the block's place in the file, so a block that is
// moved, or comes from a graph of another size, fails too.
//
// Opening checks the header and the file's length. Every other byte is checked when its block is
// first read: against its CRC, and that the vertices and labels in it exist.
#include "io/graphs/saved_graph.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <isa-l/crc64.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cerrno>
#include <cmath>
#include <cstring>
#include <filesystem>
#include <functional>
#include <utility>

#include "gramatrix/error.hpp"
#include "gramatrix/output.hpp"

namespace gramatrix::io {
namespace {

using graphs::BlockGuard;
using graphs::StoredArray;

static_assert(std::endian::native == std::endian::little);

constexpr std::string_view kSavedMagic = "\x89GMXGRPH";
constexpr std::uint32_t kSavedVersion = 1;

/// Checking so much takes about a millisecond, so damage is reported before any result.
constexpr std::size_t kCheckedAtOnce = 4 << 20;

enum Section : std::uint8_t {
  kNumbers,
  kNameText,
  kNameStarts,
  kNameSlots,
  kWordText,  ///< The labels, then the name and the IRI of each prefix.
  kWordStarts,
  kLabelStarts,
  kEdges,
  kWeights,
  kArcTables,  ///< Starts, arcs and weights: forwards, then backwards.
  kSectionCount = kArcTables + 6,
};

enum SavedFlag : std::uint8_t { kWeighted = 1, kHasMirrors = 2, kNamedIndices = 4 };

struct SavedHeader {
  std::array<char, 8> magic;
  std::uint32_t version;
  std::uint32_t flags;
  std::array<std::uint64_t, kSectionCount> bytes;  ///< Of each section's items.
  std::uint64_t crc;                               ///< Of all the above.
};

std::uint64_t crc_of(std::uint64_t seed, const void* bytes, std::size_t size) {
  return crc64_ecma_refl(seed, static_cast<const unsigned char*>(bytes), size);
}

std::uint64_t crc_of(const SavedHeader& header) {
  return crc_of(0, &header, sizeof header - sizeof header.crc);
}

std::uint64_t padded_size(std::uint64_t bytes) { return (bytes + 7) / 8 * 8; }

std::uint64_t stored_size(std::uint64_t bytes) {
  return padded_size(bytes) + 8 * ((bytes + BlockGuard::kBlockBytes - 1) / BlockGuard::kBlockBytes);
}

template <typename Items>
std::string_view bytes_in(const Items& items) {
  return {reinterpret_cast<const char*>(items.data()), items.size() * sizeof items[0]};
}

/// `seed` is the header's CRC plus the section's place in the file.
void write_section(std::string_view bytes, std::uint64_t seed, Output& output,
                   const Context& context) {
  constexpr std::size_t kBytesAtOnce = 256 * BlockGuard::kBlockBytes;
  const std::string padding(padded_size(bytes.size()) - bytes.size(), '\0');
  std::vector<std::uint64_t> crcs;
  for (std::size_t at = 0; at < bytes.size(); at += BlockGuard::kBlockBytes) {
    const std::string_view block = bytes.substr(at, BlockGuard::kBlockBytes);
    crcs.push_back(crc_of(seed + at, block.data(), block.size()));
    if (at % kBytesAtOnce != 0) continue;
    context.poll();
    output.write(bytes.substr(at, kBytesAtOnce));
  }
  if (!padding.empty()) crcs.back() = crc_of(crcs.back(), padding.data(), padding.size());
  output.write(padding);
  output.write(bytes_in(crcs));
}

/// The bytes of a saved graph, aligned to 8, and what keeps them alive.
struct SavedFile {
  std::string name;
  std::string_view bytes;
  std::shared_ptr<const void> owner;

  [[noreturn]] void fail(std::string_view state) const {
    throw InputError(fmt::format("{}: the saved graph is {}; make it again with `gramatrix index`",
                                 name, state));
  }
};

template <typename Item>
class SectionGuard : public BlockGuard {
 public:
  using IsSound = std::function<bool(std::span<const Item>)>;

  SectionGuard(SavedFile file, std::span<const Item> items, std::uint64_t seed, IsSound is_sound)
      : BlockGuard(items.size_bytes()),
        file_(std::move(file)),
        items_(items),
        seed_(seed),
        is_sound_(std::move(is_sound)) {}

  [[noreturn]] void fail() const override { file_.fail("damaged"); }

 private:
  void check(std::size_t block) const override {
    const char* const first = reinterpret_cast<const char*>(items_.data());
    const std::size_t padded = padded_size(items_.size_bytes()), at = block * kBlockBytes;
    const auto* const crcs = reinterpret_cast<const std::uint64_t*>(first + padded);
    if (crc_of(seed_ + at, first + at, std::min(kBlockBytes, padded - at)) != crcs[block]) fail();
    const std::span<const Item> rest = items_.subspan(at / sizeof(Item));
    if (is_sound_ && !is_sound_(rest.first(std::min(rest.size(), kBlockBytes / sizeof(Item))))) {
      fail();
    }
  }

  SavedFile file_;
  std::span<const Item> items_;
  std::uint64_t seed_;
  IsSound is_sound_;
};

class SavedGraphReader {
 public:
  explicit SavedGraphReader(SavedFile file) : file_(std::move(file)) {
    if (file_.bytes.size() < sizeof header_) file_.fail("truncated");
    std::memcpy(&header_, file_.bytes.data(), sizeof header_);
    if (header_.version != kSavedVersion) {
      file_.fail(fmt::format("of format version {}, and this program reads version {}",
                             header_.version, kSavedVersion));
    }
    require(header_.crc == crc_of(header_));
    std::uint64_t end = sizeof header_;
    for (std::size_t section = 0; section < kSectionCount; ++section) {
      if (header_.bytes[section] > file_.bytes.size()) file_.fail("truncated");
      offsets_[section] = std::exchange(end, end + stored_size(header_.bytes[section]));
    }
    if (end > file_.bytes.size()) file_.fail("truncated");
    require(end == file_.bytes.size());
  }

  graphs::Graph read(const GraphOptions& options) {
    graphs::GraphParts parts;
    parts.weighted = (header_.flags & kWeighted) != 0;
    parts.has_mirrors = (header_.flags & kHasMirrors) != 0;
    if (options.weights && !parts.weighted) {
      throw InputError(file_.name + ": it was saved without weights; give --weights to `index`");
    }
    parts.numbers = section<std::uint32_t>(kNumbers);
    parts.name_text = section<char>(kNameText);
    parts.name_starts = section<std::uint64_t>(kNameStarts);
    parts.name_slots = section<NameTable::Slot>(kNameSlots);
    parts.label_starts = section<std::uint32_t>(kLabelStarts);
    require(parts.name_starts.size() > 0 && parts.label_starts.size() > 0 &&
            std::has_single_bit(parts.name_slots.size()));
    vertices_ = parts.numbers.size() + parts.name_starts.size() - 1;
    parts.labels = read_labels(parts.label_starts.size() - 1);
    parts.labels.named_indices = options.named_indices || (header_.flags & kNamedIndices) != 0;
    parts.edges = section<graphs::Pair>(kEdges, [vertices = vertices_](auto edges) {
      graphs::Vertex most = 0;
      for (const graphs::Pair edge : edges) most = std::max({most, edge.from, edge.to});
      return most < vertices;
    });
    parts.weights = read_weights(kWeights, parts);
    require(vertices_ < kNone && std::ranges::is_sorted(parts.label_starts.all()) &&
            parts.label_starts.all().back() == parts.edges.size());
    std::array<std::optional<graphs::ArcTable>, 2> arcs = {read_arcs(kArcTables, parts),
                                                           read_arcs(kArcTables + 3, parts)};
    return graphs::Graph(std::move(parts), std::move(arcs));
  }

 private:
  void require(bool holds) const {
    if (!holds) file_.fail("damaged");
  }

  template <typename Item>
  StoredArray<Item> section(std::size_t id, typename SectionGuard<Item>::IsSound is_sound = {}) {
    require(header_.bytes[id] % sizeof(Item) == 0);
    const std::span items(reinterpret_cast<const Item*>(file_.bytes.data() + offsets_[id]),
                          header_.bytes[id] / sizeof(Item));
    StoredArray<Item> array(
        items, std::make_shared<SectionGuard<Item>>(file_, items, header_.crc + offsets_[id],
                                                    std::move(is_sound)));
    if (file_.bytes.size() <= kCheckedAtOnce) array.all();
    return array;
  }

  graphs::Labels read_labels(std::size_t count) {
    const StoredArray<char> text = section<char>(kWordText);
    const StoredArray<std::uint64_t> starts = section<std::uint64_t>(kWordStarts);
    require(starts.size() > count && (starts.size() - 1 - count) % 2 == 0);
    const auto word = [&](std::size_t i) { return bytes_in(text.slice(starts[i], starts[i + 1])); };
    graphs::Labels labels;
    for (std::size_t i = 0; i < count; ++i) require(labels.add(word(i)) == i);
    for (std::size_t i = count; i + 1 < starts.size(); i += 2) {
      labels.prefixes.push_back({std::string(word(i)), std::string(word(i + 1))});
    }
    return labels;
  }

  StoredArray<double> read_weights(std::size_t id, const graphs::GraphParts& parts) {
    StoredArray<double> weights = section<double>(id, [](std::span<const double> values) {
      return std::ranges::all_of(values, [](double value) { return std::isfinite(value); });
    });
    require(weights.size() == (parts.weighted ? parts.edges.size() : 0));
    return weights;
  }

  graphs::ArcTable read_arcs(std::size_t first, const graphs::GraphParts& parts) {
    const auto is_sound = [vertices = vertices_, labels = parts.labels.size()](auto arcs) {
      graphs::Arc most = {0, 0};
      for (const graphs::Arc arc : arcs) {
        most = {std::max(most.label, arc.label), std::max(most.to, arc.to)};
      }
      return most.label < labels && most.to < vertices;
    };
    graphs::ArcTable table{section<std::uint32_t>(first), section<graphs::Arc>(first + 1, is_sound),
                           read_weights(first + 2, parts)};
    require(table.starts.size() == vertices_ + 1 && table.arcs.size() == parts.edges.size());
    return table;
  }

  SavedFile file_;
  SavedHeader header_ = {};
  std::array<std::uint64_t, kSectionCount> offsets_ = {};
  std::uint64_t vertices_ = 0;
};

SavedFile mapped_file(const std::string& path) {
  const int file = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  struct stat status {};
  const bool opened = file >= 0 && fstat(file, &status) == 0;
  const auto size = static_cast<std::size_t>(status.st_size);
  void* const bytes = opened ? mmap(nullptr, size, PROT_READ, MAP_SHARED, file, 0) : MAP_FAILED;
  const int error = errno;
  if (file >= 0) close(file);
  if (bytes == MAP_FAILED) {
    const std::string message = fmt::format("cannot map {}: {}", path, std::strerror(error));
    if (error == ENOMEM) throw LimitError(message);
    throw InputError(message);
  }
  return {path,
          {static_cast<const char*>(bytes), size},
          std::shared_ptr<void>(bytes, [size](void* mapping) { munmap(mapping, size); })};
}

}  // namespace

void save_graph(const graphs::Graph& graph, const std::string& path, const Context& context) {
  Output output(path);
  const graphs::GraphParts& parts = graph.parts();
  std::string words;
  std::vector<std::uint64_t> word_starts = {0};
  const auto add_word = [&](std::string_view word) {
    word_starts.push_back((words += word).size());
  };
  for (graphs::Label label = 0; label < parts.labels.size(); ++label) add_word(parts.labels[label]);
  for (const graphs::Prefix& prefix : parts.labels.prefixes) {
    add_word(prefix.name);
    add_word(prefix.iri);
  }
  std::vector<std::string_view> sections = {bytes_in(parts.numbers.all()),
                                            bytes_in(parts.name_text.all()),
                                            bytes_in(parts.name_starts.all()),
                                            bytes_in(parts.name_slots.all()),
                                            words,
                                            bytes_in(word_starts),
                                            bytes_in(parts.label_starts.all()),
                                            bytes_in(parts.edges.all()),
                                            bytes_in(parts.weights.all())};
  Reservation memory(context, "the graph");
  for (const auto direction : {graphs::Direction::Forward, graphs::Direction::Backward}) {
    memory.resize(graph.bytes());
    const graphs::ArcTable& table = graph.arcs(direction, context);
    sections.insert(sections.end(), {bytes_in(table.starts.all()), bytes_in(table.arcs.all()),
                                     bytes_in(table.arc_weights.all())});
  }
  GRAMATRIX_ASSERT(sections.size() == kSectionCount);
  SavedHeader header{.version = kSavedVersion};
  kSavedMagic.copy(header.magic.data(), header.magic.size());
  header.flags = (parts.weighted ? kWeighted : 0) | (parts.has_mirrors ? kHasMirrors : 0) |
                 (parts.labels.named_indices ? kNamedIndices : 0);
  std::ranges::transform(sections, header.bytes.begin(), &std::string_view::size);
  header.crc = crc_of(header);
  output.write(bytes_in(std::span(&header, 1)));
  std::uint64_t offset = sizeof header;
  for (const std::string_view section : sections) {
    write_section(section, header.crc + offset, output, context);
    offset += stored_size(section.size());
  }
  output.commit();
}

bool starts_saved_graph(ByteStream& stream) {
  const std::string_view head = stream.peek(kSavedMagic.size()).substr(0, kSavedMagic.size());
  return !head.empty() && kSavedMagic.starts_with(head);
}

bool is_saved_graph(const std::string& path) {
  std::error_code ignored;
  return path != "-" && std::filesystem::is_regular_file(path, ignored) &&
         starts_saved_graph(*file_stream(path, path));
}

graphs::Graph open_saved_graph(const std::string& path, const GraphOptions& options) {
  return SavedGraphReader(mapped_file(path)).read(options);
}

void read_saved_graph(ByteStream& stream, const std::string& name, const GraphReading& reading) {
  constexpr std::size_t kBytesAtOnce = 1 << 16;
  CountedVector<std::uint64_t> words(reading.context, "the saved graph");
  std::size_t size = 0;
  for (std::size_t count = 1; count != 0; size += count) {
    words.resize((size + kBytesAtOnce) / 8 + 1);
    count = stream.read({reinterpret_cast<char*>(words.data()) + size, kBytesAtOnce});
  }
  const graphs::Graph saved =
      SavedGraphReader({name, bytes_in(words).substr(0, size)}).read(reading.options);
  if (saved.weighted() && !reading.options.weights) {
    reading.context.warn(name + ": when it is copied, its weights are kept only with --weights");
  }
  copy_graph(saved, reading);
}

}  // namespace gramatrix::io
