#include "host/studies/members.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <set>

#include "base/diagnostics.hpp"
#include "base/limits.hpp"
#include "io/files/checksum.hpp"
#include "io/scenario/keys.hpp"
#include "model/random.hpp"

namespace peatvox {
namespace {

using nlohmann::json;

const std::map<std::string, std::size_t> parameter_counts{
    {"normal", 2}, {"lognormal", 2}, {"uniform", 2}, {"triangular", 3}, {"choice", 0}};

/// TOML nests a dotted key that is not in quotes.
void flatten(const json& tree, const std::string& prefix, json& flat) {
    for (const auto& item : tree.items()) {
        const json& value = item.value();
        const bool is_leaf = !value.is_object() ||
                             (value.size() == 1 && parameter_counts.contains(value.begin().key())) ||
                             find_key(prefix + item.key()) != nullptr;
        if (is_leaf) {
            flat[prefix + item.key()] = value;
        } else {
            flatten(value, prefix + item.key() + ".", flat);
        }
    }
}

void check_distribution(const json& distribution, const std::string& place) {
    const auto kind = distribution.is_object() && distribution.size() == 1
                          ? parameter_counts.find(distribution.begin().key())
                          : parameter_counts.end();
    bool is_valid = kind != parameter_counts.end() && distribution.front().is_array() && !distribution.front().empty();
    if (is_valid && kind->first != "choice") {
        const json& numbers = distribution.front();
        is_valid = numbers.size() == kind->second && std::ranges::all_of(numbers, &json::is_number) &&
                   (kind->first.ends_with("normal") ? numbers[1] >= 0 : std::is_sorted(numbers.begin(), numbers.end()));
    }
    if (!is_valid) {
        throw InputError(
            place +
            " is no distribution. Give { normal = [mean, sd] }, { lognormal = [median, sd of the logarithm] }, { "
            "uniform = [low, high] }, { triangular = [low, mode, high] } or { choice = [...] }.");
    }
}

json drawn(const json& distribution, UniformPair uniform) {
    const std::string kind = distribution.begin().key();
    const json& given = distribution.front();
    const auto [u, v] = uniform;
    if (kind == "choice") return given[static_cast<std::size_t>(u * static_cast<double>(given.size()))];
    const double first = given[0];
    const double second = given[1];
    const double gaussian = std::sqrt(-2 * std::log(u)) * std::cos(2 * std::numbers::pi * v);
    if (kind == "normal") return first + second * gaussian;
    if (kind == "lognormal") return first * std::exp(second * gaussian);
    if (kind == "uniform") return std::lerp(first, second, u);
    const double third = given[2];
    const double width = third - first;
    return u * width < second - first ? first + std::sqrt(u * width * (second - first))
                                      : third - std::sqrt((1 - u) * width * (third - second));
}

}  // namespace

Members::Members(const Scenario& scenario)
    : base_(scenario), sweeps_(json::object()), draws_(json::object()), count_(scenario.integer("ensemble.members")) {
    flatten(scenario.value("ensemble.sweep"), "", sweeps_);
    flatten(scenario.value("ensemble.draw"), "", draws_);
    for (const auto& [key, values] : sweeps_.items()) {
        if (!values.is_array() || values.empty())
            throw InputError(fmt::format("{}: {} needs a list of values.", scenario.place("ensemble.sweep"), key));
        if (draws_.contains(key))
            throw InputError(
                fmt::format("{}: {} is both swept and drawn. Choose one.", scenario.place("ensemble.sweep"), key));
        count_ *= values.size();
        if (count_ > limits::members)
            throw InputError(fmt::format("{} makes more than the limit of {} members. Sweep fewer values.",
                                         scenario.place("ensemble.sweep"), limits::members));
    }
    for (const auto& [key, distribution] : draws_.items())
        check_distribution(distribution, fmt::format("{}: {}", scenario.place("ensemble.draw"), key));
    if (settings(0).empty())
        throw InputError(scenario.place("ensemble") +
                         " varies nothing. Give ensemble.sweep, draw, weather_years or lithology.");
    if (scenario.has("ensemble.weather_years") && scenario.text("groundwater.mode") == "seasonal" &&
        !sweeps_.contains("groundwater.mode")) {
        throw InputError(
            scenario.place("ensemble.weather_years") +
            " needs groundwater.mode \"ditch\" or \"series\". In seasonal mode, draw drought.lowest_drop_m.");
    }
}

json Members::settings(std::size_t index) const {
    // Every combination of the sweep meets the same draws, so that their differences are not noise.
    const auto per_combination = static_cast<std::size_t>(base_.integer("ensemble.members"));
    const auto draw = static_cast<std::uint32_t>(index % per_combination);
    const auto seed = static_cast<std::uint32_t>(base_.integer("ensemble.seed"));
    json settings = json::object();
    std::size_t combination = index / per_combination;
    for (auto sweep = sweeps_.rbegin(); sweep != sweeps_.rend(); ++sweep) {
        settings[sweep.key()] = (*sweep)[combination % sweep->size()];
        combination /= sweep->size();
    }
    for (const auto& [name, distribution] : draws_.items()) {
        const auto stream = static_cast<std::uint32_t>(std::stoul(checksum(name).substr(0, 8), nullptr, 16));
        const Key* key = find_key(name);
        // A draw outside the key's range is drawn again.
        for (std::uint32_t attempt = 0; attempt < 100; ++attempt) {
            json& value = settings[name] =
                drawn(distribution, uniform_pair(seed, RandomStream::parameter, draw, stream, attempt));
            if (key != nullptr && key->type == KeyType::integer && value.is_number())
                value = std::round(value.get<double>());
            if (key == nullptr || !value.is_number() || distribution.contains("choice") ||
                (value >= key->lowest && value <= key->highest))
                break;
        }
    }
    const std::vector<int> pool = base_.integers("ensemble.weather_years");
    for (int year = 0; !pool.empty() && year < base_.year_count(); ++year) {
        const char* key = base_.text("groundwater.mode") == "series" ? "groundwater.years" : "weather.years";
        settings[key].push_back(pool[static_cast<std::size_t>(
            uniform_pair(seed, RandomStream::weather, draw, year).first * static_cast<double>(pool.size()))]);
    }
    if (base_.flag("ensemble.lithology")) {
        settings["subsurface.lithology"] = "sampled";
        settings["subsurface.seed"] =
            static_cast<int>(uniform_pair(seed, RandomStream::member_seed, draw, 0).first * 2e9);
    }
    return settings;
}

Scenario Members::scenario(std::size_t index) const {
    try {
        return base_.with(settings(index));
    } catch (const InputError& error) {
        throw InputError(fmt::format("member {}: {}", index + 1, error.what()));
    }
}

std::vector<std::string> Members::checked_files() const {
    std::set<std::string> files;
    for (std::size_t index = 0; index < count_; ++index) {
        for (const std::string& path : scenario(index).input_files()) files.insert(path);
    }
    return {files.begin(), files.end()};
}

}  // namespace peatvox
