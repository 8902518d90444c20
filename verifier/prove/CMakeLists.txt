smrcheck_library(prove smrcheck_semantics smrcheck_smt nlohmann_json::nlohmann_json)
file(GLOB parts CONFIGURE_DEPENDS */*.cpp)
target_sources(smrcheck_prove PRIVATE ${parts})
