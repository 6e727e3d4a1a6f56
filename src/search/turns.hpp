#pragma once

#include <condition_variable>
#include <cstdint>
#include <exception>
#include <functional>
#include <map>
#include <mutex>
#include <optional>
#include <string>

#include "search/hit_sink.hpp"

namespace gramatrix::searching {

/// For the results that all threads together hold back.
inline constexpr std::size_t kWaitingBytes = 16 << 20;

/// The place of a batch in the order of results.
struct Ticket {
  std::size_t input = 0;
  std::uint64_t batch = 0;

  auto operator<=>(const Ticket&) const = default;
};

/// Results on their way from a thread to the destination.
struct Parcel {
  /// The last ticket of an input has this in place of results.
  struct End {
    std::uint64_t records = 0;
    std::exception_ptr error;
  };

  HitList list;
  std::string text;
  std::uint64_t hits = 0;
  double fraction_done = 0;
  std::optional<End> end;

  std::size_t bytes() const { return list.bytes() + text.size(); }
};

/// Delivers parcels in the order of their tickets, one at a time.
class Turns {
 public:
  using Deliver = std::function<void(const Ticket&, Parcel&)>;

  Turns(std::size_t first_input, Deliver deliver)
      : deliver_(std::move(deliver)), turn_{first_input} {}

  /// Empties `parcel`. The last one of a ticket is parked if its turn has not come and there is
  /// room; otherwise this waits for the turn.
  void hand_in(Ticket ticket, Parcel& parcel, bool is_last);

  /// Makes every `hand_in`, waiting or yet to come, throw.
  void abandon();

 private:
  void deliver_unlocked(std::unique_lock<std::mutex>& lock, Parcel& parcel, bool is_last);

  Deliver deliver_;
  std::mutex mutex_;
  std::condition_variable changed_;
  Ticket turn_;
  std::map<Ticket, Parcel> parked_;
  std::size_t parked_bytes_ = 0;
  bool abandoned_ = false;
};

}  // namespace gramatrix::searching
