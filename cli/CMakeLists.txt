find_package(CLI11 REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(smrcheck ${sources})
target_link_libraries(smrcheck PRIVATE smrcheck_batch smrcheck_properties smrcheck_promela CLI11::CLI11)
target_compile_definitions(smrcheck PRIVATE SMRCHECK_VERSION="${PROJECT_VERSION}")
set_target_properties(smrcheck PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

# CLI11 is slow to optimise, and runs once.
set_source_files_properties(parse.cpp PROPERTIES COMPILE_OPTIONS -O0)
