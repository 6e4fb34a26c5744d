// What the commands print of ensembles: bands, savings, and what drives them.
#include <fmt/core.h>

#include "app/cli/commands.hpp"
#include "app/commands/compared_folders.hpp"
#include "host/run_record.hpp"

namespace peatvox {
namespace {

void print_shares(const std::string& figure, const std::vector<VarianceShare>& shares) {
    if (shares.empty()) return;
    fmt::print("\nWhat drives the band of {}:\n", figure);
    TextRows rows{{"draw", "share of the variance"}};
    for (const auto& [draw, share] : shares) rows.push_back({draw, fmt::format("{:.0f} %", 100 * share)});
    print_table(rows);
}

void print_sweep_savings(const StoredResults& results, int year) {
    if (!results.has("sweep_savings.csv")) return;
    const Names options = results.combinations();
    TextRows rows{{"saved against " + options.front(), "5th percentile", "median", "95th percentile"}};
    for (const StoredRow& row : results.rows("sweep_savings.csv", year)) {
        if (row.values.at("percentile") == 5) rows.push_back({options.at(row.combination - 1)});
        rows.back().push_back(readable(row.values.at("saved_t_co2e")));
    }
    fmt::print("\n");
    print_table(rows);
}

}  // namespace

void print_ensemble(const std::string& folder) {
    const StoredResults results(folder, results_format_version);
    const int year = results.record()["scenario"]["end_year"];
    const std::vector<std::string> options = results.combinations();
    print_table({{results.record()["title"].get<std::string>()}});
    TextRows rows{{fmt::format("{} members in {}", results.record()["members"].dump(), year), "oxidation_t_co2",
                   "subsidence_mm", "net_t_co2e"}};
    for (const StoredRow& row :
         results.rows(options.empty() ? "summary_percentiles.csv" : "sweep_summary_percentiles.csv", year)) {
        const std::string option = options.empty() ? "" : options.at(row.combination - 1) + ": ";
        rows.push_back({fmt::format("{}{}th percentile", option, row.values.at("percentile"))});
        for (std::size_t column = 1; column < rows[0].size(); ++column)
            rows.back().push_back(readable(row.values.at(rows[0][column])));
    }
    constexpr std::size_t most_rows = 37;
    const bool is_cut = rows.size() > most_rows;
    rows.resize(std::min(rows.size(), most_rows));
    print_table(rows);
    if (is_cut) fmt::print("The other combinations are in sweep_summary_percentiles.csv.\n");
    if (!is_cut) print_sweep_savings(results, year);
    const nlohmann::json shares = results.record().value("variance_shares", nlohmann::json::array());
    // Of a sweep, the first option that saves anything.
    const std::size_t shown = options.empty() ? 0 : 1;
    const char* column = options.empty() ? "net_t_co2e" : "saved_t_co2e";
    if (shares.size() <= shown) return;
    std::vector<VarianceShare> found;
    for (const nlohmann::json& one : shares[shown].value(column, nlohmann::json::array()))
        found.push_back({one["draw"], one["share"]});
    print_shares(options.empty() ? column : "the saving with " + options[shown], found);
}

void print_bands(const ComparedFolders& compared, const BandComparison& bands) {
    const CompareRequest& request = compared.request;
    fmt::print("{} {}{}, over {} members that share their draws\nA: {}\nB: {}\n\n", request.quantity,
               bands.basis.years.when(), compared.is_synthetic ? " (synthetic data)" : "", bands.members, request.a,
               request.b);
    TextRows rows{{"", "5th percentile", "median", "95th percentile"}};
    for (const auto& [label, name, band] : bands.rows)
        rows.push_back({label, readable(band.low), readable(band.median), readable(band.high)});
    print_table(rows);
    print_shares("the saving", bands.shares);
    fmt::print("{}", bands.basis.weather_note());
    if (!request.target.empty())
        fmt::print("{} of the {} members meet the target of {}.\n", bands.members_on_target, bands.members,
                   request.target);
}

}  // namespace peatvox
