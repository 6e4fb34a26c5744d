add_executable(peak peak.cpp)
target_compile_options(peak PRIVATE -O3 -march=native -ffp-contract=fast)
target_link_libraries(peak PRIVATE OpenMP::OpenMP_CXX)
