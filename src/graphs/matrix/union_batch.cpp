#include "graphs/matrix/union_batch.hpp"

#include <algorithm>
#include <atomic>

#include "support/assert.hpp"

namespace gramatrix::graphs {
namespace {

constexpr std::string_view kBatchMemory = "the rows of the matrices";

/// Fewer unions are done before a thread has started on them.
constexpr std::size_t kUnionsForAThread = 16;
constexpr std::size_t kUnionsAtOnce = 4;

}  // namespace

UnionBatch::Operands::Operands(Column columns, const Context& context)
    : memory_(context, kBatchMemory, columns / 2),
      builder_(columns),
      new_rows_(context, kBatchMemory) {}

UnionBatch::Outcome UnionBatch::unite(Operands& operands) const {
  std::vector<Row*>& rows = operands.rows_;
  Outcome outcome{.maker = &operands, .first_operand = rows.empty() ? nullptr : rows[0]};
  if (rows.size() > 2) {
    std::sort(rows.begin() + 1, rows.end());
    rows.erase(std::unique(rows.begin() + 1, rows.end()), rows.end());
  }
  if (operands.builder_.empty()) outcome.known = RowStore::evident_union(rows);
  if (outcome.known == nullptr) {
    for (const Row* row : rows) operands.builder_.add(*row);
    const std::span<const Word> words = operands.builder_.take();
    outcome.hash = static_cast<std::uint32_t>(hash_of(words));
    outcome.known = store_.find(words, outcome.hash);
    if (outcome.known == nullptr) {
      outcome.begin = operands.new_rows_.size();
      for (const Word word : words) operands.new_rows_.push_back(word);
      outcome.end = operands.new_rows_.size();
    }
  }
  rows.clear();
  return outcome;
}

std::span<Row* const> UnionBatch::run(std::size_t count,
                                      const std::function<void(std::size_t, Operands&)>& gather) {
  const auto threads = std::clamp<std::size_t>(count / kUnionsForAThread, 1, context_.threads());
  while (scratch_.size() < threads) {
    scratch_.push_back(std::make_unique<Operands>(store_.columns_, context_));
  }
  outcomes_.resize(count);
  std::atomic<std::size_t> taken = 0;
  context_.parallel_for(threads, [&](std::size_t thread) {
    Operands& operands = *scratch_[thread];
    operands.new_rows_.clear();
    for (std::size_t first = 0; (first = taken.fetch_add(kUnionsAtOnce)) < count;) {
      for (std::size_t i = first; i < std::min(first + kUnionsAtOnce, count); ++i) {
        gather(i, operands);
        outcomes_[i] = unite(operands);
      }
    }
  });
  rows_.clear();
  for (const Outcome& outcome : outcomes_) {
    Row* row = outcome.known;
    if (row == nullptr && outcome.begin < outcome.end) {
      const std::span words(&outcome.maker->new_rows_[outcome.begin], outcome.end - outcome.begin);
      row = store_.find(words, outcome.hash);  // An earlier one of this batch may equal it.
      if (row == nullptr) row = store_.create(words, outcome.hash);
    }
    GRAMATRIX_ASSERT(row != nullptr || outcome.first_operand == nullptr);
    if (outcome.first_operand != row && outcome.first_operand != nullptr) {
      outcome.first_operand->superset_ = row->serial_;
    }
    rows_.push_back(RowStore::share(row));
  }
  return rows_;
}

}  // namespace gramatrix::graphs
