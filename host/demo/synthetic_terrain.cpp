#include "host/demo/synthetic_terrain.hpp"

#include <algorithm>
#include <cmath>

#include "base/parallel.hpp"

namespace peatvox {
namespace {

constexpr Grid district{110000, 440000, 100, 200, 200};
constexpr Grid country{13600, 338500, 100, 2646, 2811};
constexpr std::size_t national_columns = 3'000'000;
constexpr std::size_t national_peat_columns = 850'000;

double layered_noise(Point at, double size_m, std::uint32_t salt) {
    return 0.6 * smooth_noise(at, size_m, salt) + 0.3 * smooth_noise(at, size_m / 2.7, salt + 1) +
           0.1 * smooth_noise(at, size_m / 7.3, salt + 2);
}

/// The value that `count` of them reach.
float threshold_for(std::vector<float> values, std::size_t count) {
    const auto nth = values.end() - static_cast<std::ptrdiff_t>(count);
    std::nth_element(values.begin(), nth, values.end());
    return *nth;
}

/// Rivers wind from east to west, 11 km apart.
double river_distance_m(Point at) {
    const double wound_m = at.y_m + 1300 * std::sin(at.x_m / 2100) + 3500 * smooth_noise(at, 9000, 11) + 0.12 * at.x_m;
    return std::abs(std::remainder(wound_m, 11000));
}

bool is_near(Point at, Point centre, double radius_m) {
    return std::sqrt(squared_distance_m2(at, centre)) < radius_m * (0.6 + 0.8 * smooth_noise(at, 900, 12));
}

}  // namespace

double lattice_noise(std::int64_t i, std::int64_t j, std::uint32_t salt) {
    std::uint64_t bits = static_cast<std::uint64_t>(i) * 0x9E3779B97F4A7C15 +
                         static_cast<std::uint64_t>(j) * 0xC2B2AE3D27D4EB4F + std::uint64_t{salt} * 0x165667B19E3779F9;
    for (int round = 0; round < 2; ++round) bits = (bits ^ (bits >> 31)) * 0xD6E8FEB86659FD93;
    return static_cast<double>(bits >> 11) * 0x1p-53;
}

double smooth_noise(Point at, double size_m, std::uint32_t salt) {
    const auto i = static_cast<std::int64_t>(at.x_m / size_m);
    const auto j = static_cast<std::int64_t>(at.y_m / size_m);
    const auto eased = [](double t) { return t * t * (3 - 2 * t); };
    const double east = eased(at.x_m / size_m - static_cast<double>(i));
    const auto along = [&](std::int64_t row) {
        return lattice_noise(i, row, salt) * (1 - east) + lattice_noise(i + 1, row, salt) * east;
    };
    const double north = eased(at.y_m / size_m - static_cast<double>(j));
    return along(j) * (1 - north) + along(j + 1) * north;
}

SyntheticTerrain::SyntheticTerrain(bool is_national)
    : is_national_(is_national), grid_(is_national ? country : district), ground_(grid_.size()) {
    std::vector<float> inland(grid_.size());
    std::vector<float> peatiness(grid_.size());
    const auto for_all = [&](auto task) {
        parallel_ranges(grid_.size(), [&](std::size_t begin, std::size_t end) {
            for (std::size_t index = begin; index < end; ++index) task(index, grid_.centre(index));
        });
    };
    for_all([&](std::size_t index, Point at) {
        inland[index] = static_cast<float>(0.5 * layered_noise(at, 60000, 1) -
                                           std::hypot((at.x_m - 146000) / 130000, (at.y_m - 479000) / 150000));
        peatiness[index] =
            static_cast<float>(is_national ? layered_noise(at, 35000, 4) - at.x_m / 6e5
                                           : (125000 - at.x_m) / 30000 + 0.2 * layered_noise(at, 5000, 4));
    });
    const float coast = is_national ? threshold_for(inland, national_columns) : -INFINITY;
    float peat_edge = 0;
    if (is_national) {
        // Ranked among the cells where peat would lie within reach, so that the count comes out.
        std::vector<float> candidates(grid_.size());
        for_all([&](std::size_t index, Point at) {
            const bool could_oxidise =
                inland[index] >= coast && ground(at, 1).peat_m > 0 && ground(at, 1).clay_m < 1.2F;
            candidates[index] = could_oxidise ? peatiness[index] : -INFINITY;
        });
        peat_edge = threshold_for(std::move(candidates), national_peat_columns);
    }
    for_all([&](std::size_t index, Point at) {
        if (inland[index] >= coast) ground_[index] = ground(at, peatiness[index] - peat_edge);
    });
}

SyntheticTerrain::Ground SyntheticTerrain::ground(Point at, double peatiness) const {
    const double river_m = river_distance_m(at);
    const double relief = layered_noise(at, 4000, 20);
    const double drainage = layered_noise(at, 2500, 30);
    Ground ground{.exists = true};
    ground.is_town = is_national_ ? layered_noise(at, 7000, 40) > 0.76 : is_near(at, {121500, 447200}, 1400);
    ground.is_lake =
        peatiness >= 0 && (is_national_ ? layered_noise(at, 6000, 50) > 0.8 : is_near(at, {114500, 454500}, 1300));
    double depth_m = 0.12 + 0.3 * drainage;
    if (peatiness < 0) {
        ground.surface_m = static_cast<float>(-0.6 - 45 * peatiness + 0.8 * relief);
        depth_m += 0.3 - 14 * peatiness;
    } else {
        ground.is_ridge = river_m < 250;
        ground.clay_m =
            ground.is_ridge
                ? 0
                : static_cast<float>(std::round(std::clamp((1500 * (0.5 + relief) - river_m) / 900, 0.0, 1.5) * 2) / 2);
        ground.peat_m = ground.is_ridge
                            ? 0
                            : static_cast<float>(std::round(std::min(0.5 + 22 * peatiness, 2.5 + 5 * relief) * 2) / 2);
        ground.surface_m =
            static_cast<float>(-0.8 - std::min(6 * peatiness, 1.2) + 0.6 * relief + 1.3 * std::exp(-river_m / 600));
        depth_m += 0.45 * std::exp(-river_m / 700);
    }
    ground.ghg_m = static_cast<float>(depth_m);
    ground.glg_m = static_cast<float>(depth_m + 0.3 + 0.25 * smooth_noise(at, 3000, 33));
    return ground;
}

Voxel SyntheticTerrain::voxel(const Ground& ground, Point at, int index) {
    const float depth_m = (static_cast<float>(index) + 0.5F) * voxel_m;
    const float peat_base_m = ground.clay_m + ground.peat_m;
    const auto doubt = [&] {
        return static_cast<int>(6 * lattice_noise(std::lround(at.x_m) + index, std::lround(at.y_m), 60)) * 5;
    };
    if (ground.is_ridge && depth_m < 8) return {1070, depth_m < 1 ? lithoclass::sandy_clay : lithoclass::sand, 0};
    if (ground.peat_m == 0 || depth_m > peat_base_m + 2.5F)
        return {depth_m < 20 ? std::uint16_t{3030} : std::uint16_t{4010}, lithoclass::sand, 0};
    if (depth_m < ground.clay_m) return {1070, lithoclass::clay, static_cast<std::uint8_t>(doubt())};
    if (depth_m < peat_base_m) return {1090, lithoclass::peat, static_cast<std::uint8_t>(100 - doubt())};
    if (depth_m < peat_base_m + 2) return {1100, lithoclass::clay, static_cast<std::uint8_t>(doubt())};
    return {1130, lithoclass::peat, static_cast<std::uint8_t>(90 - doubt())};
}

int SyntheticTerrain::lgn_code(Point point) const {
    const Ground& ground = at(point);
    if (!ground.exists) return 0;
    const auto plot = [&](double width_m, double length_m, std::uint32_t salt) {
        return lattice_noise(static_cast<std::int64_t>(point.x_m / width_m),
                             static_cast<std::int64_t>(point.y_m / length_m), salt);
    };
    if (ground.is_lake) return 16;
    if (ground.is_town) return plot(50, 50, 70) < 0.85 ? 18 : 20;
    if (plot(25, 50, 71) < 0.02) return 26;
    const double crop = plot(75, 350, 72);
    const double wildness = smooth_noise(point, 1700, 73);
    if (ground.peat_m == 0 && !ground.is_ridge)
        return wildness > 0.5 ? (crop < 0.6 ? 12 : 11) : wildness > 0.45 ? 36 : crop < 0.45 ? 2 : 1;
    if (ground.is_ridge || ground.clay_m > 0.5F) return crop < 0.25 ? 3 : crop < 0.35 ? 9 : 1;
    if (wildness > 0.86) return crop < 0.5 ? 43 : crop < 0.8 ? 41 : 42;
    return wildness < 0.14 ? 45 : crop < 0.06 ? 2 : 1;
}

}  // namespace peatvox
