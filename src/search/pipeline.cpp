#include "search/pipeline.hpp"

#include <tbb/task_group.h>

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <map>
#include <mutex>
#include <optional>

#include "gramatrix/error.hpp"
#include "support/relay_lock.hpp"

namespace gramatrix::searching {
namespace {

constexpr std::size_t kSmallestBatchBytes = 1 << 10;
/// For the results of all threads together.
constexpr std::size_t kWaitingBytes = 16 << 20;

/// Results on their way from a thread to the destination.
struct Parcel {
  HitList list;
  std::string text;
  std::uint64_t hits = 0;
  double fraction_done = 0;

  std::size_t bytes() const { return list.bytes() + text.size(); }
};

/// Delivers parcels in the order of their tickets, one at a time.
class Turns {
 public:
  using Deliver = std::function<void(Parcel&)>;

  Turns(Deliver deliver, std::size_t most_parked)
      : deliver_(std::move(deliver)), most_parked_(most_parked) {}

  /// Empties `parcel`. The last one of a ticket is parked if its turn has not come and there is
  /// room; otherwise this waits for the turn.
  void hand_in(std::uint64_t ticket, Parcel& parcel, bool is_last) {
    std::unique_lock lock(mutex_);
    const auto can_park = [&] {
      return is_last && parked_.size() < most_parked_ && parked_bytes_ < kWaitingBytes;
    };
    changed_.wait(lock, [&] { return abandoned_ || turn_ == ticket || can_park(); });
    if (abandoned_) throw Cancelled();
    if (turn_ != ticket) {
      parked_bytes_ += parcel.bytes();
      parked_.emplace(ticket, std::exchange(parcel, {}));
      return;
    }
    deliver_unlocked(lock, parcel);
    if (!is_last) return;
    while (auto next = parked_.extract(++turn_)) {
      parked_bytes_ -= next.mapped().bytes();
      deliver_unlocked(lock, next.mapped());
    }
    changed_.notify_all();
  }

  /// Makes every `hand_in`, waiting or yet to come, throw.
  void abandon() {
    const std::scoped_lock lock(mutex_);
    abandoned_ = true;
    changed_.notify_all();
  }

 private:
  void deliver_unlocked(std::unique_lock<std::mutex>& lock, Parcel& parcel) {
    lock.unlock();
    deliver_(parcel);
    lock.lock();
  }

  Deliver deliver_;
  std::size_t most_parked_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::uint64_t turn_ = 0;
  std::map<std::uint64_t, Parcel> parked_;
  std::size_t parked_bytes_ = 0;
  bool abandoned_ = false;
};

/// Packs one thread's results into parcels, and hands in each that is full.
class Packer final : public HitSink {
 public:
  Packer(Turns& turns, const io::HitWriter* writer, std::size_t parcel_bytes)
      : turns_(turns), writer_(writer), parcel_bytes_(parcel_bytes) {}

  void start(std::uint64_t ticket, double fraction_done) {
    ticket_ = ticket;
    parcel_.fraction_done = fraction_done;
    sent_ = 0;
  }

  void take(std::span<const Hit> hits) override {
    add(hits.size());
    writer_ != nullptr ? writer_->append(hits, parcel_.text) : parcel_.list.take(hits);
    if (parcel_.bytes() >= parcel_bytes_) send(false);
  }

  void end_record(const SearchedRecord& record) override {
    writer_ != nullptr ? writer_->append(record, parcel_.text) : parcel_.list.end_record(record);
  }

  void add(std::uint64_t hits) { parcel_.hits += hits; }

  /// Returns the bytes that the ticket has sent so far.
  std::size_t send(bool is_last) {
    sent_ += parcel_.bytes();
    turns_.hand_in(ticket_, parcel_, is_last);
    return sent_;
  }

 private:
  Turns& turns_;
  const io::HitWriter* writer_;
  std::size_t parcel_bytes_;
  Parcel parcel_;
  std::uint64_t ticket_ = 0;
  std::size_t sent_ = 0;
};

class Pipeline {
 public:
  Pipeline(Chunker& chunker, Destination destination, const std::function<void(double)>& progress,
           const Context& context)
      : chunker_(chunker),
        destination_(destination),
        progress_(progress),
        context_(context),
        parcel_bytes_(kWaitingBytes / std::max(context.threads(), 4U)),
        turns_([this](Parcel& parcel) { deliver(parcel); }, 16 * context.threads()) {}

  std::uint64_t run() {
    do {
      context_.with_threads([this] { run_threads(); });
      if (error_) std::rethrow_exception(error_);
    } while (search_large_batch());
    return hits_;
  }

 private:
  struct Task {
    Batch batch;
    std::uint64_t ticket = 0;
    double fraction_done = 0;
  };

  /// A thread's scanner, and the plan that it must not outlive.
  struct Scratch {
    std::shared_ptr<const Plan> plan;
    std::unique_ptr<BatchScanner> scanner;
  };

  /// A thread that runs out of batches stays free to help an engine within another's batch.
  void run_threads() {
    if (context_.threads() == 1) return work();
    tbb::task_group group;
    for (unsigned i = 1; i < context_.threads(); ++i) group.run([this] { work(); });
    work();
    group.wait();
  }

  void work() noexcept {
    try {
      Task task;
      if (!read(task)) return;
      Scratch scratch;
      Packer packer(turns_, destination_.writer, parcel_bytes_);
      do search(task, scratch, packer);
      while (read(task));
    } catch (...) {
      if (!failed_.exchange(true)) error_ = std::current_exception();
      turns_.abandon();
    }
  }

  /// False at the end, or at a batch too large to search beside others.
  bool read(Task& task) {
    const std::scoped_lock lock(reading_);
    context_.poll();
    if (failed_ || broken_ || large_) return false;
    broken_ = true;  // Stays so if the reader throws, which is before `failed_` can be set.
    const bool more = chunker_.next(task.batch, batch_bytes_);
    broken_ = false;
    if (!more) return false;
    task.ticket = tickets_++;
    task.fraction_done = chunker_.fraction_done();
    const std::uint64_t bytes = task.batch.plan->memory_for(task.batch);
    if (context_.threads() == 1 || bytes <= context_.memory_limit() / 2 / context_.threads())
      return true;
    large_ = std::move(task);
    return false;
  }

  /// Runs while no other scanner holds memory, so that what fits on one thread fits on any number.
  bool search_large_batch() {
    if (!large_) return false;
    Scratch scratch;
    Packer packer(turns_, destination_.writer, parcel_bytes_);
    search(*large_, scratch, packer);
    large_.reset();
    return true;
  }

  void search(const Task& task, Scratch& scratch, Packer& packer) {
    if (scratch.plan != task.batch.plan) {
      scratch.scanner.reset();
      scratch.plan = task.batch.plan;
      scratch.scanner = scratch.plan->scanner();
    }
    BatchScanner& scanner = *scratch.scanner;
    packer.start(task.ticket, task.fraction_done);
    if (destination_.only_counts()) {
      packer.add(scanner.count(task.batch));
    } else {
      scanner.scan(task.batch, packer);
    }
    const std::size_t sent = packer.send(true);
    // Where hits are dense, smaller batches let each thread finish one without waiting to deliver.
    if (context_.threads() == 1) return;
    const std::size_t fitting = task.batch.text_size() * (parcel_bytes_ / 2) / (sent + 1);
    batch_bytes_ = sent < parcel_bytes_ / 8
                       ? std::min(2 * batch_bytes_, chunker_.batch_bytes())
                       : std::clamp(fitting, kSmallestBatchBytes, chunker_.batch_bytes());
  }

  void deliver(Parcel& parcel) {
    hits_ += std::exchange(parcel.hits, 0);
    if (destination_.sink != nullptr) parcel.list.move_to(*destination_.sink);
    if (destination_.output != nullptr) destination_.output->write(parcel.text);
    parcel.text.clear();
    progress_(parcel.fraction_done);
  }

  Chunker& chunker_;
  Destination destination_;
  const std::function<void(double)>& progress_;
  const Context& context_;
  std::size_t parcel_bytes_;
  std::atomic<std::size_t> batch_bytes_ = chunker_.batch_bytes();

  RelayLock reading_;
  std::uint64_t tickets_ = 0;
  std::optional<Task> large_;
  bool broken_ = false;

  Turns turns_;
  std::uint64_t hits_ = 0;
  std::atomic<bool> failed_ = false;
  std::exception_ptr error_;
};

}  // namespace

std::uint64_t run_pipeline(Chunker& chunker, Destination destination,
                           const std::function<void(double)>& progress, const Context& context) {
  return Pipeline(chunker, destination, progress, context).run();
}

}  // namespace gramatrix::searching
