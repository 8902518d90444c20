# One test for each `// check:` line in examples/ and tests/cases/, and for each line of tests/cases/verdicts.txt.
# A check that is stated in both runs once. Paths in a check are relative to the project's root.
# A `// slow check:` line is a test of the configuration `slow` alone: scripts/test -C slow -L slow

function(add_verdict_test program check label)
  string(REGEX REPLACE " *=>.*" "" command "${check}")
  string(REGEX REPLACE " +(--)?" ":" name "${program} ${command}")
  if(TEST ${name})
    return()
  endif()
  if(label STREQUAL slow)
    set(only CONFIGURATIONS slow)
  endif()
  add_test(NAME ${name} ${only}
           COMMAND Python3::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/check_verdict.py $<TARGET_FILE:smrcheck> ${program} ${check}
           WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  set_tests_properties(${name} PROPERTIES LABELS ${label})
endfunction()

file(GLOB_RECURSE examples CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}
     ${PROJECT_SOURCE_DIR}/examples/*.c ${PROJECT_SOURCE_DIR}/examples/*.cpp ${PROJECT_SOURCE_DIR}/examples/*.cola
     ${PROJECT_SOURCE_DIR}/tests/cases/*.c ${PROJECT_SOURCE_DIR}/tests/cases/*.cpp)
foreach(example ${examples})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${example})
  file(STRINGS ${PROJECT_SOURCE_DIR}/${example} checks REGEX "^// (slow )?check: ")
  foreach(check ${checks})
    if(check MATCHES "^// slow check: (.*)$")
      add_verdict_test(${example} ${CMAKE_MATCH_1} slow)
    elseif(check MATCHES "^// check: (.*)$")
      add_verdict_test(${example} ${CMAKE_MATCH_1} verdicts)
    endif()
  endforeach()
endforeach()

set(manifest ${PROJECT_SOURCE_DIR}/tests/cases/verdicts.txt)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${manifest})
file(STRINGS ${manifest} lines REGEX "^[^#]")
foreach(line ${lines})
  string(REGEX MATCH "^([^ :]+): +(.*)$" matched "${line}")
  add_verdict_test(${CMAKE_MATCH_1} ${CMAKE_MATCH_2} verdicts)
endforeach()
