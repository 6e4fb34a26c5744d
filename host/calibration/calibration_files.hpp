// The tables, scenario and report that a calibration writes.
#pragma once

#include "host/calibration/calibration.hpp"

namespace peatvox {

/// Calibrates, and writes all files into the folder, or none.
Calibration calibrate_into(const std::string& folder, Model& model, const Scenario& scenario,
                           const CalibrationRequest& request, bool is_forced, Reporter& reporter);

using TextTable = std::vector<std::vector<std::string>>;
/// With a header. The cross-validated errors come first.
TextTable error_table(const Calibration& calibration);
TextTable key_table(const Calibration& calibration);

/// One HTML file that needs no network.
std::string calibration_report(const Calibration& calibration);
/// Its former form.
inline std::string calibration_report(Calibration calibration, bool is_synthetic) {
    calibration.is_synthetic = is_synthetic;
    return calibration_report(calibration);
}

}  // namespace peatvox
