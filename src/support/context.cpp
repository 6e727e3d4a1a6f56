#include "support/context.hpp"

#include <fmt/core.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <utility>

#include "gramatrix/error.hpp"
#include "support/machine.hpp"
#include "support/text.hpp"

namespace gramatrix {

Context::Context(RunOptions options)
    : options_(std::move(options)),
      threads_(options_.threads != 0 ? options_.threads : usable_cores()),
      // The rest is left for what no engine counts: the program, buffers and allocator slack.
      memory_limit_(options_.max_memory != 0 ? options_.max_memory : available_memory() / 5 * 4) {}

std::uint64_t Context::memory_left() const {
  return memory_limit_ - std::min(memory_limit_, memory_used_.load());
}

void Context::reserve(std::uint64_t bytes, std::string_view what) const {
  std::uint64_t used = memory_used_.load();
  do {
    if (bytes > memory_limit_ - used) {
      throw LimitError(
          fmt::format("not enough memory for {}: it needs {} with {} in use, and the limit is {} "
                      "(--max-memory)",
                      what, format_bytes(bytes), format_bytes(used), format_bytes(memory_limit_)));
    }
  } while (!memory_used_.compare_exchange_weak(used, used + bytes));
}

void Context::release(std::uint64_t bytes) const noexcept { memory_used_ -= bytes; }

void Context::warn(std::string_view message) const {
  if (!options_.on_warning) return;
  const std::scoped_lock lock(callback_mutex_);
  options_.on_warning(message);
}

void Context::progress(double fraction_done) const {
  if (!options_.on_progress) return;
  const std::scoped_lock lock(callback_mutex_);
  options_.on_progress(fraction_done);
}

void Context::poll() const {
  if (options_.cancel != nullptr && options_.cancel->load(std::memory_order_relaxed)) {
    throw Cancelled();
  }
}

void Context::with_threads(const std::function<void()>& work) const {
  if (threads_ == 1) return work();
  // oneTBB prints a warning when asked for more workers than there are cores.
  static const unsigned cores = usable_cores();
  const int wanted = static_cast<int>(std::min(threads_, cores));
  if (tbb::this_task_arena::max_concurrency() == wanted) return work();
  tbb::task_arena(wanted).execute(work);
}

void Context::parallel_for(std::size_t count, const std::function<void(std::size_t)>& body) const {
  if (threads_ == 1 || count <= 1) {
    for (std::size_t i = 0; i < count; ++i) body(i);
    return;
  }
  // Isolation keeps a waiting thread from taking up outer work while its scratch is in use.
  with_threads([&] {
    tbb::this_task_arena::isolate([&] { tbb::parallel_for(std::size_t{0}, count, body); });
  });
}

Reservation::Reservation(const Context& context, std::string_view what, std::uint64_t bytes)
    : context_(&context), what_(what) {
  resize(bytes);
}

Reservation::Reservation(Reservation&& other) noexcept
    : context_(other.context_), what_(other.what_), bytes_(std::exchange(other.bytes_, 0)) {}

Reservation::~Reservation() { context_->release(bytes_); }

void Reservation::resize(std::uint64_t bytes) {
  if (bytes > bytes_) {
    context_->reserve(bytes - bytes_, what_);
  } else {
    context_->release(bytes_ - bytes);
  }
  bytes_ = bytes;
}

}  // namespace gramatrix
