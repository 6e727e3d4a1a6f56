#include "graphs/matrix/rows.hpp"

#include <algorithm>
#include <new>
#include <utility>

#include "support/assert.hpp"
#include "support/hash.hpp"

namespace gramatrix::graphs {
namespace {

/// The bits of word `index` that lie from `begin` up to `end`. At least one does.
std::uint64_t range_mask(std::uint32_t index, std::uint32_t begin, std::uint32_t end) {
  std::uint64_t mask = ~std::uint64_t{0};
  if (index == begin / 64) mask <<= begin % 64;
  if (index == end / 64) mask &= (std::uint64_t{1} << end % 64) - 1;
  return mask;
}

}  // namespace

std::uint64_t hash_of(std::span<const Word> words) {
  // A sum of independent terms, so that the multiplications overlap.
  std::uint64_t sum = 0;
  for (const Word word : words) sum += hash_mix(word.bits, word.index * 0xD6E8FEB86659FD93ULL);
  return hash_mix(sum, words.size());
}

std::uint64_t Row::count() const {
  std::uint64_t total = 0;
  for (std::uint32_t i = 0; i < size_; ++i) total += std::popcount(bits()[i]);
  return total;
}

std::uint32_t Row::position_of(std::uint32_t word) const {
  if (word <= first_) return 0;
  if (dense_) return std::min<std::uint32_t>(word - first_, size_);
  return static_cast<std::uint32_t>(std::lower_bound(indices(), indices() + size_, word) -
                                    indices());
}

std::uint64_t Row::word_at(std::uint32_t word) const {
  const std::uint32_t at = position_of(word);
  return at < size_ && index(at) == word ? bits()[at] : 0;
}

bool Row::meets(const Row& other) const {
  const Row& shorter = size_ <= other.size_ ? *this : other;
  const Row& longer = size_ <= other.size_ ? other : *this;
  for (std::uint32_t i = 0; i < shorter.size_; ++i) {
    if ((shorter.bits()[i] & longer.word_at(shorter.index(i))) != 0) return true;
  }
  return false;
}

void Row::append_news(const Row* older, Column begin, Column end, std::vector<Word>& news) const {
  const std::uint32_t last = (end - 1) / 64;
  const std::uint32_t older_size = older == nullptr ? 0 : older->size_;
  std::uint32_t old = older == nullptr ? 0 : older->position_of(begin / 64);
  for (std::uint32_t i = position_of(begin / 64); i < size_ && index(i) <= last; ++i) {
    Word word{index(i), bits()[i]};
    while (old < older_size && older->index(old) < word.index) ++old;
    if (old < older_size && older->index(old) == word.index) word.bits &= ~older->bits()[old++];
    if (word.bits != 0) word.bits &= range_mask(word.index, begin, end);
    if (word.bits != 0) news.push_back(word);
  }
}

void RowBuilder::add(const Row& row) {
  const std::uint64_t* bits = row.bits();
  const std::uint32_t size = row.size_;
  if (row.dense_) {
    const std::uint32_t first = row.first_, end = first + size;
    std::uint64_t* __restrict out = bits_.data() + first;
    for (std::uint32_t i = 0; i < size; ++i) out[i] |= bits[i];
    for (std::uint32_t i = first / 64; i * 64 < end; ++i) touch(i, range_mask(i, first, end));
    return;
  }
  const std::uint32_t* indices = row.indices();
  for (std::uint32_t i = 0; i < size; ++i) add(Word{indices[i], bits[i]});
}

std::span<const Word> RowBuilder::take() {
  if (words_.size() < 64 * groups_.size()) words_.resize(64 * groups_.size());
  if (groups_.size() > 1) std::ranges::sort(groups_);
  Word* out = words_.data();
  std::uint64_t* bits = bits_.data();
  for (const std::uint32_t group : groups_) {
    Word{group, std::exchange(touched_[group], 0)}.each_column([&](std::uint32_t index) {
      *out = {index, std::exchange(bits[index], 0)};
      out += out->bits != 0;
    });
  }
  groups_.clear();
  return {words_.data(), out};
}

RowStore::RowStore(Column columns, const Context& context)
    : columns_(columns),
      memory_(context, "the rows of the matrices", columns / 2),
      bytes_(memory_.bytes()),
      builder_(columns),
      buckets_(64) {}

RowStore::~RowStore() {
  if (large_rows_ == 0) return;
  for (Row* next : buckets_) {
    while (next != nullptr) {
      Row* row = std::exchange(next, next->next_);
      if (row->bytes() > kSmallRowBytes) operator delete(row);
    }
  }
}

Row* RowStore::evident_union(std::span<Row* const> rows) {
  // A row that grew is often united with what it grew into.
  if (rows.size() == 2 && rows[0]->superset_ == rows[1]->serial_) return rows[1];
  return rows.size() == 1 ? rows[0] : nullptr;
}

Row* RowStore::unite() {
  for (Row* row : operands_) row->included_ = false;
  if (Row* const largest = evident_union(operands_)) {
    operands_.clear();
    if (builder_.empty()) return share(largest);
    operands_.push_back(largest);
  }
  for (const Row* row : operands_) {
    builder_.add(*row);
    words_united_ += row->size_;
  }
  Row* result = intern(builder_.take());
  if (!operands_.empty()) operands_[0]->superset_ = result->serial_;
  operands_.clear();
  return result;
}

Row* RowStore::intern(std::span<const Word> words) {
  if (words.empty()) return nullptr;
  GRAMATRIX_ASSERT(std::ranges::is_sorted(words, {}, &Word::index) &&
                   std::ranges::count(words, 0U, &Word::bits) == 0);
  const auto hash = static_cast<std::uint32_t>(hash_of(words));
  Row* const known = find(words, hash);
  return share(known != nullptr ? known : create(words, hash));
}

Row* RowStore::find(std::span<const Word> words, std::uint32_t hash) const {
  for (Row* row = buckets_[hash & (buckets_.size() - 1)]; row != nullptr; row = row->next_) {
    if (row->hash_ != hash) continue;
    std::size_t matched = 0;
    std::uint32_t i = 0;
    for (; i < row->size_ && matched < words.size(); ++i) {
      if (row->bits()[i] == 0) continue;
      if (row->bits()[i] != words[matched].bits || row->index(i) != words[matched].index) break;
      ++matched;
    }
    if (i == row->size_ && matched == words.size()) return row;
  }
  return nullptr;
}

void RowStore::charge(std::size_t bytes) {
  bytes_ += bytes;
  if (bytes_ > memory_.bytes()) memory_.resize(bytes_ + bytes_ / 16);
}

void* RowStore::allocate(std::size_t bytes) {
  if (bytes > kSmallRowBytes) {
    charge(bytes);
    ++large_rows_;
    return operator new(bytes);
  }
  const std::size_t words = (bytes + 7) / 8;
  if (Row*& spare = spare_rows_[words]; spare != nullptr) return std::exchange(spare, spare->next_);
  if (slab_left_.size() < words) {
    charge(sizeof(Slab));
    slab_left_ = *slabs_.emplace_back(std::make_unique_for_overwrite<Slab>());
  }
  return std::exchange(slab_left_, slab_left_.subspan(words)).data();
}

Row* RowStore::create(std::span<const Word> words, std::uint32_t hash) {
  if (rows_ == buckets_.size()) rehash();
  const std::uint32_t first = words.front().index, extent = words.back().index - first + 1;
  Row header;
  header.dense_ = extent <= 2 * words.size();
  header.size_ = header.dense_ ? extent : static_cast<std::uint32_t>(words.size());
  header.first_ = first;
  header.hash_ = hash;
  header.serial_ = ++serials_;
  header.next_ = bucket(hash);

  Row* row = new (allocate(header.bytes())) Row(header);
  auto* bits = reinterpret_cast<std::uint64_t*>(row + 1);
  if (row->dense_) {
    if (extent > words.size()) std::fill_n(bits, extent, 0);
    for (const Word word : words) bits[word.index - first] = word.bits;
  } else {
    auto* indices = reinterpret_cast<std::uint32_t*>(bits + words.size());
    for (const Word word : words) {
      *bits++ = word.bits;
      *indices++ = word.index;
    }
  }
  ++rows_;
  return bucket(hash) = row;
}

void RowStore::destroy(Row* row) {
  Row** link = &bucket(row->hash_);
  while (*link != row) link = &(*link)->next_;
  *link = row->next_;
  --rows_;
  if (row->bytes() <= kSmallRowBytes) {
    row->next_ = std::exchange(spare_rows_[(row->bytes() + 7) / 8], row);
    return;
  }
  --large_rows_;
  bytes_ -= row->bytes();
  operator delete(row);
}

void RowStore::rehash() {
  charge(2 * sizeof(void*) * buckets_.size());
  for (Row* row : std::exchange(buckets_, std::vector<Row*>(2 * buckets_.size()))) {
    while (row != nullptr) {
      Row* next = std::exchange(row->next_, bucket(row->hash_));
      bucket(row->hash_) = row;
      row = next;
    }
  }
}

}  // namespace gramatrix::graphs
