#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <cmath>

#include "host/materials.hpp"
#include "model/level_area.hpp"
#include "model/scalar.hpp"

namespace peatvox::scalar {
namespace {

constexpr Parameters usual{.samples = 1,
                           .temperature_terms = short_temperature_terms,
                           .aeration_length_m = 0.4F,
                           .max_depth_m = 1.2F,
                           .floor_per_mineral = 1.0F / 19,
                           .thinning_midpoint = 0.2F,
                           .thinning_width = 0.1F,
                           .rich_per_mineral = 1};

TEST(Functions, FollowTheStandardLibrary) {
    for (int step = -500; step <= 500; ++step) {
        const double x = step / 100.0;
        EXPECT_NEAR(erf_step(static_cast<float>(x)), (1 + std::erf(x)) / 2, 3e-5) << x;
        EXPECT_NEAR(decayed_share(x), -std::expm1(-x), 2e-5 * std::abs(std::expm1(-x))) << x;
    }
}

// The check values of the next five tests are those of Atlans.jl (Deltares).
constexpr Material soft_clay{.a = 0.01737F, .b = 0.1303F, .c = 0.008686F, .ocr = 2.15F};

TEST(Isotache, InitialAge) {
    EXPECT_NEAR(std::exp(soft_clay.log_initial_age_days()), 20997.097, 0.05);
}

TEST(Isotache, OneDayOfCreep) {
    double log_age_days = 0;
    const auto strain =
        isotache_strain<double>(soft_clay.a, soft_clay.c, soft_clay.isotache_exponent(), 0, 0, log_age_days);
    EXPECT_NEAR(decayed_share(strain), 0.0060, 5e-6);
    EXPECT_NEAR(std::exp(log_age_days), 2, 1e-5);
}

TEST(Overburden, TotalStress) {
    Overburden<double> overburden{0};
    double top_m = 0;
    for (const double expected_pa : {5000, 17500, 32500, 47500}) {
        const double pore_pa = water_weight_n_m3 * std::max(top_m + 0.5 - 1, 0.0);
        EXPECT_DOUBLE_EQ(overburden.descend(share_above(1.0, top_m, 1.0), 10000, 15000 - water_weight_n_m3) + pore_pa,
                         expected_pa);
        ++top_m;
    }
}

TEST(Shrinkage, OneDay) {
    const Material clay{.clay_fraction = 0.8F, .organic_fraction = 0.1F};
    const double factor = shrinkage_factor(1.7, clay.water_m3_kg(), clay.solids_m3_kg());
    EXPECT_NEAR(factor, 0.475005417, 1e-8);
    EXPECT_NEAR(shrinkage_share(factor * 1.2 * -std::expm1(-1 / (60 * 365.25))), 8.6696867e-6, 1e-12);
}

TEST(Oxidation, OneDayOfAtlantis) {
    EXPECT_NEAR(atlantis_loss_kg_m2(0.001, 1.0, 1.0) * thinning_m_per_kg_m2(1.0, 200.0, 800.0, 1 / 200.0, usual),
                2.5e-6, 1e-12);
}

TEST(Isotache, AHugeLoadStaysFiniteInFloat) {
    float log_age_days = 10;
    const float strain = isotache_strain(0.002F, 0.0008F, 35.0F, log_of_ratio(1e5F, 10.0F), 5.9F, log_age_days);
    EXPECT_NEAR(strain, 0.03 * std::log(1e4) + 0.0008 * (5.9 - 10), 1e-5);
    EXPECT_NEAR(log_age_days, 5.9, 1e-4);
}

TEST(LevelArea, PercentileInterpolatesAsForWholeCells) {
    const std::array<AreaMember, 3> members{{{0, 0, 2, 0}, {0, 1, 1, 10}, {0, 2, 1, 30}}};
    EXPECT_FLOAT_EQ(area_statistic_m(members.begin(), members.end(), -1), 10);
    EXPECT_FLOAT_EQ(area_statistic_m(members.begin(), members.end(), 50), 5);
    EXPECT_FLOAT_EQ(area_statistic_m(members.begin(), members.end(), 100), 30);
}

TEST(Fixed, RoundsToItsStep) {
    EXPECT_EQ(to_fixed(0.5F, -3), -402653184);
    EXPECT_EQ(to_fixed(1, 1e-9F), 0);
    EXPECT_DOUBLE_EQ(from_fixed(to_fixed(1, 4e6F)), 4e6);
}

TEST(Oxidation, NothingTurnsNegativeAndTheLossIsWhatTheLayersLack) {
    setenv("RC_PARAMS", "seed=1 max_success=300", 0);
    EXPECT_TRUE(rc::check([] {
        const auto between = [](float low, float high) {
            return std::lerp(low, high, static_cast<float>(*rc::gen::resize(100, rc::gen::inRange(0, 1001))) / 1000);
        };
        constexpr int count = 8;
        std::vector<float> values(count * layer::basic_rows * block_lanes);
        const auto rows = [&](int index) { return Lanes<float>{&values[index * layer::basic_rows * block_lanes]}; };
        double stock_kg_m2 = 0;
        for (int index = 0; index < count; ++index) {
            rows(index).set(layer::thickness_m, between(0, 0.3F));
            rows(index).set(layer::organic_kg_m2, between(0, 30));
            rows(index).set(layer::mineral_kg_m2, std::max(between(-30, 60), 0.0F));
            rows(index).set(layer::rich_m_per_kg_m2,
                            rows(index)[layer::thickness_m] / std::max(rows(index)[layer::organic_kg_m2], 1e-9F));
            stock_kg_m2 += rows(index)[layer::organic_kg_m2];
        }
        const float water_m = between(-0.5F, 3);
        const float sample = water_m / usual.aeration_length_m;
        const std::array<float, 4> temperature{1, 0, 0, 0};
        const ColumnYear<float> year{{water_m, water_m},       &sample, 1, temperature.data(),
                                     std::exp(between(-5, 4)), false};
        double lost_kg_m2 = 0;
        for (int years = 0; years < 60; ++years)
            lost_kg_m2 += oxidise_layers(rows(0), count, year, usual).organic_kg_m2;
        for (int index = 0; index < count; ++index) stock_kg_m2 -= rows(index)[layer::organic_kg_m2];
        RC_ASSERT(*std::min_element(values.begin(), values.end()) >= 0);
        RC_ASSERT(std::abs(stock_kg_m2 - lost_kg_m2) <= 1e-5 * lost_kg_m2);
    }));
}

}  // namespace
}  // namespace peatvox::scalar
