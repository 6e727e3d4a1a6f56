#include "search/targets/merged_target.hpp"

#include <algorithm>
#include <tuple>

#include "gramatrix/error.hpp"

namespace gramatrix::searching {
namespace {

/// Gathers the hits of several targets, within the memory budget.
class HitPile final : public HitSink {
 public:
  explicit HitPile(const Context& context) : memory_(context, "the hits of several grammars") {}

  void take(std::span<const Hit> hits) override {
    list.take(hits);
    memory_.resize(2 * list.bytes());
  }

  HitList list;

 private:
  Reservation memory_;
};

using Plans = std::vector<std::shared_ptr<const Plan>>;

class MergedScanner final : public BatchScanner {
 public:
  MergedScanner(const Plans& plans, const Context& context) : pile_(context) {
    for (const auto& plan : plans) scanners_.push_back(plan->scanner());
  }

  void scan(const Batch& batch, HitSink& sink) override {
    for (const auto& scanner : scanners_) scanner->scan(batch, pile_);
    std::vector<Hit>& hits = pile_.list.hits();
    std::ranges::stable_sort(hits, is_before);
    // A batch has one piece of a record at most.
    auto first = hits.begin();
    for (std::size_t piece = 0; piece < batch.pieces.size(); ++piece) {
      const auto last = std::find_if(first, hits.end(), [&](const Hit& hit) {
        return hit.record_number != batch.pieces[piece].record_number;
      });
      if (first != last) sink.take({first, last});
      end_piece(batch, piece, sink);
      first = last;
    }
    pile_.list.clear();
  }

  std::uint64_t count(const Batch& batch) override {
    std::uint64_t total = 0;
    for (const auto& scanner : scanners_) total += scanner->count(batch);
    return total;
  }

 private:
  std::vector<std::unique_ptr<BatchScanner>> scanners_;
  HitPile pile_;
};

class MergedPlan final : public Plan {
 public:
  MergedPlan(Plans plans, const Context& context) : plans(std::move(plans)), context_(context) {}

  std::unique_ptr<BatchScanner> scanner() const override {
    return std::make_unique<MergedScanner>(plans, context_);
  }

  std::uint64_t memory_for(BatchSize batch) const override {
    std::uint64_t bytes = 0;
    for (const auto& plan : plans) bytes += plan->memory_for(batch);
    return bytes;
  }

  const Plans plans;

 private:
  const Context& context_;
};

class MergedTarget final : public Target {
 public:
  MergedTarget(std::vector<std::unique_ptr<Target>> targets, const Context& context)
      : targets_(std::move(targets)), context_(context) {
    shape_ = targets_[0]->shape();
    for (const auto& target : targets_) {
      const Shape& part = target->shape();
      shape_ = {std::min(shape_.min_length, part.min_length),
                std::max(shape_.max_length, part.max_length), std::max(shape_.flank, part.flank),
                std::max(shape_.batch_bytes, part.batch_bytes)};
      if (part.in_order) {
        throw InputError(
            "a descriptor must be searched alone if it carries values from one hit to the next, "
            "or is written with --format rnamotif");
      }
    }
  }

  std::shared_ptr<const Plan> plan_for(const Outlook& outlook) override {
    Plans plans;
    for (const auto& target : targets_) plans.push_back(target->plan_for(outlook));
    if (!plan_ || plan_->plans != plans) {
      plan_ = std::make_shared<MergedPlan>(std::move(plans), context_);
    }
    return plan_;
  }

  bool may_cut_at(std::string_view text) const override {
    return std::ranges::all_of(targets_, [&](const auto& target) {
      return target->may_cut_at(text) ||
             (target->bounded() && target->max_length() < text.size() / 4);
    });
  }

  std::uint64_t search_walks(const WalkSearch& search) override {
    HitPile pile(context_);
    std::uint64_t total = 0;
    for (std::size_t i = 0; i < targets_.size(); ++i) {
      WalkSearch part = search;
      if (!search.destination.only_counts()) part.destination = {&pile};
      part.progress = [&](double done) {
        search.progress((static_cast<double>(i) + done) / static_cast<double>(targets_.size()));
      };
      total += targets_[i]->search_walks(part);
    }
    std::ranges::stable_sort(pile.list.hits(), {}, [](const Hit& hit) {
      return std::tuple(hit.record_number, hit.record.starts_with('<'), hit.start, hit.end);
    });
    search.destination.take(pile.list.hits());
    return total;
  }

 private:
  std::vector<std::unique_ptr<Target>> targets_;
  const Context& context_;
  std::shared_ptr<const MergedPlan> plan_;
};

}  // namespace

std::unique_ptr<Target> merge_targets(std::vector<std::unique_ptr<Target>> targets,
                                      const TargetJob& job) {
  return std::make_unique<MergedTarget>(std::move(targets), job.context);
}

}  // namespace gramatrix::searching
