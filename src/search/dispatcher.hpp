#pragma once

#include <atomic>
#include <functional>
#include <list>
#include <memory>
#include <mutex>
#include <optional>

#include "search/feed.hpp"
#include "search/turns.hpp"
#include "support/beacon.hpp"

namespace gramatrix::searching {

/// The inputs [first, end) of a job. They are opened in order, one at a time.
struct Inputs {
  std::size_t first = 0;
  std::size_t end = 0;
  /// Null for an input that is searched in another way. None is opened after it.
  std::function<std::unique_ptr<Feed>(std::size_t)> open;
  /// Whether it may be opened while an earlier one is read. Opening a pipe might never return.
  std::function<bool(std::size_t)> may_open_early;
  /// Set if all is one small batch. More memory or threads would take longer than the search.
  std::optional<std::size_t> only_batch_bytes;
};

/// A batch to search, or else the end of an input to report.
struct Task {
  Ticket ticket;
  std::shared_ptr<Feed> feed;
  Feed::Portion portion;
  std::optional<Parcel::End> end;
};

/// Gives threads their batches. Each takes from the earliest input that no other is reading. So
/// where reading is the slow part, as for gzip, several inputs are read at once.
///
/// A thread passes the earliest input over only if another is at it. So some thread always works
/// towards the next delivery, however many wait with later results.
class Dispatcher {
 public:
  Dispatcher(const Inputs& inputs, const Context& context);

  /// Takes up to `bytes` of text. False at the end, after `stop`, and at a batch that is too large
  /// to search beside others.
  bool next(Task& task, std::size_t bytes);

  /// That batch, if there is one. `next` then goes on.
  std::optional<Task> take_large_task() { return std::exchange(large_, std::nullopt); }

  void stop();

  /// The first input that it has not dealt with, once all threads are done.
  std::size_t end() const { return next_input_; }

 private:
  /// An input that has batches left.
  struct Lane {
    Ticket ticket;  ///< The next one.
    std::shared_ptr<Feed> feed;
    bool is_busy = false;
    bool allows_later = false;  ///< Whether to read later inputs while it is busy.
  };
  using Place = std::list<Lane>::iterator;

  enum class Outcome { Opened, NoFeed, Batch, LargeBatch, End };

  std::optional<Place> wait_for_lane();
  std::optional<Place> free_lane();
  Outcome read(Lane& lane, Task& task, std::size_t bytes) const;
  bool has_small_batches(const Task& task) const;
  bool release(Place lane, Outcome outcome, Task& task);

  const Inputs& inputs_;
  const Context& context_;
  std::mutex queue_;  ///< Only the first of the threads that wait for a lane stays awake.
  Beacon changes_;
  std::mutex mutex_;
  std::list<Lane> lanes_;
  std::size_t next_input_;
  std::size_t end_input_;
  std::optional<Task> large_;
  bool is_stopped_ = false;
};

}  // namespace gramatrix::searching
