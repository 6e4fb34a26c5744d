# A build of its own with clang, of just the parsers: scripts/fuzz.sh runs it.
cmake_minimum_required(VERSION 3.22)
project(peatvox_fuzz LANGUAGES CXX)
set(CMAKE_CXX_STANDARD 20)
set(root ${PROJECT_SOURCE_DIR}/../..)
find_package(GDAL REQUIRED)
find_package(fmt REQUIRED)
include(${root}/cmake/Embed.cmake)

add_executable(fuzzer parsers_fuzzer.cpp ${root}/app/what_if.cpp)
foreach(name checksum csv_writer daily_series dates diagnostics gdal_support geotop_csv grid idf scenario scenario_keys
    scenario_toml scenario_validation subsurface table text text_file weather wells)
  target_sources(fuzzer PRIVATE ${root}/io/${name}.cpp)
endforeach()
foreach(name factors habitat_table legends members rules target well_statistics)
  target_sources(fuzzer PRIVATE ${root}/host/${name}.cpp)
endforeach()
peatvox_embed(fuzzer lgn_legend ${root}/io/lgn.csv)
target_include_directories(fuzzer PRIVATE ${root})
target_compile_options(fuzzer PRIVATE -O0 -gline-tables-only -DNDEBUG
  -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS)
target_link_options(fuzzer PRIVATE -fsanitize=fuzzer,address,undefined)
target_link_libraries(fuzzer PRIVATE GDAL::GDAL fmt::fmt xxhash)
