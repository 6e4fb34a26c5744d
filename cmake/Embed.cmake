# Compiles a file into the program: peatvox_embed(target name file) gives `peatvox::embedded::name`, a string_view.
function(peatvox_embed target name file)
  set(source ${CMAKE_BINARY_DIR}/embedded/${name}.cpp)
  file(READ ${file} bytes HEX)
  string(LENGTH "${bytes}" digits)
  math(EXPR size "${digits} / 2")
  string(REGEX REPLACE "(..)" "\\\\x\\1" bytes "${bytes}")
  file(CONFIGURE OUTPUT ${source} @ONLY CONTENT [[#include <string_view>
namespace peatvox::embedded {
extern const std::string_view @name@;
const std::string_view @name@("@bytes@", @size@);
}
]])
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${file})
  target_sources(${target} PRIVATE ${source})
endfunction()
