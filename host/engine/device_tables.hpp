// Keeps a run's small tables on a device, and sends what has changed.
#pragma once

#include <deque>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "cuda/device.hpp"
#include "host/engine/backend.hpp"

namespace peatvox {

/// A small table on a device. It sends only the bytes that differ from those that it sent before.
class MirroredTable {
public:
    explicit MirroredTable(Device& device) : device_(device), buffer_(device) {}

    template <class T>
    Span<T> send(Span<T> table) {
        return {static_cast<const T*>(send_bytes(std::as_bytes(std::span(table.values, table.count)))), table.count};
    }

private:
    const void* send_bytes(std::span<const std::byte> bytes);

    Device& device_;
    DeviceBuffer buffer_;
    std::vector<std::byte> sent_;
};

/// All that a device needs for a run besides the cells: parameters, forcing, weather and rules.
class DeviceTables {
public:
    explicit DeviceTables(Device& device) : device_(device), years_(device), weather_(device) {}

    /// The launch for this assignment, still without cells, columns and results.
    RunColumns send(const Assignment& work);

private:
    template <class T>
    void send(Span<T>& table);
    Span<YearForcing> send_years(const Forcing& forcing, std::size_t station_count);
    const DailyWeather* send_weather(const Forcing& forcing);

    Device& device_;
    std::deque<MirroredTable> tables_;  ///< in the order of sending
    std::size_t next_table_ = 0;
    /// Every record so far, so that a member with the same years in another order sends none.
    std::vector<WeatherRecord> records_;
    std::map<std::string, std::uint32_t> record_numbers_;  ///< by checksum
    DeviceBuffer years_, weather_;
};

}  // namespace peatvox
