// A block is eight stripes of text, and each gate is one vector over them. Three things hold for
// every gate, and let it run with no test of bounds:
// - it reads only earlier gates, so lazy evaluation ends;
// - each of those reaches at least as far past the stripe as it is read;
// - none of those has its slot, although gates that are never needed together do share one.
#include "strings/band/interpreter.hpp"

#include <algorithm>
#include <array>

#include "support/assert.hpp"

namespace gramatrix::strings::band {
namespace {

constexpr std::size_t kCacheLine = 64;
constexpr std::size_t kBases = 4;

/// An odd number of cache lines, so that equal offsets in different slots use different cache sets.
std::size_t slot_size_for(const Program& program) {
  return ((program.stride + program.reach + kCacheLine - 1) / kCacheLine | 1) * kCacheLine;
}

[[maybe_unused]] bool reads_safely(const Program& program, GateId id) {
  const Placement own = program.placements[id];
  return std::ranges::all_of(program.circuit.inputs(program.circuit.gates[id]), [&](Signal input) {
    const Placement read = program.placements[input.gate];
    return input.gate < id && read.reach >= own.reach + input.shift && read.slot != own.slot;
  });
}

}  // namespace

Interpreter::Interpreter(std::shared_ptr<const Program> program, const Context& context)
    : program_(std::move(program)),
      kernels_(kernels::stripe_kernels()),
      slot_size_(slot_size_for(*program_)),
      memory_(context, "the bit vectors of the band engine",
              (program_->slot_count + kBases) * slot_size_ +
                  program_->circuit.gates.size() * sizeof(Value)),
      storage_(std::make_unique_for_overwrite<std::uint8_t[]>(
          (program_->slot_count + kBases) * slot_size_ + kCacheLine)),
      slots_(storage_.get() + (-reinterpret_cast<std::uintptr_t>(storage_.get()) % kCacheLine)),
      values_(program_->circuit.gates.size()),
      operands_(std::make_unique_for_overwrite<const std::uint8_t*[]>(program_->most_operands)),
      term_sizes_(std::make_unique_for_overwrite<std::uint32_t[]>(program_->most_operands)),
      free_operands_(operands_.get()),
      free_sizes_(term_sizes_.get()) {}

void Interpreter::run(std::span<const Letter> letters, Block& block) {
  stride_ = block.stride;
  letters_ = letters.data();
  if (const std::size_t read = kernels::kStripes * stride_ + program_->reach;
      letters.size() < read) {
    padded_.assign(letters.begin(), letters.end());
    padded_.resize(read);
    letters_ = padded_.data();
  }
  run_gates(block);
}

bool Interpreter::run_on_bases(std::string_view bases, Block& block) {
  stride_ = block.stride;
  letters_ = nullptr;
  if (const std::size_t read = kernels::kStripes * stride_ + program_->reach; bases.size() < read) {
    padded_bases_.assign(bases).resize(read, 'A');
    bases = padded_bases_;
  }
  if (!kernels_.mark_bases(bases.data(), stride_, stride_ + program_->reach,
                           slots_ + program_->slot_count * slot_size_, slot_size_)) {
    return false;
  }
  run_gates(block);
  return true;
}

void Interpreter::run_gates(Block& block) {
  ++block_number_;
  for (const GateId id : program_->eager) compute(id);
  block.rows.clear();
  for (const Output& output : program_->circuit.outputs) {
    const std::uint8_t* bytes = values_[output.signal.gate].bytes;
    if (bytes != nullptr)
      block.rows.push_back({bytes + output.signal.shift, output.length, output.root});
  }
}

inline const std::uint8_t* Interpreter::value_of(GateId id) {
  if (values_[id].computed_for != block_number_) compute(id);
  return values_[id].bytes;
}

void Interpreter::compute(GateId id) {
  const Gate& gate = program_->circuit.gates[id];
  const Placement place = program_->placements[id];
  GRAMATRIX_ASSERT(stride_ <= program_->stride && reads_safely(*program_, id));
  const std::span out(slots_ + place.slot * slot_size_, stride_ + place.reach);
  const std::uint8_t* const bytes = gate.kind == Gate::Kind::Letters ? mark(gate, out)
                                    : combine(gate, out)             ? out.data()
                                                                     : nullptr;
  values_[id] = {bytes, block_number_};
}

/// The vector of a test of letters. It may be null if it is all zero.
const std::uint8_t* Interpreter::mark(const Gate& gate, std::span<std::uint8_t> out) const {
  if (letters_ != nullptr) {
    const bool any =
        kernels_.mark_letters(letters_, stride_, gate.first_letter, gate.last_letter, out);
    return any ? out.data() : nullptr;
  }
  std::array<const std::uint8_t*, kBases> vectors{};
  std::size_t count = 0;
  for (std::size_t base = gate.first_letter; base <= gate.last_letter && base < kBases; ++base) {
    vectors[count++] = slots_ + (program_->slot_count + base) * slot_size_;
  }
  if (count <= 1) return vectors[0];
  return kernels_.combine({.operands = vectors.data(), .singles = count}, out) ? out.data()
                                                                               : nullptr;
}

const std::uint8_t* Interpreter::zeros() {
  zeros_.resize(slot_size_);
  return zeros_.data();
}

bool Interpreter::combine(const Gate& gate, std::span<std::uint8_t> out) {
  const Circuit& circuit = program_->circuit;
  const std::uint32_t* const starts = circuit.term_starts.data() + gate.first_term;
  const Signal* const signals = circuit.signals.data();
  const std::uint8_t** const operands = free_operands_;
  std::uint32_t* const sizes = free_sizes_;
  free_operands_ += starts[gate.term_count] - starts[0];
  free_sizes_ += gate.term_count;

  const std::uint8_t** live_end = operands;
  std::size_t singles = 0, pairs = 0, longer = 0;
  for (const Signal input : std::span(signals + starts[0], 2 * gate.xor_terms)) {
    const std::uint8_t* const bytes = value_of(input.gate);
    *live_end++ = bytes != nullptr ? bytes + input.shift : zeros();
  }
  for (std::uint32_t term = gate.xor_terms; term < gate.term_count; ++term) {
    const Signal* input = signals + starts[term];
    const std::uint32_t size = starts[term + 1] - starts[term];
    std::uint32_t live = 0;
    for (const std::uint8_t* bytes; live < size && (bytes = value_of(input->gate)); ++input) {
      live_end[live++] = bytes + input->shift;
    }
    if (live < size) continue;
    live_end += size;
    singles += size == 1 ? 1 : 0;
    pairs += size == 2 ? 1 : 0;
    if (size > 2) sizes[longer++] = size;
  }
  free_operands_ = operands;
  free_sizes_ = sizes;
  const bool negated = gate.kind == Gate::Kind::NegatedSum;
  return (live_end != operands || negated) &&
         kernels_.combine({operands, gate.xor_terms, singles, pairs, {sizes, longer}, negated},
                          out);
}

}  // namespace gramatrix::strings::band
