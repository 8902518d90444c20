// The exact instructions that the engines rely on: which steps there are, in which order, with how many variables.
#include <doctest/doctest.h>

#include "frontend/frontend.h"
#include "frontend/print.h"
#include "tests/frontend/support.h"

namespace smr::testing {
namespace {

std::string steps(const std::string& body) { return code_of(kNodes + "int N; lock_t L; void f() { " + body + " }"); }

TEST_CASE("each access is a step of its own, straight into its variable") {
    CHECK(steps("Node* t = Top; t = t->next;") == "t = load Top; t = load t->next; return");
    CHECK(steps("Top->next = Top;") == "`Top` = load Top; `Top` = load Top; store `Top`->next = `Top`; return");
    CHECK(steps("N++;") == "`N` = load N; store N = (`N` + 1); return");
    CHECK(steps("int i; i += 2 * 3; Top;") == "i = 0; i = (i + 6); `Top` = load Top; return");
}

TEST_CASE("conditions are branches, and read only what C reads") {
    CHECK(steps("Node* t = Top; if (t && !t->next) N = 1;") ==
          "t = load Top; if (t == null) goto 5 else 2; `t->next` = load t->next; "
          "if (`t->next` == null) goto 4 else 5; store N = 1; return");
    CHECK(steps("Node* t = Top; bool b = t && t->key;") ==
          "t = load Top; if (t == null) goto 5 else 2; `t->key` = load t->key; b = !(`t->key` == 0); goto 6; b = "
          "false; return");
    CHECK(code_of("int f(int a, bool b) { return a > 0 && b ? a : 0; }") == "return (((0 < a) && b) ? a : 0)");
    CHECK(steps("if (nondet()) N = 1;") == "choose 1 2; store N = 1; return");
}

TEST_CASE("atomic updates") {
    CHECK(
        steps("Node* t = Top; if (CAS(&Top, t, t->next)) retire(t);") ==
        "t = load Top; `t->next` = load t->next; atomic; | `Top` = load Top seq_cst; | if (`Top` == t) goto 5 else 8; "
        "| store Top = `t->next` seq_cst; enter retire(t); exit retire; return");
    CHECK(steps("Node* t = exchange(Top, null);") ==
          "atomic; | `Top` = load Top seq_cst; | store Top = null seq_cst; t = `Top`; return");
    CHECK(steps("FAA(N, 2);") == "atomic; | `N` = load N seq_cst; | store N = (`N` + 2) seq_cst; return");
    CHECK(steps("lock(L); unlock(L);") ==
          "atomic acquire else relaxed; | `L` = load L acquire; | await (`L` == 0); | store L = 1 acquire; store L = 0 "
          "release; return");
    CHECK(code_of("std::atomic<int> n; void f() { n++; }") ==
          "atomic; | `n` = load n seq_cst; | store n = (`n` + 1) seq_cst; return");
    CHECK(code_of("std::atomic<int> n; void f() { int e = 0; n.compare_exchange_weak(e, 1); }") ==
          "e = 0; atomic; | `n` = load n seq_cst; | if (`n` == e) goto 4 else 7; | choose 5 7 spurious; "
          "| store n = 1 seq_cst; | goto 8; e = `n`; return");
}

TEST_CASE("atomic blocks") {
    CHECK(steps("atomic { N = 1; atomic { CAS(N, 1, 2); } } N = 3;") ==
          "atomic; | store N = 1; | `N` = load N seq_cst; | if (`N` == 1) goto 4 else 5; | store N = 2 seq_cst; store "
          "N = 3; return");
    CHECK(steps("while (true) { atomic { if (N) break; } } N = 3;") ==
          "atomic; | `N` = load N; | if (`N` == 0) goto 0 else 3; store N = 3; return");
    CHECK(steps("{ std::lock_guard<std::mutex> g(L); atomic { N = 1; goto out; } } out: N = 2;") ==
          "atomic acquire else relaxed; | `L` = load L acquire; | await (`L` == 0); | store L = 1 acquire; atomic; | "
          "store N = 1; "
          "store L = 0 release; store N = 2; return");
}

TEST_CASE("memory orders and fences") {
    const std::string text =
        "std::atomic<int> a; int p; void f() { a.store(1, std::memory_order_release); p = a; "
        "std::atomic_thread_fence(std::memory_order::acquire); smp_mb(); asm volatile(\"mfence\" ::: \"memory\"); }";
    CHECK(code_of(text) ==
          "store a = 1 release; `a` = load a seq_cst; store p = `a`; fence acquire; fence seq_cst; fence seq_cst; "
          "return");
    CHECK(compiled(text).has_memory_orders);
    CHECK_FALSE(
        compiled("std::atomic<int> a; lock_t l; void f() { a = a.load(); lock(l); unlock(l); }").has_memory_orders);
}

TEST_CASE("an update has the orders of its spelling") {
    const auto marker = [](const std::string& call) {
        const std::string code = code_of("std::atomic<int> a; void f(int e) { " + call + "; }");
        return code.substr(0, code.find(';'));
    };
    CHECK(marker("a.compare_exchange_weak(e, 1, std::memory_order_acq_rel)") == "atomic acq_rel else acquire");
    CHECK(marker("a.compare_exchange_strong(e, 1, std::memory_order_release)") == "atomic release else relaxed");
    CHECK(marker("__atomic_compare_exchange_n(&a, &e, 1, 0, __ATOMIC_SEQ_CST, __ATOMIC_ACQUIRE)") ==
          "atomic seq_cst else acquire");
    CHECK(marker("a.fetch_add(1, std::memory_order_relaxed)") == "atomic relaxed else relaxed");
    CHECK(marker("__sync_lock_test_and_set(&a, 1)") == "atomic acquire else acquire");
    CHECK(marker("cmpxchg(&a, 0, 1)") == "atomic seq_cst else relaxed");
    CHECK(marker("xchg_release(&a, 1)") == "atomic release else relaxed");
    CHECK(marker("atomic_inc(&a)") == "atomic relaxed else relaxed");
}

TEST_CASE("a tagged pointer moves in one step only if it is atomic") {
    const std::string tagged = "struct Node { int x; }; struct T { Node* p; int n; }; ";
    CHECK(code_of(tagged + "T a; T b; void f() { a = b; }") ==
          "`b.p` = load b.p; `b.n` = load b.n; store a.p = `b.p`; store a.n = `b.n`; return");
    CHECK(code_of(tagged + "std::atomic<T> a; T b; void f() { b = a; }") ==
          "wide seq_cst; | `a.p` = load a.p seq_cst; | `a.n` = load a.n seq_cst; store b.p = `a.p`; store b.n = `a.n`; "
          "return");
    CHECK(code_of(tagged + "T a; void f(int n) { CAS(a, {null, n}, {null, n + 1}); }") ==
          "atomic; | `a.p` = load a.p seq_cst; | `a.n` = load a.n seq_cst; | if ((`a.p` == null) && (`a.n` == n)) goto "
          "4 else 6; "
          "| store a.p = null seq_cst; | store a.n = (n + 1) seq_cst; return");
}

TEST_CASE("helpers cost no variables unless something is assigned") {
    CHECK(
        code_of(kNodes + "inline Node* after(Node* n) { return n->next; } void f() { Node* t = Top; t = after(t); }") ==
        "t = load Top; t = load t->next; return");
    CHECK(code_of(kNodes + "inline void skip(Node* n) { n = n->next; } void f() { Node* t = Top; skip(t); }") ==
          "t = load Top; n = t; n = load n->next; return");
    CHECK(code_of(kNodes + "static void get(Node** out) { *out = Top; } void f() { Node* t; get(&t); }") ==
          "t = null; t = load Top; return");
    CHECK(code_of("struct B { int n; }; B T[4]; void f(int i) { B* b = &T[i]; b->n = 1; }") ==
          "store T.n[i] = 1; return");
    CHECK(code_of("int f(bool b) { if (b) return 1; }") == "if b goto 1 else 2; return 1; return 0");
}

TEST_CASE("Lists") {
    CHECK(steps("List<Node*> l; l.add(Top); for (Node* p : l) free(p);") ==
          "l.clear(); `Top` = load Top; l.add(`Top`); `rest of l` = copy l; p = take `rest of l` else 7; free p; goto "
          "4; return");
}

TEST_CASE("seal's dialect") {
    CHECK(code_of("#name \"it's\"\nstruct N { N* next; }\nN* A, B;\nextern void retire(N* p);\n"
                  "inline void get(N* p) { p = B; }\n"
                  "void f() { N* a, b; angel(choose active); a = malloc; get(b); assert(active(b)); skip; }",
                  "a.cola") == "a = null; b = null; a = new N; b = load B; return");
}

TEST_CASE("lemmas") {
    CHECK(steps("Node* t = Top; lemma(t == null || safe(t) && t->next != Top);") ==
          "t = load Top; lemma ((t == null) || (safe(t) && !(t->next == Top))); return");
    const ir::Program program =
        compiled(kNodes + "lemma(!linked(any) || reaches(Top, any->next)); void f(int any, int mine) {}");
    REQUIRE(program.lemmas.size() == 1);
    CHECK(program.lemmas[0].text == "!linked(any) || reaches(Top, any->next)");
    CHECK(ir::print(program, program.lemmas[0].condition) == "(!linked(any) || reaches(Top, any->next))");
    CHECK(steps("Node* mine = Top; lemma(mine(mine) ? private(mine) : freed(mine) || retired(mine));") ==
          "mine = load Top; lemma (mine(mine) ? private(mine) : (freed(mine) || retired(mine))); return");
}

TEST_CASE("a lemma may quote a predicate, and speak of another thread") {
    const ir::Program program =
        compiled(kNodes + R"(thread_local Node* own; lemma(other(own) != own || "n is " "linked"); void f() {})");
    CHECK(ir::print(program, program.lemmas[0].condition) == "(!(other(own) == own) || quote 0)");
    CHECK(program.lemmas[0].quotes == std::vector<std::string>{"n is linked"});
}

TEST_CASE("ghosts flow only into ghosts and lemmas") {
    const std::string ghosts = "struct N { int v; ghost struct N* from; }; N* P; ghost int g; int x; void f() { ";
    const ir::Program program = compiled(
        ghosts + "ghost int was = g; if (was > 0 && P) P->from = P->from ? P : null; g = x; lemma(g >= was); }");
    CHECK(
        (program.globals[1].ghost && !program.globals[2].ghost && program.fields[1].ghost && !program.fields[0].ghost));
    for (const char* body :
         {"x = g;", "int y = g;", "if (g) x = 1;", "if (g) return;", "while (g) {}", "assume(g);", "assert(g);",
          "free(P->from);", "P->from->v = 1;", "retire(g ? P : null);", "x = g ? P->v : 1;"}) {
        CHECK_MESSAGE(cause_of(ghosts + body + " }").find("depends on a ghost") != std::string::npos, body);
    }
    CHECK(error_of("struct ghost { int v; }; ghost g; ghost* p; void f() { int ghost = g.v; }") == "accepted");
}

TEST_CASE("a call that takes a place loads it in one step with its event") {
    ReaderOptions options;
    options.calls = {{"acquire", {Parameter::Source}}, {"lock", {Parameter::Handle}}};
    const auto first = [&](const std::string& text, const std::set<std::string>& api = {}) {
        return compile({"a.c", kNodes + text}, api, options);
    };
    for (const std::string place : {"Top", "&Top"}) {
        const ir::Program program = first("void f() { Node* n = acquire(" + place + "); }");
        CHECK(std::get<ir::Atomic>(program.operations[0].code[1].action).form == ir::Atomic::Form::Load);
        CHECK(ir::print(program, program.operations[0].code[3].action) == "loaded acquire(`Top`)");
        CHECK(program.operations[0].code[3].atomic);
    }
    const ir::Program domain = first("struct D {} d; lock_t l; void f() { lock(&d); lock(l); }");
    CHECK(ir::print(domain, domain.operations[0].code[1].action) == "enter lock(`d`)");
    CHECK(std::holds_alternative<ir::Atomic>(domain.operations[0].code[3].action));
    for (const char* text :
         {"Node* acquire(Node*& from) { return from; }", "Node* acquire(Node** from) { return *from; }"}) {
        const ir::Program scheme = first(text, {"acquire"});
        CHECK(scheme.operations[0].parameters.empty());
        CHECK(std::get<ir::Load>(scheme.operations[0].code[0].action).place.variable == scheme.operations[0].source);
    }
}

TEST_CASE("inlined code knows its chain of calls") {
    const ir::Program program =
        compiled("int a;\ninline void g() { a = 1; }\ninline void h() { g(); }\nvoid f() { h(); a = 2; }");
    const ir::CallSite& inner = program.call_sites.at(program.operations[0].code[0].position.call);
    const ir::CallSite& outer = program.call_sites.at(inner.position.call);
    CHECK((inner.callee == "g" && inner.position.line == 3));
    CHECK((outer.callee == "h" && outer.position.line == 4 && outer.position.call == -1));
    CHECK(program.operations[0].code[1].position.call == -1);
}

TEST_CASE("initialisers run before init and init_thread") {
    const ir::Program program = compiled(
        "int a = 1, z = 0; thread_local int b = 2; void init() { a = 3; } void init_thread() { b = 4; } void f() {}");
    CHECK(ir::print(program, program.init.code) == "0 store a = 1\n1 store a = 3\n2 return\n");
    CHECK(ir::print(program, program.init_thread.code) == "0 b = 2\n1 b = 4\n2 return\n");
    CHECK(program.functions == std::vector<std::string>{"init", "init_thread", "f"});
}

TEST_CASE("instructions have the line of their source") {
    const ir::Program program =
        compiled("#define BUMP(x) \\\n x++\nint a;\ninline void g() {\n a = 1;\n}\nvoid f() {\n g();\n BUMP(a);\n}");
    std::vector<int> lines;
    for (const ir::Instruction& instruction : program.operations[0].code) lines.push_back(instruction.position.line);
    CHECK(lines == std::vector<int>{5, 9, 9, 10});
}

TEST_CASE("the calls of an implementation") {
    const Source source{"a.c", kNodes + "static void retire(Node* p) { free(p); } void flush() { retire(Top); }"};
    const ir::Program program = compile(source, {"retire"});
    REQUIRE(program.operations.size() == 2);
    CHECK(ir::print(program, program.operations[0].code) == "0 free p\n1 return\n");
    CHECK(ir::print(program, program.operations[1].code) ==
          "0 `Top` = load Top\n1 enter retire(`Top`)\n2 free `Top`\n3 exit retire\n4 return\n");
}

TEST_CASE("a prototype claims a builtin's name for the scheme") {
    CHECK(code_of("void f() { barrier(); }") == "return");
    CHECK(code_of("void barrier(); void f() { barrier(); lock(); }") ==
          "enter barrier(); exit barrier; enter lock(); exit lock; return");
}

TEST_CASE("the public methods of a lone class are the operations") {
    const ir::Program program = compiled(
        "class C { int n; void hidden() {} public: C() : n(1) {} inline void a() {} static void s() {} int b() { "
        "return n; } };");
    REQUIRE(program.operations.size() == 2);
    CHECK(program.operations[0].name == "a");
    CHECK(ir::print(program, program.operations[1].code) == "0 `n` = load n\n1 return `n`\n");
    CHECK(ir::print(program, program.init.code) == "0 store n = 1\n1 return\n");
}

TEST_CASE("a result parameter is no argument") {
    CHECK(compiled("bool pop(int* out, int& also) { *out = 1; also = 2; return true; }")
              .operations[0]
              .parameters.empty());
    CHECK(compiled("int n; void push(int&& v, const data_t& w) { n = v; }").operations[0].parameters.size() == 2);
}

}  // namespace
}  // namespace smr::testing
