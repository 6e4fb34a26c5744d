// Elementary functions that all back ends share. No include guard: see all.hpp.

/// The rows of a layer or of a column, seen from one lane or one vector of lanes.
template <class Real, std::ptrdiff_t Stride = block_lanes>
struct Lanes {
    float* first;
    [[nodiscard]] PEATVOX_FUNCTION Real operator[](int row) const { return load<Real>(first + row * Stride); }
    PEATVOX_FUNCTION void set(int row, Real value) const { store(value, first + row * Stride); }
    PEATVOX_FUNCTION void add(int row, Real value) const { set(row, (*this)[row] + value); }
};

template <class Real>
using ColumnLanes = Lanes<Real, column_stride>;

template <class Real>
PEATVOX_FUNCTION Real clamped(Real x, Real low, Real high) {
    return lesser(greater(x, low), high);
}

template <class Real>
PEATVOX_FUNCTION Real clamp01(Real x) {
    return clamped(x, Real(0), Real(1));
}

/// 1 or 0. Products of these stand for "and".
template <class Real, class Mask>
PEATVOX_FUNCTION Real one_if(Mask condition) {
    return select(condition, Real(1), Real(0));
}

template <class Real>
PEATVOX_FUNCTION Real adjusted(Real value, Adjustment by) {
    return mul_add(value, Real(by.keep), Real(by.add));
}

/// ln(1 + x) for x from 0 to 1, within 2e-6 of its value.
template <class Real>
PEATVOX_FUNCTION Real log_of_one_plus(Real x) {
    Real sum = mul_add(x, Real(0.0138744845F), Real(-0.0655903064F));
    sum = mul_add(x, sum, Real(0.148294134F));
    sum = mul_add(x, sum, Real(-0.234545201F));
    sum = mul_add(x, sum, Real(0.330975258F));
    sum = mul_add(x, sum, Real(-0.499858994F));
    return x * mul_add(x, sum, Real(0.999998574F));
}

/// 1 - exp(-rate * x) for a product up to `small_decay`. The rate goes into the coefficients, which all lanes share.
template <class Real>
PEATVOX_FUNCTION Real slightly_decayed_share(Real x, float rate = 1) {
    const float second = -0.5F * rate * rate;
    const float third = second * rate * (-1.0F / 3);
    return x * mul_add(x, mul_add(x, mul_add(x, Real(-0.25F * third * rate), Real(third)), Real(second)), Real(rate));
}

/// 1 - exp(-x), without the cancellation that would ruin small x.
template <class Real>
PEATVOX_FUNCTION Real decayed_share(Real x) {
    const Real series = slightly_decayed_share(x);
    const auto is_large = minus_magnitude(x) < Real(-small_decay);
    if (!any_lane(is_large)) return series;
    return select(is_large, Real(1) - exponential(Real(0) - clamped(x, Real(-20), Real(20))), series);
}

/// (1 + erf(x)) / 2: a least-squares fit on [-3, 3], within 2e-5 everywhere.
template <class Real>
PEATVOX_FUNCTION Real erf_step(Real x) {
    const Real u = clamped(x * Real(1.0F / 3), Real(-1), Real(1));
    const Real uu = u * u;
    Real sum = mul_add(uu, Real(-2.10694342F), Real(12.5343541F));
    sum = mul_add(uu, sum, Real(-33.525891F));
    sum = mul_add(uu, sum, Real(53.8496358F));
    sum = mul_add(uu, sum, Real(-58.775892F));
    sum = mul_add(uu, sum, Real(46.8938874F));
    sum = mul_add(uu, sum, Real(-28.626422F));
    sum = mul_add(uu, sum, Real(13.6393584F));
    sum = mul_add(uu, sum, Real(-5.07462816F));
    sum = mul_add(uu, sum, Real(1.69252867F));
    return clamp01(mul_add(u, sum, Real(0.5F)));
}
