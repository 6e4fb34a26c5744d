#include "host/ledger/region_figures.hpp"

#include <algorithm>
#include <cmath>

#include "host/ledger/result_tables.hpp"
#include "io/results/feature_file.hpp"
#include "io/tables/csv_writer.hpp"

namespace peatvox {

RegionFigures::RegionFigures(const Result& result)
    : result_(result), names_(result.setup->site.regions->names()), rows_(names_.size() + 1) {
    std::string whole = "total";
    while (std::ranges::count(names_, whole) > 0) whole += " (all regions)";
    names_.push_back(whole);
}

void RegionFigures::add_year(std::size_t region, int year, const Amounts& amounts) {
    Row& row = rows_[region];
    if (year == 0) row.first = amounts;
    add_to(row.all, amounts);
    constexpr double rounding = 1e-6;
    if (amounts[amount::peat_area_ha] <= rounding * amounts[amount::area_ha]) return;
    row.peat_sunk_mm += amounts[amount::peat_subsidence_mm] / amounts[amount::peat_area_ha];
    ++row.peat_years;
}

std::vector<std::pair<std::string, double>> RegionFigures::values_of(const Row& row) const {
    using namespace amount;
    const Period& period = result_.setup->output.period;
    const double years = result_.request.year_count;
    const double hectares = row.first[area_ha];
    std::vector<std::pair<std::string, double>> values{{"first_year", period.start_year},
                                                       {"last_year", period.start_year + years - 1},
                                                       {"area_ha", hectares},
                                                       {"peat_area_ha", row.first[peat_area_ha]}};
    for (const auto& [name, which] : {std::pair<std::string, Name>{"oxidation_t_co2", oxidation_t_co2},
                                      {"net_t_co2e", net_t_co2e},
                                      {"ch4_t", ch4_t},
                                      {"n2o_t", n2o_t}}) {
        values.emplace_back(name + "_per_ha_per_year", row.all[which] / years / hectares);
        values.emplace_back(name + "_per_year", row.all[which] / years);
        values.emplace_back(name + "_cumulative", row.all[which]);
    }
    values.emplace_back("subsidence_mm_per_year", row.all[subsidence_mm] / hectares / years);
    values.emplace_back("subsidence_mm_cumulative", row.all[subsidence_mm] / hectares);
    values.emplace_back("peat_subsidence_mm_per_year", row.peat_years > 0 ? row.peat_sunk_mm / row.peat_years : NAN);
    values.emplace_back("peat_subsidence_mm_cumulative", row.peat_years > 0 ? row.peat_sunk_mm : NAN);
    if (result_.setup->site.landscape->subsurface().has_soil_columns)
        values.emplace_back("soil_map_ha", row.first[soil_map_ha]);
    return values;
}

std::string RegionFigures::csv() const {
    const bool is_synthetic = result_.setup->output.is_synthetic;
    std::string text = "region";
    for (const auto& [name, value] : values_of({})) text += ',' + name;
    text += header_end(is_synthetic);
    for (std::size_t region = 0; region < rows_.size(); ++region) {
        text += csv_text(names_[region]);
        for (const auto& [name, value] : values_of(rows_[region]))
            std::isnan(value) ? void(text += ',') : append_csv_number(text, value);
        text += row_end(is_synthetic);
    }
    return text;
}

void RegionFigures::write_geopackage(const std::string& path) const {
    const Site& site = result_.setup->site;
    const auto polygons = site.regions->polygons(site.cells());
    std::vector<std::string> fields;
    for (const auto& [name, value] : values_of({})) fields.push_back(name);
    if (result_.setup->output.is_synthetic) fields.emplace_back("synthetic");
    FeatureFile file(path, "regions", {"region"}, fields);
    for (std::size_t region = 0; region < rows_.size(); ++region) {
        std::vector<double> numbers;
        for (const auto& [name, value] : values_of(rows_[region])) numbers.push_back(value);
        numbers.resize(fields.size(), 1);
        const auto own = polygons.find(names_[region]);
        file.add({names_[region]}, numbers, own == polygons.end() ? std::vector<Rings>() : own->second);
    }
    file.close();
}

}  // namespace peatvox
