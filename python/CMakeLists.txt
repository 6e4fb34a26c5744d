find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 CONFIG REQUIRED)
pybind11_add_module(_core NO_EXTRAS bindings.cpp)
target_link_libraries(_core PRIVATE peatvox::peatvox OpenMP::OpenMP_CXX)
set_target_properties(_core PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/peatvox INSTALL_RPATH "$ORIGIN")

# With the sources linked in beside the module, this folder of the build can go on PYTHONPATH.
file(GLOB python_sources CONFIGURE_DEPENDS peatvox/*.py)
file(MAKE_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/peatvox)
foreach(source ${python_sources})
  get_filename_component(name ${source} NAME)
  file(CREATE_LINK ${source} ${CMAKE_CURRENT_BINARY_DIR}/peatvox/${name} SYMBOLIC)
endforeach()
