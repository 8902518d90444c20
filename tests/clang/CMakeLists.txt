if(TARGET smrcheck-llvm)
  smrcheck_unit_tests(clang smrcheck_frontend smrcheck_spec)
endif()
