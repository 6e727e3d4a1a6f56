#include "strings/band/block_runner.hpp"

#include <algorithm>

#include "kernels/text.hpp"

namespace gramatrix::strings::band {

const Block& BlockRunner::run_exact(Window window, std::size_t offset) {
  const std::size_t size = begin_block(window.letters.size(), window.starts, offset);
  return run_exact_on(window.letters.subspan(offset), size);
}

const Block& BlockRunner::run_exact(BaseWindow window, std::size_t offset) {
  const std::size_t size = begin_block(window.bases.size(), window.starts, offset);
  if (may_read_bases() &&
      fit_block_to(exact_interpreter(true)).run_on_bases(window.bases.substr(offset), block_)) {
    return block_;
  }
  return run_exact_on(encode(window, size), size);
}

const Block* BlockRunner::run_screen(Window window, std::size_t offset) {
  const std::size_t size = begin_block(window.letters.size(), window.starts, offset);
  return has_screen() ? run_screen_on(window.letters.subspan(offset), size) : nullptr;
}

const Block* BlockRunner::run_screen(BaseWindow window, std::size_t offset) {
  const std::size_t size = begin_block(window.bases.size(), window.starts, offset);
  if (!has_screen()) return nullptr;
  if (may_read_bases() &&
      fit_block_to(*screen_.interpreter).run_on_bases(window.bases.substr(offset), block_)) {
    return &block_;
  }
  return run_screen_on(encode(window, size), size);
}

/// Returns how many letters from `offset` on have a say in the block.
std::size_t BlockRunner::begin_block(std::size_t letters, std::size_t starts, std::size_t offset) {
  context_.poll();
  max_length_ = std::min<std::size_t>(programs_.form().max_length, letters);
  wanted_starts_ = std::min(starts - offset, kernels::kStripes * stride_for(max_length_));
  block_.offset = offset;
  block_.letters = letters - offset;
  return std::min(block_.letters, wanted_starts_ + max_length_);
}

std::span<const Letter> BlockRunner::encode(BaseWindow window, std::size_t size) {
  if (letters_.size() < size) letters_.resize(size);
  kernels::translate_bases(window.bases.substr(block_.offset, size), window.by_byte,
                           letters_.data());
  return std::span(letters_).first(size);
}

const Block& BlockRunner::run_exact_on(std::span<const Letter> rest, std::size_t size) {
  fit_block_to(exact_interpreter(check_letters(rest.first(size)))).run(rest, block_);
  return block_;
}

const Block* BlockRunner::run_screen_on(std::span<const Letter> rest, std::size_t size) {
  if (!check_letters(rest.first(size))) return nullptr;
  fit_block_to(*screen_.interpreter).run(rest, block_);
  return &block_;
}

/// Whether all are usual ones.
bool BlockRunner::check_letters(std::span<const Letter> letters) {
  const grammar::SpanForm& form = programs_.form();
  return was_usual_ = form.usual_letters == form.letter_count ||
                      kernels::stripe_kernels().greatest(letters) < form.usual_letters;
}

/// Unusual letters come in runs, and the program for the usual ones may never be needed.
bool BlockRunner::may_read_bases() const {
  return was_usual_ && kernels::stripe_kernels().mark_bases != nullptr;
}

Interpreter& BlockRunner::exact_interpreter(bool usual_only) {
  auto& [interpreter, good_for] = exact_[usual_only ? 1 : 0];
  if (!interpreter || good_for < max_length_) {
    interpreter.reset();
    interpreter.emplace(programs_.get(max_length_, usual_only, context_), context_);
    good_for = max_length_;
  }
  return *interpreter;
}

bool BlockRunner::has_screen() {
  if (screen_.good_for < max_length_) {
    const std::optional screen = programs_.screen(max_length_, context_);
    if (!screen) return false;
    screen_.interpreter.reset();
    if (*screen != nullptr) screen_.interpreter.emplace(*screen, context_);
    screen_.good_for = max_length_;
  }
  return screen_.interpreter.has_value();
}

Interpreter& BlockRunner::fit_block_to(Interpreter& interpreter) {
  block_.stride =
      std::clamp<std::size_t>((wanted_starts_ + kernels::kStripes - 1) / kernels::kStripes,
                              kernels::kStripeChunk, interpreter.program().stride);
  block_.starts = std::min(wanted_starts_, kernels::kStripes * block_.stride);
  return interpreter;
}

}  // namespace gramatrix::strings::band
