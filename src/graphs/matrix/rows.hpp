#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "support/context.hpp"

/// The rows of Boolean matrices: immutable, compressed, and stored once however often they occur.
namespace gramatrix::graphs {

using Column = std::uint32_t;

/// The columns from 64 * index up.
struct Word {
  std::uint32_t index;
  std::uint64_t bits;

  static Word of(Column column) { return {column / 64, std::uint64_t{1} << column % 64}; }

  template <typename Visit>
  void each_column(Visit&& visit) const {
    for (std::uint64_t rest = bits; rest != 0; rest &= rest - 1) {
      visit(Column{64 * index + std::countr_zero(rest)});
    }
  }
};

/// A set of columns; the empty one is a null pointer. A sparse row lists its non-zero words with
/// their indices. A dense row is a plain bit set from its first word to its last.
class Row {
 public:
  std::uint64_t count() const;
  std::uint64_t word_at(std::uint32_t word) const;

  /// Whether the two have a column in common.
  bool meets(const Row& other) const;

  template <typename Visit>
  void each_column(Visit&& visit) const {
    for (std::uint32_t i = 0; i < size_; ++i) Word{index(i), bits()[i]}.each_column(visit);
  }

  /// Appends the columns from `begin` up to `end` that `older` lacks.
  void append_news(const Row* older, Column begin, Column end, std::vector<Word>& news) const;

 private:
  friend class RowBuilder;
  friend class RowStore;
  friend class UnionBatch;

  const std::uint64_t* bits() const { return reinterpret_cast<const std::uint64_t*>(this + 1); }
  const std::uint32_t* indices() const {
    return reinterpret_cast<const std::uint32_t*>(bits() + size_);
  }
  std::uint32_t index(std::uint32_t i) const { return dense_ ? first_ + i : indices()[i]; }
  std::size_t bytes() const { return sizeof(Row) + std::size_t{size_} * (dense_ ? 8 : 12); }

  /// The position of the first word whose index is `word` or more.
  std::uint32_t position_of(std::uint32_t word) const;

  Row* next_ = nullptr;  ///< In its bucket of the store.
  std::uint64_t serial_ = 0;
  std::uint64_t superset_ = 0;  ///< The serial of a row that is known to contain this one.
  std::uint32_t hash_ = 0;
  std::uint32_t references_ = 0;
  std::uint32_t size_ = 0;
  std::uint32_t first_ : 30 = 0;
  std::uint32_t dense_ : 1 = 0;
  std::uint32_t included_ : 1 = 0;  ///< Among the operands of the next union.
};

/// Scratch space for a union, which costs time only for the words that it touches.
class RowBuilder {
 public:
  explicit RowBuilder(Column columns) : bits_(columns / 64 + 1), touched_(columns / 4096 + 1) {}

  bool empty() const { return groups_.empty(); }
  void add(const Row& row);
  void add(Word word) {
    bits_[word.index] |= word.bits;
    touch(word.index / 64, std::uint64_t{1} << word.index % 64);
  }

  /// Empties the builder. The words ascend, are not zero, and last until the next call.
  std::span<const Word> take();

 private:
  void touch(std::uint32_t group, std::uint64_t words) {
    if (touched_[group] == 0) groups_.push_back(group);
    touched_[group] |= words;
  }

  std::vector<std::uint64_t> bits_;
  std::vector<std::uint64_t> touched_;  ///< One bit for each word of `bits_`.
  std::vector<std::uint32_t> groups_;   ///< Where `touched_` is not zero.
  std::vector<Word> words_;
};

/// Owns rows and counts their references. Equal rows are one pointer. For one thread at a time.
class RowStore {
 public:
  RowStore(Column columns, const Context& context);
  RowStore(const RowStore&) = delete;
  RowStore& operator=(const RowStore&) = delete;
  ~RowStore();

  /// These gather the operands of the next `unite`. Rows must stay alive until then.
  void include(Word word) { builder_.add(word); }
  void include(Row* row) {
    if (row == nullptr || row->included_) return;
    row->included_ = true;
    operands_.push_back(row);
  }

  /// These return a row with one more reference.
  Row* unite();
  Row* intern(std::span<const Word> words);
  static Row* share(Row* row) {
    if (row != nullptr) ++row->references_;
    return row;
  }

  void release(Row* row) {
    if (row != nullptr && --row->references_ == 0) destroy(row);
  }

  /// The words of all rows that `unite` has had to read.
  std::uint64_t words_united() const { return words_united_; }

 private:
  friend class UnionBatch;

  /// Most rows are a few words. Those are cut from slabs and reused through a list for each size.
  static constexpr std::size_t kSmallRowBytes = 256;
  using Slab = std::array<std::uint64_t, 2048>;

  /// The one among `rows` that is known to contain the others, or null.
  static Row* evident_union(std::span<Row* const> rows);
  /// The row with these words, or null.
  Row* find(std::span<const Word> words, std::uint32_t hash) const;

  void charge(std::size_t bytes);
  void* allocate(std::size_t bytes);
  Row*& bucket(std::uint32_t hash) { return buckets_[hash & (buckets_.size() - 1)]; }
  Row* create(std::span<const Word> words, std::uint32_t hash);
  void destroy(Row* row);
  void rehash();

  Column columns_;
  Reservation memory_;
  std::uint64_t bytes_;
  std::uint64_t words_united_ = 0;
  RowBuilder builder_;
  std::vector<Row*> operands_;
  std::vector<Row*> buckets_;
  std::size_t rows_ = 0;
  std::uint64_t serials_ = 0;
  std::size_t large_rows_ = 0;
  std::vector<std::unique_ptr<Slab>> slabs_;
  std::span<std::uint64_t> slab_left_;
  std::array<Row*, kSmallRowBytes / 8 + 1> spare_rows_ = {};
};

std::uint64_t hash_of(std::span<const Word> words);

}  // namespace gramatrix::graphs
