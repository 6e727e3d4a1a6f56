#pragma once

#include <atomic>
#include <functional>
#include <mutex>
#include <string>
#include <vector>

#include "gramatrix/options.hpp"
#include "keywords.hpp"

namespace gramatrix::python {

/// Runs library code without the GIL, stops it on Ctrl-C, and keeps its warnings for Python.
/// It must outlive whatever holds its `RunOptions`.
class Job {
 public:
  /// A job that is expected to be quick runs on the calling thread, since starting another would
  /// take longer than the work. Ctrl-C then waits for its end.
  explicit Job(bool is_expected_quick = false) : is_expected_quick_(is_expected_quick) {}

  RunOptions options(Keywords& keywords);

  /// `work` must not touch Python. If a signal handler raises meanwhile, the work is cancelled and
  /// that exception comes out.
  void run(const std::function<void()>& work);

  /// Of the last run.
  bool was_quick() const { return was_quick_; }

  nb::list take_warnings();

 private:
  void run_beside_signals(const std::function<void()>& work);

  bool is_expected_quick_;
  bool was_quick_ = false;
  std::atomic<bool> cancel_ = false;
  std::mutex warnings_mutex_;
  std::vector<std::string> warnings_;
};

}  // namespace gramatrix::python
