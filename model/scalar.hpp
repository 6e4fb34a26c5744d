#pragma once

#include <cmath>

#include "model/batch.hpp"
#include "model/forcing.hpp"

/// The physics on one number at a time: `float` on the GPU, `double` in tests.
namespace peatvox::scalar {

template <class Real>
PEATVOX_FUNCTION Real load(const float* value) {
    return *value;
}
template <class Real>
PEATVOX_FUNCTION void store(Real value, float* to) {
    *to = static_cast<float>(value);
}
template <class Real>
PEATVOX_FUNCTION Real select(bool condition, Real yes, Real no) {
    return condition ? yes : no;
}
template <class Real>
PEATVOX_FUNCTION Real lesser(Real a, Real b) {
    return a < b ? a : b;
}
template <class Real>
PEATVOX_FUNCTION Real greater(Real a, Real b) {
    return a > b ? a : b;
}
template <class Real>
PEATVOX_FUNCTION Real mul_add(Real a, Real b, Real c) {
    return a * b + c;
}
template <class Real>
PEATVOX_FUNCTION Real exponential(Real x) {
    return std::exp(x);
}
template <class Real>
PEATVOX_FUNCTION Real logarithm(Real x) {
    return std::log(x);
}
template <class Real>
PEATVOX_FUNCTION Real square_root(Real x) {
    return std::sqrt(x);
}
PEATVOX_FUNCTION bool any_lane(bool condition) {
    return condition;
}

#include "model/physics/all.hpp"

}  // namespace peatvox::scalar
