#include <fmt/core.h>

#include <filesystem>

#include "app/cli/commands.hpp"
#include "app/commands/site_check.hpp"
#include "host/ledger/outputs.hpp"

namespace peatvox {

void check_command(const Context& context) {
    const Scenario given = context.arguments.read_scenario();
    Model model = context.make_model();
    const SiteCheck found(model, given, context.reporter);
    const auto& setup = found.setup;
    const Scenario& scenario = setup->scenario;
    TextRows maps{{"map", "file", "coverage", "values"}};
    for (const SiteCheck::Map& map : found.maps)
        maps.push_back({map.key, std::filesystem::path(map.path).filename(),
                        fmt::format("{:.1f} %", map.coverage_percent), map.values});
    TextRows uses{{"land use", "area_ha", "peat_area_ha"}};
    for (const auto& [use, amounts] : found.by_land_use)
        uses.push_back({std::string(land_use_names[index_of(use)]), readable(amounts[amount::area_ha]),
                        readable(amounts[amount::peat_area_ha])});

    const Grid& grid = setup->site.cells().grid();
    context.reporter.clear_bar();
    if (scenario.has("title") || scenario.flag("synthetic")) print_table({{marked_title(scenario)}});
    fmt::print("years:     {} to {}, groundwater mode {}\n", scenario.start_year(), scenario.integer("end_year"),
               scenario.text("groundwater.mode"));
    fmt::print("extent:    {} in RD; {} by {} cells of {} m, {} in use\n", box_text(grid.box()), grid.columns,
               grid.rows, grid.cell_m, setup->site.cells().size());
    fmt::print("area:      {} ha, of which {} ha peatland; {} ha skipped\n", readable(found.total[amount::area_ha]),
               readable(found.total[amount::peat_area_ha]), readable(setup->plan->skipped_ha));
    fmt::print("regions:   {}\ncolumns:   {} to compute\n", setup->site.regions->names().size(),
               setup->plan->columns.size());
    if (found.members > 0) fmt::print("ensemble:  {} members\n", found.members);
    fmt::print("memory:    about {} MB\n\n", readable(found.memory_mb));
    if (maps.size() > 1) {
        print_table(maps);
        fmt::print("\n");
    }
    print_table(uses);
}

}  // namespace peatvox
