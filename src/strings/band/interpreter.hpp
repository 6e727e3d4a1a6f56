#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "kernels/stripes.hpp"
#include "strings/band/block.hpp"
#include "strings/band/program.hpp"

namespace gramatrix::strings::band {

/// Runs a program on the CPU, one block at a time. It belongs to one thread.
class Interpreter {
 public:
  Interpreter(std::shared_ptr<const Program> program, const Context& context);

  const Program& program() const { return *program_; }

  /// Fills `block.rows` for `letters`, which begin with the block. They last until the next run.
  void run(std::span<const Letter> letters, Block& block);

  /// As `run`, for DNA as its file spells it and a program for the four bases. False, with nothing
  /// done, if the block has another letter.
  bool run_on_bases(std::string_view bases, Block& block);

 private:
  /// A gate's bytes, or null if all are zero, as of the block numbered `computed_for`.
  struct Value {
    const std::uint8_t* bytes = nullptr;
    std::uint64_t computed_for = 0;
  };

  void run_gates(Block& block);
  const std::uint8_t* mark(const Gate& gate, std::span<std::uint8_t> out) const;
  const std::uint8_t* value_of(GateId id);
  void compute(GateId id);
  const std::uint8_t* zeros();
  bool combine(const Gate& gate, std::span<std::uint8_t> out);

  std::shared_ptr<const Program> program_;
  const kernels::StripeKernels& kernels_;
  std::size_t slot_size_;
  Reservation memory_;
  std::unique_ptr<std::uint8_t[]> storage_;
  std::uint8_t* slots_;
  std::vector<Value> values_;

  std::uint64_t block_number_ = 0;
  /// Null if the block is in the four slots after the program's.
  const Letter* letters_ = nullptr;
  std::size_t stride_ = 0;
  std::vector<Letter> padded_;
  std::string padded_bases_;
  std::vector<std::uint8_t> zeros_;

  // Two stacks: a lazy gate has its share above that of its reader.
  std::unique_ptr<const std::uint8_t*[]> operands_;
  std::unique_ptr<std::uint32_t[]> term_sizes_;
  const std::uint8_t** free_operands_;
  std::uint32_t* free_sizes_;
};

}  // namespace gramatrix::strings::band
