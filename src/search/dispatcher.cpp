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
    if (!lane->is_busy && (lane == lanes_.begin() || lane->feed->is_light())) return lane;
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
  try {
    if (!lane.feed) {
      lane.feed = inputs_.open(task.ticket.input);
      return lane.feed ? Outcome::Opened : Outcome::NoFeed;
    }
    task.feed = lane.feed;
    ++lane.ticket.batch;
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

/// A large batch cannot wait for the others to end once some of those come after it. So later
/// inputs are read only after a plan for the longest hits has shown that no batch will be large.
bool Dispatcher::has_small_batches(const Task& task) const {
  const Target::Shape& shape = task.feed->shape();
  const Batch& batch = task.portion.batch;
  const std::size_t most = 3 * shape.batch_bytes;  // With the margins, and a circle's origin.
  return batch.longest >= shape.max_length && Margins(shape).least_to_cut() <= shape.batch_bytes &&
         batch.plan->memory_for({most, most}) <= scanner_share(context_);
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
  if (outcome == Outcome::Opened) return false;
  lane->allows_later = !task.portion.is_range && has_small_batches(task);
  const bool is_alone = lanes_.size() == 1 && task.ticket.input + 1 == next_input_;
  if (outcome == Outcome::Batch || !is_alone) return true;
  large_ = std::move(task);
  return false;
}

}  // namespace gramatrix::searching
