#include "host/studies/cheapest_mix.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <random>

namespace peatvox {
namespace {

double least_cost_by_trying_all(const Offers& offers, double needed) {
    std::vector<Offer> sums{{}};
    for (const std::vector<Offer>& own : offers) {
        for (const Offer& before : std::vector(sums)) {
            for (const Offer& offer : own) sums.push_back({before.saving + offer.saving, before.cost + offer.cost});
        }
    }
    double least = INFINITY;
    for (const Offer& sum : sums) least = sum.saving >= needed && sum.cost < least ? sum.cost : least;
    return least;
}

Offers random_offers(std::size_t regions, unsigned seed) {
    std::mt19937 random(seed);
    const auto draw = [&] { return std::uniform_real_distribution(0.0, 1.0)(random); };
    Offers offers(regions, std::vector<Offer>(3));
    for (std::vector<Offer>& own : offers) {
        for (Offer& offer : own) {
            offer.saving = 10 * draw() - 1;
            // Some have one price for all, which leaves the curve nothing to choose by.
            offer.cost = draw() < 0.1 ? NAN : seed % 3 == 0 ? std::abs(offer.saving) : std::floor(8 * draw());
        }
    }
    return offers;
}

TEST(CheapestMix, IsTheCheapestOfAllCombinations) {
    for (unsigned seed = 0; seed < 300; ++seed) {
        const Offers offers = random_offers(1 + seed % 5, seed);
        const double needed = 0.1 * seed - 1;
        const Mix mix = cheapest_mix(offers, needed);
        const double least = least_cost_by_trying_all(offers, needed);
        ASSERT_EQ(mix.is_enough, std::isfinite(least)) << seed;
        if (!mix.is_enough) continue;
        Offer sum;
        for (std::size_t region = 0; region < offers.size(); ++region) {
            const Offer chosen = mix.options[region] == Mix::nothing ? Offer{} : offers[region][mix.options[region]];
            sum = {sum.saving + chosen.saving, sum.cost + chosen.cost};
        }
        EXPECT_GE(sum.saving, needed) << seed;
        EXPECT_NEAR(sum.cost, least, 1e-7) << seed;
    }
}

TEST(CheapestMix, ThousandsOfRegionsComeAsCheapAsTheCurve) {
    const Offers offers = random_offers(2000, 1);
    const double needed = 10'000;
    double curve_cost = 0;
    double lacking = needed;
    for (const AbatementStep& step : abatement_steps(offers)) {
        curve_cost += std::min(lacking, step.more.saving) * step.cost_per_saving;
        lacking -= std::min(lacking, step.more.saving);
    }
    const Mix mix = cheapest_mix(offers, needed);
    EXPECT_GE(mix.total.saving, needed);
    EXPECT_EQ(mix.total.cost, std::ceil(curve_cost));
}

}  // namespace
}  // namespace peatvox
