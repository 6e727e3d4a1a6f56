#pragma once

#include <mutex>
#include <optional>

namespace gramatrix {

/// A value that is made on first use. Threads may share it. If making it throws, the next use tries
/// again.
template <typename Value>
class Lazy {
 public:
  /// The first call constructs the value from `arguments`.
  template <typename... Arguments>
  const Value& get(const Arguments&... arguments) const {
    const std::scoped_lock lock(mutex_);
    if (!value_) value_.emplace(arguments...);
    return *value_;
  }

  /// The first call takes the value that `make` returns.
  template <typename Make>
  const Value& made_by(Make make) const {
    const std::scoped_lock lock(mutex_);
    if (!value_) value_.emplace(make());
    return *value_;
  }

 private:
  mutable std::mutex mutex_;
  mutable std::optional<Value> value_;
};

}  // namespace gramatrix
