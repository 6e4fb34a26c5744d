// Writes a run's tables and maps into a folder.
#pragma once

#include <string>

#include "host/ledger/result.hpp"
#include "io/files/output_folder.hpp"

namespace peatvox {

/// The files that `write_outputs` will make.
std::vector<std::string> output_names(const std::shared_ptr<const PreparedRun>& setup, const Request& request);

/// The tables and maps, as drafts.
void write_outputs(const Result& result, OutputFolder& folder, Reporter& reporter);

/// The title, marked if the data is synthetic.
std::string marked_title(const OutputSettings& output);

/// Fills one row of the grid, for a GeoTIFF.
std::function<void(int, std::span<float>)> grid_rows(const Cells& cells,
                                                     const std::function<float(std::uint32_t cell)>& value);

/// Claims those names in the folder, before any work.
void claim_outputs(const std::shared_ptr<const PreparedRun>& setup, const Request& request, const FileGuard& guard,
                   OutputFolder& folder, Reporter& reporter);

}  // namespace peatvox
