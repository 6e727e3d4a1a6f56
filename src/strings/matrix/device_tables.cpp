#include "strings/matrix/device_tables.hpp"

#include <algorithm>
#include <limits>

#include "gramatrix/error.hpp"

namespace gramatrix::strings::matrix {
namespace {

namespace device = kernels::device;

constexpr std::uint64_t kDeviceTileBytes = device::kSide * sizeof(std::uint64_t);

/// A span form as flat arrays.
struct DeviceForm {
  explicit DeviceForm(const grammar::SpanForm& form)
      : has_table(form.nodes.size()),
        sets(static_cast<std::uint32_t>(form.letter_sets.size())),
        members(std::size_t{form.letter_count} * sets),
        roots(form.roots),
        max_length(form.max_length) {
    for (std::uint32_t id = 0; id < form.nodes.size(); ++id) {
      if (form.nodes[id].kind != grammar::SpanNode::Kind::Concat) continue;
      lists.push_back(id);
      has_table[id] = true;
    }
    concatenations = static_cast<std::uint32_t>(lists.size());
    for (const grammar::SpanNode& node : form.nodes) add(node, form);
    for (const std::uint32_t root : roots) has_table[root] = true;
    for (std::uint32_t set = 0; set < sets; ++set) {
      for (const Letter letter : form.letter_sets[set])
        members[letter * std::size_t{sets} + set] = 1;
    }
  }

  void add(const grammar::SpanNode& node, const grammar::SpanForm& form) {
    using Kind = grammar::SpanNode::Kind;
    const auto first = static_cast<std::uint32_t>(lists.size());
    for (const std::uint32_t operand : node.operands) {
      lists.push_back(operand);
      if (node.kind == Kind::Concat || node.kind == Kind::Wrap) has_table[operand] = true;
    }
    if (node.kind == Kind::Letters) lists.push_back(node.symbol);
    if (node.kind == Kind::Wrap) {
      for (const auto& [firsts, lasts] : form.pairings[node.symbol]) {
        lists.insert(lists.end(), {firsts, lasts});
      }
    }
    nodes.push_back({static_cast<std::uint32_t>(node.kind), node.min_length, node.max_length, first,
                     static_cast<std::uint32_t>(lists.size()) - first});
  }

  /// Gives each of `placed` its table for a text of `letters`, and returns the number of tiles.
  std::uint64_t place_tables(std::vector<device::Node>& placed, std::uint64_t letters) const {
    placed = nodes;
    std::uint64_t tiles = 0;
    for (std::size_t id = 0; id < nodes.size(); ++id) {
      if (!has_table[id]) continue;
      const Tiling tiling = Tiling::of(letters, nodes[id].max_length, device::kSide);
      placed[id].diagonals = tiling.diagonals;
      placed[id].first_tile = static_cast<std::uint32_t>(tiles);
      tiles = std::min(tiles + tiling.tiles(), std::uint64_t{1} << 48);
    }
    return tiles;
  }

  /// A batch has at most one tile from each row.
  std::uint64_t work_bytes(std::uint64_t letters) const {
    return (letters / device::kSide + 1) * nodes.size() * 2 * kDeviceTileBytes;
  }

  std::uint64_t table_bytes(std::uint64_t letters) const {
    std::vector<device::Node> placed;
    return place_tables(placed, letters) * kDeviceTileBytes;
  }

  /// On the device, and for the roots on the host.
  std::uint64_t memory_for(std::uint64_t letters) const {
    const std::uint64_t on_host =
        roots.size() * Tiling::of(letters, max_length, kernels::kTileSide).tiles();
    return table_bytes(letters) + work_bytes(letters) + letters * sizeof(Letter) +
           kernels::TilePool::memory_for(on_host);
  }

  std::vector<device::Node> nodes;
  std::vector<bool> has_table;
  std::vector<std::uint32_t> lists;
  std::uint32_t concatenations = 0;
  std::uint32_t sets;
  std::vector<std::uint8_t> members;
  std::vector<std::uint32_t> roots;
  std::uint32_t max_length;
};

std::uint32_t as_group_count(std::uint64_t groups) {
  if (groups > std::numeric_limits<std::int32_t>::max()) {
    throw LimitError("the parse table is too large for the device; lower --max-len");
  }
  return static_cast<std::uint32_t>(groups);
}

class DeviceTables final : public ParseTables {
 public:
  DeviceTables(const DeviceForm& form, device::Device& device, const Context& context)
      : form_(form),
        device_(device.lane()),
        context_(context),
        pool_(context),
        roots_(form.roots.size(), kernels::TileMatrix(pool_)) {
    lists_.assign(form.lists);
    members_.assign(form.members);
  }

  /// The launches of a piece do not grow in number with its length, so the longer the better.
  std::uint64_t piece_starts(std::uint64_t /*usual*/) const override {
    const std::uint64_t budget = device::thread_budget(*device_, context_);
    const auto fits = [&](std::uint64_t letters) {
      return form_.memory_for(letters) <= budget &&
             std::max(form_.table_bytes(letters), form_.work_bytes(letters)) <=
                 device_->memory().largest_buffer;
    };
    // Fewer starts would spend most of the time on the overlap of pieces.
    const std::uint64_t least = std::max<std::uint64_t>(form_.max_length, kernels::kTileSide);
    std::uint64_t starts = std::max<std::uint64_t>(least, 1 << 23);
    while (starts > least && !fits(starts + form_.max_length)) starts -= starts / 8;
    return starts;
  }

  Tiling start(std::span<const Letter> letters) override {
    letters_ = static_cast<std::uint32_t>(letters.size());
    tiling_ = Tiling::of(letters_, form_.max_length, device::kSide);
    has_roots_ = false;
    const std::uint32_t tiles = as_group_count(form_.place_tables(placed_, letters_));
    tables_.ensure(tiles * kDeviceTileBytes);
    work_.ensure(form_.work_bytes(letters_));
    nodes_.assign(placed_);
    text_.assign(letters);
    device_->launch(device::Kernel::ClearTiles, tiles, device::kSide, {tables_.memory()}, {});
    return tiling_;
  }

  void multiply(std::span<const SquareProduct> batch) override {
    if (form_.concatenations == 0) return;
    numbers_.clear();
    for (const auto& [sum, middle] : batch) {
      numbers_.insert(numbers_.end(), {sum.row, sum.column, middle});
    }
    batch_.assign(numbers_);
    const std::uint32_t side = batch.front().sum.size;
    const auto squares = static_cast<std::uint32_t>(batch.size());
    device_->launch(device::Kernel::MultiplySquares,
                    as_group_count(std::uint64_t{form_.concatenations} * squares * side * side),
                    device::kSide,
                    {nodes_.memory(), lists_.memory(), tables_.memory(), batch_.memory()},
                    {tiling_.size, side, squares});
  }

  void finish(std::span<const Square> batch) override {
    numbers_.clear();
    for (const Square tile : batch) numbers_.insert(numbers_.end(), {tile.row, tile.column});
    batch_.assign(numbers_);
    device_->launch(
        device::Kernel::FinishTiles, as_group_count(batch.size()), device::kSide,
        {nodes_.memory(), lists_.memory(), members_.memory(), text_.memory(), tables_.memory(),
         work_.memory(), batch_.memory()},
        {tiling_.size, static_cast<std::uint32_t>(placed_.size()), form_.sets, letters_});
  }

  const kernels::TileMatrix& root(std::uint32_t index) override {
    for (std::size_t k = 0; !has_roots_ && k < roots_.size(); ++k) {
      fetch(placed_[form_.roots[k]], roots_[k]);
    }
    has_roots_ = true;
    return roots_[index];
  }

 private:
  /// Copies a table into the larger tiles that the host reads.
  void fetch(const device::Node& node, kernels::TileMatrix& table) {
    constexpr std::uint32_t kRatio = kernels::kRowWords;
    const Tiling host = Tiling::of(letters_, form_.max_length, kernels::kTileSide);
    table.reset(host.size, host.diagonals);
    std::vector<std::uint64_t> words;
    for (std::uint32_t d = 0; d < node.diagonals; ++d) {
      words.resize(std::size_t{tiling_.size - d} * device::kSide);
      tables_.read((node.first_tile + Tiling{tiling_.size, d}.tiles()) * device::kSide, words);
      for (std::uint32_t i = 0; i < words.size(); ++i) {
        const std::uint32_t row = i / kernels::kTileSide, word = i / device::kSide + d;
        if (words[i] == 0 || !table.has_room_for(row, word / kRatio)) continue;
        table.open(row, word / kRatio).rows[i % kernels::kTileSide].words[word % kRatio] = words[i];
      }
    }
    for (std::uint32_t row = 0; row < host.size; ++row) {
      for (std::uint32_t column = row; column < row + host.diagonals; ++column) {
        if (table.find(row, column) != nullptr) table.seal(row, column);
      }
    }
  }

  const DeviceForm& form_;
  std::unique_ptr<device::Device> device_;
  const Context& context_;
  device::Buffer nodes_{*device_, context_}, lists_{*device_, context_},
      members_{*device_, context_};
  device::Buffer text_{*device_, context_}, tables_{*device_, context_}, work_{*device_, context_};
  device::Buffer batch_{*device_, context_};

  std::uint32_t letters_ = 0;
  Tiling tiling_{};
  std::vector<device::Node> placed_;
  std::vector<std::uint32_t> numbers_;
  kernels::TilePool pool_;
  std::vector<kernels::TileMatrix> roots_;
  bool has_roots_ = false;
};

class DeviceBackend final : public TableBackend {
 public:
  DeviceBackend(const grammar::SpanForm& form, device::Device& device)
      : form_(form), device_(device) {}

  std::unique_ptr<ParseTables> tables(const Context& context) const override {
    return std::make_unique<DeviceTables>(form_, device_, context);
  }

  std::uint64_t memory_for(std::uint64_t letters) const override {
    return form_.memory_for(letters);
  }

  /// A joined text has up to twice the tiles of its records, but one record fills no device.
  bool prefers_joined_records() const override { return form_.max_length <= 16 * device::kSide; }

  std::uint64_t batch_starts() const override { return 4096 * device::kSide; }

 private:
  DeviceForm form_;
  device::Device& device_;
};

}  // namespace

std::unique_ptr<TableBackend> device_backend(const grammar::SpanForm& form,
                                             kernels::device::Device& device) {
  return std::make_unique<DeviceBackend>(form, device);
}

}  // namespace gramatrix::strings::matrix
