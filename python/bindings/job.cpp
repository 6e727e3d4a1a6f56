#include "job.hpp"

#include <chrono>
#include <future>

#include "values.hpp"

namespace gramatrix::python {
namespace {

constexpr std::chrono::milliseconds kSignalInterval(20);
constexpr std::chrono::milliseconds kQuick(1);

bool is_main_thread() {
  const nb::object main = nb::module_::import_("threading").attr("main_thread")();
  return nb::cast<unsigned long>(main.attr("ident")) == PyThread_get_thread_ident();
}

bool finishes_soon(const std::future<void>& work) {
  const nb::gil_scoped_release released;
  return work.wait_for(kSignalInterval) == std::future_status::ready;
}

}  // namespace

RunOptions Job::options(Keywords& keywords) {
  RunOptions options;
  keywords.read("threads", options.threads);
  keywords.read_size("max_memory", options.max_memory);
  keywords.read("algorithm", options.algorithm);
  keywords.read("backend", options.backend);
  options.on_warning = [this](std::string_view message) {
    const std::scoped_lock lock(warnings_mutex_);
    warnings_.emplace_back(message);
  };
  options.cancel = &cancel_;
  return options;
}

void Job::run(const std::function<void()>& work) {
  const auto start = std::chrono::steady_clock::now();
  if (is_expected_quick_ || !is_main_thread()) {
    const nb::gil_scoped_release released;
    work();
  } else {
    run_beside_signals(work);
  }
  was_quick_ = std::chrono::steady_clock::now() - start < kQuick;
}

/// Only the main thread runs Python's signal handlers, so it must stay free of the work.
void Job::run_beside_signals(const std::function<void()>& work) {
  std::future<void> result = std::async(std::launch::async, std::cref(work));
  while (!finishes_soon(result)) {
    if (PyErr_CheckSignals() == 0) continue;
    {
      const nb::gil_scoped_release released;
      cancel_ = true;
      result.wait();
      cancel_ = false;
    }
    throw nb::python_error();
  }
  result.get();
}

nb::list Job::take_warnings() {
  std::vector<std::string> messages;
  {
    const std::scoped_lock lock(warnings_mutex_);
    messages.swap(warnings_);
  }
  return to_list(messages);
}

}  // namespace gramatrix::python
