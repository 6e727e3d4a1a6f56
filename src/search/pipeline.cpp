#include "search/pipeline.hpp"

#include <tbb/task_group.h>

#include <algorithm>
#include <atomic>
#include <limits>

namespace gramatrix::searching {
namespace {

constexpr std::size_t kSmallestBatchBytes = 1 << 10;

/// Packs one thread's results into parcels, and hands in each that is full.
class Packer final : public HitSink {
 public:
  Packer(Turns& turns, const io::HitWriter* writer, std::size_t parcel_bytes)
      : turns_(turns), writer_(writer), parcel_bytes_(parcel_bytes) {}

  void start(Ticket ticket, double fraction_done) {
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

  void end_input(Parcel::End end) { parcel_.end = std::move(end); }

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
  Ticket ticket_;
  std::size_t sent_ = 0;
};

class Pipeline {
 public:
  Pipeline(const Inputs& inputs, std::uint64_t first_record, Destination destination,
           const InputProgress& progress, const Context& context)
      : destination_(destination),
        progress_(progress),
        context_(context),
        parcel_bytes_(kWaitingBytes / std::max(context.threads(), 4U)),
        is_alone_(context.threads() == 1 || inputs.only_batch_bytes),
        batch_bytes_(inputs.only_batch_bytes.value_or(std::numeric_limits<std::size_t>::max())),
        dispatcher_(inputs, context),
        turns_(inputs.first,
               [this](const Ticket& ticket, Parcel& parcel) { deliver(ticket, parcel); }),
        totals_{.next_record = first_record} {}

  PipelineTotals run() {
    do {
      is_alone_ ? work() : context_.with_threads([this] { run_threads(); });
      if (error_) std::rethrow_exception(error_);
    } while (search_large_batch());
    totals_.next_input = dispatcher_.end();
    return totals_;
  }

 private:
  /// A thread's scanner, and the plan that it must not outlive.
  struct Scratch {
    std::shared_ptr<const Plan> plan;
    std::unique_ptr<BatchScanner> scanner;
  };

  /// A thread that runs out of batches stays free to help an engine within another's batch.
  void run_threads() {
    tbb::task_group group;
    for (unsigned i = 1; i < context_.threads(); ++i) group.run([this] { work(); });
    work();
    group.wait();
  }

  void work() noexcept {
    try {
      Task task;
      Scratch scratch;
      Packer packer(turns_, destination_.writer, parcel_bytes_);
      while (dispatcher_.next(task, batch_bytes_)) carry_out(task, scratch, packer);
    } catch (...) {
      if (!failed_.exchange(true)) error_ = std::current_exception();
      dispatcher_.stop();
      turns_.abandon();
    }
  }

  /// Runs while no other scanner holds memory, so that what fits on one thread fits on any number.
  bool search_large_batch() {
    std::optional<Task> task = dispatcher_.take_large_task();
    if (!task) return false;
    Scratch scratch;
    Packer packer(turns_, destination_.writer, parcel_bytes_);
    carry_out(*task, scratch, packer);
    return true;
  }

  void carry_out(Task& task, Scratch& scratch, Packer& packer) {
    if (task.end) {
      packer.start(task.ticket, 1);
      packer.end_input(*task.end);
      packer.send(true);
      return;
    }
    task.feed->fill(task.portion);
    packer.start(task.ticket, task.portion.fraction_done);
    const Batch& batch = task.portion.batch;
    if (!batch.pieces.empty()) search(batch, scratch, packer);
    const std::size_t sent = packer.send(true);
    // Where hits are dense, smaller batches let each thread finish one without waiting to deliver.
    if (context_.threads() == 1 || batch.pieces.empty()) return;
    const std::size_t most = task.feed->shape().batch_bytes;
    const std::size_t fitting = batch.text_size() * (parcel_bytes_ / 2) / (sent + 1);
    batch_bytes_ = sent < parcel_bytes_ / 8 ? 2 * std::min<std::size_t>(batch_bytes_, most)
                                            : std::max(fitting, kSmallestBatchBytes);
  }

  void search(const Batch& batch, Scratch& scratch, Packer& packer) const {
    if (scratch.plan != batch.plan) {
      scratch.scanner.reset();
      scratch.plan = batch.plan;
      scratch.scanner = scratch.plan->scanner();
    }
    if (destination_.only_counts()) {
      packer.add(scratch.scanner->count(batch));
    } else {
      scratch.scanner->scan(batch, packer);
    }
  }

  void deliver(const Ticket& ticket, Parcel& parcel) {
    if (parcel.end) {
      if (parcel.end->error) std::rethrow_exception(parcel.end->error);
      totals_.next_record += parcel.end->records;
      return;
    }
    totals_.hits += std::exchange(parcel.hits, 0);
    if (destination_.sink != nullptr) parcel.list.move_to(*destination_.sink, totals_.next_record);
    if (destination_.output != nullptr) destination_.output->write(parcel.text);
    parcel.text.clear();
    progress_(ticket.input, parcel.fraction_done);
  }

  Destination destination_;
  const InputProgress& progress_;
  const Context& context_;
  std::size_t parcel_bytes_;
  bool is_alone_;
  std::atomic<std::size_t> batch_bytes_;

  Dispatcher dispatcher_;
  Turns turns_;
  PipelineTotals totals_;
  std::atomic<bool> failed_ = false;
  std::exception_ptr error_;
};

}  // namespace

PipelineTotals run_pipeline(const Inputs& inputs, std::uint64_t first_record,
                            Destination destination, const InputProgress& progress,
                            const Context& context) {
  return Pipeline(inputs, first_record, destination, progress, context).run();
}

}  // namespace gramatrix::searching
