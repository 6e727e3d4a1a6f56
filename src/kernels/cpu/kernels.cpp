// Highway includes this file once for each instruction set, and so the kernels below. They are one
// translation unit because its headers take longer to compile than most of them do.

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/kernels.cpp"
#include <hwy/foreach_target.h>

#include "kernels/cpu/bit_rows-inl.hpp"
#include "kernels/cpu/costs-inl.hpp"
#include "kernels/cpu/model_scan-inl.hpp"
#include "kernels/cpu/odds-inl.hpp"
#include "kernels/cpu/product-inl.hpp"
#include "kernels/cpu/profile_filters-inl.hpp"
#include "kernels/cpu/row_steps-inl.hpp"
#include "kernels/cpu/stripes-inl.hpp"
#include "kernels/cpu/text-inl.hpp"
