#pragma once

#include <cstdint>
#include <cstring>

#ifdef __CUDACC__
#define PEATVOX_FUNCTION __host__ __device__ __forceinline__
#else
#define PEATVOX_FUNCTION [[gnu::always_inline]] inline
#endif

namespace peatvox {

/// Totals are sums of integers, so that threads, ranks and order change no digit.
using Fixed = std::int64_t;
inline constexpr double fixed_per_unit = 268435456.0;  // 2^28: terms up to 8e6, sums up to 3e10

/// share * value, rounded once, for two floats. Their product is exact in a double, and adding 1.5 * 2^24 leaves
/// the rounded integer in the mantissa, which vectorises on every CPU where a conversion would not.
PEATVOX_FUNCTION Fixed to_fixed(double share, double value) {
    const double shifted = share * value + 25165824.0;
    Fixed bits = 0;
    std::memcpy(&bits, &shifted, sizeof bits);
    return bits - 0x4178000000000000;
}

PEATVOX_FUNCTION double from_fixed(Fixed sum) {
    return static_cast<double>(sum) / fixed_per_unit;
}

}  // namespace peatvox
