# What `cmake --install` and the Debian package contain.
include(CMakePackageConfigHelpers)

# The program writes its own man page and completion script, from the tables that it parses with.
add_custom_command(
  OUTPUT smrcheck.1.gz smrcheck.bash
  COMMAND smrcheck help --man > smrcheck.1
  COMMAND gzip -9nf smrcheck.1
  COMMAND smrcheck help --completion > smrcheck.bash
  DEPENDS smrcheck
  COMMENT "Writing the man page and the completion script")
add_custom_target(manual ALL DEPENDS smrcheck.1.gz smrcheck.bash)

install(TARGETS smrcheck)
install(FILES ${PROJECT_BINARY_DIR}/smrcheck.1.gz DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${PROJECT_BINARY_DIR}/smrcheck.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions
        RENAME smrcheck)
install(FILES README.md TYPE DOC)
install(FILES LICENSE TYPE DOC RENAME copyright)
install(DIRECTORY docs examples TYPE DOC)
install(DIRECTORY api/example DESTINATION ${CMAKE_INSTALL_DOCDIR}/api)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/smrcheck)
install(TARGETS smrcheck_api EXPORT smrcheck)
install(DIRECTORY api/smrcheck TYPE INCLUDE)
install(EXPORT smrcheck NAMESPACE smrcheck:: FILE smrcheckConfig.cmake DESTINATION ${package_folder})
write_basic_package_version_file(smrcheckConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_BINARY_DIR}/smrcheckConfigVersion.cmake DESTINATION ${package_folder})

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The smrcheck authors")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "Proves that a concurrent data structure never touches freed memory, for any
number of threads, or shows a short run in which it does.")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
if(TARGET smrcheck-llvm)
  set(CPACK_DEBIAN_PACKAGE_DEPENDS clang-19)
endif()
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS graphviz)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS
    "bash-completion, cvc5, libcds-dev, libck-dev, liburcu-dev, libxenium-dev, parallel, spin, z3")
include(CPack)
