#pragma once

#include <cassert>

/// States an invariant. It is checked in the sanitizer and fuzzer builds, and costs nothing in a
/// release. Bad input is never its business: that throws.
#ifdef NDEBUG
#define GRAMATRIX_ASSERT(condition) static_cast<void>(sizeof(static_cast<bool>(condition)))
#else
#define GRAMATRIX_ASSERT(condition) assert(condition)
#endif
