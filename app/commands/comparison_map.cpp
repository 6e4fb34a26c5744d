// The differences between two runs as a GeoPackage of their regions.
#include <fmt/core.h>

#include "app/commands/compared_folders.hpp"
#include "app/commands/out_files.hpp"
#include "io/maps/region_shapes.hpp"
#include "io/results/feature_file.hpp"

namespace peatvox {

void write_comparison_map(const std::string& path, const Comparison& comparison, const StoredResults& a,
                          const StoredResults& b, bool is_synthetic) {
    const StoredResults& run = b.has("regions.gpkg") ? b : a;
    if (!run.has("regions.gpkg") || comparison.by_region.empty())
        throw InputError(
            fmt::format("--out {}: a GeoPackage needs the runs' regions.gpkg and totals.csv. Run them with "
                        "regions.map, or name a .csv file.",
                        path));
    auto polygons = polygons_by_name({.place = "compare", .path = run.folder() + "/regions.gpkg", .field = "region"},
                                     grid_over({-1e7, -1e7, 1e7, 1e7}, {}, 1e5));
    Names fields{"first_year", "last_year", "a", "b", "difference"};
    if (comparison.is_cumulative_by_part) fields.emplace_back("cumulative_saving");
    if (is_synthetic) fields.emplace_back("synthetic");

    write_through_draft(path, [&](const std::string& draft) {
        FeatureFile file(draft, comparison_layer, {"region", "column"}, fields);
        for (const auto& [region, pair] : comparison.by_region) {
            std::vector<double> numbers{1.0 * comparison.years.first, 1.0 * comparison.years.last, pair[0].value(),
                                        pair[1].value(), Comparison::difference(pair)};
            if (comparison.is_cumulative_by_part) numbers.push_back(Comparison::saved_so_far(pair));
            numbers.resize(fields.size(), 1);
            file.add({region, comparison.quantity}, numbers, polygons[region]);
        }
        file.close();
    });
}

}  // namespace peatvox
