// The user's text stays text.
#include "report/escape.h"

#include <doctest/doctest.h>

namespace smr::report {
namespace {

TEST_CASE("control characters and stray bytes are not printed") {
    CHECK(printable("a\tb\x1b[31m") == "a b?[31m");
    CHECK(printable("caf\xc3\xa9 \xe2\x86\x92") == "caf\xc3\xa9 \xe2\x86\x92");
    CHECK(printable("\xc2\x9b") == "??");
    CHECK(printable("\xe9t\xe2\x86") == "?t??");
    CHECK(printable("\xed\xa0\x80") == "???");
}

TEST_CASE("markup") { CHECK(escape_markup("</b x=\"'\">&") == "&lt;/b x=&quot;&#39;&quot;&gt;&amp;"); }

TEST_CASE("LaTeX") {
    CHECK(escape_latex("a_b%&#$") == R"(a\_b\%\&\#\$)");
    CHECK(escape_latex("\\input{x}") == R"(\textbackslash{}input\{x\})");
    CHECK(escape_latex("[--jobs") == "{[}-{}-jobs");
}

TEST_CASE("CSV") {
    CHECK(escape_csv("plain") == "plain");
    CHECK(escape_csv("a,\"b\"") == "\"a,\"\"b\"\"\"");
    CHECK(escape_csv("=1+1") == "'=1+1");
    CHECK(escape_csv("\t@x") == "' @x");
    CHECK(escape_csv("a-b") == "a-b");
}

TEST_CASE("URIs") {
    CHECK(escape_uri("a b/c:#.c") == "a%20b/c%3A%23.c");
    CHECK(escape_uri("/tmp/\xc3\xa9.c") == "file:///tmp/%C3%A9.c");
}

}  // namespace
}  // namespace smr::report
