# The three builds of the kernels: Highway, Thrust on the host, and nvcc. Each is a unit of its own.
set_target_properties(peatvox_cuda PROPERTIES UNITY_BUILD OFF)
set_source_files_properties(host/engine/simd_kernel.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
if(PEATVOX_SANITIZE)
  # Thrust 1.17 picks its system through references to null, which it never reads.
  set_source_files_properties(cuda/thrust_host.cpp PROPERTIES COMPILE_OPTIONS -fno-sanitize=null)
else()
  set_source_files_properties(host/engine/simd_kernel.cpp PROPERTIES COMPILE_OPTIONS "-O3;-fno-trapping-math")
endif()
if(NOT THRUST_INCLUDE_DIR STREQUAL /usr/include)
  target_include_directories(peatvox_cuda SYSTEM PRIVATE ${THRUST_INCLUDE_DIR} ${CMAKE_CUDA_TOOLKIT_INCLUDE_DIRECTORIES})
endif()

if(PEATVOX_HAS_CUDA)
  find_package(CUDAToolkit REQUIRED)
  add_library(peatvox_gpu OBJECT cuda/gpu.cu)
  target_include_directories(peatvox_gpu PRIVATE ${PROJECT_SOURCE_DIR})
  target_link_libraries(peatvox_gpu PRIVATE CUDA::cudart_static)
  # A multiply-add is fused only where the source says so: host and device must find the same peat and layers.
  target_compile_options(peatvox_gpu PRIVATE -Werror=cross-execution-space-call --fmad=false --threads=2
    -Xptxas=--warn-on-spills,--warn-on-local-memory-usage $<$<BOOL:${PEATVOX_WERROR}>:-Xptxas=--warning-as-error>)
  set_property(DIRECTORY APPEND PROPERTY PEATVOX_TARGETS peatvox_gpu)
else()
  target_sources(peatvox_cuda PRIVATE cuda/no_gpu.cpp)
endif()
