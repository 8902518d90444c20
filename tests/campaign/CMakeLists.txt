# A slice of the campaign on the small examples. docs/campaign.md has the long run.
add_test(NAME campaign
         COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/campaign.py --binary $<TARGET_FILE:smrcheck>
                 --folder ${CMAKE_CURRENT_BINARY_DIR}/slice --fresh --mutants 5 --generated 5 --examples treiber|cell_
                 --jobs 1 --timeout 2 --spin-every 5 --shrink 0)
add_test(NAME sanitizers
         COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/sanitizers.py --binary $<TARGET_FILE:smrcheck>
                 --folder ${CMAKE_CURRENT_BINARY_DIR}/heaps --programs 100 --timeout 1)
add_test(NAME campaign_itself COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/test_campaign.py)
set_tests_properties(campaign_itself PROPERTIES ENVIRONMENT SMRCHECK=$<TARGET_FILE:smrcheck>)
if(TARGET smrcheck-llvm)
  add_test(NAME readers
           COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/readers.py --binary $<TARGET_FILE:smrcheck>
                   --folder ${CMAKE_CURRENT_BINARY_DIR}/readers --generated 20 --ops 2,1)
  add_test(NAME sanitizers_clang
           COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/sanitizers.py --binary $<TARGET_FILE:smrcheck>
                   --folder ${CMAKE_CURRENT_BINARY_DIR}/heaps-clang --reader clang --programs 40 --timeout 5)
endif()
