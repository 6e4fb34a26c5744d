// Random numbers that depend on nothing but their place.
#pragma once

#include <Random123/philox.h>

#include <cstdint>

#include "model/portable.hpp"

namespace peatvox {

enum class RandomStream : std::uint32_t { lithology, parameter, weather, member_seed, block_shift };

struct UniformPair {
    double first, second;
};

/// Two numbers in (0, 1) that depend on these arguments alone, and so on no thread, rank or back end.
PEATVOX_FUNCTION UniformPair uniform_pair(std::uint32_t seed, RandomStream stream, std::uint32_t i, std::uint32_t j,
                                          std::uint32_t k = 0) {
    const auto words = r123::Philox4x32()({{i, j, k, 0}}, {{seed, static_cast<std::uint32_t>(stream)}});
    return {(words.v[0] + 0.5) / 4294967296.0, (words.v[1] + 0.5) / 4294967296.0};
}

}  // namespace peatvox
