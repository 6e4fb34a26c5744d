#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "base/large_array.hpp"

namespace peatvox {

struct ArchiveFormat {
    const char* name;
    int version;
    const char* cure;  ///< for a file that is damaged
};

/// A versioned HDF5 file of named arrays, each with a checksum. A new one gets its name only when it is whole.
class Archive {
public:
    enum class Mode { read, write };
    Archive(const std::string& path, const ArchiveFormat& format, Mode mode);
    ~Archive();
    Archive(const Archive&) = delete;
    Archive& operator=(const Archive&) = delete;

    template <class T>
    void put(const std::string& name, const std::vector<T>& values) {
        put_bytes(name, element_of<T>(), {reinterpret_cast<const char*>(values.data()), values.size() * sizeof(T)});
    }
    void put_text(const std::string& name, std::string_view text) { put_bytes(name, Element::byte, text); }
    void commit();

    template <class T>
    [[nodiscard]] std::vector<T> get(const std::string& name) const {
        std::vector<T> values = large_array<T>(byte_count(name) / sizeof(T));
        get_bytes(name, element_of<T>(), {reinterpret_cast<char*>(values.data()), values.size() * sizeof(T)});
        return values;
    }
    [[nodiscard]] bool has(const std::string& name) const;
    [[nodiscard]] std::string get_text(const std::string& name) const;
    [[noreturn]] void fail_as_damaged(const std::string& detail) const;

private:
    enum class Element { byte, uint32, int64, float32, float64 };

    template <class T>
    static constexpr Element element_of() {
        static_assert(std::is_trivially_copyable_v<T> && (sizeof(T) == 1 || sizeof(T) == 4 || sizeof(T) == 8));
        if (std::is_floating_point_v<T>) return sizeof(T) == 4 ? Element::float32 : Element::float64;
        return sizeof(T) == 1 ? Element::byte : sizeof(T) == 4 ? Element::uint32 : Element::int64;
    }
    static std::int64_t hdf5_type(Element element);
    void put_bytes(const std::string& name, Element element, std::string_view bytes);
    [[nodiscard]] std::size_t byte_count(const std::string& name) const;
    void get_bytes(const std::string& name, Element element, std::span<char> bytes) const;

    struct File;
    std::string path_;
    std::string draft_path_;
    ArchiveFormat format_;
    std::unique_ptr<File> file_;
};

}  // namespace peatvox
