#pragma once

#include <memory>

#include "support/shared_library.hpp"

namespace gramatrix::io {

/// htslib pulls in libcurl, which takes longer to load than most searches take to run.
const SharedLibrary& htslib();

/// The function `name` of htslib, looked up once where this stands.
#define GRAMATRIX_HTS(name)                                                   \
  ([] {                                                                       \
    static const auto function = htslib().function<decltype(&(name))>(#name); \
    return function;                                                          \
  }())

template <typename Object>
using HtsPointer = std::unique_ptr<Object, void (*)(Object*)>;

}  // namespace gramatrix::io
