#include "host/model.hpp"

#include <fmt/core.h>
#include <omp.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <numeric>
#include <optional>

#include "cuda/devices.hpp"
#include "host/engine/cpu_backend.hpp"
#include "io/scenario_keys.hpp"

namespace peatvox {

namespace {

/// Asked once, before any model has changed it.
int default_threads() {
    static const int threads = omp_get_max_threads();
    return threads;
}

}  // namespace

Model::Model(const ModelOptions& options) : threads_(default_threads()) {
    if (options.threads > 0) threads_ = options.threads;
    if (options.threads < 0 || options.threads > 4096)
        throw InputError(fmt::format("--threads {}: give a number from 1 to 4096.", options.threads));
    std::string why_no_gpu;
    if (options.backend == "auto" || options.backend == "cuda") {
        engine_.backend = make_cuda_backend(options.local_rank, why_no_gpu);
        if (!engine_.backend && options.backend == "cuda")
            throw InputError(
                fmt::format("--backend cuda: there is no usable GPU ({}). Use --backend cpu or auto.", why_no_gpu));
    } else if (options.backend == "thrust-host") {
        engine_.backend = make_thrust_host_backend();
    } else if (options.backend != "cpu") {
        throw InputError(fmt::format("--backend {}: choose auto, cpu, cuda or thrust-host.", options.backend));
    }
    if (!engine_.backend) engine_.backend = make_cpu_backend();
    engine_.device_bytes = engine_.backend->device_bytes();
    if (engine_.device_bytes > 0 && options.device_memory_mb > 0)
        engine_.device_bytes = static_cast<std::size_t>(std::clamp(options.device_memory_mb, 1e-3, 1e9) * (1 << 20));
    description_ = fmt::format("{} ({}, {} thread{}){}", engine_.backend->name(), engine_.backend->device(), threads_,
                               threads_ == 1 ? "" : "s", why_no_gpu.empty() ? "" : "; no GPU: " + why_no_gpu);
}

void Model::use_threads() const {
    omp_set_num_threads(threads_);
}

const Landscape& Model::load(const Scenario& scenario, Reporter& reporter) {
    use_threads();
    if (!landscape_ || !landscape_->serves(scenario)) {
        landscape_ = std::make_shared<Landscape>(scenario, false, reporter);
        ++loads_;
    }
    return *landscape_;
}

std::shared_ptr<const Setup> Model::set_up(const Scenario& given, Reporter& reporter) {
    const Scenario scenario = load(given, reporter).completed(given);
    Site site{landscape_};
    Landscape& landscape = *landscape_;
    const auto key = [&](const std::vector<std::string_view>& prefixes) {
        return fmt::format("{}\n{}", loads_, settings_key(scenario, prefixes));
    };
    const std::string soils_key = key({"subsurface.", "processes.", "ledger.nir", "oxidation.law", "oxidation.m",
                                       "oxidation.organic", "oxidation.density", "oxidation.atlantis"});
    const std::string regions_key = key({"regions.", "start_year", "end_year"});
    const std::string cover_key =
        key({"land_use.map", "land_use.class", "land_use.legend", "habitat.target", "ditches."});
    const std::string overlays_key = soils_key + key({"forest.wood", "forest.suitability", "greenhousepeat."});
    const std::string water_key = soils_key + Water::key(scenario);
    const bool has_series = Water::mode_of(scenario) == WaterMode::series;
    const std::string series_key = has_series
                                       ? soils_key + key({"groundwater.wells", "groundwater.heads", "groundwater.years",
                                                          "weather.years", "start_year", "end_year"})
                                       : "";

    Faults faults;
    std::optional<Factors> factors;
    faults.attempt([&] { factors.emplace(scenario); });
    faults.attempt([&] { site.soils = soils_.get(soils_key, [&] { return Soils(scenario, landscape_, reporter); }); });
    faults.attempt([&] {
        site.regions = regions_.get(regions_key, [&] { return Regions(scenario, landscape, reporter); });
        read_rules(scenario, site.regions->names());
    });
    faults.attempt([&] { site.cover = cover_.get(cover_key, [&] { return Cover(scenario, landscape, reporter); }); });
    if (site.soils) {
        faults.attempt([&] {
            site.overlays =
                overlays_.get(overlays_key, [&] { return Overlays(scenario, landscape, *site.soils, reporter); });
        });
        faults.attempt([&] {
            site.water =
                water_.get(water_key, [&] { return Water(scenario, landscape, *site.soils, stations_, reporter); });
        });
        if (has_series)
            faults.attempt([&] {
                site.series =
                    series_.get(series_key, [&] { return WaterSeries(scenario, landscape, *site.soils, reporter); });
            });
    }
    faults.throw_if_any();
    const auto plan = plan_.get(regions_key + cover_key + overlays_key + water_key + series_key + rules_key(scenario),
                                [&] { return Plan(scenario, site, reporter); });
    return std::make_shared<const Setup>(
        Setup{scenario, site, plan, ForcingPlan(scenario, site, *plan, reporter), *factors});
}

Result Model::run(const Scenario& scenario, Reporter& reporter) {
    const auto setup = set_up(scenario, reporter);
    return run(setup, Request::of(*setup), reporter);
}

Result Model::run(const std::shared_ptr<const Setup>& setup, const Request& request, Reporter& reporter) const {
    use_threads();
    Result result{setup, request, Outcome(*setup, request)};
    std::vector<std::uint32_t> units(setup->plan->unit_count());
    std::iota(units.begin(), units.end(), 0);
    const auto start = Clock::now();
    result.batches = simulate(*setup, request, engine_, units, result.outcome, reporter);
    result.compute_s = seconds_since(start);
    return result;
}

void Model::prepare(const Scenario& scenario, const std::string& path, Reporter& reporter) {
    if (!scenario.has("subsurface.geotop"))
        throw InputError(scenario.place("subsurface.geotop") + " is needed: only GeoTOP is prepared.");
    if (!path.ends_with(".h5")) throw InputError(fmt::format("--out {}: a store's name ends in .h5.", path));
    use_threads();
    landscape_ = std::make_shared<Landscape>(scenario, true, reporter);
    ++loads_;
    const Scenario whole = set_up(scenario, reporter)->scenario;
    // The maps of other modes and processes too, so that the store serves those as well.
    for (const auto& [key, value] : whole.given().items()) {
        const KeyType type = find_key(key)->type;
        if (whole.is_map(key) && (type == KeyType::number_or_map || type == KeyType::number_map_or_schedule))
            landscape_->field(whole, key, reporter);
        if (whole.is_map(key) && type == KeyType::choice_or_map)
            landscape_->classes(whole.source(key), FieldUse::names, reporter);
    }
    landscape_->write_store(path, whole);
}

}  // namespace peatvox
