peatvox_folder(app/cli COLD USES app/server app/commands host/calibration host/places LINKS CLI11::CLI11 ${json})
if(MPI_CXX_FOUND)
  target_link_libraries(peatvox_app_cli PRIVATE MPI::MPI_CXX)
  target_compile_definitions(peatvox_app_cli PRIVATE PEATVOX_HAS_MPI)
endif()

add_executable(peatvox)
set_target_properties(peatvox PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR} UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0
  INSTALL_RPATH "$ORIGIN/../${CMAKE_INSTALL_LIBDIR};$ORIGIN")
target_link_libraries(peatvox PRIVATE peatvox::peatvox)
peatvox_link_folders(peatvox)

peatvox_embed(peatvox starter_scenario ${CMAKE_CURRENT_SOURCE_DIR}/cli/starter_scenario.toml)
peatvox_embed(peatvox starter_parcels ${CMAKE_CURRENT_SOURCE_DIR}/cli/starter_parcels.toml)
