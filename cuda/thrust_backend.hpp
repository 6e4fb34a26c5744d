#pragma once

#include <thrust/copy.h>
#include <thrust/device_vector.h>
#include <thrust/execution_policy.h>
#include <thrust/for_each.h>
#include <thrust/iterator/counting_iterator.h>
#include <thrust/reduce.h>
#include <thrust/sort.h>

#include <algorithm>
#include <numeric>
#include <utility>

#include "cuda/kernels.hpp"
#include "model/backend.hpp"

namespace peatvox::PEATVOX_THRUST_NAMESPACE {

template <class T>
class DeviceArray {
public:
    explicit DeviceArray(std::size_t size) : values_(size) {}
    template <class Allocator>
    explicit DeviceArray(const std::vector<T, Allocator>& host) : values_(host.data(), host.data() + host.size()) {}
    T* data() { return values_.empty() ? nullptr : thrust::raw_pointer_cast(values_.data()); }
    [[nodiscard]] std::size_t size() const { return values_.size(); }
    auto begin() { return values_.begin(); }
    auto end() { return values_.end(); }
    void copy_to(T* host) const { thrust::copy(values_.begin(), values_.end(), host); }

private:
    thrust::device_vector<T> values_;
};

template <class Kernel>
void launch(std::size_t threads, Kernel kernel) {
    thrust::for_each_n(thrust::device, thrust::counting_iterator<std::ptrdiff_t>(0), threads, kernel);
}

/// A batch in device memory. It is copied in once; the year loop copies nothing, and the totals and the
/// requested maps are copied out after the last year.
class DeviceRun {
public:
    DeviceRun(const Batch& batch, const Forcing& forcing, const BatchResult& result)
        : batch_(batch),

          blocks_(batch.blocks),
          layers_(batch.layers),
          columns_(batch.columns),
          yearly_(batch.yearly),
          series_(batch.series),
          shares_(batch.shares),
          rows_(batch.share_rows),
          order_(rows_by_slot(batch)),
          members_(batch.members),
          area_starts_(batch.area_starts),
          years_(forcing.years),
          weather_(forcing.weather),
          dryness_(forcing.dryness),
          temperature_(forcing.temperature),
          kept_(result.kept.size()),
          keys_(term_keys(batch, forcing.parameters.extended ? column::all_sums : column::basic_sums)),
          reduced_keys_(batch.slot_count * column::all_sums),
          terms_(keys_.size()),
          sums_(result.sums.size()),
          lost_kg_m2_(batch.positions()),
          view_{blocks_.data(), layers_.data(),    columns_.data(),   yearly_.data(),
                series_.data(), batch.column_rows, batch.series_years},
          forcing_{forcing.parameters, forcing.year_count, years_.data(),
                   weather_.data(),    dryness_.data(),    temperature_.data()} {}

    void run(const BatchRequest& request) {
        const std::size_t positions = batch_.positions();
        const bool extended = forcing_.parameters.extended;
        float* kept = kept_.data();
        launch(positions, AddStock{view_, extended, 1, lost_kg_m2_.data()});
        for (int year = 0; year < request.year_count; ++year) {
            if (extended) {
                launch(positions, AdvanceYear<true>{view_, forcing_, year});
            } else {
                launch(positions, AdvanceYear<false>{view_, forcing_, year});
            }
            reduce(year);
            if (!batch_.members.empty()) couple();
            if (!std::binary_search(request.map_years.begin(), request.map_years.end(), year)) continue;
            for (std::size_t row = 0; row < column::kept_row_count(extended); ++row, kept += positions) {
                launch(positions, KeepRow{view_, column::kept_rows[row], kept});
            }
        }
        launch(positions, AddStock{view_, extended, -1, lost_kg_m2_.data()});
    }

    void copy_results(BatchResult& result) const {
        kept_.copy_to(result.kept.data());
        lost_kg_m2_.copy_to(result.organic_lost_kg_m2.data());
        std::vector<Fixed> by_row(result.sums.size());
        sums_.copy_to(by_row.data());
        const std::size_t slots = batch_.slot_count;
        for (std::size_t index = 0; index < by_row.size(); ++index) {
            const std::size_t year = index / slots / column::all_sums;
            result.sums[(year * slots + index % slots) * column::all_sums + index / slots % column::all_sums] =
                by_row[index];
        }
    }

    void copy_layers(Batch& batch) const { layers_.copy_to(batch.layers.data()); }

private:
    static std::vector<std::uint32_t> rows_by_slot(const Batch& batch) {
        std::vector<std::uint32_t> order(batch.share_rows.size());
        std::iota(order.begin(), order.end(), 0);
        std::stable_sort(order.begin(), order.end(),
                         [&](auto a, auto b) { return batch.share_rows[a].slot < batch.share_rows[b].slot; });
        return order;
    }

    static std::vector<int> term_keys(const Batch& batch, std::size_t summed_rows) {
        std::vector<int> keys;
        const std::vector<std::uint32_t> order = rows_by_slot(batch);
        for (std::size_t summed = 0; summed < summed_rows; ++summed) {
            for (const std::uint32_t row : order)
                keys.insert(keys.end(), row_threads,
                            static_cast<int>(summed * batch.slot_count + batch.share_rows[row].slot));
        }
        return keys;
    }

    /// Every slot has a share row, so the sums come out dense and their keys need no reading.
    void reduce(int year) {
        launch(terms_.size(), SumLanes{view_, rows_.data(), order_.data(), shares_.data(),
                                       static_cast<std::ptrdiff_t>(batch_.share_rows.size()), terms_.data()});
        thrust::reduce_by_key(thrust::device, keys_.data(), keys_.data() + keys_.size(), terms_.data(),
                              reduced_keys_.data(), sums_.data() + year * batch_.slot_count * column::all_sums);
    }

    void couple() {
        const float percentile = forcing_.parameters.level_percentile;
        launch(batch_.members.size(), ReadSubsidence{view_, members_.data()});
        if (percentile >= 0) thrust::sort(thrust::device, members_.begin(), members_.end(), ByAreaAndSubsidence{});
        launch(batch_.area_starts.size() - 1,
               ShareAreaStatistic{view_, members_.data(), area_starts_.data(), percentile});
    }

    const Batch& batch_;
    DeviceArray<Block> blocks_;
    DeviceArray<float> layers_, columns_, yearly_, series_, shares_;
    DeviceArray<ShareRow> rows_;
    DeviceArray<std::uint32_t> order_;
    DeviceArray<AreaMember> members_;
    DeviceArray<std::uint32_t> area_starts_;
    DeviceArray<YearForcing> years_;
    DeviceArray<WeatherDay> weather_;
    DeviceArray<float> dryness_, temperature_, kept_;
    DeviceArray<int> keys_, reduced_keys_;
    DeviceArray<Fixed> terms_, sums_;
    DeviceArray<double> lost_kg_m2_;
    BatchView view_;
    ForcingView forcing_;
};

class ThrustBackend : public Backend {
public:
    ThrustBackend(std::string name, std::string device, std::size_t bytes)
        : name_(std::move(name)), device_(std::move(device)), bytes_(bytes) {}
    [[nodiscard]] std::string name() const override { return name_; }
    [[nodiscard]] std::string device() const override { return device_; }
    [[nodiscard]] std::size_t device_bytes() const override { return bytes_; }

    void run(Batch& batch, const Forcing& forcing, const BatchRequest& request, BatchResult& result) const override {
        DeviceRun device(batch, forcing, result);
        device.run(request);
        device.copy_results(result);
        if (request.returns_layers) device.copy_layers(batch);
    }

private:
    std::string name_;
    std::string device_;
    std::size_t bytes_;
};

}  // namespace peatvox::PEATVOX_THRUST_NAMESPACE
