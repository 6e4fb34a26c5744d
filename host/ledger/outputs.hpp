#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>

#include "host/model.hpp"
#include "io/files/output_folder.hpp"

namespace peatvox {

/// The version of run.json, and of the tables and maps beside it.
inline constexpr int results_format_version = 1;

/// The tables and maps, as drafts.
void write_outputs(const Result& result, OutputFolder& folder, Reporter& reporter);

/// What every run.json says: the scenario, its inputs, and what ran it.
nlohmann::json describe_run(const PreparedRun& setup, const Model& model, int ranks);
nlohmann::json carbon_balance(const Result& result);
/// Adds `transfers`, and `host_s` to the timings.
void record_overhead(const Overhead& overhead, nlohmann::json& record);
/// Adds run.json, which lists the files, and puts all in place.
void commit_outputs(nlohmann::json record, OutputFolder& folder);

/// The title, marked if the data is synthetic.
std::string marked_title(const Scenario& scenario);

/// Fills one row of the grid, for a GeoTIFF.
std::function<void(int, std::span<float>)> grid_rows(const Cells& cells,
                                                     const std::function<float(std::uint32_t cell)>& value);

}  // namespace peatvox
