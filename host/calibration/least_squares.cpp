#include "host/calibration/least_squares.hpp"

#include <cminpack.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <exception>
#include <numeric>
#include <utility>

namespace peatvox {
namespace {

/// Well above the rounding of the model's floats, and its switches between ways of cutting layers.
constexpr double difference_step = 0.004;
constexpr double negligible_step = 3e-4;

/// One descent over the unknowns that are not held on a bound. MINPACK sees their distances from the start.
class Descent {
public:
    Descent(const LeastSquares& problem, Minimum& best, int& evaluations)
        : problem_(problem), best_(best), start_(best.unknowns), evaluations_(evaluations) {
        for (std::size_t at = 0; at < start_.size(); ++at) {
            if (!best.is_on_bound[at]) free_.push_back(at);
        }
    }

    void run() {
        const auto m = static_cast<int>(best_.residuals.size());
        const auto n = static_cast<int>(free_.size());
        Vector moves(n);
        Vector scales(n, 1);
        Vector residuals(m);
        Vector slopes(residuals.size() * n);
        Matrix work(5, Vector(std::max(m, n)));
        std::vector<int> pivots(n);
        std::array<int, 2> counts{};
        constexpr double least_gain = 1e-6;
        if (n > 0)
            lmder(call, this, m, n, moves.data(), residuals.data(), slopes.data(), m, least_gain, 0, 0,
                  problem_.most_evaluations, scales.data(), 2, 1, 0, &counts[0], &counts[1], pivots.data(),
                  work[0].data(), work[1].data(), work[2].data(), work[3].data(), work[4].data());
        if (failure_) std::rethrow_exception(failure_);
    }

    /// Unless they are known for a point very near.
    void find_slopes() {
        if (!best_.slopes.empty() && distance(sloped_at_, best_.unknowns) < 5 * difference_step) return;
        sloped_at_ = best_.unknowns;
        best_.slopes.assign(start_.size(), Vector(best_.residuals.size()));
        for (std::size_t at = 0; at < start_.size(); ++at) {
            for (const double step : {difference_step, -difference_step}) {
                Vector beside = best_.unknowns;
                beside[at] += step;
                const auto there = beside[at] > problem_.highest[at] || beside[at] < problem_.lowest[at]
                                       ? std::nullopt
                                       : evaluate(beside);
                if (!there) continue;
                std::ranges::transform(*there, best_.residuals, best_.slopes[at].begin(),
                                       [&](double a, double b) { return (a - b) / step; });
                break;
            }
        }
    }

private:
    static double distance(const Vector& a, const Vector& b) {
        return a.size() != b.size()
                   ? INFINITY
                   : std::transform_reduce(
                         a.begin(), a.end(), b.begin(), 0.0, [](double x, double y) { return std::max(x, y); },
                         [](double x, double y) { return std::abs(x - y); });
    }

    /// No exception may pass through MINPACK.
    static int call(void* self, int /*m*/, int /*n*/, const double* moves, double* residuals, double* slopes,
                    int /*stride*/, int wanted) {
        auto& descent = *static_cast<Descent*>(self);
        try {
            const bool goes_on =
                descent.evaluations_ < descent.problem_.most_evaluations &&
                (wanted == 1 ? descent.give_residuals(moves, residuals) : descent.give_slopes(moves, slopes));
            return goes_on ? 0 : -1;
        } catch (...) {
            descent.failure_ = std::current_exception();
            return -1;
        }
    }

    std::optional<Vector> evaluate(const Vector& unknowns) {
        ++evaluations_;
        return problem_.residuals(unknowns);
    }

    bool give_residuals(const double* moves, double* residuals) {
        Vector unknowns = start_;
        for (std::size_t at = 0; at < free_.size(); ++at)
            unknowns[free_[at]] =
                std::clamp(start_[free_[at]] + moves[at], problem_.lowest[free_[at]], problem_.highest[free_[at]]);
        const bool is_first = !std::exchange(has_started_, true);
        if (!is_first && distance(unknowns, best_.unknowns) < negligible_step) return false;
        const std::optional<Vector> found = is_first ? best_.residuals : evaluate(unknowns);
        std::fill_n(residuals, best_.residuals.size(), 10 * std::sqrt(dot(best_.residuals, best_.residuals)));
        if (!found) return true;
        std::ranges::copy(*found, residuals);
        if (dot(*found, *found) < dot(best_.residuals, best_.residuals))
            std::tie(best_.unknowns, best_.residuals) = std::tie(unknowns, *found);
        return true;
    }

    /// Stops where a step has passed a bound, so that the next descent starts on it.
    bool give_slopes(const double* moves, double* slopes) {
        for (std::size_t at = 0; at < free_.size(); ++at) {
            const double unknown = start_[free_[at]] + moves[at];
            if (unknown < problem_.lowest[free_[at]] || unknown > problem_.highest[free_[at]]) has_met_bound = true;
        }
        if (has_met_bound) return false;
        find_slopes();
        for (const std::size_t at : free_) slopes = std::ranges::copy(best_.slopes[at], slopes).out;
        return true;
    }

public:
    bool has_met_bound = false;

private:
    const LeastSquares& problem_;
    Minimum& best_;
    Vector start_, sloped_at_;
    int& evaluations_;
    std::vector<std::size_t> free_;
    bool has_started_ = false;
    std::exception_ptr failure_;
};

}  // namespace

double dot(const Vector& a, const Vector& b) {
    return std::transform_reduce(a.begin(), a.end(), b.begin(), 0.0);
}

Minimum minimise(const LeastSquares& problem, Vector start) {
    Minimum best{.residuals = problem.residuals(start).value(), .is_on_bound = std::vector<bool>(start.size())};
    best.unknowns = std::move(start);
    for (int evaluations = 1; evaluations < problem.most_evaluations && !best.has_converged;) {
        Descent descent(problem, best, evaluations);
        descent.run();
        descent.find_slopes();
        const std::vector<bool> held = best.is_on_bound;
        for (std::size_t at = 0; at < held.size(); ++at) {
            const double uphill = dot(best.slopes[at], best.residuals);
            best.is_on_bound[at] =
                uphill > 0 ? best.unknowns[at] <= problem.lowest[at] : best.unknowns[at] >= problem.highest[at];
        }
        best.has_converged =
            evaluations < problem.most_evaluations && !descent.has_met_bound && held == best.is_on_bound;
    }
    return best;
}

NormalEquations::NormalEquations(const Matrix& slopes) : triangle_(slopes.size(), Vector(slopes.size())) {
    const std::size_t n = slopes.size();
    const std::size_t m = slopes.front().size() + n;
    double largest = 1e-12;
    for (const Vector& column : slopes) largest = std::max(largest, std::sqrt(dot(column, column)));
    Vector whole(m * n);
    for (std::size_t at = 0; at < n; ++at) {
        std::ranges::copy(slopes[at], &whole[at * m]);
        whole[at * m + m - n + at] = 1e-7 * largest;
    }
    Matrix work(3, Vector(n));
    qrfac(static_cast<int>(m), static_cast<int>(n), whole.data(), static_cast<int>(m), 0, nullptr, 1, work[0].data(),
          work[1].data(), work[2].data());
    for (std::size_t at = 0; at < n; ++at) {
        std::copy_n(&whole[at * m], at, triangle_[at].begin());
        triangle_[at][at] = work[0][at];
    }
}

Vector NormalEquations::substitute_back(Vector right) const {
    for (std::size_t at = right.size(); at-- > 0;) {
        right[at] /= triangle_[at][at];
        for (std::size_t above = 0; above < at; ++above) right[above] -= triangle_[at][above] * right[at];
    }
    return right;
}

Vector NormalEquations::solve(Vector right) const {
    for (std::size_t at = 0; at < right.size(); ++at) {
        for (std::size_t before = 0; before < at; ++before) right[at] -= triangle_[at][before] * right[before];
        right[at] /= triangle_[at][at];
    }
    return substitute_back(std::move(right));
}

Matrix NormalEquations::inverse_root() const {
    Matrix root(triangle_.size(), Vector(triangle_.size()));
    for (std::size_t at = 0; at < root.size(); ++at) {
        root[at][at] = 1;
        root[at] = substitute_back(root[at]);
    }
    return root;
}

}  // namespace peatvox
