// For scripts/emulate-avx512: the instructions in the kernels that LLVM has no general form for,
// and so cannot lower to AVX2 by itself.
#include <algorithm>
#include <cstdint>

using Bytes = std::int8_t __attribute__((vector_size(64)));
using Shorts = std::int16_t __attribute__((vector_size(64)));
using Ints = std::int32_t __attribute__((vector_size(64)));
using Longs = std::int64_t __attribute__((vector_size(64)));

extern "C" {

/// Looks up within each block of 16 bytes.
Bytes emulated_pshuf_b_512(Bytes table, Bytes indices) {
  Bytes result{};
  for (int i = 0; i < 64; ++i) {
    if (indices[i] >= 0) result[i] = table[i / 16 * 16 + indices[i] % 16];
  }
  return result;
}

/// Each block of 16 bytes takes eight lanes of `a` and then eight of `b`.
Bytes emulated_packuswb_512(Shorts a, Shorts b) {
  Bytes result{};
  for (int i = 0; i < 64; ++i) {
    const int lane = (i % 16 < 8 ? a : b)[i / 16 * 8 + i % 8];
    result[i] = static_cast<std::int8_t>(std::clamp(lane, 0, 255));
  }
  return result;
}

Longs emulated_permvar_di_512(Longs table, Longs indices) {
  Longs result{};
  for (int i = 0; i < 8; ++i) result[i] = table[indices[i] & 7];
  return result;
}

Ints emulated_pternlog_d_512(Ints a, Ints b, Ints c, int truth_table) {
  Ints result{};
  for (int row = 0; row < 8; ++row) {
    if ((truth_table >> row & 1) == 0) continue;
    result |= ((row & 4) != 0 ? a : ~a) & ((row & 2) != 0 ? b : ~b) & ((row & 1) != 0 ? c : ~c);
  }
  return result;
}
}
