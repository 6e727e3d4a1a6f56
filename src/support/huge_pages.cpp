#include "support/huge_pages.hpp"

#include <sys/mman.h>

namespace gramatrix {

void prefer_huge_pages(void* block, std::size_t bytes) {
  constexpr std::size_t kHugePageBytes = 2 << 20;
  if (bytes < 2 * kHugePageBytes) return;
  std::align(kHugePageBytes, kHugePageBytes, block, bytes);
  madvise(block, bytes / kHugePageBytes * kHugePageBytes, MADV_HUGEPAGE);  // Only a hint.
}

}  // namespace gramatrix
