// Bad input gets its position and its cause, and what is not supported is refused by name.
#include <doctest/doctest.h>
#include <fmt/core.h>

#include "tests/frontend/support.h"

namespace smr::testing {
namespace {

/// The error in an operation's body, which starts on line 3.
std::string slip(const std::string& body) { return error_of(kNodes + "\nvoid f() {\n" + body + "\n}"); }

std::string repeated(const std::string& text, int times) {
    std::string result;
    for (int i = 0; i < times; ++i) result += text;
    return result;
}

void check_mentions(const std::string& text, const std::string& words) {
    const std::string error = error_of(text);
    constexpr std::size_t kShown = 200;
    CHECK_MESSAGE(error.find(words) != std::string::npos, text.substr(0, kShown), " gave ", error);
}

TEST_CASE("slips of syntax") {
    CHECK(slip("Node* t = Top\nt = null;") == "3:14: a semicolon is missing before 't'");
    CHECK(slip("Node* t = Top\nNode* u = t;") == "3:14: a semicolon is missing before 'Node'");
    CHECK(slip("retire(Top)") == "3:12: a semicolon is missing before '}'");
    CHECK(slip("Node* t\nTop = t;") == "3:8: a semicolon is missing before 'Top'");
    CHECK(slip("retire(Top) Top = null;") == "3:12: a semicolon is missing before 'Top'");
    CHECK(slip("while (true) { break\nTop = null; }") == "3:21: a semicolon is missing before 'Top'");
    CHECK(error_of("struct S {\n int a\n int b;\n};") == "2:7: a semicolon is missing before 'int'");
    CHECK(error_of("struct S {\n int a;\n}\nS* p;") == "3:2: a semicolon is missing before 'S'");
    CHECK(error_of("int a\nvoid f() {}") == "1:6: a semicolon is missing before 'void'");
    CHECK(slip("if (Top {}") == "3:9: expected ')', but found '{'");
    CHECK(slip("Top = ;") == "3:7: ';' is not expected after '='");
    CHECK(slip("if (Top) {") == "2:10: this '{' is never closed");
    CHECK(error_of("void f() {\n if (true) {\n}\nvoid g() {}") == "2:12: this '{' is never closed");
    CHECK(slip("whle (true) {}") ==
          "3:1: 'whle' is not a keyword or a macro, and as a function it would need a result type; did you mean "
          "'while'?");
    CHECK(slip("Top = @;") == "3:7: the character '@' is not expected here");
    CHECK(slip("/* Top") == "3:1: this comment never ends");
    CHECK(error_of("#inclde <a>") == "1:2: '#inclde' is not a directive; did you mean 'include'?");
    CHECK(error_of("\n#ifdef A") == "2:2: this '#if' has no '#endif'");
    CHECK(error_of("#define F(a) a\nint x = F(1, 2);") == "2:9: the macro 'F' takes 1 argument, not 2");
}

TEST_CASE("slips of names") {
    CHECK(slip("Top = Top->nxet;") == "3:12: 'Node' has no field 'nxet'; did you mean 'next'?");
    CHECK(cause_of("struct N { N* node; }; N* p; void f() { p = p->next; }") ==
          "'N' has no field 'next'; did you mean 'node'?");
    CHECK(slip("top = null;") == "3:1: 'top' is not declared; did you mean 'Top'?");
    CHECK(slip("{ int x; } x = 1;") == "3:12: 'x' is not declared");
    CHECK(slip("Nod* n = Top;") == "3:1: the type 'Nod' is not declared; did you mean 'Node'?");
    CHECK(error_of("void f(dat_t key) {}") == "1:8: the type 'dat_t' is not declared; did you mean 'data_t'?");
    CHECK(slip("if (CSA(Top, null, null)) {}") == "3:5: the function 'CSA' is not defined; did you mean 'CAS'?");
    CHECK(slip("retry: goto retyr;") == "3:8: 'f' has no label 'retyr'; did you mean 'retry'?");
    CHECK(slip("int a; int a;") == "3:12: 'a' is already declared in this scope");
    CHECK(cause_of("void f() {}\nvoid f() {}") == "'f' is already defined, on line 1");
    CHECK(cause_of("inline void unused() { x = 1; } void f() {}") == "'x' is not declared");
    check_mentions("void init() {}", "the program has no operation");
    check_mentions("", "the program has no operation");
}

TEST_CASE("slips of types") {
    CHECK(slip("Top = 1;") == "3:5: a value of type 'int' is given where one of type 'Node*' is needed");
    CHECK(slip("Top.key = 1;") == "3:5: a value of type 'Node*' has no field 'key'; write '->' for '.'");
    CHECK(slip("CAS(Top, null);") == "3:1: 'CAS' takes 3 arguments, not 2");
    CHECK(slip("1 = 2;") == "3:1: '1' is not a variable, field or element, so it cannot be assigned or pointed to");
    CHECK(slip("return 1;") == "3:1: 'f' is void, and cannot return a value");
    CHECK(slip("break;") == "3:1: 'break' is outside any loop");
    CHECK(slip("lock(Top);") == "3:1: 'Top' is not a lock: its type is 'Node*', and a lock's is 'lock_t'");
    CHECK(slip("int n; int a[n];") == "3:14: the length of an array must be a constant, and 'n' is not");
    check_mentions("struct S { S inner; }; void f() {}", "'S' is not defined yet");
    check_mentions("[[role(a, 1)]] void f() {} [[role(a, 2)]] void g() {}", "was given 1 threads before");
    check_mentions("[[role(a)]] inline void f() {} void g() {}", "only an operation can have a role");
    check_mentions("[[roles(a)]] void f() {}", "did you mean 'role'?");
}

TEST_CASE("refusals name the construct") {
    const std::vector<std::pair<const char*, const char*>> in_a_body = {
        {"goto in; atomic { in: ; }", "into an atomic block"},
        {"atomic { in: ; } goto in;", "into an atomic block"},
        {"lock_t m; goto on; std::lock_guard<std::mutex> g(m); on: ;", "skips the initialisation"},
        {"int a, b; a = a & b;", "'&' is supported only with a constant operand"},
        {"float x;", "floating-point"},
        {"int x = 1.5;", "numbers are integers"},
        {"auto [a, b] = *Top;", "structured bindings"},
        {"throw 1;", "exceptions"},
        {"auto g = [&] { return 1; };", "lambdas"},
        {"printf(\"%d\", 1);", "'printf' is not supported"},
        {"std::cout << 1;", "output"},
        {"std::vector<Node*> v;", "'vector' is not supported; use an array"},
        {"auto p = std::make_shared<Node>();", "'make_shared' is not supported"},
        {"std::thread t(f);", "'thread' is not supported"},
        {"Top = new Node[3];", "arrays on the heap"},
        {"Top = malloc(2 * sizeof(Node));", "must be 'sizeof' one struct"},
        {"Top = Top + 1;", "pointer arithmetic"},
        {"Top = (Node*)((uintptr_t)Top | 2);", "only the lowest"},
        {"Top = (Node*)16;", "cannot be cast to a pointer"},
        {"Node n; Top = &n;", "allocate it with 'new'"},
        {"int a, b; int* p = &a; p = &b;", "points to a local variable"},
        {"asm(\"lock cmpxchg16b %0\");", "inline assembly"},
        {"protect(0, Top);", "as in protect0(p)"},
        {"call_rcu(Top, f);", "the callback 'f' must be a function of this file"},
        {"lemma(Top = null);", "a lemma can read"},
        {"int x = 4611686018427387904 * 2;", "64 bits"},
        {"int h = std::hash<data_t>{}(1) % 4;", "'hash' is not supported; use the key itself"},
        {"new (Top) Node;", "placement 'new'"},
        {"Top = new (std::nothrow) Node[3];", "arrays on the heap"},
        {"std::unordered_set<Node*> s; s.erase(s.find(Top));", "the set 's' has no method 'find'; iterators"},
        {"List<Node*> s, t; bool b = s.find(Top) == t.end();", "iterators are not supported"},
        {"lock_t m; std::unique_lock<std::mutex> g(m); g.release();", "only lock(), unlock() and owns_lock()"},
        {"int a, b; (a ?: b) = 1;", "without its middle operand"},
        {"std::pair<int, int> p;", "'pair' is not supported"},
        {"f();", "recursion is not supported (f -> f)"},
    };
    for (const auto& [body, words] : in_a_body) check_mentions(kNodes + "void f() { " + body + " }", words);
    const std::vector<std::pair<const char*, const char*>> at_file_level = {
        {"union U { int a; };", "unions"},
        {"struct S { struct hlist_node link; };", "'hlist_node' is not supported; use 'struct list_head'"},
        {"struct S { struct cds_list_head link; };", "'cds_list_head' is not supported; use 'struct list_head'"},
        {"struct S { struct kref count; };", "'kref' is not supported; use 'refcount_t'"},
        {"pthread_rwlock_t l;", "'pthread_rwlock_t' is not supported"},
        {"std::condition_variable ready;", "'condition_variable' is not supported"},
        {"struct D : Node {};", "inheritance"},
        {"struct S { unsigned a : 1; };", "bit-fields"},
        {"struct S { virtual void g(); };", "virtual"},
        {"struct S { void (*g)(void*); };", "function pointers"},
        {"struct S { int operator+(int); };", "'operator+'"},
        {"struct S { Node** link; }; S* s = new S;", "cannot be a field or a global"},
        {"List<Node*> all;", "a List belongs to one thread"},
        {"struct O { int x; }; O* o = (O*)Top;", "a cast from 'Node*' to 'O*'"},
        {"template <class T> bool pop(T* out) { return false; }", "the template 'pop' is never called"},
        {"void g(int n, ...) {}", "variable argument lists"},
        {"inline void b(); inline void a() { b(); } inline void b() { a(); } void g() { a(); }", "(a -> b -> a)"},
    };
    for (const auto& [text, words] : at_file_level) check_mentions(kNodes + text + " void f() {}", words);
}

TEST_CASE("past a limit the refusal is clear, and the stack holds") {
    constexpr int kMany = 20000;
    for (const std::string& body :
         {repeated("(", kMany) + "1" + repeated(")", kMany) + ";", repeated("{", kMany) + repeated("}", kMany),
          repeated("!", kMany) + "1;", repeated("if (1) ", kMany) + ";", "int a; a" + repeated("+a", kMany) + ";",
          "int a; a" + repeated("=a", kMany) + ";", "Top" + repeated("->next", kMany) + ";",
          "int" + repeated("*", kMany) + "p;", repeated("1?", kMany) + "1;"}) {
        check_mentions(fmt::format("{}void f() {{ {} }}", kNodes, body), "nested deeper than the limit");
    }
    std::string macros = "#define M0 1;\n";
    std::string doubling = "int n; inline void g0() { n++; }";
    std::string chain = "inline void g0() {}";
    std::string structs = "struct S0 { int a; };";
    for (int i = 1; i <= 70; ++i) {
        macros += fmt::format("#define M{0} M{1} M{1}\n", i, i - 1);
        doubling += fmt::format("inline void g{0}() {{ g{1}(); g{1}(); }}", i, i - 1);
        chain += fmt::format("inline void g{}() {{ g{}(); }}", i, i - 1);
        structs += fmt::format("struct S{} {{ S{} a, b; }};", i, i - 1);
    }
    check_mentions(macros + "void f() { M70 }", "longer than the limit");
    check_mentions(doubling + "void f() { g40(); }", "too large once its helpers are inlined");
    check_mentions(chain + "void f() { g70(); }", "calls are nested deeper");
    check_mentions(structs + "void f() {}", "larger than the limit");
    check_mentions("int a[1000][1000]; void f() {}", "more than the limit");
    check_mentions(std::string(3 << 20, ' '), "larger than the limit of 2 MiB");
}

TEST_CASE("below the limits, code grows with the source") {
    std::string text =
        kNodes + "inline Node* get() { Node* t; do { t = Top; protect0(t); } while (t != Top); return t; }";
    for (int i = 0; i < 500; ++i) text += fmt::format("void f{}() {{ Node* t = get(); if (t) Top = t->next; }}", i);
    const ir::Program program = compiled(text);
    REQUIRE(program.operations.size() == 500);
    std::string nested = "inline int g0(int a) { return a; }";
    for (int i = 1; i <= 40; ++i)
        nested += fmt::format("inline int g{}(int a) {{ auto b = g{}(a); return b; }}", i, i - 1);
    CHECK(error_of(nested + "int f() { return g40(1); }") == "accepted");
    CHECK(program.operations.back().code.size() == program.operations.front().code.size());
    CHECK(error_of("int f(int a) { " + repeated("if (a == 1) return 1; else ", 200) + "return a" +
                   repeated(" + a", 40) + "; }") == "accepted");
}

}  // namespace
}  // namespace smr::testing
