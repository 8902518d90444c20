add_library(smrcheck_api SHARED smrcheck.cpp)
add_library(smrcheck::smrcheck ALIAS smrcheck_api)
target_link_libraries(smrcheck_api PRIVATE smrcheck_report)
target_include_directories(smrcheck_api INTERFACE $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>
                                                  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(smrcheck_api INTERFACE cxx_std_17)
target_compile_definitions(smrcheck_api PRIVATE SMRCHECK_VERSION="${PROJECT_VERSION}")
target_link_options(smrcheck_api PRIVATE LINKER:--exclude-libs,ALL)
set_target_properties(smrcheck_api PROPERTIES OUTPUT_NAME smrcheck EXPORT_NAME smrcheck VERSION ${PROJECT_VERSION}
                                              SOVERSION ${PROJECT_VERSION_MAJOR})

add_subdirectory(example)
