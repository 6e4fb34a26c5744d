find_package(GTest REQUIRED)
find_library(RAPIDCHECK rapidcheck REQUIRED)
file(GLOB_RECURSE test_sources CONFIGURE_DEPENDS *_test.cpp)
add_executable(unit_tests ${test_sources})
target_link_libraries(unit_tests PRIVATE peatvox::peatvox GTest::gtest_main ${RAPIDCHECK} PkgConfig::HIGHWAY)
set_target_properties(unit_tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
# These two bring in the kernels.
set_source_files_properties(cuda/device_test.cpp model/physics_test.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
if(NOT PEATVOX_SANITIZE)
  target_compile_options(unit_tests PRIVATE -O0)
endif()
add_test(NAME unit_tests COMMAND unit_tests)

# Compiled here so that it keeps building and is linted; scripts/fuzz.sh links it with libFuzzer.
add_library(fuzz_targets OBJECT fuzz/parsers_fuzzer.cpp)
target_link_libraries(fuzz_targets PRIVATE peatvox::peatvox GDAL::GDAL)
target_compile_options(fuzz_targets PRIVATE -O0)

if(PEATVOX_HAS_CUDA)
  add_library(no_gpu OBJECT ../cuda/no_gpu.cpp)  # likewise
  target_link_libraries(no_gpu PRIVATE peatvox::peatvox)
endif()

add_library(cpp_example OBJECT ../examples/cpp/first_year.cpp)
target_link_libraries(cpp_example PRIVATE peatvox::peatvox)
