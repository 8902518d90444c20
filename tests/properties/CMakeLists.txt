smrcheck_unit_tests(properties smrcheck_properties)

# A slice of the comparison with Spin; --rounds and --seed make it longer.
add_test(NAME properties_agree_with_spin
         COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/spin_agreement.py $<TARGET_FILE:smrcheck>)
