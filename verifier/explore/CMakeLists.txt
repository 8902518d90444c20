smrcheck_library(explore smrcheck_semantics absl::flat_hash_map absl::flat_hash_set)
