// Each line that leans on what C and C++ do not promise is listed, and the usual safe idioms are not.
#include <doctest/doctest.h>
#include <fmt/core.h>

#include <set>

#include "tests/frontend/support.h"

namespace smr::testing {
namespace {

using Examples = std::vector<std::string>;

/// The kinds that a program with kNodes lists, separated by spaces.
std::string kinds_listed(const std::string& text) {
    std::set<std::string> kinds;
    for (const ir::Assumption& each : compiled(fmt::format("{}\n{}", kNodes, text)).assumptions) {
        CHECK(each.position.line > 1);
        kinds.insert(each.kind);
    }
    std::string all;
    for (const std::string& kind : kinds) all += (all.empty() ? "" : " ") + kind;
    return all;
}

void check_listed(const std::string& kinds, const Examples& examples) {
    for (const std::string& text : examples) CHECK_MESSAGE(kinds_listed(text) == kinds, text);
}

TEST_CASE("a local that may be read before it is written") {
    check_listed("zeroed-local", {"void f(int k) { Node* n; if (k) n = Top; free(n); }",
                                  "struct W { Node *a, *b; }; void f() { W w; w.a = Top; free(w.b); }",
                                  "void f(int k) { if (k) goto out; Node* n = Top; out: free(n); }",
                                  "int f() { int a[3]; for (int i = 0; i < 2; i++) a[i] = 1; return a[2]; }",
                                  "int f() { int x = x; return x; }"});
    check_listed("",
                 {"void f(int k) { Node* n; if (k) n = Top; else n = null; free(n); }",
                  "inline bool g(int* v) { return Top && (*v = 1, true); } int f() { int v; return g(&v) ? v : 0; }",
                  "int f(bool k) { int a[3]; for (int i = 0; i < 3; i++) a[i] = 1; return a[k]; }",
                  "struct W { Node* a; }; void f() { W w{}; free(w.a); }",
                  "Node* g; void f() { static Node* s; free(s); free(g); }"});
}

TEST_CASE("a field of a new object that may be read before it is written") {
    check_listed("zeroed-new",
                 {"void f() { Top = new Node; Top = Top->next; }", "void f() { Node* n = new Node; free(n->next); }",
                  "struct T { T *l, *r; T() : l(null) {} }; void f() { free((new T())->r); }",
                  "struct T { T* l; T() = default; }; void f() { free((new T)->l); }"});
    check_listed(
        "", {"void f() { Top = new Node(); Top = Top->next; }", "void f() { Top = new Node; }",
             "void f() { Node* n = new Node; do n->next = Top; while (!CAS(Top, n->next, n)); }",
             "void init() { Top = new Node; Top->next = null; } void f() { Top = Top->next; }",
             "struct T { T* l; T() : l(null) {} std::mutex m; }; void f() { T* t = new T; lock(t->m); free(t->l); }",
             "struct T { T* l; T() = default; }; void f() { free((new T())->l); }",
             "struct T { T* l; T() {} } t; void f() { free(t.l); }"});
}

TEST_CASE("numbers that may overflow") {
    check_listed("overflow",
                 {"long n; void f() { FAA(n, 1); }", "int f(int k) { return -k; }",
                  "int f(data_t k) { return k * 31; }", "int f(long k) { return k; }",
                  "const int big = INT_MAX + 1; void f() {}", "unsigned tag; void f() { tag = tag * 2 + 1; }"});
    check_listed("", {"int f(data_t k) { return k + 1; }", "int e; void f() { e = (e + 1) % 64; }",
                      "void f(int n) { for (int i = 0; i < n; i++) Top; for (int i = 7; i != 0; i--) Top; }",
                      "int at; void f() { int i = at; if (i + 1 >= 3) at = 0; else at = i + 1; }",
                      "uint8_t n; void f() { n++; }", "unsigned f(unsigned k) { return k * 31 + 7; }",
                      "int f(size_t k) { return k % 8; }"});
}

TEST_CASE("what the preprocessor cannot know") {
    check_listed("unknown-macro", {"#ifdef __GNUC__\n#endif\nvoid f() {}", "#if LEVEL > 1\n#endif\nvoid f() {}",
                                   "#if !defined(SMALL)\n#endif\nvoid f() {}"});
    check_listed("unread-header", {"#include \"config.h\"\nvoid f() {}", "#include <ck_pr.h>\nvoid f() {}"});
    check_listed("", {"#ifndef GUARD\n#define GUARD\n#include <atomic>\n#include <stdlib.h>\n#endif\nvoid f() {}",
                      "#define A\n#undef A\n#if defined(A) || SIZE_MAX < 9\n#endif\nvoid f() {}"});
}

TEST_CASE("code that nothing runs") {
    check_listed("not-run",
                 {"struct S { void pop() { free(Top); } }; void f() {}", "inline void pop() { free(Top); } void f() {}",
                  "struct S { ~S() { free(Top); } } s; void f() { S t; }", "class C { public: void f() {} }; C a; C b;",
                  "struct S { ~S() { Top; } }; void f() { void* p = new S(); retire(p); delete new S(); }"});
    check_listed("", {"class S { void pop() { free(Top); } }; static void g() { Top; } void f() {}"});
}

TEST_CASE("names and calls whose meaning is guessed") {
    check_listed("extern", {"extern int eager; int f() { return eager; }"});
    check_listed("argument-order", {"void f() { cas(&Top, null, null); }",
                                    "bool CAS(Node**, Node*, Node*); void f() { CAS(&Top, null, null); }"});
    check_listed("guessed-builtin", {"void f() { mark(Top); }", "Node* other; void f() { SWAP(Top, other); }",
                                     "int test_and_set(int*); int l; void f() { test_and_set(&l); }"});
    check_listed("shared-name", {"namespace my { inline void free(Node*) {} } void f() { free(Top); }",
                                 "struct A { using T = int; }; struct B { using T = unsigned; }; void f() {}"});
    check_listed("", {"extern int n; int n; int f() { CAS(n, 0, 1); return n; }"});
}

TEST_CASE("types that are read as others") {
    check_listed("data-type", {"typedef int data_t; void f(data_t) {}"});
    check_listed("template-instance", {"template <class T> struct S { T v; }; S<int> s; void f() {}"});
    check_listed("enum-argument", {"enum E { A, B }; void f(E) {}"});
    check_listed("enum-sign", {"enum E { A, B } e; bool f() { return e < 0; }"});
    check_listed("cast", {"struct O { long x, y; }; void f() { void* p = new Node(); ((O*)p)->x = 1; }"});
}

TEST_CASE("references, copies and lifetimes") {
    check_listed("copied-reference", {"int a, b; int f() { const int& r = std::min(a, b); return r; }",
                                      "int f() { decltype(*Top) n = *Top; return n.key; }",
                                      "std::array<int, 2> a; void f() { auto b = a; b[0] = 1; }"});
    check_listed("dangling-local",
                 {"static int* g() { int x = 1; return &x; } int f() { return *g(); }",
                  "struct S { int v; int& get() { return v; } }; int f() { int& r = S{1}.get(); return r; }"});
    check_listed("returned-pointer", {"Node* f() { return Top; }", "void f(Node** out) { *out = Top; }"});
    check_listed("static-initialiser",
                 {"void f() { static Node* first = Top; }", "const int n = 0; void f(int n) { static int first = n; }",
                  "thread_local int t = 1; int g; void init() { g = t; } void f() {}"});
    check_listed("thread-exit", {"thread_local Node mine; void f() { Top = &mine; }"});
    check_listed("missing-return", {"int f() { if (Top) return 1; }"});
    check_listed("", {"int f() { if (Top) return 1; abort(); }",
                      "int f() { static int n = 3; while (true) if (Top) return n; }"});
}

TEST_CASE("operands whose order matters") {
    const std::string helpers =
        "static int take(Node* n) { free(n); return 0; } static Node* join(Node* a, Node* b) { Node* n = new Node(); "
        "n->next = a; return n; } ";
    check_listed("evaluation-order", {helpers + "bool f() { return Top->key < take(Top); }",
                                      helpers + "void f() { Node* n = Top; join(n, n = null); }",
                                      "void f() { Node* n = Top; n->next = n = Top; }"});
    check_listed("", {helpers + "void f() { Top = join(join(null, Top), join(Top, null)); }",
                      "void f() { Node* n = Top; Top = n = n->next; }"});
}

TEST_CASE("addresses that the scheme or a set would tell apart") {
    const std::string items = "struct Item { int v; Node link; }; ";
    check_listed("marked-argument", {"void f() { Top = mark(new Node()); protect0(Top); }"});
    check_listed("member-address", {items + "void f() { Item* i = new Item(); protect0(&i->link); retire(i); }",
                                    items + "void f() { void* p = &(new Item())->link; free(p); }"});
    check_listed("set-iteration", {"void f() { std::unordered_set<Node*> s; for (Node* n : s) s.erase(n); }"});
    check_listed("moved-set", {"thread_local List<Node*> all; void f() { auto some = std::move(all); }"});
    check_listed("", {"void f() { Top = mark(new Node()); protect0(unmark(Top)); }",
                      "void f() { List<Node*> s; for (Node* n : s) s.remove(n); }"});
}

TEST_CASE("code for another memory model is listed once, and names no order of C11") {
    const ir::Program program = compiled("int a;\nvoid f() { WRITE_ONCE(a, 1);\nsmp_wmb(); }");
    REQUIRE(program.assumptions.size() == 1);
    CHECK(program.assumptions[0].kind == "other-memory-model");
    CHECK(program.assumptions[0].position.line == 2);
    CHECK_FALSE(program.has_memory_orders);
}

}  // namespace
}  // namespace smr::testing
