// The HDF5 container of stores, parts and members.
#pragma once

#include <cstdint>
#include <functional>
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

/// Whether the file bears the mark of this format, in any version.
bool has_format(const std::string& path, const ArchiveFormat& format);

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
    /// Large arrays are read sooner together, each on a thread. `values` is filled by `read_requested`.
    template <class T>
    void request(const std::string& name, std::vector<T>& values) {
        const auto append = [&values](std::string_view stretch, std::size_t all_bytes) {
            if (values.empty()) {
                values.reserve(all_bytes / sizeof(T));
                prefer_large_pages(values.data(), all_bytes);
            }
            const auto* first = reinterpret_cast<const T*>(stretch.data());
            values.insert(values.end(), first, first + stretch.size() / sizeof(T));
        };
        values = put_off(name, element_of<T>(), append) ? std::vector<T>() : get<T>(name);
    }
    void read_requested();
    /// That of the file, which may be older than the format.
    [[nodiscard]] int version() const { return format_.version; }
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

    using Append = std::function<void(std::string_view stretch, std::size_t all_bytes)>;
    /// False if the array does not lie in one piece in a plain file.
    bool put_off(const std::string& name, Element element, Append append);

    struct File;
    std::string path_;
    std::string draft_path_;
    ArchiveFormat format_;
    std::unique_ptr<File> file_;
};

}  // namespace peatvox
