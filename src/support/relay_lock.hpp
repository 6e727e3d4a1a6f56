#pragma once

#include <chrono>
#include <mutex>
#include <thread>

namespace gramatrix {

/// A mutex for work that takes about as long as waking a thread does. The thread that is next in
/// line stays awake for a while, so the lock passes on at once; those behind it sleep.
class RelayLock {
 public:
  void lock() {
    constexpr std::chrono::microseconds kAwake{300};
    const std::scoped_lock next_in_line(queue_);
    for (const auto until = std::chrono::steady_clock::now() + kAwake; !held_.try_lock();) {
      if (std::chrono::steady_clock::now() > until) return held_.lock();
      std::this_thread::yield();
    }
  }

  void unlock() { held_.unlock(); }

 private:
  std::mutex queue_;
  std::mutex held_;
};

}  // namespace gramatrix
