#include "io/files/netcdf_writer.hpp"

#include <isa-l/igzip_lib.h>
#include <netcdf.h>

#include <cmath>

#include "io/files/early_flush.hpp"
#include "io/files/hdf5_handle.hpp"
#include "io/files/netcdf_file.hpp"
#include "io/files/output_folder.hpp"

namespace peatvox {

struct NetcdfWriter::Chunks {
    explicit Chunks(const std::string& path) : file(H5Fopen(path.c_str(), H5F_ACC_RDWR, H5P_DEFAULT)), flush(path) {}

    Hdf5Handle file;
    EarlyFlush flush;
    std::map<std::string, Hdf5Handle> arrays;
    std::mutex writing;
};

NetcdfWriter::NetcdfWriter(const std::string& path, const Attributes& global) : lock_(lock_hdf5()), path_(path) {
    check(nc_create(path.c_str(), NC_NETCDF4 | NC_CLOBBER, &id_));
    put(NC_GLOBAL, global);
}

// A file that failed while it was being defined is left open: the library crashes on closing it.
NetcdfWriter::~NetcdfWriter() = default;

void NetcdfWriter::check(int status) const {
    if (status != NC_NOERR) fail_to_write(path_ + " (" + nc_strerror(status) + ")");
}

void NetcdfWriter::put(int variable, const Attributes& attributes) {
    for (const auto& [name, value] : attributes) {
        const auto* text = std::get_if<std::string>(&value);
        check(text != nullptr ? nc_put_att_text(id_, variable, name.c_str(), text->size(), text->data())
                              : nc_put_att_double(id_, variable, name.c_str(), NC_DOUBLE, 1, &std::get<double>(value)));
    }
}

void NetcdfWriter::add_axis(const std::string& name, const std::vector<double>& values, const Attributes& attributes) {
    int variable = 0;
    check(nc_def_dim(id_, name.c_str(), values.size(), &dimensions_[name]));
    check(nc_def_var(id_, name.c_str(), NC_DOUBLE, 1, &dimensions_[name], &variable));
    put(variable, attributes);
    check(nc_put_var_double(id_, variable, values.data()));
}

void NetcdfWriter::add_scalar(const std::string& name, const Attributes& attributes) {
    int variable = 0;
    check(nc_def_var(id_, name.c_str(), NC_INT, 0, nullptr, &variable));
    put(variable, attributes);
}

void NetcdfWriter::add_array(const std::string& name, Type type, const std::array<std::string, 3>& axes,
                             const Index3& chunk, const Attributes& attributes) {
    const std::array dimensions{dimensions_.at(axes[0]), dimensions_.at(axes[1]), dimensions_.at(axes[2])};
    const float float_fill = NAN;
    const short short_fill = -127;
    int variable = 0;
    check(nc_def_var(id_, name.c_str(), type == Type::float32 ? NC_FLOAT : NC_SHORT, 3, dimensions.data(), &variable));
    check(nc_def_var_chunking(id_, variable, NC_CHUNKED, chunk.data()));
    check(nc_def_var_deflate(id_, variable, 0, 1, 1));
    check(nc_def_var_fill(id_, variable, NC_FILL,
                          type == Type::float32 ? static_cast<const void*>(&float_fill) : &short_fill));
    put(variable, attributes);
    arrays_.push_back(name);
}

void NetcdfWriter::end_definitions() {
    check(nc_sync(id_));
    check(nc_close(id_));
    chunks_ = std::make_unique<Chunks>(path_);
    for (const std::string& name : arrays_)
        chunks_->arrays.try_emplace(name, H5Dopen(chunks_->file.get(), name.c_str(), H5P_DEFAULT));
}

std::vector<std::byte> NetcdfWriter::pack(std::span<const std::byte> bytes) {
    thread_local std::vector<std::uint8_t> workspace(ISAL_DEF_LVL1_DEFAULT);
    thread_local std::vector<std::byte> packed;
    thread_local const auto stream = std::make_unique<isal_zstream>();
    packed.resize(bytes.size() + bytes.size() / 1000 + 1024);  // room to store it as it is
    isal_deflate_stateless_init(stream.get());
    stream->level = 1;
    stream->level_buf = workspace.data();
    stream->level_buf_size = workspace.size();
    stream->gzip_flag = IGZIP_ZLIB;
    stream->end_of_stream = 1;
    stream->next_in = reinterpret_cast<std::uint8_t*>(const_cast<std::byte*>(bytes.data()));
    stream->avail_in = bytes.size();
    stream->next_out = reinterpret_cast<std::uint8_t*>(packed.data());
    stream->avail_out = packed.size();
    if (isal_deflate_stateless(stream.get()) != COMP_OK) throw std::runtime_error("cannot compress a map");
    return {packed.data(), packed.data() + stream->total_out};
}

void NetcdfWriter::write_chunk(const std::string& name, const Index3& start, std::span<const std::byte> packed) {
    const std::array<hsize_t, 3> offset{start[0], start[1], start[2]};
    const std::lock_guard guard(chunks_->writing);
    H5Eset_auto(H5E_DEFAULT, nullptr, nullptr);
    if (H5Dwrite_chunk(chunks_->arrays.at(name).get(), H5P_DEFAULT, 0, offset.data(), packed.size(), packed.data()) < 0)
        fail_to_write(path_);
    chunks_->flush.note_written(packed.size());
}

void NetcdfWriter::close() {
    bool is_whole = true;
    for (auto& [name, array] : chunks_->arrays) is_whole &= array.close();
    if (!chunks_->file.close() || !is_whole) fail_to_write(path_);
}

}  // namespace peatvox
