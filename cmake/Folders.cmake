# peatvox_folder(FOLDER [COLD] [USES folder...] [LINKS library...] [SOURCES file...]) makes a folder a target, such as
# peatvox_io_maps. It may include the folders that it uses, and those that they use: anything else fails the build.
# Its sources compile as one unit, so names in unnamed namespaces must differ within a folder.
# A COLD folder has no loop over cells, and is optimised less to build sooner.
function(peatvox_folder folder)
  cmake_parse_arguments(PARSE_ARGV 1 given COLD "" "USES;LINKS;SOURCES")
  string(REPLACE / _ target peatvox_${folder})
  set(path ${PROJECT_SOURCE_DIR}/${folder})
  file(GLOB files CONFIGURE_DEPENDS ${path}/*.cpp ${path}/*.hpp ${path}/*.cu)
  set(allowed ${folder})
  foreach(used ${given_USES})
    string(REPLACE / _ used peatvox_${used})
    get_target_property(theirs ${used} PEATVOX_FOLDERS)
    list(APPEND allowed ${theirs})
  endforeach()
  list(REMOVE_DUPLICATES allowed)

  set(checked ${CMAKE_CURRENT_BINARY_DIR}/${target}.checked)
  set(check ${PROJECT_SOURCE_DIR}/cmake/CheckIncludes.cmake)
  add_custom_command(OUTPUT ${checked} DEPENDS ${files} ${check} VERBATIM COMMENT "Checking the includes of ${folder}"
    COMMAND ${CMAKE_COMMAND} -DROOT=${PROJECT_SOURCE_DIR} -DFOLDER=${folder} "-DALLOWED=${allowed}" -P ${check}
    COMMAND ${CMAKE_COMMAND} -E touch ${checked})

  if(NOT given_SOURCES)
    file(GLOB given_SOURCES ${path}/*.cpp)
  endif()
  if(given_SOURCES)
    add_library(${target} OBJECT ${given_SOURCES} ${checked})
    target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR})
    target_link_libraries(${target} PRIVATE fmt::fmt OpenMP::OpenMP_CXX ${given_LINKS})
    set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
    if(given_COLD AND CMAKE_BUILD_TYPE STREQUAL Release AND NOT PEATVOX_SANITIZE)
      target_compile_options(${target} PRIVATE -O1)
    endif()
    set_property(DIRECTORY APPEND PROPERTY PEATVOX_TARGETS ${target})
  else()
    add_custom_target(${target} DEPENDS ${checked})
  endif()
  set_target_properties(${target} PROPERTIES PEATVOX_FOLDERS "${allowed}")
endfunction()

# Links the folders that the calling CMakeLists.txt has declared into a library or program.
function(peatvox_link_folders target)
  get_directory_property(folders PEATVOX_TARGETS)
  foreach(folder ${folders})
    get_target_property(libraries ${folder} LINK_LIBRARIES)
    target_sources(${target} PRIVATE $<TARGET_OBJECTS:${folder}>)
    target_link_libraries(${target} PRIVATE ${libraries})
  endforeach()
endfunction()
