// Whole programs in the styles of textbooks and libraries. Each is safe, and stops being so when one line is removed.
#include <doctest/doctest.h>

#include "tests/frontend/support.h"

namespace smr::testing {
namespace {

void check_pasted(const std::string& file, const std::string& spec, const std::vector<int>& operations) {
    INFO(file);
    std::string text = read_source(SMRCHECK_SOURCE_DIR "/tests/frontend/pasted/" + file).text;
    CHECK(verdict_of(compiled(text), spec, operations) == "safe");
    const std::size_t mark = text.find("// needed");
    REQUIRE(mark != std::string::npos);
    const std::size_t line = text.rfind('\n', mark) + 1;
    text.erase(line, mark - line);
    CHECK(verdict_of(compiled(text), spec, operations) == "use-after-free");
}

TEST_CASE("code as people write it") {
    check_pasted("stack_class.cc", "hp", {2, 1});
    check_pasted("queue_c11.c", "hp", {3, 1});
    check_pasted("queue_guard.cc", "ebr", {3, 1});
    check_pasted("linux_list.c", "rcu", {2, 1});
    check_pasted("harris_gcc.c", "ebr", {2, 1});
    check_pasted("table_pthread.c", "immediate", {2, 1});
    check_pasted("own_hazards.cc", "immediate", {2, 1});
}

}  // namespace
}  // namespace smr::testing
