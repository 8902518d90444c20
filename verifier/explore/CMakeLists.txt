smrcheck_library(explore smrcheck_semantics absl::flat_hash_map absl::flat_hash_set)
file(GLOB parts CONFIGURE_DEPENDS */*.cpp)
target_sources(smrcheck_explore PRIVATE ${parts})
