// Reads back one run, one ensemble, or one combination of a sweep.
#pragma once

#include <memory>

#include "host/studies/bands.hpp"
#include "host/studies/figures.hpp"
#include "io/results/stored_results.hpp"

namespace peatvox {

class StoredOption {
public:
    /// One, or one for each combination. Members keep the columns that findings speak of, and `further_column`.
    static std::vector<StoredOption> all_in(const std::string& folder, const std::string& further_column = "",
                                            Reporter* reporter = nullptr);

    [[nodiscard]] int last_year() const { return summary.back().year; }
    /// Whether every member has it.
    [[nodiscard]] bool has_column(const std::string& column) const;
    /// For each member. A run is one member.
    [[nodiscard]] std::vector<Means> means(const std::string& column) const;
    [[nodiscard]] Sample yearly(const std::string& column, YearRange years) const;
    /// With the settings of its combination.
    [[nodiscard]] Scenario scenario() const;
    /// By key in full, with those of its combination.
    [[nodiscard]] nlohmann::json settings() const;
    /// What explains the spread of a figure over its members.
    [[nodiscard]] std::vector<VarianceShare> shares_of(const Sample& figure) const;
    /// Whether each member has the draws of the same member of the other.
    [[nodiscard]] bool is_paired_with(const StoredOption& other) const;

    std::shared_ptr<const StoredResults> results;
    std::string name;
    std::vector<StoredRow> summary;
    std::vector<std::vector<StoredRow>> members;  ///< the years of each; a run is one
    int combination = 0;                          ///< from 1
};

/// One option against a baseline: member by member if they pair up, or else each against the baseline's median.
class Contrast {
public:
    /// Both must outlive it.
    Contrast(const Basis& basis, const StoredOption& base, const StoredOption& other, const std::string& column);

    [[nodiscard]] Contrast in_year(int year) const;
    [[nodiscard]] Sample each(const std::function<double(const Figures&)>& figure, double sign = 1) const;
    [[nodiscard]] double median(const std::function<double(const Figures&)>& figure) const {
        return Band::of(each(figure)).median;
    }

private:
    std::vector<Figures> members_;
};

/// The years that stand for one in all of them; 0 is the last that they share. The first is the baseline.
Basis shared_basis(const std::vector<const StoredOption*>& options, int year, bool takes_single_years);

}  // namespace peatvox
