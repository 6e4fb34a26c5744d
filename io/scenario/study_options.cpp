#include "io/scenario/study_options.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <functional>
#include <nlohmann/json.hpp>

#include "base/diagnostics.hpp"
#include "base/text.hpp"
#include "io/scenario/ensemble_settings.hpp"
#include "io/scenario/idle_settings.hpp"
#include "io/scenario/site_settings.hpp"

namespace peatvox {
namespace {

bool has_same_cells(const Scenario& a, const Scenario& b) {
    return LandscapeSettings(a).files == LandscapeSettings(b).files && LayoutSettings(a) == LayoutSettings(b) &&
           RegionSettings(a).map == RegionSettings(b).map;
}

void check_option(const StudyOption& option, const Scenario& baseline) {
    if (changed_keys(baseline, option.scenario).empty())
        throw InputError(fmt::format("{}: changes nothing in {}. Give it a measure or another value, or leave it out.",
                                     option.file, baseline.origin()));
    if (!has_same_cells(baseline, option.scenario))
        throw InputError(fmt::format(
            "{}: changes the cells or the regions, so it cannot be set against the baseline. Put those keys in {}.",
            option.file, baseline.origin()));
    if (Period(baseline) != Period(option.scenario))
        throw InputError(fmt::format("{}: changes start_year or end_year, which all options share. Put that in {}.",
                                     option.file, baseline.origin()));
    if (water_mode_of(baseline) != water_mode_of(option.scenario))
        throw InputError(
            fmt::format("{}: changes groundwater.mode, and the difference between two water models would pass for its "
                        "saving. Give the baseline that mode too: --set groundwater.mode={}.",
                        option.file, option.scenario.text("groundwater.mode")));
}

std::string option_title(const LayerSource& source, const Scenario& own) {
    if (!source.title.empty() || !source.json.empty()) return source.title.empty() ? source.name : source.title;
    const std::string title(trimmed(own.layers().back().title.value_or("")));
    return title.empty() ? std::filesystem::path(source.name).stem().string() : title;
}

std::vector<StudyOption> options_on(const Scenario& baseline, const std::vector<LayerSource>& sources,
                                    const std::function<Scenario(const LayerSource&)>& with_option) {
    if (sources.empty()) throw InputError("a study needs options. Give at least one.");
    std::vector<StudyOption> options;
    Faults faults;
    for (const LayerSource& source : sources) {
        faults.attempt([&] {
            const Scenario own = with_option(source);
            const StudyOption option{option_title(source, own), source.name, own};
            if (const auto same = std::ranges::find(options, option.title, &StudyOption::title); same != options.end())
                throw InputError(fmt::format("{}: has the title {}, as {} has. Give each option its own.", option.file,
                                             in_quotes(option.title), same->file));
            check_option(option, baseline);
            options.push_back(option);
        });
    }
    faults.throw_if_any();
    return options;
}

}  // namespace

Names changed_keys(const Scenario& baseline, const Scenario& option) {
    Names changed;
    for (const Key& key : scenario_keys()) {
        const bool is_inert = key.name == "title" || key.name == "synthetic" || key.name.starts_with("output.") ||
                              key.name.starts_with("ensemble.");
        if (!is_inert && !is_entry_key(key) && baseline.value(key.name) != option.value(key.name))
            changed.emplace_back(key.name);
    }
    return changed;
}

std::vector<StudyOption> read_study_options(const std::string& scenario, const Names& layers, const Names& settings,
                                            const Names& files) {
    std::vector<LayerSource> sources;
    for (const std::string& file : files) sources.push_back({file});
    return options_on(Scenario::from_files(scenario, layers, settings), sources, [&](const LayerSource& source) {
        Names all = layers;
        all.push_back(source.name);
        return Scenario::from_files(scenario, all, settings);
    });
}

std::vector<StudyOption> read_study_options(const Scenario& scenario, const nlohmann::json& overrides,
                                            const std::vector<LayerSource>& sources) {
    return options_on(scenario.with_overrides(overrides), sources, [&](const LayerSource& source) {
        return scenario.with_layers({source}).with_overrides(overrides);
    });
}

Names idle_changes(const Scenario& baseline, const Scenario& option) {
    // A scenario may hold the keys of another mode without a warning, but an option is there for its keys.
    nlohmann::json own = nlohmann::json::object();
    for (const std::string& key : changed_keys(baseline, option)) {
        if (option.has(key) && !option.value(key).is_array()) own[key] = option.value(key);
    }
    const Names known = idle_settings(baseline);
    Names warnings = idle_settings(option.with_overrides(own));
    std::erase_if(warnings, [&](const std::string& warning) { return std::ranges::count(known, warning) > 0; });
    for (std::string& warning : warnings) {
        if (constexpr std::string_view place = "changes: "; warning.starts_with(place)) warning.erase(0, place.size());
    }
    return warnings;
}

Scenario with_lone_dry_year(const Scenario& scenario, int year, int weather_year) {
    if (water_mode_of(scenario) != WaterMode::ditch)
        throw InputError(fmt::format(
            R"(--drought needs groundwater.mode = "ditch", which {} does not have. In seasonal mode, give drought.lowest_drop_m in the scenario.)",
            scenario.origin()));
    return scenario.with(
        {{"drought.weather_year", weather_year}, {"drought.years", {year}}, {"drought.every", nullptr}});
}

Scenario with_standard_band(const StudyOption& option, const Scenario& baseline, int members) {
    if (members < static_cast<int>(fewest_members_for_a_band))
        throw InputError(fmt::format(
            "--members {}: too few for a 5th and a 95th percentile. Give {} or more, and 100 for a band to quote.",
            members, fewest_members_for_a_band));
    if (option.scenario.text("ledger.factors") != baseline.text("ledger.factors"))
        throw InputError(option.file +
                         ": changes ledger.factors, which the band draws. Leave out --members, or this option.");
    nlohmann::json changes;
    for (const Key& key : scenario_keys()) {
        if (key.name.starts_with("ensemble.")) changes[std::string(key.name)] = baseline.value(key.name);
    }
    changes.update({{"ensemble.standard", true}, {"ensemble.members", members}, {"ensemble.sweep", nullptr}});
    return option.scenario.with(changes);
}

}  // namespace peatvox
