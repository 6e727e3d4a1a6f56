#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "graphs/matrix/rows.hpp"
#include "support/counted_vector.hpp"

namespace gramatrix::graphs {

/// Makes unions that do not depend on each other, on several threads. Those only read the store:
/// they gather, unite, hash, and look for an equal row. The rows that are new are added afterwards,
/// in order, so the result does not depend on the threads.
class UnionBatch {
 public:
  /// One thread's scratch, to which the operands of a union are given. Two never share a cache
  /// line.
  class alignas(64) Operands {
   public:
    Operands(Column columns, const Context& context);

    void include(Word word) { builder_.add(word); }
    void include(Row* row) {
      if (row != nullptr && (rows_.empty() || rows_.back() != row)) rows_.push_back(row);
    }

   private:
    friend class UnionBatch;

    Reservation memory_;
    RowBuilder builder_;
    std::vector<Row*> rows_;
    CountedVector<Word> new_rows_;  ///< The words of those unions that the store lacks.
  };

  UnionBatch(RowStore& store, const Context& context) : store_(store), context_(context) {}

  /// `gather(i, operands)` gives the operands of union i, and may run on any thread. Returns each
  /// union with one more reference, until the next call.
  std::span<Row* const> run(std::size_t count,
                            const std::function<void(std::size_t, Operands&)>& gather);

 private:
  struct Outcome {
    Row* known = nullptr;             ///< The union, if the store has it.
    const Operands* maker = nullptr;  ///< Otherwise its words are among this one's new rows.
    std::uint32_t begin = 0, end = 0;
    std::uint32_t hash = 0;
    Row* first_operand = nullptr;
  };

  Outcome unite(Operands& operands) const;

  RowStore& store_;
  const Context& context_;
  std::vector<std::unique_ptr<Operands>> scratch_;  ///< By thread.
  std::vector<Outcome> outcomes_;
  std::vector<Row*> rows_;
};

}  // namespace gramatrix::graphs
