# Compiler settings, and the function that makes a folder a library.
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2")
# The libraries also go into libsmrcheck.so, which exports the public API alone.
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
# With -DCMAKE_UNITY_BUILD=ON, each library is one translation unit.
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)

option(SMRCHECK_WERROR "Treat warnings as errors" OFF)
option(SMRCHECK_FUZZ "Instrument everything for the fuzzers in tests/fuzz; needs Clang" OFF)
if(SMRCHECK_FUZZ)
  add_compile_options(-O1 -gline-tables-only -D_GLIBCXX_ASSERTIONS -fsanitize=fuzzer-no-link,address,undefined
                      -fno-sanitize-recover=all)
  add_link_options(-fsanitize=address,undefined)
endif()
option(SMRCHECK_TSAN "Instrument everything with ThreadSanitizer" OFF)
if(SMRCHECK_TSAN)
  add_compile_options(-O1 -g1 -fsanitize=thread)
  add_link_options(-fsanitize=thread)
endif()

find_program(CCACHE ccache)
if(CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${CMAKE_COMMAND} -E env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} ${CCACHE})
endif()

find_package(Threads REQUIRED)
find_package(fmt REQUIRED)
find_package(absl REQUIRED)
find_package(nlohmann_json REQUIRED)
find_library(Z3_LIBRARY z3 REQUIRED)

add_library(smrcheck_settings INTERFACE)
target_include_directories(smrcheck_settings INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>)
target_compile_options(smrcheck_settings INTERFACE -Wall -Wextra -Wno-missing-field-initializers
                                                   $<$<BOOL:${SMRCHECK_WERROR}>:-Werror>)
# GCC 12 warns of overlapping copies within std::string where there are none.
target_compile_options(smrcheck_settings INTERFACE $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict>)
target_link_libraries(smrcheck_settings INTERFACE fmt::fmt Threads::Threads)

# smrcheck_library(NAME DEPENDENCY...) builds the sources of the current folder as smrcheck_NAME.
function(smrcheck_library name)
  file(GLOB sources CONFIGURE_DEPENDS *.cpp)
  if(sources)
    add_library(smrcheck_${name} STATIC ${sources})
    target_link_libraries(smrcheck_${name} PUBLIC smrcheck_settings ${ARGN})
  else()
    add_library(smrcheck_${name} INTERFACE)
    target_link_libraries(smrcheck_${name} INTERFACE smrcheck_settings ${ARGN})
  endif()
endfunction()
