#include "host/studies/habitat_table.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "host/ledger/ledger.hpp"
#include "host/site/legends.hpp"
#include "io/tables/csv_writer.hpp"
#include "io/tables/table.hpp"

namespace peatvox {
namespace {

struct Areas {
    std::vector<std::string> polders;
    std::vector<PerLandUse> area_ha;
};

Areas read_areas(const std::string& path) {
    const std::vector<std::string> names{"polder|region", "habitat|land_use|target_type", "area_ha|hectares|ha"};
    Table table(path, names);
    const std::array columns{table.column(names[0]), table.column(names[1]), table.column(names[2])};
    const Legend target_types = target_type_legend("");
    Areas areas;
    Faults faults;
    while (table.next()) {
        faults.attempt([&] {
            const std::string polder(table.text(columns[0]));
            if (polder.empty()) table.fail("the polder is blank. Name it on every row.");
            if (lower_case(polder) == "total" || lower_case(polder) == "totaal")
                table.fail("a row of totals would be counted twice. Remove it.");
            const auto known = look_up(target_types, table.text(columns[1]));
            const LandUse use = known ? *known : land_use_named(table.text(columns[1]), table.place());
            const std::size_t number = std::ranges::find(areas.polders, polder) - areas.polders.begin();
            if (number == areas.polders.size()) {
                areas.polders.push_back(polder);
                areas.area_ha.emplace_back();
            }
            areas.area_ha[number][index_of(use)] += table.number(columns[2], 0, 1e9);
        });
    }
    faults.throw_if_any();
    if (areas.polders.empty()) throw InputError(path + ": the table has no rows. List polder, habitat and area_ha.");
    return areas;
}

}  // namespace

std::string habitat_emissions(const HabitatRequest& request) {
    const Areas areas = read_areas(request.path);
    const HabitatFactors factors = habitat_factors(request.factors);
    const WarmingPotentials gwp = warming_potentials(request.gwp);
    SresSettings sres{request.sres};
    for (const std::string& name : request.large_polders)
        sres.large_polders.push_back(find_region(areas.polders, name, "--large-polders"));
    const std::vector<Rule> rules = sres_rules(sres, areas.polders.size());
    LandHistories histories;
    std::string text = habitat_table_header;
    for (std::size_t polder = 0; polder < areas.polders.size(); ++polder) {
        std::uint64_t applying = 0;
        for (std::size_t rule = 0; rule < rules.size(); ++rule) {
            if (rules[rule].in_region.empty() || rules[rule].in_region[polder]) applying |= std::uint64_t{1} << rule;
        }
        PerLandUse area_ha{};
        for (std::size_t use = 0; use < land_use_count; ++use) {
            for (const LandHistory& history : histories.of(static_cast<LandUse>(use), rules, applying))
                area_ha[index_of(histories.tracks[history.track].at(0))] += areas.area_ha[polder][use] * history.share;
        }
        for (std::size_t use = 0; use < land_use_count; ++use) {
            if (area_ha[use] == 0) continue;
            const double t_co2 = area_ha[use] * factors.co2_c_kg_ha[use] * co2_per_c / 1000;
            const double t_ch4 = area_ha[use] * factors.ch4_c_kg_ha[use] * ch4_per_c / 1000;
            text += fmt::format("{},{},{},{},{},{}\n", csv_text(areas.polders[polder]), land_use_names[use],
                                csv_number(area_ha[use]), csv_number(t_co2), csv_number(t_ch4),
                                csv_number(t_co2 + t_ch4 * gwp.ch4));
        }
    }
    return text;
}

}  // namespace peatvox
