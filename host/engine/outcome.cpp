#include "host/engine/outcome.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <set>

#include "base/large_array.hpp"

namespace peatvox {
namespace {

std::size_t sum_count(const PreparedRun& setup, const Request& request) {
    return request.year_count * setup.site.regions->names().size() * land_use_count * column::all_sums + 1;
}

}  // namespace

Request Request::of(const PreparedRun& setup) {
    const Scenario& scenario = setup.scenario;
    Request request{scenario.year_count()};
    std::set<int> years;
    for (const int year : scenario.integers("output.map_years")) {
        if (year < scenario.start_year() || year - scenario.start_year() >= request.year_count) {
            throw InputError(fmt::format("{} has {}, which is outside the run. Give years from start_year to end_year.",
                                         scenario.place("output.map_years"), year));
        }
        years.insert(year - scenario.start_year());
    }
    if (!scenario.has("output.map_years")) years = {0, request.year_count - 1};
    for (int year = 0; scenario.has("output.map_every") && year < request.year_count;
         year += scenario.integer("output.map_every"))
        years.insert(year);
    request.map_years.assign(years.begin(), years.end());
    if (scenario.flag("output.voxels")) {
        const Subsurface& subsurface = setup.site.landscape->subsurface();
        if (subsurface.kind != Subsurface::Kind::geotop)
            throw InputError(scenario.place("output.voxels") +
                             " needs GeoTOP's voxels, which this subsurface has not. Switch it off.");
        request.voxel_depth = 1;
        for (const Plan::Column& column : setup.plan->columns) {
            request.voxel_depth = std::max(
                request.voxel_depth,
                static_cast<int>(subsurface.first_voxel[column.cell + 1] - subsurface.first_voxel[column.cell]));
        }
    }
    const auto memory_bytes = static_cast<std::size_t>(sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGE_SIZE));
    if (request.outcome_bytes(setup) > memory_bytes) {
        throw InputError(
            fmt::format("{}: the results need {} MB, and this computer has {} MB. Ask for fewer map years or regions.",
                        scenario.place("output.map_years"), request.outcome_bytes(setup) >> 20, memory_bytes >> 20));
    }
    return request;
}

std::size_t Request::outcome_bytes(const PreparedRun& setup) const {
    return sum_count(setup, *this) * sizeof(Fixed) +
           setup.plan->columns.size() *
               (map_years.size() * column::kept_row_count(setup.parameters().extended) + voxel_depth) * sizeof(float);
}

Outcome::Outcome(const PreparedRun& setup, const Request& request)
    : is_done(setup.plan->unit_count()),
      sums(sum_count(setup, request)),
      kept(large_array<float>(setup.plan->columns.size() * request.map_years.size() *
                              column::kept_row_count(setup.parameters().extended))),
      voxel_lost_kg_m2(setup.plan->columns.size() * request.voxel_depth) {}

void Outcome::add(const Outcome& other) {
    const auto add_all = [](auto& to, const auto& from) {
        std::ranges::transform(to, from, to.begin(), std::plus<>());
    };
    add_all(is_done, other.is_done);
    add_all(sums, other.sums);
    add_all(kept, other.kept);
    add_all(voxel_lost_kg_m2, other.voxel_lost_kg_m2);
}

}  // namespace peatvox
