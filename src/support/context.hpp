#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <mutex>
#include <string_view>

#include "gramatrix/options.hpp"

namespace gramatrix {

/// What one job shares between its threads: the thread count, the memory budget, warnings,
/// progress and cancellation. Every member may be called from any thread.
class Context {
 public:
  explicit Context(RunOptions options = {});

  const RunOptions& options() const { return options_; }
  unsigned threads() const { return threads_; }

  std::uint64_t memory_limit() const { return memory_limit_; }
  std::uint64_t memory_left() const;

  /// Counts `bytes` against the budget, or throws a LimitError that names `what`.
  /// Call it before allocating. `Reservation` pairs it with `release`.
  void reserve(std::uint64_t bytes, std::string_view what) const;
  void release(std::uint64_t bytes) const noexcept;

  void warn(std::string_view message) const;
  void progress(double fraction_done) const;

  /// Throws `Cancelled` if the user asked to stop. Cheap enough for any outer loop.
  void poll() const;

  /// Runs `work` with oneTBB limited to `threads()`. With one thread, oneTBB is never started.
  void with_threads(const std::function<void()>& work) const;

  /// Calls `body(i)` for each i in [0, count), in parallel. Calls may nest.
  void parallel_for(std::size_t count, const std::function<void(std::size_t)>& body) const;

 private:
  RunOptions options_;
  unsigned threads_;
  std::uint64_t memory_limit_;
  mutable std::atomic<std::uint64_t> memory_used_ = 0;
  mutable std::mutex callback_mutex_;
};

/// A share of a job's memory budget, given back on destruction.
class Reservation {
 public:
  /// `what` completes "not enough memory for ..." and must outlive the reservation.
  Reservation(const Context& context, std::string_view what, std::uint64_t bytes = 0);
  Reservation(Reservation&& other) noexcept;
  Reservation& operator=(Reservation&&) = delete;
  ~Reservation();

  void resize(std::uint64_t bytes);
  std::uint64_t bytes() const { return bytes_; }
  std::string_view what() const { return what_; }

 private:
  const Context* context_;
  std::string_view what_;
  std::uint64_t bytes_ = 0;
};

}  // namespace gramatrix
