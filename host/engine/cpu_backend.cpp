#include "host/engine/cpu_backend.hpp"

#include <omp.h>

#include <algorithm>
#include <span>

#include "model/level_area.hpp"

// Scalable vectors cannot be members of a struct; the older x86 sets are not worth their build time.
#define HWY_DISABLED_TARGETS (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV | HWY_SSSE3 | HWY_SSE4)
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "host/engine/cpu_backend.cpp"
#include <hwy/foreach_target.h>

#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace peatvox::HWY_NAMESPACE {

#include "host/engine/simd_number.hpp"

#include "model/physics/all.hpp"

template <bool Extended>
HWY_NOINLINE void advance_lanes(const BatchView& batch, const ForcingView& shared, std::ptrdiff_t block, int year) {
    const ForcingView forcing = shared;  // a copy, which the stores to the layers cannot alias
    for (std::ptrdiff_t lane = 0; lane < batch.blocks[block].lanes_used; lane += pack_lanes) {
        advance_year<Pack, Extended>(batch, forcing, block, lane, year);
    }
}

void advance_block(const BatchView& batch, const ForcingView& forcing, std::ptrdiff_t block, int year) {
    if (forcing.parameters.extended) {
        advance_lanes<true>(batch, forcing, block, year);
    } else {
        advance_lanes<false>(batch, forcing, block, year);
    }
}

void sum_rows(std::span<const ShareRow> rows, const float* shares, const float* results, std::ptrdiff_t result_rows,
              Fixed* sums) {
    alignas(64) std::array<double, column::all_sums * block_lanes> values;
    alignas(64) std::array<double, block_lanes> share;
    for (int at = 0; at < result_rows * block_lanes; ++at) values[at] = results[at];
    for (const ShareRow& row : rows) {
        for (int lane = 0; lane < block_lanes; ++lane) share[lane] = *shares++;
        for (int result = 0; result < result_rows; ++result) {
            Fixed sum = 0;
            for (int lane = 0; lane < block_lanes; ++lane)
                sum += to_fixed(share[lane], values[result * block_lanes + lane]);
            sums[row.slot * column::all_sums + result] += sum;
        }
    }
}

void add_stock(const BatchView& batch, std::size_t block, bool extended, double sign, double* sums_kg_m2) {
    add_organic_stock<block_lanes>(batch, block * block_lanes, extended, sign, sums_kg_m2);
}

const char* target_name() {
    return hwy::TargetName(HWY_TARGET);
}

}  // namespace peatvox::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace peatvox {
namespace {

HWY_EXPORT(advance_block);
HWY_EXPORT(sum_rows);
HWY_EXPORT(add_stock);
HWY_EXPORT(target_name);

class BatchRun {
public:
    BatchRun(Batch& batch, const Forcing& forcing, const BatchRequest& request, BatchResult& result)
        : batch_(batch),
          view_(batch.view()),
          forcing_(forcing.view()),
          request_(request),
          result_(result),
          first_row_(batch.blocks.size() + 1) {
        for (const ShareRow& row : batch.share_rows) ++first_row_[row.block + 1];
        for (std::size_t block = 0; block < batch.blocks.size(); ++block) first_row_[block + 1] += first_row_[block];
    }

    /// Every year on one block while it is in cache.
    void run_by_block() {
        for (std::size_t block = 0; block < batch_.blocks.size(); ++block) {
            add_stock(block, 1);
            for (int year = 0; year < request_.year_count; ++year) advance(block, year, year_sums(year));
            add_stock(block, -1);
        }
    }

    /// Level areas couple the blocks. Called from outside a parallel region, this uses all threads itself.
    void run_by_year() {
        const std::size_t sums_per_year = batch_.slot_count * column::all_sums;
#pragma omp parallel if (omp_get_level() == 0)
        {
            std::vector<Fixed> sums(sums_per_year);
#pragma omp for
            for (std::size_t block = 0; block < batch_.blocks.size(); ++block) add_stock(block, 1);
            for (int year = 0; year < request_.year_count; ++year) {
                std::fill(sums.begin(), sums.end(), 0);
#pragma omp for schedule(dynamic, 8)
                for (std::size_t block = 0; block < batch_.blocks.size(); ++block) advance(block, year, sums.data());
                for (std::size_t index = 0; index < sums_per_year; ++index) {
#pragma omp atomic
                    year_sums(year)[index] += sums[index];
                }
#pragma omp for schedule(dynamic)
                for (std::size_t area = 1; area < batch_.area_starts.size(); ++area) couple(area - 1);
            }
#pragma omp for
            for (std::size_t block = 0; block < batch_.blocks.size(); ++block) add_stock(block, -1);
        }
    }

private:
    Fixed* year_sums(int year) {
        return result_.sums.data() + year * batch_.slot_count * column::all_sums;
    }

    void add_stock(std::size_t block, double sign) {
        HWY_DYNAMIC_DISPATCH(add_stock)
        (view_, block, forcing_.parameters.extended, sign, result_.organic_lost_kg_m2.data());
    }

    void advance(std::size_t block, int year, Fixed* sums) {
        const bool extended = forcing_.parameters.extended;
        HWY_DYNAMIC_DISPATCH(advance_block)(view_, forcing_, static_cast<std::ptrdiff_t>(block), year);
        const float* results = &view_.at(block * block_lanes, 0);
        const auto share_rows =
            std::span(batch_.share_rows).subspan(first_row_[block], first_row_[block + 1] - first_row_[block]);
        HWY_DYNAMIC_DISPATCH(sum_rows)
        (share_rows, &batch_.shares[first_row_[block] * block_lanes], results,
         extended ? column::all_sums : column::basic_sums, sums);
        const auto found = std::lower_bound(request_.map_years.begin(), request_.map_years.end(), year);
        if (found == request_.map_years.end() || *found != year) return;
        const std::size_t rows = column::kept_row_count(extended);
        for (std::size_t row = 0; row < rows; ++row) {
            const std::size_t first = ((found - request_.map_years.begin()) * rows + row) * batch_.positions();
            std::copy_n(results + column::kept_rows[row] * block_lanes, block_lanes,
                        &result_.kept[first + block * block_lanes]);
        }
    }

    void couple(std::size_t area) {
        AreaMember* begin = batch_.members.data() + batch_.area_starts[area];
        AreaMember* end = batch_.members.data() + batch_.area_starts[area + 1];
        for (AreaMember* member = begin; member != end; ++member) read_subsidence(view_, *member);
        if (forcing_.parameters.level_percentile >= 0) std::sort(begin, end, ByAreaAndSubsidence{});
        share_area_statistic(view_, begin, end, forcing_.parameters.level_percentile);
    }

    Batch& batch_;
    BatchView view_;
    ForcingView forcing_;
    const BatchRequest& request_;
    BatchResult& result_;
    std::vector<std::size_t> first_row_;
};

class CpuBackend final : public Backend {
public:
    [[nodiscard]] std::string name() const override { return "cpu"; }
    [[nodiscard]] std::string device() const override { return HWY_DYNAMIC_DISPATCH(target_name)(); }
    [[nodiscard]] std::size_t device_bytes() const override { return 0; }
    void run(Batch& batch, const Forcing& forcing, const BatchRequest& request, BatchResult& result) const override {
        BatchRun run(batch, forcing, request, result);
        if (batch.members.empty()) {
            run.run_by_block();
        } else {
            run.run_by_year();
        }
    }
};

}  // namespace

std::unique_ptr<Backend> make_cpu_backend() {
    return std::make_unique<CpuBackend>();
}

}  // namespace peatvox
#endif
