# A build of its own with clang, of just the parsers: scripts/fuzz.sh runs it.
cmake_minimum_required(VERSION 3.22)
project(peatvox_fuzz LANGUAGES CXX)
set(CMAKE_CXX_STANDARD 20)
set(root ${PROJECT_SOURCE_DIR}/../..)
find_package(GDAL REQUIRED)
find_package(fmt REQUIRED)
find_package(OpenMP REQUIRED)
include(${root}/cmake/Embed.cmake)

find_library(UDUNITS udunits2 REQUIRED)
file(GLOB whole_folders ${root}/io/scenario/*.cpp ${root}/io/tables/*.cpp ${root}/io/water/*.cpp)
add_executable(fuzzer parsers_fuzzer.cpp ${whole_folders})
foreach(name base/dates base/diagnostics base/grid base/input_identity base/large_array base/text io/files/checksum
    io/files/bundled_data io/files/encoding io/files/early_flush io/files/opened_files io/files/text_file io/files/units io/maps/bro_xml
    io/maps/dataset_files io/maps/gdal_support io/maps/idf io/subsurface/borehole io/subsurface/bro_borehole
    io/subsurface/column_collector io/subsurface/dap2 io/subsurface/dinoloket_borehole io/subsurface/geotop_csv
    io/subsurface/soil_tables io/subsurface/subsurface host/site/factors host/site/legends host/site/materials
    host/engine/rules host/studies/habitat_table host/studies/members host/studies/target host/studies/well_statistics
    host/studies/draws host/studies/figures host/site/published_gases io/services/service_error app/server/what_if)
  target_sources(fuzzer PRIVATE ${root}/${name}.cpp)
endforeach()
peatvox_embed(fuzzer lgn_legend ${root}/io/tables/lgn.csv)
peatvox_embed(fuzzer calibrations ${root}/io/scenario/calibrations.csv)
peatvox_embed(fuzzer knmi23 ${root}/io/water/knmi23.csv)
peatvox_embed(fuzzer dutch_classes ${root}/io/tables/dutch_classes.csv)
peatvox_embed(fuzzer management_types ${root}/io/tables/management_types.csv)
target_include_directories(fuzzer PRIVATE ${root})
target_compile_options(fuzzer PRIVATE -O0 -gline-tables-only -DNDEBUG
  -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS)
target_link_options(fuzzer PRIVATE -fsanitize=fuzzer,address,undefined)
target_link_libraries(fuzzer PRIVATE GDAL::GDAL fmt::fmt OpenMP::OpenMP_CXX xxhash ${UDUNITS})
