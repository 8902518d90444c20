smrcheck_library(frontend)
file(GLOB stages CONFIGURE_DEPENDS pseudo/*.cpp pseudo/*/*.cpp mutate/*.cpp)
target_sources(smrcheck_frontend PRIVATE ${stages})
target_link_libraries(smrcheck_frontend PRIVATE smrcheck_grammar_Program)

# It uses the IR, and `compile` uses it, so the two libraries name each other.
add_subdirectory(clang)
target_link_libraries(smrcheck_frontend PRIVATE smrcheck_clang)
