# Each NAME.g4 becomes the library smrcheck_grammar_NAME, with the headers "NAMELexer.h" and "NAMEParser.h" in the
# namespace smr::grammar. The generated code stays in the build folder.
find_program(ANTLR_TOOL antlr4 REQUIRED)
find_path(ANTLR_INCLUDE_DIR antlr4-runtime.h PATH_SUFFIXES antlr4-runtime REQUIRED)
find_library(ANTLR_LIBRARY antlr4-runtime REQUIRED)

# Clang, and so the linter and the fuzzers, cannot compile one header of the runtime that no parser needs. A copy of
# the runtime's main header without it comes first on the include path.
file(READ ${ANTLR_INCLUDE_DIR}/antlr4-runtime.h main_header)
string(REPLACE "#include \"misc/InterpreterDataReader.h\"" "" main_header "${main_header}")
file(CONFIGURE OUTPUT runtime/antlr4-runtime.h CONTENT "@main_header@" @ONLY)

add_library(smrcheck_antlr INTERFACE)
target_include_directories(smrcheck_antlr SYSTEM INTERFACE ${CMAKE_CURRENT_BINARY_DIR}/runtime ${ANTLR_INCLUDE_DIR})
# The runtime and the generated code take u8"" literals for strings of char.
target_compile_options(smrcheck_antlr INTERFACE -fno-char8_t)
target_link_libraries(smrcheck_antlr INTERFACE ${ANTLR_LIBRARY})

# For the linter, which needs the headers and no object code.
add_custom_target(generated_parsers)

file(GLOB grammars CONFIGURE_DEPENDS *.g4)
foreach(grammar ${grammars})
  get_filename_component(name ${grammar} NAME_WE)
  set(folder ${CMAKE_CURRENT_BINARY_DIR}/${name})
  set(stem ${folder}/${name})
  # The tool copies the grammar's path into its output, and a relative one lets ccache serve every checkout.
  add_custom_command(
    OUTPUT ${stem}Lexer.cpp ${stem}Lexer.h ${stem}Parser.cpp ${stem}Parser.h
    COMMAND ${ANTLR_TOOL} -Dlanguage=Cpp -encoding UTF-8 -no-listener -no-visitor -Werror -package smr::grammar
            -o ${folder} ${name}.g4
    DEPENDS ${grammar}
    WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}
    COMMENT "Generating the parser of ${name}.g4"
    VERBATIM)
  add_custom_target(generate_${name} DEPENDS ${stem}Parser.h)
  add_dependencies(generated_parsers generate_${name})
  add_library(smrcheck_grammar_${name} STATIC ${stem}Lexer.cpp ${stem}Parser.cpp)
  add_dependencies(smrcheck_grammar_${name} generate_${name})
  set_target_properties(smrcheck_grammar_${name} PROPERTIES UNITY_BUILD OFF EXPORT_COMPILE_COMMANDS OFF)
  target_include_directories(smrcheck_grammar_${name} SYSTEM PUBLIC ${folder})
  target_compile_options(smrcheck_grammar_${name} PRIVATE -O1 -w)
  target_link_libraries(smrcheck_grammar_${name} PUBLIC smrcheck_antlr)
endforeach()
