// A run's tables as text.
#pragma once

#include <functional>
#include <string>

#include "host/ledger/region_figures.hpp"
#include "host/ledger/result.hpp"

namespace peatvox {

using TextSink = std::function<void(std::string_view)>;

/// Where the tables go. One without a place is not made.
struct TableSinks {
    TextSink totals, methods, summary;
    std::vector<int> years;  ///< of the first two, counted from 0 and ascending
    RegionFigures* figures = nullptr;
};

/// In one pass through the years, of which one is held at a time.
void write_tables(const Result& result, const TableSinks& sinks);
/// Whether that pass is worth all threads.
bool has_many_regions(const Result& result);

/// One table with all years.
void write_totals(const Result& result, const TextSink& write);
void write_summary(const Result& result, const TextSink& write);
void write_methods(const Result& result, const TextSink& write);
void write_regions(const Result& result, const TextSink& write);

std::string table_text(const Result& result, void (*writer)(const Result&, const TextSink&));

/// Synthetic data says so in a column after all those of release 1.0.
inline const char* header_end(bool is_synthetic) {
    return is_synthetic ? ",synthetic\n" : "\n";
}
inline const char* row_end(bool is_synthetic) {
    return is_synthetic ? ",1\n" : "\n";
}

}  // namespace peatvox
