#!/usr/bin/env bash
# small_libraries.sh FOLDER: builds GDAL and five more libraries from Debian's source packages into FOLDER/prefix.
# Debian's own builds would bring a hundred libraries into a wheel, some under the GPL. What is done is not done again.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
"$here/../scripts/setup.sh" dpkg-dev m4 sqlite3 libsqlite3-dev libssl-dev libgeos-dev libexpat1-dev \
  zlib1g-dev libdeflate-dev libzstd-dev liblzma-dev libaec-dev libpng-dev libjpeg-dev
mkdir -p "$1/lists/partial"
cd "$1"
prefix=$PWD/prefix

as "$here/older_symbols.s" -o older_symbols.o
sed -n 's/^ *older \(.*\),.*/-Wl,--wrap=\1/p' "$here/older_symbols.s" > linker_flags
echo "$PWD/older_symbols.o" >> linker_flags
older=-DCMAKE_SHARED_LINKER_FLAGS=@$PWD/linker_flags

# The lists of sources stay in this folder, so this needs no root and leaves apt as it was.
apt_here() {
  apt-get -qq -o Dir::Etc::SourceList="$PWD/sources.list" -o Dir::Etc::SourceParts=- -o Dir::State::Lists="$PWD/lists" \
    -o Dir::Cache="$PWD/cache" -o APT::Sandbox::User="$(id -un)" "$@"
}

unpack() {
  [ ! -d "$1" ] || return 0
  if [ ! -f sources.list ]; then
    printf 'deb-src [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] http://deb.debian.org/%s main\n' \
      'debian bookworm' 'debian-security bookworm-security' > sources.list
  fi
  apt_here update
  apt_here source --download-only --only-source "$1"
  rm -rf "$1.draft"
  dpkg-source --no-check --extract "$1"_*.dsc "$1.draft" > /dev/null # apt has checked it
  case $1 in
    curl) # Debian applies these last, for its builds with other TLS libraries.
      for tls in 99_nss 90_gnutls; do patch --silent --reverse -p1 -d curl.draft < "curl.draft/debian/patches/$tls.patch"; done ;;
    hdf5) # CMake 3.25 runs this check in another folder than HDF5 expects.
      sed -i 's|\\"pac_Cconftest|\\"${CMAKE_BINARY_DIR}/pac_Cconftest|' hdf5.draft/config/cmake/ConfigureChecks.cmake ;;
  esac
  mv "$1.draft" "$1"
}

# Unique symbols are shared by all libraries of a process, and so would be with the GDAL of rasterio or pyogrio.
build() {
  local name=$1
  shift
  [ "$(cat "$name.built" 2> /dev/null)" != "$*" ] || return 0
  unpack "$name"
  cmake --fresh -S "$name" -B "$name.build" -G Ninja --log-level=WARNING -Wno-dev -DCMAKE_BUILD_TYPE=Release \
    -DCMAKE_C_FLAGS_RELEASE="-O2 -DNDEBUG -w" -DCMAKE_CXX_FLAGS_RELEASE="-O2 -DNDEBUG -w -fno-gnu-unique" \
    -DCMAKE_INSTALL_PREFIX="$prefix" -DCMAKE_PREFIX_PATH="$prefix" -DCMAKE_INSTALL_LIBDIR=lib \
    -DCMAKE_INSTALL_RPATH="$prefix/lib" -DBUILD_SHARED_LIBS=ON -DBUILD_TESTING=OFF "$@"
  cmake --build "$name.build" --parallel "$(nproc)"
  cmake --install "$name.build" --strip > /dev/null
  echo "$*" > "$name.built"
}

# With no certificates of its own, curl takes OpenSSL's, which SSL_CERT_FILE can name.
build curl -DHTTP_ONLY=ON -DBUILD_CURL_EXE=OFF -DCURL_USE_OPENSSL=ON -DCURL_USE_LIBSSH2=OFF -DCURL_USE_LIBPSL=OFF \
  -DUSE_LIBIDN2=OFF -DCURL_CA_BUNDLE=none -DCURL_CA_PATH=none -DCURL_CA_FALLBACK=ON

build hdf5 -DONLY_SHARED_LIBS=ON -DHDF5_ENABLE_THREADSAFE=ON -DALLOW_UNSUPPORTED=ON -DHDF5_BUILD_HL_LIB=ON \
  -DHDF5_BUILD_{TOOLS,UTILS,EXAMPLES,CPP_LIB,FORTRAN,JAVA}=OFF -DHDF5_ENABLE_Z_LIB_SUPPORT=ON \
  -DHDF5_ENABLE_SZIP_SUPPORT=ON -DHDF5_ENABLE_SZIP_ENCODING=ON -DUSE_LIBAEC=ON
ln -sf hdf5.pc "$prefix/lib/pkgconfig/hdf5-serial.pc" # or Debian's would be found first

hdf5=(-DHDF5_C_LIBRARY="$prefix/lib/libhdf5.so" -DHDF5_HL_LIBRARY="$prefix/lib/libhdf5_hl.so" -DHDF5_INCLUDE_DIR="$prefix/include")
build netcdf "${hdf5[@]}" -DENABLE_DAP=ON -DCURL_NO_CURL_CMAKE=ON -DBUILD_UTILITIES=OFF \
  -DENABLE_{TESTS,EXAMPLES,NCZARR,LIBXML2,PLUGINS,BYTERANGE,FILTER_TESTING,DAP_REMOTE_TESTS}=OFF

# Debian's libtiff needs jbigkit, which is under the GPL. PROJ would only read grids with it that Debian does not ship.
build proj "$older" -DBUILD_APPS=OFF -DENABLE_TIFF=OFF -DENABLE_CURL=OFF

build gdal "$older" -DBUILD_APPS=OFF -DBUILD_{PYTHON,JAVA,CSHARP}_BINDINGS=OFF -DENABLE_GNM=OFF -DGDAL_USE_EXTERNAL_LIBS=OFF \
  -DGDAL_USE_{TIFF,GEOTIFF,JSONC,LERC,LIBCSF}_INTERNAL=ON -DGDAL_USE_{QHULL,OPENCAD,GIF,JPEG12}_INTERNAL=OFF \
  -DGDAL_USE_{CURL,DEFLATE,EXPAT,GEOS,ICONV,JPEG,LIBLZMA,NETCDF,PNG,SQLITE3,ZLIB,ZSTD}=ON \
  -DNETCDF_LIBRARY="$prefix/lib/libnetcdf.so" -DNETCDF_INCLUDE_DIR="$prefix/include" \
  -DGDAL_BUILD_OPTIONAL_DRIVERS=OFF -DOGR_BUILD_OPTIONAL_DRIVERS=OFF \
  -DGDAL_ENABLE_DRIVER_{AAIGRID,AIGRID,JPEG,NETCDF,PCRASTER,PNG,RAW,XYZ}=ON \
  -DOGR_ENABLE_DRIVER_{CSV,FLATGEOBUF,GML,GPKG,ODS,OPENFILEGDB,SQLITE,XLSX}=ON

build cpp-httplib "$older" -DHTTPLIB_COMPILE=ON -DHTTPLIB_USE_{OPENSSL,ZLIB,BROTLI}_IF_AVAILABLE=OFF
printf 'Name: cpp-httplib\nDescription: HTTP\nVersion: 0\nCflags: -I%s/include\nLibs: -L%s/lib -lhttplib\n' "$prefix" "$prefix" \
  > "$prefix/lib/pkgconfig/cpp-httplib.pc"
