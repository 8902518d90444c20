// Integer types mean what they mean in C. The compiler that builds these tests gives the right values.
#include <doctest/doctest.h>
#include <fmt/core.h>

#include <cstdint>

#include "tests/frontend/support.h"

namespace smr::testing {
namespace {

template <class T>
std::string literal_of(T value) {
    return fmt::format("(({}int{}_t){}UL)", std::is_signed_v<T> ? "" : "u", 8 * sizeof(T),
                       static_cast<std::uint64_t>(value));
}

/// Assertions on `a` and `b`, which have the values x and y. Results that overflow are left out.
template <class A, class B>
std::string facts_on(A x, B y, const std::string& a, const std::string& b) {
    using Common = decltype(x + y);
    const auto p = static_cast<Common>(x);
    const auto q = static_cast<Common>(y);
    std::string facts;
    const auto add = [&](const std::string& e, auto value) {
        facts += fmt::format("assert((long)({}) == (long){});\n", e, literal_of(value));
    };
    add(a + " < " + b, p < q);
    add(a + " <= " + b, p <= q);
    add(a + " == " + b, p == q);
    add(a + " + " + b, p + q);
    add(a + " - " + b, p - q);
    add(a + " * 3", x * 3);
    add("max(" + a + ", " + b + ")", p < q ? q : p);
    add("yes ? " + a + " : " + b, p);
    add("(typeof(" + b + "))" + a, static_cast<B>(x));
    add("~" + a, ~x);
    add("-" + a, -x);
    add(a + " >> 1", x >> 1);
    add(a + " >> 31", x >> 31);
    add(a + " ^ " + literal_of(y), p ^ q);
    add(a + " & " + literal_of(y), p & q);
    if (y != 0) add(a + " / " + b, p / q);
    if (y != 0) add(a + " % " + b, p % q);
    return facts;
}

template <class A, class B>
void check_pair() {
    for (const int m : {-7, -1, 0, 100}) {
        for (const int n : {-2, 1, 3}) {
            const auto x = static_cast<A>(m);
            const auto y = static_cast<B>(n);
            const std::string globals =
                fmt::format("bool yes = true; auto a = {}; auto b = {};", literal_of(x), literal_of(y));
            const std::string body = facts_on(x, y, "a", "b") + facts_on(x, y, "a", literal_of(y)) +
                                     facts_on(x, y, literal_of(x), literal_of(y));
            CHECK_MESSAGE(run(globals, body) == "ok", globals);
        }
    }
}

template <class A>
void check_pairs_with() {
    check_pair<A, std::uint8_t>();
    check_pair<A, std::int32_t>();
    check_pair<A, std::uint32_t>();
    check_pair<A, std::uint64_t>();
}

TEST_CASE("operators on mixed integer types agree with the machine's") {
    check_pairs_with<std::int16_t>();
    check_pairs_with<std::uint32_t>();
    check_pairs_with<std::int64_t>();
    check_pairs_with<std::uint64_t>();
}

TEST_CASE("each spelling of the largest unsigned value is above the others") {
    for (const std::string most :
         {"~0UL", "-1", "-1UL", "(size_t)-1", "~(uint64_t)0", "0xFFFFFFFFFFFFFFFF", "ULONG_MAX", "SIZE_MAX",
          "UINT64_MAX", "18446744073709551615ULL", "std::numeric_limits<size_t>::max()"}) {
        CHECK(run("unsigned long r = " + most + ", five = 5;",
                  "assert(r > 0 && r > five && r > LONG_MAX && r == -1 && r != UINT_MAX && r + 1 == 0 && min(r, five) "
                  "== 5);") == "ok");
    }
    for (const std::string most :
         {"~0U", "-1", "-1U", "(unsigned)-1", "0xFFFFFFFF", "4294967295", "UINT_MAX", "UINT32_MAX", "~0UL"})
        CHECK(run("unsigned r = " + most + ";", "assert(r > INT_MAX && r == -1 && r == 4294967295 && r < ~0UL);") ==
              "ok");
    CHECK(run(kNodes + "unsigned long oldest = ~0UL;", "Node* n = new Node(); if (oldest > 0) free(n); n->key = 1;") ==
          "use-after-free");
    CHECK(
        run("", "assert(std::numeric_limits<uint8_t>::max() == 255 && std::numeric_limits<long>::max() > UINT_MAX);") ==
        "ok");
}

TEST_CASE("a value is converted wherever C converts it") {
    CHECK(run("int g = -1; inline size_t find() { return g; }", "assert(find() > 9 && find() == -1);") == "ok");
    CHECK(run("int g = -1; inline bool large(const size_t& n) { return n > 9; }", "assert(large(g));") == "ok");
    CHECK(run("struct S { unsigned a = -1; uint8_t b; }; S s = {.b = 257};", "assert(s.a > 9 && s.b == 1);") == "ok");
    CHECK(run("std::atomic<uint64_t> a;", "assert(CAS(a, 0, -1) && a.load() > 9 && a.fetch_add(1) > 9 && !a);") ==
          "ok");
    CHECK(run("unsigned u = -1;", "switch (u) { case 0xFFFFFFFFUL: break; default: assert(false); }") == "ok");
    CHECK(run("enum E : uint64_t { Idle = ~0UL }; enum F { A, B = ~0U }; E e = Idle; F f = B;",
              "assert(e > 9 && f > 9 && A - 1 < 0);") == "ok");
    CHECK(run("uint64_t w = 5UL << 32 | 7;", "uint32_t low = w; assert(low == 7 && (uint32_t)(w >> 32) == 5);") ==
          "ok");
    CHECK(run("size_t most = -1;", "int low = most / 2; assert(low == -1);") == "ok");
    CHECK(run("unsigned one = 1;", "assert(one << 31 == 0x80000000 && one << 31 > one && (one << 31) >> 31 == 1);") ==
          "ok");
    CHECK(run("int g = -1;", "assert(*(unsigned*)&g > 9);") == "ok");
    CHECK(run("#if ~0UL > 0 && -1 > 0U && -1 < 0 && ~0UL >> 63 == 1\nint g;\n#endif\n", "g = 1;") == "ok");
}

TEST_CASE("an unsigned number wraps below zero, and a small one at both ends") {
    CHECK(run("unsigned long epoch = 1;", "assert(epoch - 2 > epoch && (long)(epoch - 2) < 0);") == "ok");
    CHECK(run("size_t n = 3;", "int s = 0; for (size_t i = n - 1; i < n; i--) s++; assert(s == 3);") == "ok");
    CHECK(run("uint8_t c = 255; char d = 127;", "c++; d++; assert(c == 0 && d == -128 && --c == 255);") == "ok");
}

TEST_CASE("unsigned products and shifts wrap as the machine's do") {
    for (const std::uint32_t x : {3U, 0x12345678U, 0xFFFFFFF1U}) {
        const std::uint64_t wide = x * 0x100000001B3ULL;
        const auto fact = [](const char* e, auto value) {
            return fmt::format("assert({} == {});", e, literal_of(value));
        };
        CHECK(run(fmt::format("uint32_t x = {}; uint64_t w = {};", literal_of(x), literal_of(wide)),
                  fact("x * 2654435761u", x * 2654435761U) +
                      fact("(x * x + 0x7FFFFFF0u) >> 28", (x * x + 0x7FFFFFF0U) >> 28U) +
                      fact("(x << 5) % 7", (x << 5U) % 7) +
                      fact("w * 0x9E3779B97F4A7C15 >> 60", wide * 0x9E3779B97F4A7C15 >> 60U) +
                      fact("w * 33 / 3", wide * 33 / 3) + fact("w << 20 >> 8", wide << 20U >> 8U)) == "ok");
    }
}

TEST_CASE("an argument of an enum is an enumerator, or a set of flags") {
    const auto verdict = [](const std::string& text) { return verdict_of(compiled(text), "gc", {1}); };
    CHECK(verdict("enum E { A = 1, B = 5 }; void f(E e) { assert(e == A || e == B); }") == "safe");
    CHECK(verdict("enum E { A = 1, B = 5 }; void f(E e) { assert(e == A); }") == "assertion");
    CHECK(verdict("enum E { A = 1, B = 2, C = 4 }; void f(E e) { assert(e != 7); }") == "assertion");
}

TEST_CASE("an argument may be any value of its type") {
    const auto verdict = [](const std::string& text) { return verdict_of(compiled(text), "gc", {1}); };
    CHECK(verdict("void f(unsigned k) { assert(k != UINT_MAX); }") == "assertion");
    CHECK(verdict("void f(unsigned k) { assert((int)k >= 0); }") == "assertion");
    CHECK(verdict("void f(unsigned k) { assert(k >= 0 && k <= UINT_MAX); }") == "safe");
    CHECK(verdict("void f(uint8_t k) { assert(k >= 0 && k < 256); }") == "safe");
}

TEST_CASE("a program with no large unsigned number compares plainly") {
    const std::string body = " a, b; bool f() { a++; return a < (b & ~1UL); }";
    CHECK(code_of("unsigned long" + body) == code_of("long a, b; bool f() { a++; return a < (b & ~1L); }"));
}

TEST_CASE("one bit of the difference of two variables") {
    CHECK(run("unsigned long v = 5, ctr = 6 | 1UL << 32;",
              "assert(((v ^ ctr) & 1) == 1 && !(4 & (v ^ ctr)) && ((v ^ ctr) & 1UL << 32) == 1UL << 32 && ((v ^ 1) & "
              "7) == 4);") == "ok");
    CHECK(cause_of("int a, b; int f() { return (a ^ b) & 3; }").starts_with("'^' is supported only"));
}

TEST_CASE("numbers without a faithful meaning are refused") {
    CHECK(cause_of("long g = LONG_MIN; void f() {}").starts_with("the number with only bit 63 set"));
    CHECK(cause_of("long g = 1 << 40; void f() {}").starts_with("a shift by 40 of a number with 32 bits"));
    CHECK(cause_of("long g; int f() { return *(uint8_t*)&g; }").starts_with("a pointer to 'long' cannot be used"));
    std::string casts;
    for (int i = 0; i < 40; ++i) casts += "(long)(unsigned)";
    CHECK(cause_of("int g; long f() { return " + casts + "g; }").starts_with("the program is too large"));
}

}  // namespace
}  // namespace smr::testing
