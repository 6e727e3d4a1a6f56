// Both passes go a column at a time, over all positions at once. Matches and deletions depend only
// on the last column, and insertions are a geometric series along the row.
//
// Invariants:
// - A row has a cell for each position 0..n, and zeros after them and just before them.
// - A column's power never falls in the direction of its pass, so odds that a skip brings from an
//   earlier column cannot overflow. What underflows is 2^100 times less likely than what is kept.

#include "models/band_finder.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gramatrix::models {
namespace {

/// The rows before those of the columns. The backward ones alternate between columns.
enum WorkRow : std::size_t {
  kInText,  ///< 1 for each position.
  kEnds,
  kLetterOdds,
  kInsertions,
  kPassing,
  kBackwardMatches,
  kBackwardDeletions = kBackwardMatches + 2,
  kWorkRows = kBackwardDeletions + 2,
};

/// A column that is this many bits less likely than the likeliest to be used gets no band.
constexpr float kUnusedColumnBits = 32;

/// By how many powers of 2 to scale a column down, after one whose highest odds were `largest`.
int power_to_shed(float largest) { return largest > 0x1p24F ? std::ilogb(largest) : 0; }

float power_of_2(int power) { return power == 0 ? 1 : std::ldexp(1.0F, power); }

}  // namespace

BandFinder::BandFinder(const Context& context) : memory_(context, "the alignment of a profile") {}

float* BandFinder::matches(std::uint32_t column) const { return row(kWorkRows + 2 * column); }

kernels::WeightedSum BandFinder::sum_into(float* out, const float* factors) const {
  kernels::WeightedSum sum;
  sum.out = out;
  sum.width = width_;
  sum.column_factors = factors != nullptr ? factors : row(kInText);
  return sum;
}

/// The odds of the letter before each position, or with an `offset` of 1, after it.
void BandFinder::look_up(std::uint32_t column, std::size_t offset) {
  const std::array table = filter_odds(model_->profile().columns[column].odds, background_);
  kernels::look_up_odds(table.data(), letters_.data() + offset, width_, row(kLetterOdds));
}

void BandFinder::list_skips() {
  skips_by_end_.clear();
  for (std::uint32_t n = 0; n < model_->nodes().size(); ++n) {
    const grammar::ModelNode& child = model_->nodes()[model_->nodes()[n].child];
    if (model_->end(n) > 0 && child.left_gap < child.right_gap) {
      skips_by_end_.push_back({child.left_gap, child.right_gap, model_->end(n)});
    }
  }
  skips_by_start_ = skips_by_end_;
  std::ranges::sort(skips_by_end_, {}, &Skip::to);
  std::ranges::sort(skips_by_start_, std::greater(), &Skip::from);
}

void BandFinder::lay_out(Text text) {
  text_ = text;
  width_ = kernels::odds_width(text.size() + 1);
  stride_ = width_ + kernels::kOddsLanes;
  letters_.assign(width_ + 1, kNoLetter);
  std::ranges::transform(text.letters, letters_.begin() + 1,
                         [](Letter letter) { return std::min<int>(letter, kSeveralBases); });

  columns_.assign(model_->columns() + 1, {});
  std::uint32_t rows = kWorkRows + 2 * columns_.size();
  for (const Skip& skip : skips_by_end_) {
    if (columns_[skip.to].skipped_row == 0) columns_[skip.to].skipped_row = rows++;
  }
  rows_ = memory_.make_room(rows * stride_);
  std::fill_n(rows_, (kWorkRows + 2) * stride_, 0.0F);
  for (std::size_t r = 0; r < rows; ++r) row(r)[-1] = row(r)[width_] = 0;
  std::fill_n(row(kInText), text.size() + 1, 1.0F);
}

BandFinder::Locus BandFinder::find_locus(const LocalModel& model, Text text,
                                         const Frequencies& background) {
  background_ = background;
  if (model_ != &model) {
    model_ = &model;
    list_skips();
  }
  lay_out(text);
  std::fill_n(matches(0), text.size() + 1, 1 - model.written().local_begin);
  float largest = 1;
  std::size_t next_skip = 0;
  const std::uint32_t last = model.columns();
  for (std::uint32_t k = 1; k <= last; ++k) {
    largest = forward_column(k, largest);
    add_skips_to(k, next_skip);
    kernels::WeightedSum ends = sum_into(row(kEnds));
    ends.add(row(kEnds), power_of_2(columns_[k - 1].forward_power - columns_[k].forward_power));
    ends.add(matches(k), k == last ? 1 : model.written().local_end / last);
    ends.add(deletions(k), k == last ? 1 : 0);
    kernels::compute(ends);
    if (cuts_end(text.cut)) row(kEnds)[text.size()] += matches(k)[text.size()] / last;
  }
  return choose_locus();
}

float BandFinder::forward_column(std::uint32_t k, float largest) {
  const grammar::CovarianceModel& model = model_->written();
  const grammar::Profile::Column& before = model_->profile().columns[k - 1];
  const int shed = power_to_shed(largest);
  columns_[k].forward_power = columns_[k - 1].forward_power + shed;
  const float scale = power_of_2(-shed);
  const float any_column = power_of_2(-columns_[k].forward_power) / model.columns;

  look_up(k, 0);
  kernels::WeightedSum match = sum_into(matches(k), row(kLetterOdds));
  match.constant = model.local_begin * any_column;
  match.add(matches(k - 1) - 1, before.match_match * scale);
  match.add(deletions(k - 1) - 1, before.delete_match * scale);
  if (k > 1) {
    // Cell p holds the insertions that end at p + 1, but for the chance of opening them.
    std::copy_n(matches(k - 1), width_, row(kInsertions));
    kernels::carry_right(row(kInsertions), width_, before.insert_insert);
    row(kInsertions)[-2] = 0;
    match.add(row(kInsertions) - 2, before.match_insert * before.insert_match * scale);
  }
  largest = kernels::compute(match);
  if (cuts_start(text_.cut)) matches(k)[1] += row(kLetterOdds)[1] * any_column;

  kernels::WeightedSum deletion = sum_into(deletions(k));
  deletion.add(matches(k - 1), before.match_delete * scale);
  deletion.add(deletions(k - 1), before.delete_delete * scale);
  kernels::compute(deletion);
  return largest;
}

/// A skip arrives as if it had deleted the last of its columns.
void BandFinder::add_skips_to(std::uint32_t k, std::size_t& next_skip) {
  if (columns_[k].skipped_row == 0) return;
  float* skipped = row(kPassing);
  kernels::WeightedSum sum = sum_into(skipped);
  for (; next_skip < skips_by_end_.size() && skips_by_end_[next_skip].to == k; ++next_skip) {
    if (sum.term_count == sum.kMostTerms) {
      kernels::compute(sum);
      sum.term_count = 0;
      sum.add(skipped, 1);
    }
    const Skip& skip = skips_by_end_[next_skip];
    sum.add(matches(skip.from), skip.chance * power_of_2(columns_[skip.from].forward_power -
                                                         columns_[k].forward_power));
  }
  kernels::compute(sum);
  kernels::carry_right(skipped, width_, model_->written().local_loop);
  sum = sum_into(deletions(k));
  sum.add(deletions(k), 1);
  sum.add(skipped, 1);
  kernels::compute(sum);
}

/// Leaves 1 in the row of ends for the positions of the locus, and 0 elsewhere.
BandFinder::Locus BandFinder::choose_locus() {
  float* ends = row(kEnds);
  float* stop = ends + text_.size() + 1;
  float* peak = std::max_element(ends, stop);
  const std::ptrdiff_t radius = std::max(16U, 3 * model_->columns() / 4);
  float* from = peak - std::min(radius, peak - ends);
  float* to = peak + std::min(radius + 1, stop - peak);
  const auto bits = [&](float odds) { return std::log2(odds) + columns_.back().forward_power; };
  const Locus locus{static_cast<std::uint32_t>(peak - ends), bits(std::reduce(from, to)),
                    bits(std::reduce(ends, from) + std::reduce(to, stop))};
  std::fill(ends, stop, 0.0F);
  std::fill(from, to, 1.0F);
  return locus;
}

void BandFinder::weigh_positions() {
  const std::uint32_t last = model_->columns();
  std::copy_n(row(kEnds), width_, row(kBackwardMatches + last % 2));
  std::copy_n(row(kEnds), width_, row(kBackwardDeletions + last % 2));
  float largest = 1;
  std::size_t next_skip = 0;
  for (std::uint32_t k = last; k > 0; --k) {
    if (k < last) largest = backward_column(k, largest, next_skip);
    if (columns_[k].skipped_row != 0) {
      float* skipped = row(columns_[k].skipped_row);
      std::copy_n(row(kBackwardDeletions + k % 2), width_, skipped);
      kernels::carry_left(skipped, width_, model_->written().local_loop);
    }
    weigh_column(k);
  }
}

float BandFinder::backward_column(std::uint32_t k, float largest, std::size_t& next_skip) {
  const grammar::CovarianceModel& model = model_->written();
  const grammar::Profile::Column& column = model_->profile().columns[k];
  const int shed = power_to_shed(largest);
  const int power = columns_[k].backward_power = columns_[k + 1].backward_power + shed;
  const float scale = power_of_2(-shed);
  const float any_column = power_of_2(-power) / model.columns;
  const float* next_deletions = row(kBackwardDeletions + (k + 1) % 2);

  look_up(k + 1, 1);
  kernels::WeightedSum sum = sum_into(row(kPassing), row(kLetterOdds));
  sum.add(row(kBackwardMatches + (k + 1) % 2) + 1, scale);
  kernels::compute(sum);
  std::copy_n(row(kPassing), width_, row(kInsertions));
  kernels::carry_left(row(kInsertions), width_, column.insert_insert);

  sum = sum_into(row(kBackwardDeletions + k % 2));
  sum.add(row(kPassing), column.delete_match);
  sum.add(next_deletions, column.delete_delete * scale);
  kernels::compute(sum);

  float* match = row(kBackwardMatches + k % 2);
  sum = sum_into(match);
  sum.add(row(kPassing), column.match_match);
  sum.add(row(kInsertions) + 1, column.match_insert * column.insert_match);
  sum.add(next_deletions, column.match_delete * scale);
  sum.add(row(kEnds), model.local_end * any_column);
  for (; next_skip < skips_by_start_.size() && skips_by_start_[next_skip].from == k; ++next_skip) {
    if (sum.term_count == sum.kMostTerms) {
      kernels::compute(sum);
      sum.term_count = 0;
      sum.add(match, 1);
    }
    const Column& target = columns_[skips_by_start_[next_skip].to];
    sum.add(row(target.skipped_row),
            skips_by_start_[next_skip].chance * power_of_2(target.backward_power - power));
  }
  largest = kernels::compute(sum);
  if (cuts_end(text_.cut)) match[text_.size()] += row(kEnds)[text_.size()] * any_column;
  return largest;
}

/// Turns the column's forward odds into the weight of the alignments through each cell.
void BandFinder::weigh_column(std::uint32_t k) {
  kernels::WeightedSum match = sum_into(matches(k), row(kBackwardMatches + k % 2));
  match.add(matches(k), 1);
  kernels::WeightedSum deletion = sum_into(deletions(k), row(kBackwardDeletions + k % 2));
  deletion.add(deletions(k), 1);
  columns_[k].likeliest = std::max(kernels::compute(match), kernels::compute(deletion));
}

// A gap's band runs from where the column before it can leave off to where the next can start.
const Bands& BandFinder::bands(float share) {
  const auto bits_of = [](const Column& column) {
    return std::log2(column.likeliest) + column.forward_power + column.backward_power;
  };
  const float least = bits_of(std::ranges::max(columns_, {}, bits_of)) - kUnusedColumnBits;
  bands_.assign(columns_.size(), {});
  const auto widen = [&](std::uint32_t gap, kernels::Extent more, std::uint32_t back) {
    if (more.from == more.to) return;
    more = {more.from - back, more.to - back};
    kernels::Extent& band = bands_[gap];
    band = band.from == band.to
               ? more
               : kernels::Extent{std::min(band.from, more.from), std::max(band.to, more.to)};
  };
  for (std::uint32_t k = 1; k < columns_.size(); ++k) {
    if (!(bits_of(columns_[k]) > least)) continue;
    const float floor = columns_[k].likeliest * share;
    const kernels::Extent matched = kernels::extent_above(matches(k), width_, floor);
    const kernels::Extent deleted = kernels::extent_above(deletions(k), width_, floor);
    widen(k - 1, matched, 1);
    widen(k - 1, deleted, 0);
    widen(k, matched, 0);
    widen(k, deleted, 0);
  }
  return bands_;
}

}  // namespace gramatrix::models
