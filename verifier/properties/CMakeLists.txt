smrcheck_library(properties smrcheck_verifier)

# Every file in references/ is a built-in sequential reference.
file(GLOB files CONFIGURE_DEPENDS references/*.c)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${files})
set(BUILTIN_REFERENCES "")
foreach(file ${files})
  get_filename_component(name ${file} NAME_WE)
  file(READ ${file} text)
  string(APPEND BUILTIN_REFERENCES "    if (name == \"${name}\") return R\"c(${text})c\";\n")
endforeach()
configure_file(references/builtin.cpp.in builtin.cpp @ONLY)
target_sources(smrcheck_properties PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/builtin.cpp)
