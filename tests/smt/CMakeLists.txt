smrcheck_unit_tests(smt smrcheck_smt)
