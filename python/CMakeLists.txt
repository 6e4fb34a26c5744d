find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 CONFIG REQUIRED)
pybind11_add_module(_core NO_EXTRAS bindings.cpp command_binding.cpp run_binding.cpp session_binding.cpp)
target_compile_options(_core PRIVATE -O1)  # it only passes requests on
target_link_libraries(_core PRIVATE peatvox::peatvox OpenMP::OpenMP_CXX fmt::fmt)
set_target_properties(_core PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/peatvox INSTALL_RPATH "$ORIGIN"
  UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)

# With the sources linked in beside the module, this folder of the build can go on PYTHONPATH.
file(GLOB python_sources CONFIGURE_DEPENDS peatvox/*.py)
file(MAKE_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/peatvox)
foreach(source ${python_sources})
  get_filename_component(name ${source} NAME)
  file(CREATE_LINK ${source} ${CMAKE_CURRENT_BINARY_DIR}/peatvox/${name} SYMBOLIC)
endforeach()
