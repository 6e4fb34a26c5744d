#include "host/simulation.hpp"

#include <fmt/core.h>
#include <omp.h>
#include <unistd.h>

#include <algorithm>
#include <mutex>
#include <optional>
#include <set>

#include "host/batch_builder.hpp"
#include "io/parallel.hpp"

namespace peatvox {
namespace {

/// A level area of more columns than this is spread over the threads, rather than given to one.
constexpr std::size_t large_unit_columns = 16384;

std::size_t sum_count(const Setup& setup, const Request& request) {
    return request.year_count * setup.site.regions->names().size() * land_use_count * column::all_sums + 1;
}

std::span<const std::uint32_t> columns_of(const Plan& plan, std::uint32_t unit) {
    return std::span(plan.order).subspan(plan.unit_starts[unit], plan.unit_starts[unit + 1] - plan.unit_starts[unit]);
}

/// One thread's means of running batches and adding their results to the outcome.
class Worker {
public:
    Worker(const Setup& setup, const Request& request, const Backend& backend, Outcome& outcome, std::mutex& totals)
        : builder(setup, request.year_count),
          setup_(setup),
          request_(request),
          backend_(backend),
          outcome_(outcome),
          totals_(totals) {}

    void run(std::span<const std::uint32_t> units) {
        const BatchRequest asked{request_.year_count, request_.map_years, request_.voxel_depth > 0};
        prepare_result(builder.batch, asked, setup_.parameters().extended, result_);
        backend_.run(builder.batch, setup_.drivers.forcing, asked, result_);
        const Fixed lost_t_co2 = keep_columns();
        if (request_.voxel_depth > 0) keep_voxels();
        const std::lock_guard guard(totals_);
        add_totals();
        outcome_.sums.back() += lost_t_co2;
        for (const std::uint32_t unit : units) outcome_.is_done[unit] = 1;
    }

    BatchBuilder builder;

private:
    Fixed keep_columns() {
        const std::size_t positions = builder.batch.positions();
        const std::size_t columns = setup_.plan->columns.size();
        Fixed lost_t_co2 = 0;
        for (std::size_t position = 0; position < positions; ++position) {
            const std::uint32_t column = builder.column_at[position];
            if (column == Cells::none) continue;
            lost_t_co2 += to_fixed(
                builder.share_at[position],
                static_cast<float>(result_.organic_lost_kg_m2[position] * setup_.parameters().t_co2_ha_per_kg_m2));
            for (std::size_t row = 0; row * positions < result_.kept.size(); ++row)
                outcome_.kept[row * columns + column] = result_.kept[row * positions + position];
        }
        return lost_t_co2;
    }

    void keep_voxels() {
        LayerCutter cutter(setup_, request_.year_count);
        const std::ptrdiff_t stride =
            (setup_.parameters().extended ? layer::extended_rows : layer::basic_rows) * block_lanes;
        std::vector<LayerRun> runs;
        for (std::size_t position = 0; position < builder.column_at.size(); ++position) {
            const std::size_t column = builder.column_at[position];
            if (column == Cells::none) continue;
            runs.clear();
            cutter.cut(setup_.plan->columns[column], runs);
            std::size_t at = builder.batch.blocks[position / block_lanes].first_layer_value +
                             layer::organic_kg_m2 * block_lanes + position % block_lanes;
            for (const LayerRun& run : runs) {
                for (int index = 0; index < run.count; ++index, at += stride) {
                    outcome_.voxel_lost_kg_m2[column * request_.voxel_depth + run.voxel] +=
                        run.rows[layer::organic_kg_m2] - builder.batch.layers[at];
                }
            }
        }
    }

    void add_totals() {
        const std::size_t regions = setup_.site.regions->names().size();
        const Fixed* from = result_.sums.data();
        for (int year = 0; year < request_.year_count; ++year) {
            for (const BatchBuilder::Slot& slot : builder.slots) {
                const LandUse use = setup_.plan->fates.tracks[slot.track].at(year);
                Fixed* to =
                    &outcome_
                         .sums[((year * regions + slot.region) * land_use_count + index_of(use)) * column::all_sums];
                for (int row = 0; row < column::all_sums; ++row) to[row] += *from++;
            }
        }
    }

    const Setup& setup_;
    const Request& request_;
    const Backend& backend_;
    Outcome& outcome_;
    std::mutex& totals_;
    BatchResult result_;
};

/// Fills the device with whole units, as many as fit. Returns how many it took.
std::size_t fill_device(Worker& worker, const Setup& setup, const Request& request, std::size_t device_bytes,
                        std::span<const std::uint32_t> units) {
    const auto build = [&](std::size_t most) {
        worker.builder.clear();
        std::size_t count = 0;
        while (count < most && worker.builder.bytes(request.map_years.size()) <= device_bytes)
            worker.builder.add(columns_of(*setup.plan, units[count++]));
        return count;
    };
    const std::size_t count = build(units.size());
    const std::size_t bytes = worker.builder.bytes(request.map_years.size());
    if (bytes <= device_bytes) return count;
    if (count > 1) return build(count - 1);
    throw InputError(
        fmt::format("{} columns that go together (a level area is never split) need {} MB, but the device has {} MB. "
                    "Raise --device-memory, or use --backend cpu.",
                    columns_of(*setup.plan, units.front()).size(), (bytes >> 20) + 1, device_bytes >> 20));
}

}  // namespace

Request Request::of(const Setup& setup) {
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

std::size_t Request::outcome_bytes(const Setup& setup) const {
    return sum_count(setup, *this) * sizeof(Fixed) +
           setup.plan->columns.size() *
               (map_years.size() * column::kept_row_count(setup.parameters().extended) + voxel_depth) * sizeof(float);
}

Outcome::Outcome(const Setup& setup, const Request& request)
    : is_done(setup.plan->unit_count()),
      sums(sum_count(setup, request)),
      kept(setup.plan->columns.size() * request.map_years.size() * column::kept_row_count(setup.parameters().extended)),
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

void prepare_result(const Batch& batch, const BatchRequest& request, bool extended, BatchResult& result) {
    result.sums.assign(request.year_count * batch.slot_count * column::all_sums, 0);
    result.kept.assign(request.map_years.size() * column::kept_row_count(extended) * batch.positions(), 0);
    result.organic_lost_kg_m2.assign(batch.positions(), 0);
}

std::size_t simulate(const Setup& setup, const Request& request, const Engine& engine,
                     std::span<const std::uint32_t> units, Outcome& outcome, Reporter& reporter,
                     Clock::time_point deadline) {
    std::vector<std::uint32_t> small;
    std::vector<std::uint32_t> large;
    for (const std::uint32_t unit : units) {
        if (outcome.is_done[unit] == 0)
            (engine.device_bytes > 0 || columns_of(*setup.plan, unit).size() > large_unit_columns ? large : small)
                .push_back(unit);
    }
    std::mutex totals;
    std::atomic<std::size_t> batches = 0;
    std::atomic<std::size_t> done = units.size() - small.size() - large.size();
    const auto report = [&] {
        reporter.step("computing", static_cast<double>(done) / static_cast<double>(units.size()));
    };
    const auto is_late = [&] { return batches > 0 && Clock::now() > deadline; };
    std::vector<std::optional<Worker>> workers(omp_get_max_threads());
    const auto own_worker = [&]() -> Worker& {
        std::optional<Worker>& worker = workers[omp_get_thread_num()];
        return worker ? *worker : worker.emplace(setup, request, *engine.backend, outcome, totals);
    };
    const auto run = [&](std::span<const std::uint32_t> next) {
        Worker& worker = own_worker();
        std::size_t count = 1;
        if (engine.device_bytes > 0) {
            count = fill_device(worker, setup, request, engine.device_bytes, next);
        } else {
            worker.builder.clear();
            worker.builder.add(columns_of(*setup.plan, next.front()));
        }
        worker.run(next.first(count));
        done += count;
        ++batches;
        return count;
    };
    for (std::span<const std::uint32_t> rest(large); !rest.empty() && !is_late();) {
        report();
        rest = rest.subspan(run(rest));
    }
    parallel_for(small.size(), [&](std::size_t index) {
        if (omp_get_thread_num() == 0) report();
        if (!is_late()) run(std::span(small).subspan(index, 1));
    });
    return batches;
}

}  // namespace peatvox
