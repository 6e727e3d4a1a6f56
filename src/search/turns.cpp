#include "search/turns.hpp"

#include <utility>

#include "gramatrix/error.hpp"

namespace gramatrix::searching {
namespace {

std::size_t parked_size(const Parcel& parcel) {
  return sizeof(Parcel) + parcel.list.capacity() + parcel.text.capacity();
}

}  // namespace

void Turns::hand_in(Ticket ticket, Parcel& parcel, bool is_last) {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [&] {
    return abandoned_ || turn_ == ticket || (is_last && parked_bytes_ < kWaitingBytes);
  });
  if (abandoned_) throw Cancelled();
  if (turn_ != ticket) {
    parked_bytes_ += parked_size(parked_[ticket] = std::exchange(parcel, {}));
    return;
  }
  deliver_unlocked(lock, parcel, is_last);
  if (!is_last) return;
  while (auto next = parked_.extract(turn_)) {
    parked_bytes_ -= parked_size(next.mapped());
    deliver_unlocked(lock, next.mapped(), true);
  }
  changed_.notify_all();
}

void Turns::abandon() {
  const std::scoped_lock lock(mutex_);
  abandoned_ = true;
  changed_.notify_all();
}

void Turns::deliver_unlocked(std::unique_lock<std::mutex>& lock, Parcel& parcel, bool is_last) {
  const Ticket ticket = turn_;
  lock.unlock();
  deliver_(ticket, parcel);
  lock.lock();
  if (is_last)
    turn_ = parcel.end ? Ticket{ticket.input + 1} : Ticket{ticket.input, ticket.batch + 1};
  parcel.end.reset();
}

}  // namespace gramatrix::searching
