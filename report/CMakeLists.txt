smrcheck_library(report smrcheck_verifier nlohmann_json::nlohmann_json)

# The style and the script of the HTML page are compiled in.
file(READ page/page.css PAGE_CSS)
file(READ page/page.js PAGE_JS)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS page/page.css page/page.js)
configure_file(page/assets.inc.in page_assets.inc @ONLY)
target_include_directories(smrcheck_report PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_compile_definitions(smrcheck_report PRIVATE SMRCHECK_VERSION="${PROJECT_VERSION}")
