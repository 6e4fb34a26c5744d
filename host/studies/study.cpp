#include "host/studies/study.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>
#include <set>

#include "base/text.hpp"
#include "host/ledger/cautions.hpp"
#include "host/studies/area_means.hpp"
#include "host/studies/members.hpp"
#include "host/studies/solver.hpp"

namespace peatvox {
namespace {

/// The regions, and after them the whole.
std::vector<Amounts> means_by_place(const Result& result, YearRange years) {
    std::vector<Amounts> means = region_means(result, years);
    Amounts whole{};
    for (const Amounts& region : means) add_to(whole, region);
    means.push_back(whole);
    return means;
}

std::vector<double> net_by_place(const Result& result, YearRange years, double times = 1) {
    std::vector<double> net;
    for (const Amounts& place : means_by_place(result, years)) net.push_back(times * place[amount::net_t_co2e]);
    return net;
}

std::vector<Basis> studied_years(const std::vector<StudyOption>& all, const std::vector<int>& asked) {
    const Scenario& baseline = all.front().scenario;
    const YearRange period = Timeline(baseline).period;
    std::vector<Timeline> timelines;
    timelines.reserve(all.size());
    for (const StudyOption& option : all) timelines.emplace_back(option.scenario);
    std::vector<Basis> years;
    for (const int year : asked.empty() ? std::set{period.last} : std::set(asked.begin(), asked.end())) {
        if (year < period.first || year > period.last)
            throw InputError(
                fmt::format("--years {}: {} runs from {} to {}. Choose among those, or change start_year or end_year.",
                            year, baseline.origin(), period.first, period.last));
        years.emplace_back(timelines, period, year, false);
    }
    return years;
}

/// Runs the scenarios of one study, each no further than it needs.
class StudyRuns {
public:
    StudyRuns(Model& model, const std::vector<Basis>& years, TrialReporter& reporter)
        : model_(model), years_(years), reporter_(reporter), start_year_(years.front().so_far.first) {
        for (const Basis& basis : years) last_year_ = std::max(last_year_, basis.years.last);
    }

    StudiedRun plain(const StudyOption& option) {
        std::vector<int> map_years;
        map_years.reserve(years_.size());
        for (const Basis& basis : years_) map_years.push_back(basis.year - start_year_);
        StudiedRun found{option.title, run(option.scenario, last_year_, map_years)};
        for (const Basis& basis : years_) {
            found.means.push_back(means_by_place(found.result, basis.years));
            found.net_so_far_t_co2e.push_back(net_by_place(found.result, basis.so_far, basis.so_far.count()));
        }
        std::vector<std::string> cautions = cautions_of(found.result);
        if (const double area_ha = ditches_above_land_ha(*found.result.setup, last_year_ - start_year_); area_ha > 0)
            cautions.push_back(ditches_above_land_warning(area_ha));
        // What holds in the baseline too is said once.
        for (const std::string& caution : cautions) {
            if (!reporter_.warnings.contains(caution))
                reporter_.warn(option.title.empty() ? caution : fmt::format("“{}”: {}", option.title, caution));
        }
        return found;
    }

    void add_dry_years(const Scenario& scenario, int weather_year, StudiedRun& to) {
        for (const Basis& basis : years_)
            to.dry_net_t_co2e.push_back(net_by_place(
                run(with_lone_dry_year(scenario, basis.year, weather_year), basis.year), {basis.year, basis.year}));
    }

    using NetOfMembers = std::vector<std::vector<Sample>>;  ///< [asked year][place]
    NetOfMembers net_of(const Members& members, std::size_t places) {
        NetOfMembers net(years_.size(), std::vector<Sample>(places));
        for (std::size_t member = 0; member < members.count(); ++member) {
            const Result result = run(members.scenario(member), last_year_);
            for (std::size_t year = 0; year < years_.size(); ++year) {
                const std::vector<double> own = net_by_place(result, years_[year].years);
                for (std::size_t place = 0; place < places; ++place) net[year][place].push_back(own.at(place));
            }
        }
        return net;
    }

    void add_band(const Members& members, const NetOfMembers& baseline, StudiedRun& to) {
        NetOfMembers saved = net_of(members, baseline.front().size());
        for (std::size_t year = 0; year < saved.size(); ++year) {
            std::vector<Band>& bands = to.saved_t_co2e.emplace_back();
            for (std::size_t place = 0; place < saved[year].size(); ++place) {
                Sample& own = saved[year][place];
                std::ranges::transform(baseline[year][place], own, own.begin(), std::minus<>());
                bands.push_back(Band::of(own));
            }
        }
        to.last_saved_t_co2e = saved.back().back();
        std::vector<nlohmann::json> settings;
        settings.reserve(members.count());
        for (std::size_t member = 0; member < members.count(); ++member) settings.push_back(members.settings(member));
        to.shares = DrawnValues(settings).shares_of(to.last_saved_t_co2e);
    }

private:
    Result run(const Scenario& scenario, int last_year, const std::vector<int>& map_years = {}) {
        Result result = Area().run(model_, scenario, {last_year - start_year_ + 1, map_years}, reporter_);
        ++reporter_.trials;
        return result;
    }

    Model& model_;
    const std::vector<Basis>& years_;
    TrialReporter& reporter_;
    int start_year_;
    int last_year_ = 0;
};

/// What only the runs can show.
void check_against_baseline(const StudyOption& option, const StudiedRun& own, const StudiedRun& baseline) {
    const double area_ha = own.means.front().back()[amount::area_ha];
    const double baseline_ha = baseline.means.front().back()[amount::area_ha];
    if (own.means.front().size() != baseline.means.front().size() ||
        std::abs(area_ha - baseline_ha) > 1e-5 * baseline_ha)
        throw InputError(fmt::format(
            "{}: changes the cells, as it has {:.6g} ha where the baseline has {:.6g}. Give its maps a fill.",
            option.file, area_ha, baseline_ha));
    if (std::abs(own.net_so_far_t_co2e.back().back() - baseline.net_so_far_t_co2e.back().back()) > 1e-6 * area_ha)
        return;
    const Names idle = idle_changes(baseline.result.setup->scenario, option.scenario);
    if (!idle.empty()) throw InputError(fmt::format("{}: changes nothing. {}", option.file, idle.front()));
}

}  // namespace

Study study(Model& model, const Scenario& baseline, const std::vector<StudyOption>& options,
            const StudyRequest& request, Reporter& outer_reporter) {
    const InputWatch watch;
    std::vector<StudyOption> all{{"", baseline.origin(), baseline}};
    all.insert(all.end(), options.begin(), options.end());
    std::vector<Members> members;
    for (StudyOption& option : all) {
        option.scenario = as_studied(option.scenario, false);
        // Before any work, for their refusals.
        if (request.dry_weather_year)
            with_lone_dry_year(option.scenario, Period(baseline).start_year, *request.dry_weather_year);
        if (request.members) members.emplace_back(with_standard_band(option, baseline, *request.members));
    }
    Study found{studied_years(all, request.years)};
    const std::size_t run_count =
        all.size() * (1 + (request.dry_weather_year ? found.years.size() : 0) + request.members.value_or(0));
    model.expect_runs(run_count);
    TrialReporter reporter(outer_reporter, "studying", static_cast<double>(run_count));
    for (const Basis& basis : found.years) reporter.warn_of(basis.warnings(false));
    StudyRuns runs(model, found.years, reporter);
    for (const StudyOption& option : all) {
        const bool is_baseline = &option == all.data();
        StudiedRun& own = is_baseline ? found.baseline : found.options.emplace_back();
        own = runs.plain(option);
        if (!is_baseline) check_against_baseline(option, own, found.baseline);
        if (request.dry_weather_year) runs.add_dry_years(option.scenario, *request.dry_weather_year, own);
    }
    if (request.members) {
        reporter.warn_of(members.front().warnings());
        const auto of_baseline = runs.net_of(members.front(), found.baseline.means.front().size());
        for (std::size_t index = 0; index < options.size(); ++index)
            runs.add_band(members[index + 1], of_baseline, found.options[index]);
    }
    found.inputs = watch.identity();
    return found;
}

}  // namespace peatvox
