// Gives Highway vectors the operators and primitives that the physics asks of a number type.
// No include guard: included once per instruction set, inside HWY_NAMESPACE.

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::ScalableTag<float>;
inline constexpr std::ptrdiff_t vector_lanes = hn::MaxLanes(Tag());

/// Several vectors side by side, so that the processor has work while one waits for a result: as many as its
/// registers can hold through the innermost loop.
inline constexpr int pack_vectors = HWY_TARGET == HWY_AVX2 ? 2 : 4;
inline constexpr std::ptrdiff_t pack_lanes = pack_vectors * vector_lanes;

// Lambdas would not inherit the instruction set with every compiler.
#define PEATVOX_EACH _Pragma("GCC unroll 4") for (int i = 0; i < pack_vectors; ++i)
#define PEATVOX_RETURN_EACH(Type, expression) \
    Type result;                              \
    PEATVOX_EACH result.v[i] = (expression);  \
    return result

struct Pack {
    hn::Vec<Tag> v[pack_vectors];
    Pack() = default;
    PEATVOX_FUNCTION explicit Pack(float value) { PEATVOX_EACH v[i] = hn::Set(Tag(), value); }
};

struct PackMask {
    hn::Mask<Tag> v[pack_vectors];
};

PEATVOX_FUNCTION Pack operator+(const Pack& a, const Pack& b) {
    PEATVOX_RETURN_EACH(Pack, hn::Add(a.v[i], b.v[i]));
}
PEATVOX_FUNCTION Pack operator-(const Pack& a, const Pack& b) {
    PEATVOX_RETURN_EACH(Pack, hn::Sub(a.v[i], b.v[i]));
}
PEATVOX_FUNCTION Pack operator*(const Pack& a, const Pack& b) {
    PEATVOX_RETURN_EACH(Pack, hn::Mul(a.v[i], b.v[i]));
}
PEATVOX_FUNCTION Pack operator/(const Pack& a, const Pack& b) {
    PEATVOX_RETURN_EACH(Pack, hn::Div(a.v[i], b.v[i]));
}
PEATVOX_FUNCTION Pack lesser(const Pack& a, const Pack& b) {
    PEATVOX_RETURN_EACH(Pack, hn::Min(a.v[i], b.v[i]));
}
PEATVOX_FUNCTION Pack greater(const Pack& a, const Pack& b) {
    PEATVOX_RETURN_EACH(Pack, hn::Max(a.v[i], b.v[i]));
}
PEATVOX_FUNCTION PackMask operator<(const Pack& a, const Pack& b) {
    PEATVOX_RETURN_EACH(PackMask, hn::Lt(a.v[i], b.v[i]));
}
PEATVOX_FUNCTION PackMask operator>(const Pack& a, const Pack& b) {
    return b < a;
}
PEATVOX_FUNCTION Pack exponential(const Pack& x) {
    PEATVOX_RETURN_EACH(Pack, hn::Exp(Tag(), x.v[i]));
}
PEATVOX_FUNCTION Pack logarithm(const Pack& x) {
    PEATVOX_RETURN_EACH(Pack, hn::Log(Tag(), x.v[i]));
}
PEATVOX_FUNCTION Pack square_root(const Pack& x) {
    PEATVOX_RETURN_EACH(Pack, hn::Sqrt(x.v[i]));
}
PEATVOX_FUNCTION Pack mul_add(const Pack& a, const Pack& b, const Pack& c) {
    PEATVOX_RETURN_EACH(Pack, hn::MulAdd(a.v[i], b.v[i], c.v[i]));
}
PEATVOX_FUNCTION Pack select(const PackMask& mask, const Pack& yes, const Pack& no) {
    PEATVOX_RETURN_EACH(Pack, hn::IfThenElse(mask.v[i], yes.v[i], no.v[i]));
}
template <class Real>
PEATVOX_FUNCTION Real load(const float* values) {
    PEATVOX_RETURN_EACH(Real, hn::Load(Tag(), values + i * vector_lanes));
}
PEATVOX_FUNCTION void store(const Pack& value, float* to) {
    PEATVOX_EACH hn::Store(value.v[i], Tag(), to + i * vector_lanes);
}
PEATVOX_FUNCTION bool any_lane(const PackMask& mask) {
    hn::Mask<Tag> any = mask.v[0];
    PEATVOX_EACH any = hn::Or(any, mask.v[i]);
    return !hn::AllFalse(Tag(), any);
}

#undef PEATVOX_RETURN_EACH
#undef PEATVOX_EACH
