#include "host/ledger/result_tables.hpp"

#include <fmt/core.h>

#include "io/tables/csv_writer.hpp"

namespace peatvox {
namespace {

using Columns = std::span<const Quantity* const>;

std::string names_of(Columns columns) {
    std::string text;
    for (const Quantity* column : columns) text += fmt::format(",{}", column->name);
    return text;
}

std::string values_of(Columns columns, const Amounts& amounts) {
    std::string text;
    for (const Quantity* column : columns) text += ',' + csv_number(column->value(amounts));
    return text;
}

template <class Visit>
void for_each_row(const Result& result, Visit visit) {
    const int start_year = result.setup->scenario.start_year();
    for (int year = 0; year < result.request.year_count; ++year) {
        for (const TotalsRow& row : result.rows(year)) {
            visit(fmt::format("{},{},{}", start_year + year, csv_text(result.setup->site.regions->names()[row.region]),
                              land_use_names[index_of(row.use)]),
                  row.amounts);
        }
    }
}

}  // namespace

void write_totals(const Result& result, const TextSink& write) {
    const auto columns = result.table_columns();
    const bool is_synthetic = result.setup->output.is_synthetic;
    write("year,region,land_use" + names_of(columns) + header_end(is_synthetic));
    for_each_row(result, [&](const std::string& key, const Amounts& amounts) {
        write(key + values_of(columns, amounts) + row_end(is_synthetic));
    });
}

void write_summary(const Result& result, const TextSink& write) {
    const auto columns = result.table_columns();
    const Columns fixed = Columns(columns).first(fixed_quantity_count);
    const Columns further = Columns(columns).subspan(fixed_quantity_count);
    const PreparedRun& setup = *result.setup;
    const std::vector<double>& deficit_mm = setup.drivers.rainfall_deficit_mm;
    const bool is_synthetic = setup.output.is_synthetic;
    write(fmt::format("year{},skipped_ha{}{}{}", names_of(fixed), names_of(further),
                      deficit_mm.empty() ? "" : ",rainfall_deficit_mm", header_end(is_synthetic)));
    for (int year = 0; year < result.request.year_count; ++year) {
        const Amounts total = result.total(year);
        write(fmt::format("{}{},{}{}{}{}", setup.scenario.start_year() + year, values_of(fixed, total),
                          csv_number(setup.plan->skipped_ha), values_of(further, total),
                          deficit_mm.empty() ? "" : "," + csv_number(deficit_mm[year]), row_end(is_synthetic)));
    }
}

void write_methods(const Result& result, const TextSink& write) {
    const auto listed = result.table_methods();
    const bool is_synthetic = result.setup->output.is_synthetic;
    write(std::string("year,region,land_use,method,t_co2,t_ch4,area_ha") + header_end(is_synthetic));
    for_each_row(result, [&](const std::string& key, const Amounts& amounts) {
        for (const Method* method : listed) {
            write(fmt::format("{},{},{},{},{}{}", key, method->name, csv_number(amounts[method->t_co2]),
                              csv_number(method->t_ch4(amounts)), csv_number(amounts[method->area_ha]),
                              row_end(is_synthetic)));
        }
    });
}

std::string table_text(const Result& result, void (*writer)(const Result&, const TextSink&)) {
    std::string text;
    writer(result, [&](std::string_view more) { text += more; });
    return text;
}

}  // namespace peatvox
