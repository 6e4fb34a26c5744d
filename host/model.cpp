#include "host/model.hpp"

#include <fmt/core.h>
#include <omp.h>
#include <unistd.h>

#include <algorithm>
#include <numeric>
#include <optional>
#include <utility>

#include "cuda/devices.hpp"
#include "host/engine/cpu_backend.hpp"
#include "host/engine/device_backend.hpp"
#include "host/engine/fallback_backend.hpp"
#include "host/ledger/cautions.hpp"
#include "io/scenario/stored_settings.hpp"

namespace peatvox {

namespace {

/// Asked once, before any model has changed it.
int default_threads() {
    static const int threads = omp_get_max_threads();
    return threads;
}

}  // namespace

bool repays_gpu(const PreparedRun& setup, std::size_t runs, std::size_t cores) {
    // Starting a GPU takes about half a second, in which a core does this much of seasonal oxidation.
    constexpr double column_years_per_core = 2.5e7;
    // A job on a large computer seldom has all of it.
    constexpr std::size_t most_cores = 32;
    return year_cost(setup.parameters()) * static_cast<double>(setup.plan->columns.size() * runs) *
               setup.drivers.forcing.year_count >=
           column_years_per_core * static_cast<double>(std::min(cores, most_cores));
}

Model::Model(const ModelOptions& options) : options_(options), threads_(default_threads()) {
    if (options.threads > 0) threads_ = options.threads;
    if (options.threads < 0 || options.threads > 4096)
        throw InputError(fmt::format("--threads {}: give a number from 1 to 4096.", options.threads));
    std::string why_no_gpu;
    if (options.backend == "cuda") {
        auto gpu = make_cuda_device(options.local_rank, why_no_gpu, options.local_ranks);
        if (!gpu)
            throw InputError(
                fmt::format("--backend cuda: there is no usable GPU ({}). Use --backend cpu or auto.", why_no_gpu));
        use_backend(make_device_backend(std::move(gpu)));
    } else if (options.backend == "thrust-host") {
        use_backend(make_device_backend(make_thrust_host_device()));
    } else if (options.backend == "cpu" || options.backend == "auto") {
        use_backend(make_cpu_backend());
    } else {
        throw InputError(fmt::format("--backend {}: choose auto, cpu, cuda or thrust-host.", options.backend));
    }
    if (options.backend != "auto") return;
    const std::string gpu = find_gpu(options.local_rank, why_no_gpu);
    has_idle_gpu_ = !gpu.empty();
    description_ +=
        has_idle_gpu_ ? fmt::format("; {} for work that repays starting it", gpu) : "; no GPU: " + why_no_gpu;
}

void Model::use_backend(std::shared_ptr<const Backend> backend) {
    engine_ = {std::move(backend)};
    engine_.device_bytes = engine_.backend->device_bytes();
    if (engine_.device_bytes > 0 && options_.device_memory_mb > 0)
        engine_.device_bytes = static_cast<std::size_t>(std::clamp(options_.device_memory_mb, 1e-3, 1e9) * (1 << 20));
    description_ = fmt::format("{} ({}, {} thread{})", engine_.backend->name(), engine_.backend->device(), threads_,
                               threads_ == 1 ? "" : "s");
}

/// Once for each landscape, so that runs which are compared share their back end. It counts the computer's cores and
/// not the job's, so that threads and ranks change no total.
void Model::consider_gpu(const PreparedRun& setup, Reporter& reporter) {
    if (!has_idle_gpu_ || std::exchange(considered_for_gpu_, landscape_identity_) == landscape_identity_ ||
        !repays_gpu(setup, expected_runs_, sysconf(_SC_NPROCESSORS_ONLN)))
        return;
    has_idle_gpu_ = false;
    std::string why_not;
    auto gpu = make_cuda_device(options_.local_rank, why_not, options_.local_ranks);
    if (!gpu) return reporter.warn(fmt::format("the GPU did not start ({}); the CPU does the work.", why_not));
    use_backend(make_fallback_backend(make_device_backend(std::move(gpu)), make_cpu_backend()));
    reporter.note("back end: " + description_);
}

void Model::use_threads() const {
    omp_set_num_threads(threads_);
}

Scenario Model::load_for(const Scenario& given, bool for_store, Reporter& reporter) {
    use_threads();
    const LandscapeSettings settings(given);
    if (landscape_ && !for_store && landscape_->serves(settings) && landscape_identity_.is_current()) {
        note_inputs(landscape_identity_);
        Scenario whole = landscape_->completed(given);
        if (landscape_->layout() == LayoutSettings(whole)) return whole;
    }
    const InputWatch watch;
    const auto fresh = std::make_shared<Landscape>(settings, for_store, reporter);
    Scenario whole = fresh->completed(given);
    fresh->lay_out(whole, reporter);
    landscape_ = fresh;
    landscape_identity_ = watch.identity();
    return whole;
}

const Landscape& Model::load(const Scenario& scenario, Reporter& reporter) {
    load_for(scenario, false, reporter);
    return *landscape_;
}

Model Model::subset(const std::vector<std::uint32_t>& cells, int threads) const {
    Model few({"cpu", threads});
    few.landscape_ = std::make_shared<Landscape>(landscape_->subset(cells));
    few.landscape_identity_ = InputIdentity(landscape_identity_.files());
    few.stations_ = stations_;
    return few;
}

struct Model::StageSettings {
    explicit StageSettings(const Scenario& scenario)
        : soils(scenario), regions(scenario), cover(scenario), ledger_maps(scenario), water(scenario), plan(scenario) {
        if (water.mode == WaterMode::series) series.emplace(scenario);
    }

    SoilSettings soils;
    RegionSettings regions;
    CoverSettings cover;
    LedgerMapSettings ledger_maps;
    WaterSettings water;
    std::optional<SeriesSettings> series;
    PlanSettings plan;
};

Site Model::read_site(const StageSettings& settings, StageIdentities& stages, Faults& faults, Reporter& reporter) {
    Site site{landscape_};
    Landscape& landscape = *landscape_;
    stages.landscape = landscape_identity_;
    const auto stage = [&](auto& value, InputIdentity& identity, auto& memo, const InputIdentity& upstream,
                           const auto& own, auto&... arguments) {
        using Made = typename std::remove_reference_t<decltype(value)>::element_type;
        faults.attempt([&] {
            const auto made = memo.identified(own, {upstream}, [&] { return Made(own, arguments..., reporter); });
            value = made.value;
            identity = made.identity;
        });
    };
    landscape.read_beside_ditches(settings.cover, [&] {
        stage(site.soils, stages.soils, soils_, stages.landscape, settings.soils, landscape_);
        stage(site.regions, stages.regions, regions_, stages.landscape, settings.regions, landscape);
        if (site.regions) faults.attempt([&] { read_rules(settings.plan, site.regions->names()); });
        stage(site.cover, stages.cover, cover_, stages.landscape, settings.cover, landscape);
    });
    if (!site.soils) return site;
    stage(site.overlays, stages.ledger_maps, ledger_maps_, stages.soils, settings.ledger_maps, landscape, *site.soils);
    stage(site.water, stages.water, water_, stages.soils, settings.water, landscape, *site.soils, stations_);
    if (settings.series)
        stage(site.series, stages.series, series_, stages.soils, *settings.series, landscape, *site.soils);
    return site;
}

std::shared_ptr<const PreparedRun> Model::set_up(const Scenario& scenario, Reporter& reporter) {
    return set_up(scenario, {}, reporter);
}

std::shared_ptr<const PreparedRun> Model::set_up(const Scenario& given, const std::vector<Point>& ring,
                                                 Reporter& reporter) {
    const InputWatch watch;
    const Scenario scenario = load_for(given, false, reporter);
    for (const std::string& named : scenario.input_files()) note_input(named);  // also those that this run leaves idle
    const StageSettings settings(scenario);
    Faults faults;
    std::optional<Factors> factors;
    faults.attempt([&] { factors.emplace(scenario); });
    StageIdentities stages;
    Site site = read_site(settings, stages, faults, reporter);
    faults.throw_if_any();
    if (!ring.empty()) {
        const auto split = split_regions_.identified(ring, {stages.regions},
                                                     [&] { return Regions(*site.regions, ring, site.cells()); });
        site.regions = split.value;
        stages.regions = split.identity;
    }
    std::vector upstream{stages.soils, stages.regions, stages.cover, stages.ledger_maps, stages.water};
    if (site.series) upstream.push_back(stages.series);
    const auto plan = plan_.identified(settings.plan, upstream, [&] { return Plan(settings.plan, site, reporter); });
    stages.plan = plan.identity;
    const auto setup = std::make_shared<PreparedRun>(
        PreparedRun{scenario, site, plan.value, ForcingPlan(scenario, site, *plan.value, reporter), *factors});
    setup->stages = stages;
    setup->inputs = watch.identity();
    consider_gpu(*setup, reporter);
    return setup;
}

Result Model::run(const Scenario& scenario, Reporter& reporter) {
    const auto setup = set_up(scenario, reporter);
    Result result = run(setup, Request::of(*setup), reporter);
    reporter.warn_of(cautions_of(result));
    return result;
}

Result Model::run(const std::shared_ptr<const PreparedRun>& setup, const Request& request, Reporter& reporter) const {
    use_threads();
    Result result{setup, request, Outcome(*setup, request)};
    std::vector<std::uint32_t> units(setup->plan->unit_count());
    std::iota(units.begin(), units.end(), 0);
    const LoopMeter meter(engine_);
    result.batches = simulate(*setup, request, engine_, units, result.outcome, reporter);
    result.compute_s = meter.seconds();
    result.overhead = meter.overhead();
    return result;
}

void Model::prepare(const Scenario& scenario, const std::string& path, Reporter& reporter) {
    const LandscapeSettings settings(scenario);
    if (settings.files.profile.is_given || settings.files.atlantis.is_given)
        throw InputError(settings.geotop_place.text + " is needed: only GeoTOP and the soil map are prepared.");
    if (!path.ends_with(".h5")) throw InputError(fmt::format("--out {}: a store's name ends in .h5.", path));
    load_for(scenario, true, reporter);
    considered_for_gpu_ = landscape_identity_;  // nothing is computed
    const Scenario whole = set_up(scenario, reporter)->scenario;
    // The maps of other modes and processes too, so that the store serves those as well.
    for (const Input& input : mapped_inputs(whole)) {
        const KeyType type = input.key->type;
        if (type == KeyType::number_or_map || type == KeyType::number_map_or_schedule)
            landscape_->field(whole, input.key->name, reporter);
        if (type == KeyType::choice_or_map) landscape_->classes(input, FieldUse::names, reporter);
    }
    landscape_->write_store(path, whole);
}

}  // namespace peatvox
