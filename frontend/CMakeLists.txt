smrcheck_library(frontend)
file(GLOB stages CONFIGURE_DEPENDS pseudo/*.cpp pseudo/*/*.cpp mutate/*.cpp)
target_sources(smrcheck_frontend PRIVATE ${stages})
target_link_libraries(smrcheck_frontend PRIVATE smrcheck_grammar_Program)
