smrcheck_library(smt ${Z3_LIBRARY} absl::flat_hash_map absl::flat_hash_set)
file(GLOB parts CONFIGURE_DEPENDS quick/*.cpp)
target_sources(smrcheck_smt PRIVATE ${parts})
