smrcheck_unit_tests(prove smrcheck_prove smrcheck_spec smrcheck_explore)

add_test(NAME other_solvers
         COMMAND scripts/confirm-certificates --smrcheck $<TARGET_FILE:smrcheck> --jobs 1 examples/treiber_hp.c
                 examples/cell_refcount.c examples/take_all_stack.c examples/ring_one_producer.c
         WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
