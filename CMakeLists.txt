cmake_minimum_required(VERSION 3.22)
project(smrcheck VERSION 0.1.0 DESCRIPTION "A verifier of safe memory reclamation" LANGUAGES CXX)

include(GNUInstallDirs)
include(cmake/settings.cmake)

# A folder uses only those above it.
add_subdirectory(grammar)
add_subdirectory(frontend)
add_subdirectory(automata)
add_subdirectory(spec)
add_subdirectory(verifier)
add_subdirectory(report)
add_subdirectory(batch)
add_subdirectory(cli)
add_subdirectory(api)

include(cmake/install.cmake)

include(CTest)
if(BUILD_TESTING)
  add_subdirectory(tests)
endif()
