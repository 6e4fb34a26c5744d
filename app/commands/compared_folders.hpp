// What `compare` finds of two runs or two ensembles, and the file that it writes.
#pragma once

#include "host/studies/bands.hpp"
#include "host/studies/comparison.hpp"

namespace peatvox {

struct CompareRequest {
    std::string a, b;
    std::string quantity = "net_t_co2e";
    std::string target, out;  ///< may be empty
    int year = 0;             ///< 0: the last that both have
    bool takes_single_years = false;
    bool is_cumulative = false;
    bool is_forced = false;
};

/// Two ensembles that share their draws, member by member.
struct BandComparison {
    struct Row {
        std::string label, name;
        Band band;
    };
    Basis basis;
    std::vector<Row> rows;
    std::vector<VarianceShare> shares;  ///< of the saving
    std::size_t members = 0;
    std::size_t members_on_target = 0;
};

class ComparedFolders {
public:
    /// Refuses a file that it may not write before it compares.
    ComparedFolders(CompareRequest asked, Reporter& reporter);

    [[nodiscard]] std::string csv() const;
    /// Writes `request.out`, if that is given.
    void write() const;

    CompareRequest request;
    StoredResults a, b;
    bool is_synthetic;
    std::optional<Comparison> runs;  ///< or else the next
    std::optional<BandComparison> bands;
    std::optional<double> goal;  ///< of two runs with a target
    bool meets_goal = false;

private:
    [[nodiscard]] bool has_bands() const { return a.is_ensemble() && b.is_ensemble(); }
    [[nodiscard]] bool writes_map() const;
    [[nodiscard]] std::string as_written(const std::string& text) const;
    void guard_file() const;
};

inline constexpr const char* comparison_layer = "peatvox_differences";
void write_comparison_map(const std::string& path, const Comparison& comparison, const StoredResults& a,
                          const StoredResults& b, bool is_synthetic);

}  // namespace peatvox
