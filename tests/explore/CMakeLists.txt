smrcheck_unit_tests(explore smrcheck_explore smrcheck_spec)

# A slice of the comparison with Spin; bench/agree.py without names runs all of it.
add_test(NAME spin_agrees
         COMMAND Python3::Interpreter -B bench/agree.py --smrcheck $<TARGET_FILE:smrcheck>
                 examples/treiber_hp.c examples/faulty/michael_set_ebr.c examples/rcu_list.c
                 tests/cases/unsafe/section_opened_twice.c examples/smr/faulty/hp_records.c
         WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
