#pragma once

#include <array>
#include <optional>

#include "strings/band/interpreter.hpp"
#include "strings/band/program_cache.hpp"
#include "strings/base_reader.hpp"

namespace gramatrix::strings::band {

/// Runs the programs of a query on one block of a window at a time. It belongs to one thread.
/// A block that it returns lasts until the next call.
class BlockRunner {
 public:
  BlockRunner(const ProgramCache& programs, const Context& context)
      : programs_(programs), context_(context) {}

  /// The matches of the block that begins at `offset`.
  const Block& run_exact(Window window, std::size_t offset);
  const Block& run_exact(BaseWindow window, std::size_t offset);

  /// Where the matches of that block may start. Null if no screen suits its letters.
  const Block* run_screen(Window window, std::size_t offset);
  const Block* run_screen(BaseWindow window, std::size_t offset);

 private:
  std::size_t begin_block(std::size_t letters, std::size_t starts, std::size_t offset);
  std::span<const Letter> encode(BaseWindow window, std::size_t size);
  const Block& run_exact_on(std::span<const Letter> rest, std::size_t size);
  const Block* run_screen_on(std::span<const Letter> rest, std::size_t size);
  bool check_letters(std::span<const Letter> letters);
  bool may_read_bases() const;
  Interpreter& exact_interpreter(bool usual_only);
  bool has_screen();
  Interpreter& fit_block_to(Interpreter& interpreter);

  /// An interpreter, and the longest match that its program was made for.
  struct Loaded {
    std::optional<Interpreter> interpreter;
    std::size_t good_for = 0;
  };

  const ProgramCache& programs_;
  const Context& context_;
  std::array<Loaded, 2> exact_;  ///< For any letters, and for the usual ones.
  Loaded screen_;
  Block block_;
  std::size_t max_length_ = 0;     ///< Of a match in the window.
  std::size_t wanted_starts_ = 0;  ///< Of the block, which may get fewer.
  bool was_usual_ = false;         ///< Whether the last block had only the usual letters.
  std::vector<Letter> letters_;    ///< Of a block of bases that had to be encoded.
};

}  // namespace gramatrix::strings::band
