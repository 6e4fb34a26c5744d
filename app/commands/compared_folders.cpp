#include "app/commands/compared_folders.hpp"

#include <fmt/core.h>

#include "app/commands/out_files.hpp"
#include "base/text.hpp"
#include "host/ledger/result_tables.hpp"
#include "host/run_record.hpp"
#include "host/studies/stored_option.hpp"
#include "host/studies/target.hpp"
#include "io/files/file_guard.hpp"
#include "io/tables/csv_writer.hpp"

namespace peatvox {
namespace {

constexpr const char* comparison_header = "year,region,land_use,column,a,b,difference";
constexpr const char* bands_header = "first_year,last_year,column,figure,percentile_5,median,percentile_95";

std::string comparison_csv(const Comparison& comparison, bool is_cumulative, bool takes_single_years) {
    if (is_cumulative && !comparison.is_cumulative_by_part)
        throw InputError(
            "--cumulative needs a flow, such as CO2 or subsidence, and all years in both totals.csv. Leave it out.");
    const bool names_years = comparison.has_unlike_years && !takes_single_years;
    const std::string years = names_years ? fmt::format(",{},{}", comparison.years.first, comparison.years.last) : "";
    std::string text = fmt::format("{}{}{}\n", comparison_header, names_years ? ",first_year,last_year" : "",
                                   is_cumulative ? ",cumulative_saving" : "");
    for (const auto& [key, pair] : comparison.by_both) {
        if (pair[0].is_empty() && pair[1].is_empty() && !is_cumulative) continue;
        text += fmt::format("{},{},{},{},{},{},{}{}{}\n", comparison.year, csv_text(key.first), csv_text(key.second),
                            comparison.quantity, csv_number(pair[0].value()), csv_number(pair[1].value()),
                            csv_number(Comparison::difference(pair)), years,
                            is_cumulative ? "," + csv_number(Comparison::saved_so_far(pair)) : "");
    }
    return text;
}

StoredOption only_option_in(const std::string& folder, const std::string& column, Reporter& reporter) {
    std::vector<StoredOption> options = StoredOption::all_in(folder, column, &reporter);
    if (options.size() > 1)
        throw InputError(folder +
                         ": is a sweep, whose savings are in its sweep_savings.csv. Use peatvox report on it.");
    if (!options.front().has_column(column))
        throw InputError(fmt::format("{}: has no column {}. Choose one that both ensembles wrote.", folder, column));
    return std::move(options.front());
}

BandComparison compare_bands(const CompareRequest& request, const std::optional<Target>& target, Reporter& reporter) {
    const std::string column(quantity_named(request.quantity).name);
    const StoredOption a = only_option_in(request.a, column, reporter);
    const StoredOption b = only_option_in(request.b, column, reporter);
    if (!a.is_paired_with(b))
        throw InputError(fmt::format(
            "{} and {}: the band of a saving needs members that share their draws. Run both with the same [ensemble], "
            "or use peatvox report for the difference of their medians.",
            request.a, request.b));
    BandComparison found{.basis = shared_basis({&a, &b}, request.year, request.takes_single_years),
                         .members = a.members.size()};
    reporter.warn_of(found.basis.warnings(target.has_value()));
    const Contrast contrast(found.basis, a, b, column);
    const auto add = [&](const std::string& label, const char* name, double (Figures::*figure)() const) {
        found.rows.push_back({label, name, Band::of(contrast.each(figure))});
    };
    add("A", "a", &Figures::baseline);
    add("B", "b", &Figures::option);
    add("B saves", "saved", &Figures::saved);
    if (is_flow(column))
        add(fmt::format("B saves from {} to {}", found.basis.so_far.first, found.basis.so_far.last), "saved_so_far",
            &Figures::saved_so_far);
    found.shares = b.shares_of(contrast.each(&Figures::saved));
    if (!target) return found;
    found.members_on_target = std::ranges::count(
        contrast.each([&](const Figures& own) { return own.option() <= target->goal(own.first()) ? 1 : 0; }), 1);
    return found;
}

}  // namespace

ComparedFolders::ComparedFolders(CompareRequest asked, Reporter& reporter)
    : request(std::move(asked)),
      a(request.a, results_format_version, &reporter),
      b(request.b, results_format_version, &reporter),
      is_synthetic(a.record().value("synthetic", false) || b.record().value("synthetic", false)) {
    const auto target = request.target.empty() ? std::nullopt : std::optional(Target::parse(request.target));
    guard_file();
    if (has_bands()) {
        bands = compare_bands(request, target, reporter);
        return;
    }
    runs.emplace(a, b, request.quantity, request.year, reporter, request.takes_single_years);
    const std::optional<Figures> whole = runs->figures(runs->quantity);
    if (!target || !whole) return;
    reporter.warn_of(runs->warnings(true));
    goal = target->goal(whole->first());
    meets_goal = whole->option() <= *goal;
}

bool ComparedFolders::writes_map() const {
    return !has_bands() && lower_case(request.out).ends_with(".gpkg");
}

std::string ComparedFolders::as_written(const std::string& text) const {
    return OutputSettings(Scenario::from_record(b.record()["scenario"])).is_dutch ? DutchCsv()(text) : text;
}

void ComparedFolders::guard_file() const {
    FileGuard guard("compare", a.files(), request.is_forced);
    guard.add_inputs(b.files());
    if (writes_map())
        return guard.check(
            request.out, [&] { return file_start(request.out, 1 << 20).find(comparison_layer) != std::string::npos; });
    check_ending(request.out, has_bands() ? ".csv" : ".csv or .gpkg");
    const std::string header = as_written(has_bands() ? bands_header : comparison_header);
    guard.check_text(request.out, header.substr(0, header.find('\r')));
}

std::string ComparedFolders::csv() const {
    if (runs) return comparison_csv(*runs, request.is_cumulative, request.takes_single_years);
    std::string text = std::string(bands_header) + header_end(is_synthetic);
    for (const auto& [label, name, band] : bands->rows)
        text += fmt::format("{},{},{},{},{},{},{}{}", bands->basis.years.first, bands->basis.years.last,
                            request.quantity, name, csv_number(band.low), csv_number(band.median),
                            csv_number(band.high), row_end(is_synthetic));
    return text;
}

void ComparedFolders::write() const {
    if (request.out.empty()) return;
    if (runs && writes_map()) return write_comparison_map(request.out, *runs, a, b, is_synthetic);
    write_or_print(request.out, as_written(csv()));
}

}  // namespace peatvox
