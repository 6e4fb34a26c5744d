// The maps of an ensemble's mean and spread.
#pragma once

#include "host/ledger/result.hpp"
#include "io/files/archive.hpp"

namespace peatvox {

/// Sums over members, from which the maps of mean and standard deviation follow. They are integers, so that the
/// order of the members changes no digit.
class EnsembleMaps {
public:
    EnsembleMaps(std::size_t cell_count, std::size_t map_years);

    void clear();
    void add(const Result& member);
    void add(const Archive& part);
    void save(Archive& part) const;
    void write(const std::string& path, const PreparedRun& setup, const std::vector<int>& years, std::size_t members,
               Reporter& reporter, const std::string& subtitle = "") const;

private:
    std::size_t cell_count_;
    std::vector<std::uint64_t> sums_, squares_;  ///< [map year][cell][quantity]; they may wrap, the variance does not
    std::vector<std::uint8_t> is_left_out_;      ///< by any member
};

}  // namespace peatvox
