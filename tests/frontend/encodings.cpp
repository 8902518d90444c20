// However a file was saved, it reads as the same text.
#include <doctest/doctest.h>

#include "tests/frontend/support.h"

namespace smr::testing {
namespace {

std::string decoded(const std::string& bytes) { return decode_source("test.c", bytes).text; }

std::string widened(const std::string& ascii, std::size_t width, bool big_endian) {
    std::string bytes;
    for (const char c : ascii)
        bytes += big_endian ? std::string(width - 1, '\0') + c : c + std::string(width - 1, '\0');
    return bytes;
}

TEST_CASE("byte-order marks and line ends") {
    CHECK(decoded("\xEF\xBB\xBFint x;\r\nint y;\rint z;\n\r\n\x1A") == "int x;\nint y;\nint z;\n\n");
    for (const std::size_t width : {2, 4}) {
        const std::string zeros(width - 2, '\0');
        CHECK(decoded("\xFF\xFE" + zeros + widened("a\r\nb", width, false)) == "a\nb");
        CHECK(decoded(zeros + "\xFE\xFF" + widened("a\r\nb", width, true)) == "a\nb");
        CHECK(decoded(widened("int x;", width, false)) == "int x;");
        CHECK(decoded(widened("int x;", width, true)) == "int x;");
    }
    CHECK(decoded(std::string("\xFF\xFE\x3D\xD8\x00\xDE", 6)) == "😀");
    CHECK(decoded(std::string("\xFF\xFE\x3D\xD8", 4)) == "\uFFFD");
}

TEST_CASE("what is not UTF-8 is Windows-1252") {
    CHECK(decoded("// caf\xE9 \x80\xA0x") == "// café € x");
    CHECK(decoded("// café") == "// café");
    CHECK(decoded("\xC0\x80\xED\xA0\x80") == "À€í €");
}

TEST_CASE("text copied from a paper") {
    const std::string clean = kNodes + "void f() { Node* t = Top; if (t != null && !(t->key <= 1 - 2)) t = t->next; }";
    CHECK(code_of(kNodes + "void f() {\u00A0Node∗ t ← Top; if (t ≠ null ∧ ¬(t→key ≤ 1 − 2)) t = t–>ne\u200Bxt; }") ==
          code_of(clean));
    CHECK(decoded("ﬁnd") == "find");
    CHECK(error_of("/* é */ int größe;") == "1:15: the character 'ö' is not expected here");
}

TEST_CASE("files that cannot be read") {
    CHECK(error_of(std::string("int x;\nab\0", 10)) == "2:3: this is not a text file: it holds a zero byte");
    CHECK_THROWS_WITH_AS(read_source("no/such.c"), "cannot read 'no/such.c': No such file or directory", InputError);
    CHECK_THROWS_WITH_AS(read_source("."), "cannot read '.': Is a directory", InputError);
}

TEST_CASE("an error carries its line") {
    const InputError error({"a.c", "one\ntwo\nthree"}, {2, 3}, "why");
    CHECK(error.file == "a.c");
    CHECK(error.line_text == "two");
    CHECK(source_line({"a.c", "one\ntwo"}, 2) == "two");
    CHECK(source_line({"a.c", "one\ntwo"}, 3).empty());
}

TEST_CASE("near names") {
    CHECK(suggestion("nxet", {"key", "next"}) == "; did you mean 'next'?");
    CHECK(suggestion("head", {"Tail", "Head"}) == "; did you mean 'Head'?");
    CHECK(suggestion("protect", {"retire", "protect0"}) == "; did you mean 'protect0'?");
    CHECK(suggestion("x", {"y"}).empty());
    CHECK(suggestion("value", {"next"}).empty());
}

}  // namespace
}  // namespace smr::testing
