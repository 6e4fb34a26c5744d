#include "io/results/stored_results.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <fstream>

#include "base/diagnostics.hpp"
#include "io/files/output_folder.hpp"
#include "io/tables/csv_writer.hpp"
#include "io/tables/table.hpp"

namespace peatvox {

std::string sweep_maps_name(std::size_t combination) {
    return fmt::format("sweep_maps_{}.nc", combination);
}

std::string study_map_name(std::size_t option) {
    return option == 0 ? "net_co2e_baseline" : fmt::format("net_co2e_option_{}", option);
}

std::string combination_label(const nlohmann::json& swept) {
    std::string label;
    for (const auto& item : swept.items()) {
        const nlohmann::json& value = item.value();
        label += fmt::format("{}{} = {}", label.empty() ? "" : ", ", item.key(),
                             value.is_string() ? value.get<std::string>() : value.dump());
    }
    return label;
}

StoredResults::StoredResults(std::string folder, int newest_version, Reporter* reporter)
    : folder_(std::move(folder)), reporter_(reporter) {
    OutputFolder::recover(folder_);
    record_ = nlohmann::json::parse(std::ifstream(folder_ + "/run.json"), nullptr, false);
    if (!record_.contains("format_version") || !record_.contains("scenario"))
        throw InputError(folder_ + ": holds no readable run.json. Name a folder that peatvox run or ensemble wrote.");
    if (record_.value("kind", "") == "calibrate")
        throw InputError(folder_ + ": holds a calibration, which has its own report.html. Run its fitted.toml first.");
    if (record_["format_version"] > newest_version)
        throw InputError(fmt::format("{}: these results have format version {}, which is too new. Upgrade peatvox.",
                                     folder_, record_["format_version"].dump()));
}

std::vector<std::string> StoredResults::combinations() const {
    std::vector<std::string> labels;
    for (const nlohmann::json& swept : record_.value("combinations", nlohmann::json::array()))
        labels.push_back(combination_label(swept));
    return labels;
}

bool StoredResults::follows_wetness() const {
    return record_.value(nlohmann::json::json_pointer("/scenario/ledger/wet_habitats"), "") == "water";
}

std::vector<std::string> StoredResults::files() const {
    std::vector<std::string> paths{folder_ + "/run.json"};
    for (const std::string name : record_.value("files", nlohmann::json::array()))
        paths.push_back(folder_ + "/" + name);
    const nlohmann::json inputs = record_.value("inputs", nlohmann::json::object());
    for (const auto& input : inputs.items()) paths.push_back(input.key());
    for (const nlohmann::json& layer : record_.value("layers", nlohmann::json::array())) paths.push_back(layer["path"]);
    return paths;
}

std::string StoredResults::name() const {
    return std::filesystem::weakly_canonical(folder_ + "/run.json").parent_path().filename();
}

bool StoredResults::has(const std::string& file) const {
    const nlohmann::json files = record_.value("files", nlohmann::json::array());
    return std::filesystem::exists(folder_ + "/" + file) &&
           (files.empty() || std::ranges::count(files, nlohmann::json(file)) > 0);
}

void StoredResults::for_each_row(const std::string& file, int first_year, int last_year,
                                 const std::vector<std::string>& columns,
                                 const std::function<void(const StoredRow&)>& visit) const {
    if (!has(file))
        throw InputError(fmt::format("{}: has no {}. Run the scenario again, without leaving it out of output.tables.",
                                     folder_, file));
    Table table(folder_ + "/" + file, {"year|last_year"});
    table.allow_any_length();
    const std::size_t year_column = table.column("year|last_year");
    const auto combination = table.find("combination");  // the swept keys follow it, up to the year
    StoredRow row;
    std::vector<std::pair<std::size_t, std::string*>> texts;
    std::vector<std::size_t> numbers;
    for (std::size_t column = combination ? year_column : 0; column < table.header().size(); ++column) {
        const std::string& name = table.header()[column];
        std::string* text = name == "region"     ? &row.region
                            : name == "land_use" ? &row.land_use
                            : name == "method"   ? &row.method
                            : name == "drains"   ? &row.drains
                            : name == "option"   ? &row.option
                                                 : nullptr;
        if (text != nullptr) texts.emplace_back(column, text);
        if (text == nullptr && (columns.empty() || std::ranges::count(columns, name) > 0)) numbers.push_back(column);
    }
    for (std::size_t count = 0; table.next(); ++count) {
        if (reporter_ != nullptr && count % 16384 == 0) reporter_->step("reading " + file, table.share_read());
        row.year = table.integer(year_column, 1, 9999);
        if (first_year != 0 && (row.year < first_year || row.year > last_year)) continue;
        if (combination) row.combination = table.integer(*combination, 1, 1'000'000);
        for (const auto& [column, text] : texts) *text = plain_text(table.text(column));
        for (const std::size_t column : numbers) {
            const auto value = table.optional_number(column);
            value ? void(row.values[table.header()[column]] = *value) : void(row.values.erase(table.header()[column]));
        }
        visit(row);
    }
}

std::vector<StoredRow> StoredResults::rows(const std::string& file, int first_year, int last_year) const {
    std::vector<StoredRow> found;
    for_each_row(file, first_year, last_year, {}, [&](const StoredRow& row) { found.push_back(row); });
    return found;
}

}  // namespace peatvox
