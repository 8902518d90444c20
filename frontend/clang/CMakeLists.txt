# The reader through Clang. Only the program smrcheck-llvm links LLVM, and it is left out where LLVM is missing.
set(SMRCHECK_LLVM_VERSION 19)
option(SMRCHECK_CLANG_READER "Build smrcheck-llvm, if LLVM is there" ON)

file(GLOB sources CONFIGURE_DEPENDS *.cpp analysis/*.cpp compile/*.cpp lower/*.cpp simplify/*.cpp)
add_library(smrcheck_clang STATIC ${sources})
target_link_libraries(smrcheck_clang PUBLIC smrcheck_settings smrcheck_frontend PRIVATE nlohmann_json::nlohmann_json
                                                                                        ${CMAKE_DL_LIBS})
set_property(SOURCE compile/toolchain.cpp PROPERTY SKIP_UNITY_BUILD_INCLUSION ON)
set_property(
  SOURCE compile/toolchain.cpp
  PROPERTY COMPILE_DEFINITIONS SMRCHECK_LLVM_VERSION="${SMRCHECK_LLVM_VERSION}"
           SMRCHECK_SOURCE_DIR="${PROJECT_SOURCE_DIR}" SMRCHECK_BINARY_DIR="${PROJECT_BINARY_DIR}"
           SMRCHECK_LIBEXECDIR="${CMAKE_INSTALL_LIBEXECDIR}" SMRCHECK_DATADIR="${CMAKE_INSTALL_DATADIR}")

set(llvm_root /usr/lib/llvm-${SMRCHECK_LLVM_VERSION})
find_path(LLVM_HEADERS llvm/IR/DebugProgramInstruction.h HINTS ${llvm_root}/include)
find_library(LLVM_LIBRARY LLVM-${SMRCHECK_LLVM_VERSION} HINTS ${llvm_root}/lib)
if(NOT SMRCHECK_CLANG_READER OR NOT LLVM_HEADERS OR NOT LLVM_LIBRARY)
  message(STATUS "Building without LLVM ${SMRCHECK_LLVM_VERSION}, so only pseudo-C can be read")
  return()
endif()

file(GLOB llvm_sources CONFIGURE_DEPENDS llvm/*.cpp)
add_executable(smrcheck-llvm ${llvm_sources})
target_include_directories(smrcheck-llvm SYSTEM PRIVATE ${LLVM_HEADERS})
target_link_libraries(smrcheck-llvm PRIVATE smrcheck_settings ${LLVM_LIBRARY})
# Its time is spent inside LLVM, whose headers are slow to optimise.
target_compile_options(smrcheck-llvm PRIVATE -O0)
set_target_properties(smrcheck-llvm PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR} UNITY_BUILD ON)
add_dependencies(smrcheck_clang smrcheck-llvm)

install(TARGETS smrcheck-llvm DESTINATION ${CMAKE_INSTALL_LIBEXECDIR}/smrcheck)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/bindings DESTINATION ${CMAKE_INSTALL_DATADIR}/smrcheck)
