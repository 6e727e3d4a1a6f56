#include "models/scorer.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace gramatrix::models {

Bands Scorer::whole_bands(const LocalModel& model, Text text) {
  return Bands(model.columns() + 1, {0, text.size() + 1});
}

std::optional<ScoredSpan> Scorer::best_span(const LocalModel& model, Text text, const Bands& bands,
                                            double min_bits) {
  run(model, text, bands, min_bits, false);
  return best_;
}

Alignment Scorer::align(const LocalModel& model, Text text, const Bands& bands) {
  constexpr double kAnyScore = -100;
  run(model, text, bands, kAnyScore, true);
  if (!best_) {
    return {1, model.columns(), std::string(text.size(), '.'),
            std::vector<std::uint32_t>(text.size())};
  }
  return derivations_.trace(best_item_);
}

void Scorer::run(const LocalModel& model, Text text, const Bands& bands, double min_bits,
                 bool keep) {
  model_ = &model;
  text_ = text;
  bar_ = min_bits;
  best_.reset();
  twelfths_.clear();
  inside_.start(model, text, bands);
  derivations_.start(model, text, bands);
  for (auto node = static_cast<std::uint32_t>(model.nodes().size()); node-- > 0;) {
    context_.poll();
    inside_.fill(node);
    offer_deck(node, 0, Cut::None, model.begin(node));
    if (const Cut cuts = derivations_.cut(); cuts != Cut::None) {
      derivations_.fill(node);
      for (std::uint32_t state = 0; state < shape_of(model.nodes()[node].kind).states(); ++state) {
        if (cuts_start(cuts)) offer_fragments(node, state, Cut::Start);
        if (cuts_end(cuts)) offer_fragments(node, state, Cut::End);
        if (cuts == Cut::Both) offer_fragments(node, state, Cut::Both);
      }
    }
    if (!keep) inside_.release_children(node);
  }
}

void Scorer::count_bases() {
  twelfths_.assign(1, {});
  for (const Letter letter : text_.letters) {
    std::array<std::uint32_t, kBases> counts = twelfths_.back();
    const unsigned bases = kBasesOfLetter[letter];
    for (Letter base = 0; base < kBases; ++base) {
      if (bases >> base & 1) counts[base] += 12 / std::popcount(bases);
    }
    twelfths_.push_back(counts);
  }
}

float Scorer::bias_of(std::uint32_t start, std::uint32_t end) const {
  const grammar::CovarianceModel& model = model_->written();
  float bits = std::log2(model.bias_prior);
  for (Letter base = 0; base < kBases; ++base) {
    const float count = static_cast<float>(twelfths_[end][base] - twelfths_[start][base]) / 12;
    if (count > 0) bits += count * std::log2(count / ((end - start) * model.background[base]));
  }
  return bits > 24 ? bits : std::log2(1 + std::exp2(bits));
}

void Scorer::offer(const Item& item, Cut cut, double bits) {
  if (bits < bar_ || item.end <= item.start || item.end - item.start > model_->longest_hit())
    return;
  if (!runs_past(cut, item)) return;
  if (twelfths_.empty()) count_bases();
  const float bias = bias_of(item.start, item.end);
  if (bits - bias < bar_) return;
  bar_ = bits - bias;
  best_ = {item.start, item.end, static_cast<float>(bar_), bias,
           cut_of(cuts_start(cut) && item.start == 0, cuts_end(cut) && item.end == text_.size())};
  best_item_ = item;
}

// A fragment is what is left of a gene that runs past an end of the text. It may leave out letters
// at that end, but no more than the columns that it leaves out there.
bool Scorer::runs_past(Cut cut, const Item& item) const {
  const grammar::ModelNode& node = derivations_.spanning(item.node, item.state);
  return (!cuts_start(cut) || item.start <= node.left_gap) &&
         (!cuts_end(cut) || text_.size() - item.end <= model_->columns() - node.right_gap);
}

/// The derivations from a state that lose no letter, if they begin there with that chance.
void Scorer::offer_deck(std::uint32_t node, std::uint32_t state, Cut cut, float chance) {
  if (chance == 0) return;
  const double offset = inside_.power(node) + std::log2(chance);
  const float highest = inside_.highest(node);
  if (state == 0 && !(std::log2(highest) + offset >= bar_)) return;
  const Deck deck = inside_.deck(node, state);
  const auto offer_above = [&](float floor) {
    for (std::uint32_t start = deck.starts.from; start < deck.starts.to; ++start) {
      const float* row = deck.at(start, deck.first_end);
      const kernels::Extent high = kernels::extent_above(row, deck.width, floor);
      for (std::uint32_t c = high.from; c < high.to; ++c) {
        if (row[c] <= floor) continue;
        offer({Cut::None, node, state, start, deck.first_end + c}, cut, std::log2(row[c]) + offset);
      }
    }
  };
  // The highest cell goes first, to raise the bar for the others.
  if (state == 0) offer_above(0.999F * highest);
  offer_above(static_cast<float>(std::exp2(std::min(bar_ - offset - 0.01, 127.0))));
}

void Scorer::offer_fragments(std::uint32_t node, std::uint32_t state, Cut cut) {
  const float chance = model_->cut_begin(cut, node, state);
  if (chance == 0) return;
  offer_deck(node, state, cut, chance);
  const long double least = std::exp2(static_cast<long double>(bar_)) / chance;
  const auto offer_item = [&](const Item& item) {
    const long double odds = derivations_.odds(item);
    if (odds >= least) offer(item, cut, static_cast<double>(std::log2(odds * chance)));
  };
  const kernels::Extent starts = derivations_.starts_of(node, state);
  const kernels::Extent ends = derivations_.ends_of(node, state);
  for (std::uint32_t end = ends.from; cuts_start(cut) && end < ends.to; ++end) {
    offer_item({Cut::Start, node, state, 0, end});
  }
  for (std::uint32_t start = starts.from; cuts_end(cut) && start < starts.to; ++start) {
    offer_item({Cut::End, node, state, start, text_.size()});
  }
  if (cut == Cut::Both && model_->nodes()[node].kind == grammar::NodeKind::Fork) {
    offer_item({Cut::Both, node, state, 0, text_.size()});
  }
}

}  // namespace gramatrix::models
