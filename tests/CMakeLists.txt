find_package(GTest REQUIRED)
find_library(RAPIDCHECK rapidcheck REQUIRED)
file(GLOB test_sources CONFIGURE_DEPENDS model/*.cpp cuda/*.cpp io/*.cpp host/*.cpp)
add_executable(unit_tests ${test_sources})
target_link_libraries(unit_tests PRIVATE peatvox::peatvox GTest::gtest_main ${RAPIDCHECK} PkgConfig::SCIENCE)
if(NOT PEATVOX_SANITIZE)
  target_compile_options(unit_tests PRIVATE -O0)
endif()
add_test(NAME unit_tests COMMAND unit_tests)

# Compiled here so that it keeps building and is linted; scripts/fuzz.sh links it with libFuzzer.
add_library(fuzz_targets OBJECT fuzz/parsers_fuzzer.cpp)
target_link_libraries(fuzz_targets PRIVATE peatvox::peatvox GDAL::GDAL)
target_compile_options(fuzz_targets PRIVATE -O0)

add_library(cpp_example OBJECT ../examples/cpp/first_year.cpp)
target_link_libraries(cpp_example PRIVATE peatvox::peatvox)
