#pragma once

#include <functional>
#include <string>

#include "host/ledger/result.hpp"

namespace peatvox {

using TextSink = std::function<void(std::string_view)>;

/// The CSV tables of a result.
void write_totals(const Result& result, const TextSink& write);
void write_summary(const Result& result, const TextSink& write);
void write_methods(const Result& result, const TextSink& write);

std::string table_text(const Result& result, void (*writer)(const Result&, const TextSink&));

/// Synthetic data says so in a last column.
inline const char* header_end(bool is_synthetic) {
    return is_synthetic ? ",synthetic\n" : "\n";
}
inline const char* row_end(bool is_synthetic) {
    return is_synthetic ? ",1\n" : "\n";
}

}  // namespace peatvox
