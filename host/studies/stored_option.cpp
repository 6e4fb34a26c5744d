#include "host/studies/stored_option.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "host/run_record.hpp"
#include "host/studies/comparison.hpp"
#include "io/tables/table.hpp"

namespace peatvox {

std::vector<StoredOption> StoredOption::all_in(const std::string& folder, const std::string& further_column,
                                               Reporter* reporter) {
    const auto results = std::make_shared<const StoredResults>(folder, results_format_version, reporter);
    std::vector<std::string> names = results->combinations();
    const char* table = !names.empty()           ? "sweep_summary_percentiles.csv"
                        : results->is_ensemble() ? "summary_percentiles.csv"
                                                 : "summary.csv";
    if (names.empty()) names.push_back(results->name());
    std::vector<StoredOption> options(names.size());
    for (StoredRow& row : results->rows(table)) {
        StoredOption& option = options.at(std::max(row.combination, 1) - 1);
        option.combination = row.combination;
        if (row.values.contains("area_ha")) option.summary.push_back(std::move(row));  // a swept end_year leaves blanks
    }
    for (std::size_t index = 0; index < names.size(); ++index) {
        if (options[index].summary.empty())
            throw InputError(folder + ": its summary has no rows. Run the scenario again.");
        options[index].results = results;
        options[index].name = names[index];
    }
    const std::size_t each = results->record().value("members", 1) / names.size();
    for (StoredOption& option : options)
        option.members.assign(each, results->is_ensemble() ? std::vector<StoredRow>() : option.summary);
    if (!results->is_ensemble()) return options;
    // There may be thousands of members, so only the columns that the finding speaks of.
    const Names columns{"member",     "area_ha",          "peat_area_ha",    "oxidation_t_co2", "subsidence_mm",
                        "net_t_co2e", "summer_supply_m3", "peat_net_t_co2e", further_column};
    results->for_each_row("summary.csv", 0, 0, columns, [&](const StoredRow& row) {
        const auto member = static_cast<std::size_t>(row.values.at("member")) - 1;
        options.at(member / each).members[member % each].push_back(row);
    });
    return options;
}

std::vector<Means> StoredOption::means(const std::string& column) const {
    std::vector<Means> found;
    found.reserve(members.size());
    for (const std::vector<StoredRow>& rows : members) found.push_back(stored_means(rows, column));
    return found;
}

Scenario StoredOption::scenario() const {
    return Scenario::from_record(settings());  // its files may be gone, so nothing is checked
}

nlohmann::json StoredOption::settings() const {
    nlohmann::json found = Scenario::from_record(results->record()["scenario"]).given();
    if (combination > 0) found.update(results->record()["combinations"][combination - 1]);
    return found;
}

bool StoredOption::has_column(const std::string& column) const {
    return std::ranges::all_of(members, [&](const auto& rows) { return rows.back().values.contains(column); });
}

Sample StoredOption::yearly(const std::string& column, YearRange years) const {
    Sample values;
    for (const Means& member : means(column)) values.push_back(member(years));
    return values;
}

std::vector<VarianceShare> StoredOption::shares_of(const Sample& figure) const {
    if (!results->has("members.csv")) return {};
    Table table(results->folder() + "/members.csv", {"member"});
    std::vector<nlohmann::json> drawn;
    const std::size_t first = std::max(combination - 1, 0) * members.size();
    for (std::size_t member = 0; drawn.size() < members.size() && table.next(); ++member) {
        if (member < first) continue;
        nlohmann::json& settings = drawn.emplace_back(nlohmann::json::object());
        for (std::size_t column = 1; column < table.header().size(); ++column) {
            std::string cell(table.text(column));
            std::ranges::replace(cell, ',', '.');
            const std::optional<double> number = parse_number(cell);
            settings[table.header()[column]] = number ? nlohmann::json(*number) : nlohmann::json(cell);
        }
    }
    if (drawn.size() != figure.size())
        throw InputError(results->folder() + "/members.csv: lacks members. Run the ensemble again.");
    return DrawnValues(drawn).shares_of(figure);
}

bool StoredOption::is_paired_with(const StoredOption& other) const {
    const auto draws = [](const StoredOption& option) {
        nlohmann::json varied = option.results->record()["scenario"].value("ensemble", nlohmann::json::object());
        varied.erase("sweep");
        varied.emplace("standard", false);  // earlier releases lack the key
        return varied;
    };
    return results->is_ensemble() == other.results->is_ensemble() && members.size() == other.members.size() &&
           (!results->is_ensemble() || draws(*this) == draws(other));
}

Contrast::Contrast(const Basis& basis, const StoredOption& base, const StoredOption& other, const std::string& column) {
    const std::vector<Means> before = base.means(column);
    const std::vector<Means> after = other.means(column);
    const bool is_paired = base.is_paired_with(other);
    const Means median = [&base, column,
                          known = std::make_shared<std::map<std::pair<int, int>, double>>()](YearRange years) {
        const auto [entry, is_new] = known->try_emplace({years.first, years.last});
        if (is_new) entry->second = Band::of(base.yearly(column, years)).median;
        return entry->second;
    };
    for (std::size_t member = 0; member < after.size(); ++member)
        members_.emplace_back(basis, is_paired ? before[member] : median, after[member]);
}

Contrast Contrast::in_year(int year) const {
    Contrast own = *this;
    for (Figures& member : own.members_) member = member.in_year(year);
    return own;
}

Sample Contrast::each(const std::function<double(const Figures&)>& figure, double sign) const {
    Sample values;
    for (const Figures& member : members_) values.push_back(sign * figure(member));
    return values;
}

Basis shared_basis(const std::vector<const StoredOption*>& options, int year, bool takes_single_years) {
    std::vector<Timeline> timelines;
    YearRange shared{0, 9999};
    for (const StoredOption* option : options) {
        timelines.emplace_back(option->scenario());
        shared = {std::max(shared.first, option->summary.front().year), std::min(shared.last, option->last_year())};
    }
    if (year == 0) year = shared.last;
    if (shared.count() < 1) throw InputError("these results have no year in common. Report on each alone.");
    if (year < shared.first || year > shared.last)
        throw InputError(fmt::format("--year {}: the results cover {} to {}. Choose one of those.", year, shared.first,
                                     shared.last));
    return {timelines, shared, year, takes_single_years};
}

}  // namespace peatvox
