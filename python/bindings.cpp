// The module itself, with scenarios and grids.
#include "base/parallel.hpp"
#include "base/version.hpp"
#include "io/results/map_files.hpp"
#include "io/results/stored_results.hpp"
#include "io/scenario/values.hpp"
#include "python/binding.hpp"

namespace peatvox::python {

std::vector<LayerSource> sources_of(const LayerTexts& layers) {
    std::vector<LayerSource> sources;
    for (const auto& [name, keys, title] : layers) sources.push_back({name, keys, title});
    return sources;
}

}  // namespace peatvox::python

PYBIND11_MODULE(_core, module) {
    using namespace peatvox;
    using namespace peatvox::python;
    py::register_exception<InputError>(module, "InputError", PyExc_ValueError);
    py::register_local_exception<json::type_error>(module, "ArgumentError", PyExc_TypeError);
    module.attr("version") = version();
    module.def("release_threads", [] { omp_pause_resource_all(omp_pause_hard); });
    module.def("toml_as_json", [](const std::string& text) {
        decltype(Scenario::Settings::lines) lines;
        return text_of(parse_toml(text, "scenario", lines));
    });
    module.def("combination_label", [](const std::string& swept) { return combination_label(json::parse(swept)); });
    py::class_<Watch>(module, "Watch").def(py::init<py::object>()).def("heard", [](const Watch& watch) {
        return text_of({watch.warnings, watch.notes});
    });
    py::class_<Grid>(module, "Grid")
        .def("crs_attributes", &rd_attributes)
        .def_readonly("west_m", &Grid::west_m)
        .def_readonly("south_m", &Grid::south_m)
        .def_readonly("cell_m", &Grid::cell_m)
        .def_readonly("columns", &Grid::columns)
        .def_readonly("rows", &Grid::rows);
    py::class_<Scenario>(module, "Scenario")
        .def_static("from_layers", [](const LayerTexts& layers) { return Scenario::from_layers(sources_of(layers)); })
        .def("with_layers", [](const Scenario& scenario,
                               const LayerTexts& layers) { return scenario.with_layers(sources_of(layers)); })
        .def("changed", [](const Scenario& scenario, const std::string& changes) {
            return scenario.with_overrides(json::parse(changes));
        });
    bind_run(module);
    bind_session(module);
    bind_commands(module);
}
