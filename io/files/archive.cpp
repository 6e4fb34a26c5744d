#include "io/files/archive.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <utility>

#include "base/diagnostics.hpp"
#include "base/parallel.hpp"
#include "io/files/checksum.hpp"
#include "io/files/file_guard.hpp"
#include "io/files/hdf5_handle.hpp"
#include "io/files/netcdf_file.hpp"
#include "io/files/output_folder.hpp"

namespace peatvox {
namespace {

hid_t open_file(const std::string& path, Archive::Mode mode) {
    const Hdf5Handle access(H5Pcreate(H5P_FILE_ACCESS));
    // This layout checksums HDF5's own structures too. Cluster file systems often cannot lock.
    H5Pset_libver_bounds(access.get(), H5F_LIBVER_V18, H5F_LIBVER_V18);
    H5Pset_file_locking(access.get(), false, true);
    return mode == Archive::Mode::read ? H5Fopen(path.c_str(), H5F_ACC_RDONLY, access.get())
                                       : H5Fcreate(path.c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, access.get());
}

bool put_attribute(hid_t owner, const char* name, hid_t type, const void* value) {
    const Hdf5Handle space(H5Screate(H5S_SCALAR));
    const Hdf5Handle attribute(H5Acreate(owner, name, type, space.get(), H5P_DEFAULT, H5P_DEFAULT));
    return H5Awrite(attribute.get(), type, value) >= 0;
}

bool get_attribute(hid_t owner, const char* name, hid_t type, void* value) {
    const Hdf5Handle attribute(H5Aopen(owner, name, H5P_DEFAULT));
    const Hdf5Handle space(H5Aget_space(attribute.get()));
    return H5Sget_simple_extent_npoints(space.get()) == 1 && H5Aread(attribute.get(), type, value) >= 0;
}

constexpr std::size_t label_bytes = 64;

bool put_label(hid_t owner, const char* name, std::string text) {
    const Hdf5Handle type(H5Tcopy(H5T_C_S1));
    H5Tset_size(type.get(), label_bytes);
    text.resize(label_bytes);
    return put_attribute(owner, name, type.get(), text.data());
}

std::string get_label(hid_t owner, const char* name) {
    const Hdf5Handle type(H5Tcopy(H5T_C_S1));
    H5Tset_size(type.get(), label_bytes);
    std::array<char, label_bytes + 1> text{};
    return get_attribute(owner, name, type.get(), text.data()) ? text.data() : "";
}

/// -1 unless it is a plain file.
int descriptor_of(hid_t file) {
    const Hdf5Handle access(H5Fget_access_plist(file));
    void* handle = nullptr;
    const bool is_plain =
        H5Pget_driver(access.get()) == H5FD_SEC2 && H5Fget_vfd_handle(file, H5P_DEFAULT, &handle) >= 0;
    return is_plain ? *static_cast<int*>(handle) : -1;
}

}  // namespace

struct Archive::File {
    File(const std::string& path, Mode mode) : handle(open_file(path, mode)) {}
    std::unique_lock<std::recursive_mutex> lock = lock_hdf5();
    Hdf5Handle handle;

    struct Request {
        std::string name, checksum;
        std::size_t offset, bytes;
        Append append;
    };
    std::vector<Request> requests;
};

bool has_format(const std::string& path, const ArchiveFormat& format) {
    const auto lock = lock_hdf5();
    const Hdf5Handle file(open_file(path, Archive::Mode::read));
    // One that is cut short does not open, but has its mark near the start.
    return file.get() >= 0
               ? get_label(file.get(), "format") == format.name
               : file_start(path, 4) == "\x89HDF" && file_start(path, 4096).find(format.name) != std::string::npos;
}

Archive::Archive(const std::string& path, const ArchiveFormat& format, Mode mode)
    : path_(path),
      draft_path_(mode == Mode::write ? fmt::format("{}.{}.draft", path, getpid()) : ""),
      format_(format),
      file_(std::make_unique<File>(mode == Mode::write ? draft_path_ : path, mode)) {
    const hid_t file = file_->handle.get();
    if (mode == Mode::write) {
        if (put_label(file, "format", format.name) &&
            put_attribute(file, "format_version", H5T_NATIVE_INT, &format.version))
            return;
        unlink(draft_path_.c_str());
        fail_to_write(path);
    }
    if (file < 0) fail_as_damaged("it is cut short, or not HDF5");
    int version = 0;
    if (get_label(file, "format") != format.name || !get_attribute(file, "format_version", H5T_NATIVE_INT, &version))
        fail_as_damaged("it lacks the format's mark");
    if (version > format.version) {
        throw InputError(fmt::format(
            "{}: this {} has format version {}, which is too new: this peatvox reads up to {}. Upgrade peatvox.", path,
            format.name, version, format.version));
    }
    format_.version = version;
}

Archive::~Archive() {
    if (!draft_path_.empty()) unlink(draft_path_.c_str());
}

void Archive::fail_as_damaged(const std::string& detail) const {
    throw InputError(fmt::format("{}: is damaged or not a {}: {}. {}", path_, format_.name, detail, format_.cure));
}

std::int64_t Archive::hdf5_type(Element element) {
    return std::array{H5T_NATIVE_UINT8, H5T_NATIVE_UINT32, H5T_NATIVE_INT64, H5T_NATIVE_FLOAT,
                      H5T_NATIVE_DOUBLE}[static_cast<int>(element)];
}

void Archive::put_bytes(const std::string& name, Element element, std::string_view bytes) {
    const hid_t type = hdf5_type(element);
    const hsize_t count = bytes.size() / H5Tget_size(type);
    const Hdf5Handle space(H5Screate_simple(1, &count, nullptr));
    Hdf5Handle array(
        H5Dcreate(file_->handle.get(), name.c_str(), type, space.get(), H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT));
    const bool is_written = count == 0 || H5Dwrite(array.get(), type, H5S_ALL, H5S_ALL, H5P_DEFAULT, bytes.data()) >= 0;
    if (!is_written || !put_label(array.get(), "xxh128", checksum(bytes)) || !array.close()) fail_to_write(path_);
}

void Archive::commit() {
    if (!file_->handle.close()) fail_to_write(path_);
    move_into_place(draft_path_, path_);
    draft_path_.clear();
}

std::size_t Archive::byte_count(const std::string& name) const {
    const Hdf5Handle array(H5Dopen(file_->handle.get(), name.c_str(), H5P_DEFAULT));
    const Hdf5Handle space(H5Dget_space(array.get()));
    const Hdf5Handle type(H5Dget_type(array.get()));
    const hssize_t count = H5Sget_simple_extent_npoints(space.get());
    if (count < 0 || static_cast<std::uintmax_t>(count) > std::filesystem::file_size(path_))
        fail_as_damaged("its array " + name + " is missing");
    return count * H5Tget_size(type.get());
}

void Archive::get_bytes(const std::string& name, Element element, std::span<char> bytes) const {
    const Hdf5Handle array(H5Dopen(file_->handle.get(), name.c_str(), H5P_DEFAULT));
    const Hdf5Handle type(H5Dget_type(array.get()));
    const bool is_read =
        H5Tget_size(type.get()) == H5Tget_size(hdf5_type(element)) &&
        (bytes.empty() || H5Dread(array.get(), hdf5_type(element), H5S_ALL, H5S_ALL, H5P_DEFAULT, bytes.data()) >= 0);
    if (!is_read || get_label(array.get(), "xxh128") != checksum({bytes.data(), bytes.size()}))
        fail_as_damaged("its array " + name + " fails its checksum");
}

bool Archive::put_off(const std::string& name, Element element, Append append) {
    const std::size_t bytes = byte_count(name);
    const Hdf5Handle array(H5Dopen(file_->handle.get(), name.c_str(), H5P_DEFAULT));
    const Hdf5Handle type(H5Dget_type(array.get()));
    const haddr_t offset = H5Dget_offset(array.get());
    if (offset == HADDR_UNDEF || H5Tequal(type.get(), hdf5_type(element)) <= 0 ||
        descriptor_of(file_->handle.get()) < 0)
        return false;
    file_->requests.push_back({name, get_label(array.get(), "xxh128"), offset, bytes, std::move(append)});
    return true;
}

void Archive::read_requested() {
    std::vector<File::Request> requests = std::exchange(file_->requests, {});
    std::ranges::sort(requests, std::greater<>(), &File::Request::bytes);
    const int descriptor = descriptor_of(file_->handle.get());
    parallel_for(requests.size(), [&](std::size_t index) {
        const File::Request& request = requests[index];
        std::vector<char> stretch(1 << 17);  // stays in cache for the checksum and the copy
        RunningChecksum sum;
        for (std::size_t first = 0; first < request.bytes; first += stretch.size()) {
            const std::size_t count = std::min(stretch.size(), request.bytes - first);
            if (pread(descriptor, stretch.data(), count, static_cast<off_t>(request.offset + first)) !=
                static_cast<ssize_t>(count))
                break;
            sum.add({stretch.data(), count});
            request.append({stretch.data(), count}, request.bytes);
        }
        if (sum.text() != request.checksum) fail_as_damaged("its array " + request.name + " fails its checksum");
    });
}

bool Archive::has(const std::string& name) const {
    return H5Lexists(file_->handle.get(), name.c_str(), H5P_DEFAULT) > 0;
}

std::string Archive::get_text(const std::string& name) const {
    const auto letters = get<char>(name);
    return {letters.begin(), letters.end()};
}

}  // namespace peatvox
