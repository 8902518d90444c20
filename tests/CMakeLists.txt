find_package(doctest REQUIRED)
find_package(Python3 REQUIRED COMPONENTS Interpreter)

add_library(smrcheck_test_main STATIC main.cpp)
target_link_libraries(smrcheck_test_main PUBLIC doctest::doctest smrcheck_settings)
target_compile_options(smrcheck_test_main PUBLIC -O0)
target_compile_definitions(smrcheck_test_main PUBLIC SMRCHECK_SOURCE_DIR="${PROJECT_SOURCE_DIR}")

# smrcheck_unit_tests(NAME LIBRARY...) builds the sources of the current folder as the doctest program test_NAME.
function(smrcheck_unit_tests name)
  file(GLOB sources CONFIGURE_DEPENDS *.cpp)
  add_executable(test_${name} ${sources})
  target_link_libraries(test_${name} PRIVATE smrcheck_test_main ${ARGN})
  add_test(NAME ${name} COMMAND test_${name})
endfunction()

file(GLOB folders CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(folder ${folders})
  get_filename_component(folder ${folder} DIRECTORY)
  add_subdirectory(${folder})
endforeach()
