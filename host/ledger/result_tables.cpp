#include "host/ledger/result_tables.hpp"

#include <fmt/core.h>

#include <numeric>
#include <utility>

#include "base/parallel.hpp"
#include "io/tables/csv_writer.hpp"

namespace peatvox {
namespace {

using Columns = std::span<const Quantity* const>;
constexpr std::size_t regions_per_band = 256;

std::string names_of(Columns columns) {
    std::string text;
    for (const Quantity* column : columns) text += fmt::format(",{}", column->name);
    return text;
}

void append_values(std::string& text, Columns columns, const Amounts& amounts) {
    thread_local std::vector<double> values;
    values.clear();
    for (const Quantity* column : columns) values.push_back(column->value(amounts));
    append_csv_numbers(text, values);
}

class TableWriter {
public:
    TableWriter(const Result& result, const TableSinks& sinks)
        : result_(result),
          setup_(*result.setup),
          sinks_(sinks),
          columns_(result.table_columns()),
          methods_(result.table_methods()),
          row_end_(row_end(setup_.output.is_synthetic)) {
        const auto is_later = [](const Quantity* column) { return is_later_column(column->name); };
        std::ranges::copy_if(columns_, std::back_inserter(later_columns_), is_later);
        std::erase_if(columns_, is_later);
        for (const std::string& name : setup_.site.regions->names()) regions_.push_back(csv_text(name) + ',');
        bands_.resize((regions_.size() + regions_per_band - 1) / regions_per_band);
        unwritten_.resize(bands_.size());
    }

    void write_headers() const {
        const std::string end = header_end(setup_.output.is_synthetic);
        const std::string last_names =
            (setup_.output.is_synthetic ? ",synthetic" : "") + names_of(later_columns_) + '\n';
        if (sinks_.totals) sinks_.totals("year,region,land_use" + names_of(columns_) + last_names);
        if (sinks_.methods) sinks_.methods("year,region,land_use,method,t_co2,t_ch4,area_ha" + end);
        if (sinks_.summary)
            sinks_.summary(fmt::format("year{},skipped_ha{}{}{}", names_of(fixed()), names_of(further()),
                                       setup_.drivers.rainfall_deficit_mm.empty() ? "" : ",rainfall_deficit_mm",
                                       last_names));
    }

    void write_year(int year) {
        // One thread first writes the year before, while the others go on.
        const auto step = [&](std::size_t index) { index == 0 ? write_rows() : fill_band(year, index - 1); };
        bands_.size() > 1 ? parallel_for(bands_.size() + 1, step) : (step(0), step(1));
        std::swap(bands_, unwritten_);
        Amounts total{};
        for (const Band& band : unwritten_) {
            for (const TotalsRow& row : band.rows) add_to(total, row.amounts);
        }
        if (sinks_.figures != nullptr) sinks_.figures->add_year(regions_.size(), year, total);
        if (!sinks_.summary) return;
        std::string text = std::to_string(setup_.output.period.start_year + year);
        append_values(text, fixed(), total);
        append_csv_number(text, setup_.plan->skipped_ha);
        append_values(text, further(), total);
        if (!setup_.drivers.rainfall_deficit_mm.empty())
            append_csv_number(text, setup_.drivers.rainfall_deficit_mm[year]);
        end_row(text, total);
        sinks_.summary(text);
    }

    /// Those of the latest year.
    void write_rows() const {
        for (const Band& band : unwritten_) {
            if (sinks_.totals) sinks_.totals(band.totals);
            if (sinks_.methods) sinks_.methods(band.methods);
        }
    }

private:
    /// Some regions in one year.
    struct Band {
        std::vector<TotalsRow> rows;
        std::string totals, methods;
    };

    [[nodiscard]] Columns fixed() const { return Columns(columns_).first(fixed_quantity_count); }
    [[nodiscard]] Columns further() const { return Columns(columns_).subspan(fixed_quantity_count); }

    void end_row(std::string& text, const Amounts& amounts) const {
        if (setup_.output.is_synthetic) text += ",1";
        if (!later_columns_.empty()) append_values(text, later_columns_, amounts);
        text += '\n';
    }

    void fill_band(int year, std::size_t number) {
        Band& band = bands_[number];
        band.rows =
            result_.rows(year, number * regions_per_band, std::min((number + 1) * regions_per_band, regions_.size()));
        band.totals.clear();
        band.methods.clear();
        const bool is_listed = std::ranges::binary_search(sinks_.years, year);
        const std::string year_text = std::to_string(setup_.output.period.start_year + year) + ',';
        std::string key;
        Amounts of_region{};
        for (const TotalsRow& row : band.rows) {
            add_to(of_region, row.amounts);
            if (sinks_.figures != nullptr && (&row == &band.rows.back() || (&row + 1)->region != row.region))
                sinks_.figures->add_year(row.region, year, std::exchange(of_region, {}));
            if (!is_listed) continue;
            key.clear();
            key.append(year_text).append(regions_[row.region]).append(land_use_names[index_of(row.use)]);
            if (sinks_.totals) {
                append_values(band.totals += key, columns_, row.amounts);
                end_row(band.totals, row.amounts);
            }
            if (sinks_.methods) append_methods(band.methods, key += ',', row.amounts);
        }
    }

    void append_methods(std::string& text, const std::string& key, const Amounts& amounts) const {
        for (const Method* method : methods_) {
            (text += key) += method->name;
            append_csv_numbers(text,
                               std::array{amounts[method->t_co2], method->t_ch4(amounts), amounts[method->area_ha]});
            text += row_end_;
        }
    }

    const Result& result_;
    const PreparedRun& setup_;
    const TableSinks& sinks_;
    std::vector<const Quantity*> columns_, later_columns_;
    std::vector<const Method*> methods_;
    std::string row_end_;
    std::vector<std::string> regions_;
    std::vector<Band> bands_, unwritten_;
};

std::vector<int> all_years(const Result& result) {
    std::vector<int> years(result.request.year_count);
    std::iota(years.begin(), years.end(), 0);
    return years;
}

}  // namespace

void write_tables(const Result& result, const TableSinks& sinks) {
    TableWriter writer(result, sinks);
    writer.write_headers();
    for (int year = 0; year < result.request.year_count; ++year) writer.write_year(year);
    writer.write_rows();
}

bool has_many_regions(const Result& result) {
    return result.setup->site.regions->names().size() > regions_per_band;
}

void write_totals(const Result& result, const TextSink& write) {
    write_tables(result, {.totals = write, .years = all_years(result)});
}

void write_summary(const Result& result, const TextSink& write) {
    write_tables(result, {.summary = write});
}

void write_methods(const Result& result, const TextSink& write) {
    write_tables(result, {.methods = write, .years = all_years(result)});
}

void write_regions(const Result& result, const TextSink& write) {
    RegionFigures figures(result);
    write_tables(result, {.figures = &figures});
    write(figures.csv());
}

std::string table_text(const Result& result, void (*writer)(const Result&, const TextSink&)) {
    std::string text;
    writer(result, [&](std::string_view more) { text += more; });
    return text;
}

}  // namespace peatvox
