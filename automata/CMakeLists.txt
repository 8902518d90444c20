smrcheck_library(automata)
