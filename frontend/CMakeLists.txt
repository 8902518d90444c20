smrcheck_library(frontend)
