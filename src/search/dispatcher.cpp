#include "search/dispatcher.hpp"

#include <algorithm>

namespace gramatrix::searching {

Dispatcher::Dispatcher(const Inputs& inputs, const Context& context)
    : inputs_(inputs), context_(context), next_input_(inputs.first), end_input_(inputs.end) {}

bool Dispatcher::next(Task& task, std::size_t bytes) {
  context_.poll();
  while (const std::optional<Place> lane = wait_for_lane()) {
    if (release(*lane, read(**lane, task, bytes), task)) return true;
  }
  return false;
}

void Dispatcher::stop() {
  const std::scoped_lock lock(mutex_);
  is_stopped_ = true;
  changes_.advance();
}

std::optional<Dispatcher::Place> Dispatcher::wait_for_lane() {
  const std::scoped_lock first_in_line(queue_);
  for (std::unique_lock lock(mutex_);; lock.lock()) {
    if (is_stopped_ || large_ || (lanes_.empty() && next_input_ == end_input_)) return std::nullopt;
    if (const std::optional<Place> lane = free_lane()) {
      (*lane)->is_busy = true;
      return lane;
    }
    const std::uint32_t seen = changes_.count();
    lock.unlock();
    changes_.wait_past(seen);
  }
}

std::optional<Dispatcher::Place> Dispatcher::free_lane() {
  for (auto lane = lanes_.begin(); lane != lanes_.end(); ++lane) {
    if (!lane->is_busy) return lane;
    if (!lane->allows_later) return std::nullopt;
  }
  if (next_input_ == end_input_ || !(lanes_.empty() || inputs_.may_open_early(next_input_))) {
    return std::nullopt;
  }
  return lanes_.insert(lanes_.end(), Lane{{next_input_++}});
}

/// An error takes the place of the input's end, so it is thrown after all earlier results.
Dispatcher::Outcome Dispatcher::read(Lane& lane, Task& task, std::size_t bytes) const {
  task.ticket = lane.ticket;
  task.end.reset();
  ++lane.ticket.batch;
  try {
    if (!lane.feed) lane.feed = inputs_.open(task.ticket.input);
    task.feed = lane.feed;
    if (!lane.feed) return Outcome::NoFeed;
    if (!lane.feed->claim(task.portion, std::min(bytes, lane.feed->shape().batch_bytes))) {
      task.end = {lane.feed->record_count()};
      return Outcome::End;
    }
    const Batch& batch = task.portion.batch;
    const bool is_large =
        !task.portion.is_range && batch.plan->memory_for(batch.size()) > scanner_share(context_);
    return is_large ? Outcome::LargeBatch : Outcome::Batch;
  } catch (...) {
    task.end = {0, std::current_exception()};
    return Outcome::End;
  }
}

/// Returns whether the thread has a task.
bool Dispatcher::release(Place lane, Outcome outcome, Task& task) {
  const std::scoped_lock lock(mutex_);
  changes_.advance();
  if (outcome == Outcome::NoFeed) end_input_ = next_input_ = task.ticket.input;
  if (outcome == Outcome::End && task.end->error) end_input_ = next_input_;
  if (outcome == Outcome::NoFeed || outcome == Outcome::End) {
    lanes_.erase(lane);
    return outcome == Outcome::End;
  }
  lane->is_busy = false;
  // A batch cannot wait for the others to end once some of those come after it. So inputs are read
  // side by side only where batches are small and stay so.
  lane->allows_later = outcome == Outcome::Batch && !task.portion.is_range &&
                       Margins(task.feed->shape()).least_to_cut() <= task.feed->shape().batch_bytes;
  const bool is_alone = lanes_.size() == 1 && task.ticket.input + 1 == next_input_;
  if (outcome == Outcome::Batch || !is_alone) return true;
  large_ = std::move(task);
  return false;
}

}  // namespace gramatrix::searching
