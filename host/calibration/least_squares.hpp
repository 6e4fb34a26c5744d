// Minimises a sum of squares within bounds.
#pragma once

#include <functional>
#include <optional>
#include <vector>

namespace peatvox {

using Vector = std::vector<double>;
/// By column.
using Matrix = std::vector<Vector>;

/// Unknowns of which a change by 1 is large and one by 0.001 is negligible.
struct LeastSquares {
    /// None where the unknowns are not allowed together.
    std::function<std::optional<Vector>(const Vector&)> residuals;
    Vector lowest, highest;
    int most_evaluations;
};

struct Minimum {
    Vector unknowns, residuals;
    Matrix slopes;
    std::vector<bool> is_on_bound;
    bool has_converged = false;
};

/// By MINPACK's Levenberg-Marquardt method. The start must be allowed.
Minimum minimise(const LeastSquares& problem, Vector start);

/// The linear problem around a minimum. Unknowns that the data leave open are held by a very weak pull.
class NormalEquations {
public:
    explicit NormalEquations(const Matrix& slopes);

    /// The inverse of JᵀJ times this.
    [[nodiscard]] Vector solve(Vector right) const;
    /// Vectors whose outer products add up to that inverse.
    [[nodiscard]] Matrix inverse_root() const;

private:
    [[nodiscard]] Vector substitute_back(Vector right) const;

    Matrix triangle_;  ///< R of J = QR
};

double dot(const Vector& a, const Vector& b);

}  // namespace peatvox
