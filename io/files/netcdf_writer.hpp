// Writes compressed netCDF-4 files.
#pragma once

#include <array>
#include <map>
#include <memory>
#include <mutex>
#include <span>
#include <string>
#include <variant>
#include <vector>

namespace peatvox {

using Attributes = std::map<std::string, std::variant<std::string, double>>;
using Index3 = std::array<std::size_t, 3>;

/// Writes netCDF-4 arrays of three dimensions chunk by chunk. Threads compress their own chunks, which the
/// netCDF library would do on one core, and chunks that are never given take no space.
class NetcdfWriter {
public:
    NetcdfWriter(const std::string& path, const Attributes& global);
    ~NetcdfWriter();
    NetcdfWriter(const NetcdfWriter&) = delete;
    NetcdfWriter& operator=(const NetcdfWriter&) = delete;

    void add_axis(const std::string& name, const std::vector<double>& values, const Attributes& attributes);
    void add_scalar(const std::string& name, const Attributes& attributes);
    /// Floats with NaN for no data, or shorts with -127.
    enum class Type { float32, int16 };
    void add_array(const std::string& name, Type type, const std::array<std::string, 3>& axes, const Index3& chunk,
                   const Attributes& attributes);
    void end_definitions();

    /// Compresses a whole chunk, padded where it passes the array's edge.
    static std::vector<std::byte> pack(std::span<const std::byte> bytes);
    /// Safe to call from several threads.
    void write_chunk(const std::string& name, const Index3& start, std::span<const std::byte> packed);
    void close();

private:
    void check(int status) const;
    void put(int variable, const Attributes& attributes);

    struct Chunks;
    std::unique_lock<std::recursive_mutex> lock_;
    std::string path_;
    int id_ = -1;
    std::map<std::string, int> dimensions_;
    std::vector<std::string> arrays_;
    std::unique_ptr<Chunks> chunks_;
};

}  // namespace peatvox
