smrcheck_library(smt ${Z3_LIBRARY} absl::flat_hash_map absl::flat_hash_set)
