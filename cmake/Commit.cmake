# cmake -DROOT=... -DOUTPUT=commit.cpp -P Commit.cmake writes which commit is being built, at every build.
cmake_minimum_required(VERSION 3.22)
set(commit "$Format:%h$")  # git archive fills this in
if(EXISTS ${ROOT}/.git)
  execute_process(COMMAND git -C ${ROOT} describe --always --dirty=+changes --exclude=*
    OUTPUT_VARIABLE commit OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
endif()
if(NOT commit MATCHES "^[0-9a-f]+([+]changes)?$")
  set(commit "")
endif()
file(CONFIGURE OUTPUT ${OUTPUT} CONTENT "namespace peatvox {\nconst char* commit() { return \"${commit}\"; }\n}\n")
