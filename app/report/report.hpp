// The report on stored runs, ensembles and rankings.
#pragma once

#include <string>
#include <vector>

#include "base/diagnostics.hpp"

namespace peatvox {

struct ReportOptions {
    std::string language = "en";
    std::string target;  ///< against the first run's first year; may be empty
    int year = 0;        ///< 0: the last that all have
    bool takes_single_years = false;
};

/// One self-contained page on the results in these folders. Later runs are compared with the first.
std::string report_html(const std::vector<std::string>& folders, Reporter& reporter, const ReportOptions& options = {});

}  // namespace peatvox
