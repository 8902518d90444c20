# libFuzzer targets for everything that reads a file; scripts/fuzz runs them. Without SMRCHECK_FUZZ they are only
# compiled, so that they keep up with the interfaces.
function(smrcheck_fuzzer name)
  if(SMRCHECK_FUZZ)
    add_executable(fuzz_${name} ${name}.cpp)
    target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
  else()
    add_library(fuzz_${name} OBJECT ${name}.cpp)
  endif()
  target_link_libraries(fuzz_${name} PRIVATE ${ARGN})
  target_compile_definitions(fuzz_${name} PRIVATE SMRCHECK_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
endfunction()

smrcheck_fuzzer(program smrcheck_frontend)
smrcheck_fuzzer(automaton smrcheck_spec)
smrcheck_fuzzer(trace smrcheck_report)
smrcheck_fuzzer(certificate smrcheck_verifier)
