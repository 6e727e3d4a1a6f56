#pragma once

// Include after <hwy/foreach_target.h> and <hwy/highway.h>.
//
// We use Highway's headers but not its library, whose start-up code calibrates a timer for longer
// than a small search takes. So the choice of target is made here.

#include "kernels/isa.hpp"

/// The address of the variant of `function` for the active instruction set.
#if defined(__x86_64__)
#define GRAMATRIX_DISPATCH(function)                                                           \
  (::gramatrix::kernels::active_isa() == ::gramatrix::kernels::Isa::Avx512 ? &N_AVX3::function \
   : ::gramatrix::kernels::active_isa() == ::gramatrix::kernels::Isa::Avx2                     \
       ? &N_AVX2::function                                                                     \
       : &HWY_STATIC_DISPATCH(function))
#else
#define GRAMATRIX_DISPATCH(function) (&HWY_STATIC_DISPATCH(function))
#endif
