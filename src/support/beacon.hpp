#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <thread>

namespace gramatrix {

/// A counter that threads wait on, for work that takes about as long as waking a thread does. So a
/// waiter stays awake for a while before it sleeps.
class Beacon {
 public:
  std::uint32_t count() const { return count_; }

  void advance() {
    ++count_;
    count_.notify_all();
  }

  void wait_past(std::uint32_t count) const {
    constexpr std::chrono::microseconds kAwake{300};
    for (const auto until = std::chrono::steady_clock::now() + kAwake; count_ == count;) {
      std::chrono::steady_clock::now() < until ? std::this_thread::yield() : count_.wait(count);
    }
  }

  void wait_for(std::uint32_t count) const {
    for (std::uint32_t seen = count_; seen != count; seen = count_) wait_past(seen);
  }

 private:
  std::atomic<std::uint32_t> count_ = 0;
};

}  // namespace gramatrix
