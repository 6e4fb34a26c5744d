// At most one option for each region, for the least cost that saves enough: a knapsack with multiple choice.
#pragma once

#include <vector>

namespace peatvox {

struct Offer {
    double saving = 0;
    double cost = 0;  ///< not negative; NaN if it cannot be chosen
};
using Offers = std::vector<std::vector<Offer>>;  ///< [region][option]

/// A region going on to a further option, with what that adds.
struct AbatementStep {
    std::size_t region;
    int option;
    Offer more;
    double cost_per_saving;
};
/// The cheapest saving first. An option that a blend of two others beats is no step.
std::vector<AbatementStep> abatement_steps(const Offers& offers);

struct Mix {
    static constexpr int nothing = -1;
    std::vector<int> options;  ///< by region
    Offer total;
    bool is_enough = false;  ///< if not, this saves the most that can be saved
    double least_cost = 0;   ///< that any mix can have: its own, unless the search was cut short
};
Mix cheapest_mix(const Offers& offers, double needed_saving);

}  // namespace peatvox
