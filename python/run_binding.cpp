// The tables and maps of a run that is in memory.
#include <algorithm>
#include <cmath>

#include "base/parallel.hpp"
#include "host/ledger/result_tables.hpp"
#include "host/report/colour_scale.hpp"
#include "python/binding.hpp"

namespace peatvox::python {
namespace {

/// [variable][year][y][x]
py::array_t<float> map_values(const Result& result) {
    const Cells& cells = result.setup->site.cells();
    const Grid& grid = cells.grid();
    const auto maps = result.maps();
    const std::size_t years = result.request.map_years.size();
    py::array_t<float> array(std::vector<std::size_t>{maps.size(), years, static_cast<std::size_t>(grid.rows),
                                                      static_cast<std::size_t>(grid.columns)});
    const std::span<float> values(array.mutable_data(), array.size());
    {
        const py::gil_scoped_release released;
        std::ranges::fill(values, NAN);
        parallel_ranges(years * cells.size(), [&](std::size_t begin, std::size_t end) {
            for (std::size_t at = begin; at < end; ++at) {
                const std::size_t year = at / cells.size();
                const CellResult found = result.cell(year, at % cells.size());
                for (std::size_t map = 0; map < maps.size(); ++map)
                    values[(map * years + year) * grid.size() + cells.indices()[at % cells.size()]] =
                        Result::map_value(*maps[map], found);
            }
        });
    }
    return array;
}

}  // namespace

void bind_run(py::module_& module) {
    py::class_<Run>(module, "Run")
        .def("table",
             [](const Run& run, const std::string& name) {
                 const std::map<std::string, decltype(&write_totals)> writers{{"totals", write_totals},
                                                                              {"summary", write_summary},
                                                                              {"methods", write_methods},
                                                                              {"regions", write_regions}};
                 return table_text(run.result, writers.at(name));
             })
        .def("write_regions",
             [](const Run& run, const std::string& path) {
                 if (!run.result.setup->site.regions->has_map()) return;
                 RegionFigures figures(run.result);
                 write_tables(run.result, {.figures = &figures});
                 figures.write_geopackage(path);
             })
        .def("record", [](const Run& run) { return text_of(run.record); })
        .def("grid", [](const Run& run) { return run.result.setup->site.cells().grid(); })
        .def("map_years", [](const Run& run) { return run.result.map_calendar_years(); })
        .def("map_values", [](const Run& run) { return map_values(run.result); })
        .def("map_variables", [](const Run& run) {
            std::vector<std::array<std::string, 3>> variables;
            for (const MapQuantity* map : run.result.maps())
                variables.push_back({map->variable.name, map->variable.unit, map->variable.description});
            return variables;
        });
    module.def("colour_scale", [](const py::array_t<float, py::array::c_style | py::array::forcecast>& values,
                                  bool shows_savings) {
        ColourScale scale = ColourScale::fitting({values.data(), values.data() + values.size()}, shows_savings);
        if (shows_savings) scale = scale.for_savings();
        return std::tuple(scale.lowest, scale.highest, scale.stops());
    });
}

}  // namespace peatvox::python
