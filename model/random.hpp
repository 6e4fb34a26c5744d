#pragma once

#include <Random123/philox.h>

#include <array>
#include <cstdint>

namespace peatvox {

enum class RandomStream : std::uint32_t { lithology, parameter, weather, member_seed };

/// Two numbers in (0, 1) that depend on these arguments alone, and so on no thread, rank or back end.
inline std::array<double, 2> uniform_pair(std::uint32_t seed, RandomStream stream, std::uint32_t i, std::uint32_t j,
                                          std::uint32_t k = 0) {
    const auto words = r123::Philox4x32()({{i, j, k, 0}}, {{seed, static_cast<std::uint32_t>(stream)}});
    return {(words[0] + 0.5) / 4294967296.0, (words[1] + 0.5) / 4294967296.0};
}

}  // namespace peatvox
