#pragma once

#include <cstdint>

namespace gramatrix::grammar {

/// Makes the memory limit hold while a grammar is read or compiled. Readers and passes are plain
/// functions of a tree, with no job around them, so the allowance belongs to their thread for as
/// long as this object lives. Nothing is given back: a pass keeps its input until it ends.
class MemoryAllowance {
 public:
  /// 0 is no limit. Less than the program itself takes is rounded up.
  explicit MemoryAllowance(std::uint64_t bytes);
  MemoryAllowance(const MemoryAllowance&) = delete;
  MemoryAllowance& operator=(const MemoryAllowance&) = delete;
  ~MemoryAllowance();

  /// Counts `bytes` against the thread's allowance, if it has one, or throws a LimitError.
  static void spend(std::uint64_t bytes);

  /// The whole of the thread's allowance, or 0.
  static std::uint64_t limit();

 private:
  std::uint64_t limit_;
  std::uint64_t spent_ = 0;
  MemoryAllowance* outer_;
};

}  // namespace gramatrix::grammar
