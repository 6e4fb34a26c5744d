#include <fmt/core.h>

#include <cmath>
#include <cstring>

#include "base/diagnostics.hpp"
#include "io/maps/raster.hpp"

namespace peatvox {
namespace {

/// iMOD's grid format: a header of 4-byte words, or 8-byte words in double precision, then rows from the north.
class Idf final : public Raster {
public:
    Idf(std::string bytes, const std::string& name) : bytes_(std::move(bytes)) {
        path = name;
        const auto kind = stored<std::int32_t>(0);
        if (kind != 1271 && kind != 2295 && kind != 2296)
            fail("does not start as an IDF does. Is this the right file?");
        word_bytes_ = kind == 1271 ? 4 : 8;
        width = stored<std::int32_t>(word_bytes_);
        height = stored<std::int32_t>(2 * word_bytes_);
        no_data_ = real(9);
        if (stored<char>(10 * word_bytes_) != 0)
            fail("has cells of unequal size. Resample it to a regular grid in iMOD.");
        first_value_ = stored<char>(10 * word_bytes_ + 1) == 0 ? 13 : 15;
        transform = {real(3), real(11), 0, real(6), 0, -real(12)};
        if (width <= 0 || height <= 0 ||
            !(real(11) > 0 && real(12) > 0 && std::isfinite(real(3) + real(6) + real(11) + real(12))))
            fail("has a damaged header. Save it again.");
        if (first_value_ + static_cast<std::size_t>(width) * height > bytes_.size() / word_bytes_)
            fail("is cut short. Copy it again.");
    }

    void read(const Window& window, std::vector<double>& values) override {
        values.clear();
        for (int row = window.row; row < window.row + window.height; ++row) {
            for (int column = window.column; column < window.column + window.width; ++column) {
                const double value = real(first_value_ + static_cast<std::size_t>(row) * width + column);
                values.push_back(value == no_data_ || is_usual_no_data(value) ? NAN : value);
            }
        }
    }

private:
    [[noreturn]] void fail(const char* message) const { throw InputError(fmt::format("{}: {}", path, message)); }

    template <class T>
    [[nodiscard]] T stored(std::size_t offset) const {
        if (offset + sizeof(T) > bytes_.size()) fail("is cut short. Copy it again.");
        T value{};
        std::memcpy(&value, bytes_.data() + offset, sizeof value);
        return value;
    }

    [[nodiscard]] double real(std::size_t word) const {
        return word_bytes_ == 4 ? stored<float>(word * 4) : stored<double>(word * 8);
    }

    std::string bytes_;
    std::size_t word_bytes_ = 4;
    std::size_t first_value_ = 0;
    double no_data_ = 0;
};

}  // namespace

std::unique_ptr<Raster> parse_idf(std::string bytes, const std::string& path) {
    return std::make_unique<Idf>(std::move(bytes), path);
}

}  // namespace peatvox
