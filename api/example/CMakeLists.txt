# A project of its own that uses the installed library:  cmake -S . -B build && cmake --build build
cmake_minimum_required(VERSION 3.22)
project(check_files LANGUAGES CXX)

if(NOT TARGET smrcheck::smrcheck)
  find_package(smrcheck 0.1 REQUIRED)
endif()

add_executable(check_files check_files.cpp)
target_link_libraries(check_files PRIVATE smrcheck::smrcheck)
