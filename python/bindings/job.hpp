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
  RunOptions options(Keywords& keywords);

  /// `work` must not touch Python. If a signal handler raises meanwhile, the work is cancelled and
  /// that exception comes out.
  void run(const std::function<void()>& work);

  nb::list take_warnings();

 private:
  std::atomic<bool> cancel_ = false;
  std::mutex warnings_mutex_;
  std::vector<std::string> warnings_;
};

}  // namespace gramatrix::python
