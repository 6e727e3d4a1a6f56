#include "strings/matrix/matrix_engine.hpp"

#include <algorithm>
#include <bit>
#include <vector>

namespace gramatrix::strings::matrix {
namespace {

using kernels::kTileSide;
using kernels::Tile;

struct MatrixQuery {
  std::uint32_t roots;
  std::uint32_t min_length;
  std::uint32_t max_length;
  Schedule schedule;
  std::uint64_t piece_starts;  ///< A longer window is searched in overlapping pieces.
};

class MatrixScanner final : public Scanner {
 public:
  MatrixScanner(const MatrixQuery& query, const TableBackend& backend, const Context& context)
      : query_(query),
        context_(context),
        tables_(backend.tables(context)),
        piece_starts_(tables_->piece_starts(query.piece_starts)) {}

  void find(Window window, const MatchSink& sink) override {
    matches_.clear();
    for_each_row_of_tiles(window, [&](std::size_t first_start, std::uint32_t rows) {
      for (std::uint32_t r = 0; r < rows && !tiles_.empty(); ++r) {
        list_row(static_cast<std::uint32_t>(first_start + r), r);
        constexpr std::size_t kBatch = 4096;
        if (matches_.size() < kBatch) continue;
        sink(matches_);
        matches_.clear();
      }
    });
    if (!matches_.empty()) sink(matches_);
  }

  std::uint64_t count(Window window) override {
    std::uint64_t total = 0;
    for_each_row_of_tiles(window, [&](std::size_t, std::uint32_t rows) {
      for (const RootTile& found : tiles_) total += count_in(*found.tile, found.distance, rows);
    });
    return total;
  }

 private:
  struct RootTile {
    const Tile* tile;
    std::uint32_t distance;  ///< The length of the span in its cell (0, 0).
    std::uint32_t root;
  };

  /// Fills the tables. Then, for each row of tiles, lists in `tiles_` those that are not empty, by
  /// column and root, and calls `visit(its first start, how many of its rows count)`.
  template <typename Visit>
  void for_each_row_of_tiles(Window window, Visit visit) {
    if (query_.min_length > query_.max_length) return;
    const std::size_t end = std::min(window.starts, window.letters.size());
    for (std::size_t offset = 0, starts = 0; offset < end; offset += starts) {
      const std::span<const Letter> rest = window.letters.subspan(offset);
      const bool is_last = rest.size() < piece_starts_ + query_.max_length;
      starts = is_last ? end - offset : std::min<std::size_t>(end - offset, piece_starts_);
      const auto letters = rest.first(std::min(rest.size(), starts + query_.max_length - 1));
      fill(*tables_, letters, query_.schedule, context_);
      const Tiling tiling = Tiling::of(letters.size(), query_.max_length, kTileSide);
      for (std::size_t first = 0; first < starts; first += kTileSide) {
        context_.poll();
        list_tiles(static_cast<std::uint32_t>(first / kTileSide), tiling);
        visit(offset + first, std::min<std::size_t>(kTileSide, starts - first));
      }
    }
  }

  void list_tiles(std::uint32_t row, Tiling tiling) {
    tiles_.clear();
    for (std::uint32_t diagonal = 0; diagonal < tiling.diagonals; ++diagonal) {
      for (std::uint32_t root = 0; root < query_.roots; ++root) {
        const Tile* tile = tables_->root(root).find(row, row + diagonal);
        if (tile != nullptr) tiles_.push_back({tile, diagonal * kTileSide, root});
      }
    }
  }

  /// Row r of a tile, without the spans that are too short or too long.
  kernels::BitRow wanted(const Tile& tile, std::uint32_t distance, std::uint32_t r) const {
    const std::int64_t start = std::int64_t{r} - distance;
    const kernels::BitRow& too_short = kernels::columns_before(start + query_.min_length);
    const kernels::BitRow& not_too_long = kernels::columns_before(start + query_.max_length + 1);
    kernels::BitRow row = tile.rows[r];
    for (std::size_t w = 0; w < kernels::kRowWords; ++w) {
      row.words[w] &= not_too_long.words[w] & ~too_short.words[w];
    }
    return row;
  }

  void list_row(std::uint32_t start, std::uint32_t r) {
    const auto by_length = [](const Match& a, const Match& b) { return a.length < b.length; };
    std::size_t same_column = matches_.size();
    for (std::size_t k = 0; k < tiles_.size(); ++k) {
      const auto& [tile, distance, root] = tiles_[k];
      if (k == 0 || tiles_[k - 1].distance != distance) same_column = matches_.size();
      if (!tile->used_rows.test(r)) continue;
      const std::size_t own = matches_.size();
      const kernels::BitRow row = wanted(*tile, distance, r);
      for (std::uint32_t w = 0; w < kernels::kRowWords; ++w) {
        for (std::uint64_t bits = row.words[w]; bits != 0; bits &= bits - 1) {
          matches_.push_back({start, distance + w * 64 + std::countr_zero(bits) - r, root});
        }
      }
      Match* const all = matches_.data();
      std::inplace_merge(all + same_column, all + own, all + matches_.size(), by_length);
    }
  }

  std::uint32_t count_in(const Tile& tile, std::uint32_t distance, std::uint32_t rows) const {
    const bool has_short = std::uint64_t{query_.min_length} + kTileSide > distance + 1;
    const bool has_long = std::uint64_t{distance} + kTileSide - 1 > query_.max_length;
    if (rows == kTileSide && !has_short && !has_long) return tile.ones;
    Tile part{};
    for (std::uint32_t r = 0; r < rows; ++r) part.rows[r] = wanted(tile, distance, r);
    kernels::summarise(part);
    return part.ones;
  }

  const MatrixQuery& query_;
  const Context& context_;
  std::unique_ptr<ParseTables> tables_;
  std::uint64_t piece_starts_;
  std::vector<RootTile> tiles_;
  std::vector<Match> matches_;
};

/// Longer pieces repeat less of their overlap, as long as their tables stay small.
std::uint64_t choose_piece_starts(const TableBackend& backend, std::uint64_t max_length) {
  constexpr std::uint64_t kSmallTables = 32 << 20;
  std::uint64_t starts = std::max(16 * max_length, backend.batch_starts());
  while (starts >= 4 * std::max<std::uint64_t>(max_length, kTileSide) &&
         backend.memory_for(starts + max_length) > kSmallTables) {
    starts /= 2;
  }
  return starts;
}

class MatrixEngine final : public Engine {
 public:
  MatrixEngine(const MatrixQuery& query, std::unique_ptr<TableBackend> backend)
      : query_(query), backend_(std::move(backend)) {}

  std::string_view name() const override {
    return query_.schedule == Schedule::Valiant ? "valiant" : "layered";
  }

  std::unique_ptr<Scanner> scanner(const Context& context) const override {
    return std::make_unique<MatrixScanner>(query_, *backend_, context);
  }

  std::uint64_t memory_for(std::uint64_t letters) const override {
    return backend_->memory_for(std::min(letters, query_.piece_starts + query_.max_length));
  }

  bool prefers_joined_records() const override {
    return query_.schedule != Schedule::Valiant && backend_->prefers_joined_records();
  }

 private:
  MatrixQuery query_;
  std::unique_ptr<TableBackend> backend_;
};

}  // namespace

std::unique_ptr<Engine> make_engine(const grammar::SpanForm& form, std::uint32_t min_length,
                                    Schedule schedule, std::unique_ptr<TableBackend> backend) {
  const MatrixQuery query{static_cast<std::uint32_t>(form.roots.size()), std::max(min_length, 1U),
                          form.max_length, schedule,
                          choose_piece_starts(*backend, form.max_length)};
  return std::make_unique<MatrixEngine>(query, std::move(backend));
}

}  // namespace gramatrix::strings::matrix
