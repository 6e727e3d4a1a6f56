#include "kernels/row_steps.hpp"

#include <algorithm>

#include <hwy/highway.h>

#include "kernels/cpu/dispatch.hpp"
#include "kernels/cpu/line-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace gramatrix::kernels::HWY_NAMESPACE {
namespace {

using Op = RowStep::Op;

HWY_INLINE Line except_row(const RowStep& step, const TileRows& tile, std::uint32_t r) {
  const std::int64_t start = std::int64_t{r} - tile.distance;
  const Line allowed = load(columns_before(start + step.max_length + 1)) & load(*step.masks);
  return without(allowed, load(columns_before(start + step.min_length)) | load(step.a->rows[r]));
}

HWY_INLINE Line wrap_row(const RowStep& step, const TileRows& tile, std::uint32_t r) {
  const Line inner = load(step.a->rows[r + 1]);
  const Line before = words_before(inner, std::uint64_t{step.a->before[r + 1]} << 32);
  return shifted(inner, before, 1) & load(step.masks[step.mask_of_letter[tile.letters[r]]]);
}

HWY_INLINE Line prefix_row(const RowStep& step, std::uint32_t r) {
  // On real sequences a branch on each bit would be a guess.
  const std::uint64_t lengths = std::uint64_t{step.starts[r]} << 1;
  const std::uint64_t all = (std::uint64_t{2} << step.max_length) - (1ULL << step.min_length);
  const BitRow* rows = &step.b->rows[r];
  Line sum = empty_line();
  if (step.min_length < step.max_length && lengths == all) {
    for (std::uint32_t k = step.min_length; k <= step.max_length; ++k) sum = sum | load(rows[k]);
    return sum;
  }
  for (std::uint32_t k = step.min_length; k <= step.max_length; ++k) {
    sum = sum | (load(rows[k]) & filled_line(0 - (lengths >> k & 1)));
  }
  return sum;
}

HWY_INLINE Line suffix_row(const RowStep& step, std::uint32_t r) {
  const Line line = load(step.a->rows[r]);
  const Line before = words_before(line, std::uint64_t{step.a->before[r]} << 32);
  Line sum = empty_line();
  for (std::uint32_t k = step.min_length; k <= step.max_length; ++k) {
    sum = sum | (shifted(line, before, static_cast<int>(k)) & load(step.ends[k - 1]));
  }
  return sum;
}

HWY_INLINE Line product_row(RowStep& step, const TileRows& tile, std::uint32_t r) {
  const BitRow* b = step.b->rows.data();
  if (step.last_row != r) {
    step.last_row = r;
    if (r + 1 < tile.end_row) store(load(step.reach) | load(b[r + 1]), step.reach);
    store(add_rows(load(step.outside->rows[r]), step.a_diagonal->rows[r], b, load(step.reach)),
          step.settled);
    store(empty_line(), step.seen);
  }
  // A repeat adds only the new splits, unless a negation has taken back an old one.
  const Line splits = load(step.a->rows[r]);
  const Line seen = load(step.seen);
  const bool extends = !is_empty(seen) && includes(splits, seen);
  BitRow fresh;
  store(extends ? without(splits, seen) : splits, fresh);
  const Line sum = load(extends ? step.out[r] : step.settled);
  if (tile.distance == 0) return add_rows(sum, fresh, b, load(step.reach));
  return add_rows(sum, fresh, step.b_diagonal->rows.data(), load(step.b_diagonal->used_columns));
}

/// The spans of 1 to 32 letters in row r, as `RowStep::starts` holds them.
HWY_INLINE std::uint32_t short_spans(const RowStep& step, const TileRows& tile, std::uint32_t r) {
  const BitRow& row = step.a->rows[r];
  if (tile.distance == 0) {
    const std::uint32_t w = r / 64;
    const std::uint64_t next = w + 1 < kRowWords ? row.words[w + 1] << (63 - r % 64) : 0;
    return static_cast<std::uint32_t>(row.words[w] >> r % 64 >> 1 | next);
  }
  const std::uint32_t earlier = std::min(tile.distance - 1 - r, kShortSpan);
  return static_cast<std::uint32_t>((step.starts[r] & ((std::uint64_t{1} << earlier) - 1)) |
                                    row.words[0] << earlier);
}

HWY_INLINE void note_ends(const RowStep& step, const TileRows& tile, std::uint32_t r) {
  for (std::uint32_t k = step.min_length; k <= step.max_length; ++k) {
    const std::uint32_t column = r + k - tile.distance;
    if (column >= kTileSide) continue;
    const std::uint64_t present = step.starts[r] >> (k - 1) & 1;
    step.ends[k - 1].words[column / 64] |= present << column % 64;
  }
}

HWY_INLINE bool read_a_stale_row(std::span<const RowStep> steps, std::uint32_t r) {
  Line changes = empty_line();
  for (const RowStep& step : steps) {
    if (step.op != Op::Prefix && step.op != Op::Suffix && step.op != Op::Product) continue;
    const Line now = load(step.a->rows[r]);
    changes = changes | without(now, load(step.seen)) | without(load(step.seen), now);
  }
  return !is_empty(changes);
}

HWY_INLINE void store_joined(RowStep& step, std::uint32_t r, Line sum) {
  store(load(step.a->rows[r]), step.seen);
  store(sum, step.out[r]);
}

HWY_INLINE void run_step(Op op, RowStep& step, const TileRows& tile, std::uint32_t r) {
  switch (op) {
    case Op::Or:
      return store(load(step.a->rows[r]) | load(step.b->rows[r]), step.out[r]);
    case Op::And:
      return store(load(step.a->rows[r]) & load(step.b->rows[r]), step.out[r]);
    case Op::Except:
      return store(except_row(step, tile, r), step.out[r]);
    case Op::Wrap:
      return store(wrap_row(step, tile, r), step.out[r]);
    case Op::Prefix:
      return store_joined(step, r, prefix_row(step, r));
    case Op::Suffix:
      return store_joined(step, r, suffix_row(step, r));
    case Op::Product:
      return store_joined(step, r, product_row(step, tile, r));
    case Op::NoteStarts:
      step.starts[r] = short_spans(step, tile, r);
      return;
    case Op::NoteEnds:
      return note_ends(step, tile, r);
    case Op::Repeat:
      return;
  }
}

/// The copies let the compiler keep the fields in registers, though vector stores alias anything.
template <Op kOp>
void run_on_all_rows(const RowStep& shared_step, const TileRows tile) {
  RowStep step = shared_step;
  for (std::uint32_t r = tile.end_row; r-- > tile.first_row;) run_step(kOp, step, tile, r);
}

void run_alone(const RowStep& step, const TileRows& tile) {
  constexpr std::array kByOp = {
      run_on_all_rows<Op::Or>,      run_on_all_rows<Op::And>,        run_on_all_rows<Op::Except>,
      run_on_all_rows<Op::Wrap>,    run_on_all_rows<Op::Prefix>,     run_on_all_rows<Op::Suffix>,
      run_on_all_rows<Op::Product>, run_on_all_rows<Op::NoteStarts>, run_on_all_rows<Op::NoteEnds>};
  kByOp[static_cast<std::size_t>(step.op)](step, tile);
}

void run_row_by_row(std::span<RowStep> steps, const TileRows& rows) {
  if (steps.size() == 1) return run_alone(steps[0], rows);
  const TileRows tile = rows;
  RowStep* const end = steps.data() + steps.size();
  for (std::uint32_t r = tile.end_row; r-- > tile.first_row;) {
    for (RowStep* step = steps.data(); step != end;) {
      if (step->op == Op::Repeat && read_a_stale_row({step - step->count, step}, r)) {
        step -= step->count;
      } else {
        run_step(step->op, *step, tile, r);
        ++step;
      }
    }
  }
}

bool any_bit_in(std::span<const BitRow> rows) {
  for (std::size_t first = 0; first < rows.size(); first += 16) {
    Line any = empty_line();
    for (std::size_t r = first; r < std::min(first + 16, rows.size()); ++r) {
      any = any | load(rows[r]);
    }
    if (!is_empty(any)) return true;
  }
  return false;
}

}  // namespace
}  // namespace gramatrix::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gramatrix::kernels {

void run_steps(std::span<RowStep> steps, const TileRows& tile) {
  GRAMATRIX_DISPATCH(run_row_by_row)(steps, tile);
}

bool any_bit(std::span<const BitRow> rows) { return GRAMATRIX_DISPATCH(any_bit_in)(rows); }

}  // namespace gramatrix::kernels
#endif
