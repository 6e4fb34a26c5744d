#include "io/results/stored_results.hpp"

#include <fmt/core.h>

#include <fstream>

#include "base/diagnostics.hpp"
#include "io/files/output_folder.hpp"
#include "io/tables/csv_writer.hpp"
#include "io/tables/table.hpp"

namespace peatvox {

StoredResults::StoredResults(std::string folder, int newest_version) : folder_(std::move(folder)) {
    OutputFolder::recover(folder_);
    record_ = nlohmann::json::parse(std::ifstream(folder_ + "/run.json"), nullptr, false);
    if (!record_.contains("format_version") || !record_.contains("scenario"))
        throw InputError(folder_ + ": holds no readable run.json. Name a folder that peatvox run or ensemble wrote.");
    if (record_["format_version"] > newest_version)
        throw InputError(fmt::format("{}: these results have format version {}, which is too new. Upgrade peatvox.",
                                     folder_, record_["format_version"].dump()));
}

std::vector<StoredRow> StoredResults::rows(const std::string& file, int year) const {
    Table table(folder_ + "/" + file, {"year"});
    table.allow_any_length();
    const std::size_t year_column = table.column("year");
    std::vector<StoredRow> found;
    while (table.next()) {
        StoredRow row{table.integer(year_column, 1, 9999)};
        if (year != 0 && row.year != year) continue;
        for (std::size_t column = 0; column < table.header().size(); ++column) {
            const std::string& name = table.header()[column];
            std::string* text = name == "region"     ? &row.region
                                : name == "land_use" ? &row.land_use
                                : name == "method"   ? &row.method
                                                     : nullptr;
            if (text != nullptr) {
                *text = plain_text(table.text(column));
            } else if (const auto value = table.optional_number(column)) {
                row.values[name] = *value;
            }
        }
        found.push_back(std::move(row));
    }
    return found;
}

}  // namespace peatvox
