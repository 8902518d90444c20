// Programs mean what they mean in C and C++. Each one asserts its own results and is run by the explorer.
#include <doctest/doctest.h>
#include <fmt/core.h>

#include "tests/frontend/support.h"

namespace smr::testing {
namespace {

TEST_CASE("operators") {
    CHECK(run("int g = 7;", "assert(1 + 2 * g - 8 / 2 % 3 == 14); assert(-g / 2 == -3 && -g % 2 == -1 && ~g == -8);") ==
          "ok");
    CHECK(run("int g = 7;", "int a, b; a = b = g; a += b *= 2; assert(a == 21); assert((a ? 0 : 1 ? 2 : 3) == 0);") ==
          "ok");
    CHECK(run("int g;", "int i = 1; int a = i++; int b = ++i; assert(a == 1 && b == 3 && g++ == 0 && --g == 0);") ==
          "ok");
    CHECK(run("", "bool b = 5; assert(b + b == 2); assert((b, 'a') == 97 && 0x10 + 010 + 0b11 + 1'000UL == 1027);") ==
          "ok");
    CHECK(run("int g;", "int x = 1 / g;") == "assertion");
    CHECK(run(kNodes, "assert(!(Top && Top->key)); assert(!Top || Top->key); assert((Top ? Top->key : 4) == 4);") ==
          "ok");
    CHECK(run("int g;",
              "int a = 1, b = 2; std::swap(a, b); assert(std::exchange(a, 9) == 2 && std::min(a, b) == 1 && max(a, g) "
              "== 9);") == "ok");
}

TEST_CASE("bit operations agree with the machine's") {
    for (const int x : {-77, -8, -1, 0, 5, 1000}) {
        std::string body;
        for (const int m : {-8, -3, 0, 1, 6, 45, 255}) {
            body += fmt::format("assert((g & {0}) == {1} && ({0} | g) == {2} && (g ^ {0}) == {3});", m, x & m, x | m,
                                x ^ m);
        }
        CHECK(run(fmt::format("int g = {};", x),
                  body + fmt::format("assert(g >> 2 == {} && g << 3 == {});", x >> 2, x * 8)) == "ok");
    }
}

TEST_CASE("control flow") {
    CHECK(run("",
              "int s = 0; for (int i = 0; i < 9; ++i) { if (i == 2) continue; if (i == 5) break; s += i; } assert(s == "
              "8);") == "ok");
    CHECK(run("", "int n = 0; do { if (++n < 3) continue; } while (n < 2); assert(n == 2); for (;;) break;") == "ok");
    CHECK(
        run("enum K { A, B = 4, C }; inline int f(int k) { int r = 0; switch (k) { case A: r++; case B: r += 2; break; "
            "default: r = 9; case C: { return r + 1; } } return r; } int g;",
            "assert(f(g) == 3 && f(g + 4) == 2 && f(g + 5) == 1 && f(g + 1) == 10);") == "ok");
    CHECK(run("int g = 3;",
              "int s = 0; while (int n = g--) s += n; if (int m = s; m != 6) assert(false); if (int z = 0) "
              "assert(false);") == "ok");
    CHECK(run("", "for (int i = 0; i < 2; i++) { int x; assert(x == 0); x = 5; }") == "ok");
    CHECK(run("", "for (int i = 0; i < 2; i++) { if (i) goto past; int x; x = 5; past: assert(x == 5 - 5 * i); }") ==
          "ok");
    CHECK(run("", "int x; choose { x = 1; } { x = 2; } assume(x == 2); assert(x == 2);") == "ok");
    CHECK(run("", "int x = nondet(); assume(x == 41); assert(({ int y = x; y + 1; }) == 42);") == "ok");
}

TEST_CASE("arguments keep their values, and references their places") {
    CHECK(run("inline int f(int a, int& b) { b = 5; return a; }", "int x = 1; assert(f(x, x) == 1 && x == 5);") ==
          "ok");
    CHECK(run("thread_local int t; inline int f(int a) { t = 5; return a; }",
              "assert(f(t) == 0); t = 1; assert(t + f(0) == 1);") == "ok");
    CHECK(run("int a[2]; inline void f(int& r, int& i) { i = 1; r = 7; }",
              "int i = 0; f(a[i], i); assert(a[0] == 7 && a[1] == 0);") == "ok");
    CHECK(run(kNodes + "inline void f(Node*& link, Node*& p) { p = null; link = null; }",
              "Node* n = new Node(); f(n->next, n);") == "ok");
    CHECK(run("inline void g(int& r) { r++; } inline int f(int a) { g(a); return a; }",
              "int x = 1; assert(f(x) == 2 && x == 1 && f(4) == 5);") == "ok");
    CHECK(run("int g; inline int f(bool go) { int n = 0; while (go) if (++n == 3) break; return n; }",
              "assert(f(g == 0) == 3);") == "ok");
    CHECK(run("inline int f(int a, int b = 2) { return a * b; } inline int f() { return 1; }",
              "assert(f(3) + f(1, 1) + f() == 8);") == "ok");
    CHECK(run("int a[3]; inline int& at(int i) { return a[i]; }",
              "at(1) = 4; int& r = at(1); r++; assert(a[1] == 5);") == "ok");
    CHECK(run("inline int next() { static int n = 10; return n++; }", "next(); assert(next() == 11);") == "ok");
    CHECK(run(kNodes + "struct B { lock_t l; }; inline void lock(B* b) { lock(b->l); }",
              "B* b = new B; lock(b); assert(b->l == 1);") == "ok");
}

TEST_CASE("arrays and structs by value") {
    CHECK(run("int m[2][3] = {{1, 2, 3}, {4}};",
              "int s = 0; for (auto& row : m) for (int v : row) s += v; assert(s == 10);") == "ok");
    CHECK(run("int m[2][3]; int j = 3;", "m[0][j] = 1;") == "out-of-bounds");
    CHECK(run("struct S { int a[2]; int b; }; S s[2]; inline void f(int* p) { p[2] = 1; }", "f(s[0].a);") ==
          "out-of-bounds");
    CHECK(run("inline int sum(const int* p, int n) { int s = 0; for (int i = 0; i < n; i++) s += p[i]; return s; }",
              "int a[] = {1, 2, 3}; assert(sum(a, sizeof a / sizeof a[0]) == 6 && sum(a + 1, 2) == 5);") == "ok");
    CHECK(
        run("struct P { int x, y; }; inline P flip(P p) { return {p.y, p.x}; }",
            "P p = {1, 2}; p = flip(p); p = (P){.y = p.x * 10, .x = p.y}; assert(p == P{1, 20} && flip(p).x == 20);") ==
        "ok");
    CHECK(run("struct P { int x; bool operator==(const P& o) const { return x / 2 == o.x / 2; } };",
              "P a{2}, b{3}; assert(a == b && !(a != b));") == "ok");
    CHECK(run("std::array<int, 3> a;", "a[2] = a.size(); assert(a[2] == 3);") == "ok");
    CHECK(run(kNodes + "thread_local List<Node*> bags[3]; int e = 4;",
              "Node* n = new Node(); bags[e % 3].add(n); assert(bags[1].contains(n) && bags[0].empty() && !bags[e - "
              "3].empty());") == "ok");
    CHECK(run(kNodes + "thread_local List<Node*> bags[3]; int e = 3;", "bags[e].clear();") == "out-of-bounds");
}

TEST_CASE("pointers to places") {
    const std::string list = kNodes + "void init() { Top = new Node{1, new Node{2, new Node{3, null}}}; }";
    CHECK(run(list,
              "for (int k = 2; k > 0; k--) { Node** p = &Top; while ((*p)->key != k) p = &(*p)->next; "
              "assert((p == &Top) == (k == 1)); Node* n = *p; assert(CAS(p, n, n->next)); } assert(Top->key == 3 && "
              "!Top->next);") == "ok");
    CHECK(run(list, "Node** p = &Top; p = &Top->next; free(Top); *p = null;") == "use-after-free");
    CHECK(run(list, "Node** p = null; if (nondet()) p = &Top; *p = null;") == "null-dereference");
    CHECK(run("int a, b;", "auto p = &a; auto* q = p; p = &b; *q = 1; *p = 2; assert(a == 1 && b == 2);") == "ok");
    CHECK(run("int a, b;", "int* p = nondet() ? &a : &b; *p = 1; assert(a + b == 1 && (a == 1) == (p == &a));") ==
          "ok");
    CHECK(run("struct R { int n; }; R all[3]; thread_local R* mine; void init_thread() { mine = &all[1]; }",
              "mine->n = 4; int s = 0; for (R* r = all; r < all + 3; r++) s += r->n; assert(s == 4 && mine - all == "
              "1);") == "ok");
    CHECK(run(kNodes + "Node Dummy = {7}; Node Pool[2];",
              "Top = &Dummy; Dummy.next = &Pool[1]; Top->next->key = 3; assert(Top->key + Pool[1].key == 10);") ==
          "ok");
    CHECK(run(kNodes + "struct S { Node head, tail; } s;",
              "s.head.next = &s.tail; s.tail.key = 2; assert(s.head.next->key == 2);") == "ok");
    CHECK(run("struct Link { Link* next; }; struct Item { int key; Link link; }; Link* First;",
              "Item* i = new Item(); i->key = 5; First = &i->link; First->next = First; "
              "assert(container_of(First, Item, link)->key == 5 && i->link.next == First); free(i); First->next;") ==
          "use-after-free");
}

TEST_CASE("marks, also in integers") {
    const std::string helpers =
        "struct N { uintptr_t next; }; static N* ptr(uintptr_t w) { return (N*)(w & ~1UL); } "
        "static bool marked(uintptr_t w) { return w & 1; }";
    CHECK(run(helpers,
              "N* n = new N(); assert(!ptr(n->next)); n->next = (uintptr_t)n; __sync_fetch_and_or(&n->next, 1); "
              "assert(marked(n->next) && ptr(n->next) == n && (N*)(n->next ^ 1) == n && (N*)n->next == mark(n));") ==
          "ok");
    CHECK(run(kNodes, "Node* n = new Node(); reinterpret_cast<Node*>(reinterpret_cast<uintptr_t>(n) | 1)->key = 1;") ==
          "marked-dereference");
}

TEST_CASE("allocation") {
    CHECK(run(kNodes, "Node* n = malloc(sizeof *n); assert(n->key == 0);") == "assertion");
    CHECK(run(kNodes, "Node* n = (Node*)calloc(1, sizeof(struct Node)); assert(n->key == 0); delete n; free(NULL);") ==
          "ok");
    CHECK(run(kNodes,
              "auto* n = static_cast<Node*>(malloc(sizeof(Node))); memset(n, 0, sizeof(*n)); assert(!n->next);") ==
          "ok");
    CHECK(run("struct S { int a = 1; int b; int c{a + 2}; S(int v = 5) : b(v) { a *= 2; } };",
              "S* s = new S(4); S t; assert(s->a == 2 && s->b == 4 && s->c == 3 && t.b == 5);") == "ok");
    CHECK(run("struct V { int x; }; struct O { V* v = new V; ~O() { delete v; } };",
              "O* o = new O; V* v = o->v; delete o; v->x = 1;") == "use-after-free");
}

TEST_CASE("destructors and guards run on every way out, last first") {
    const std::string guard = "int trail; struct G { int n; G(int n) : n(n) {} ~G() { trail = trail * 10 + n; } };";
    CHECK(run(guard + "inline int f() { G a(1); { G b(2); return trail + 7; } }", "assert(f() == 7 && trail == 21);") ==
          "ok");
    CHECK(run(guard,
              "for (int i = 1;; i++) { G a = G(i); if (i == 1) continue; if (i == 3) break; } assert(trail == 123);") ==
          "ok");
    CHECK(run(guard,
              "{ G a(1); goto out; } out: assert(trail == 1); again: { G b(2); if (trail < 10) goto again; } "
              "assert(trail == 122);") == "ok");
    CHECK(run("std::mutex m; inline int f() { std::lock_guard<std::mutex> g(m); return m.try_lock(); }",
              "assert(!f() && m.try_lock());") == "ok");
}

TEST_CASE("the spellings of atomics") {
    CHECK(run("std::atomic<int> a{1};",
              "int e = 0; assert(!a.compare_exchange_strong(e, 5) && e == 1 && a.compare_exchange_strong(e, 5)); "
              "assert(a.fetch_sub(2) == 5 && a.exchange(8) == 3 && (a += 2) == 10 && a-- == 10 && a == 9);") == "ok");
    CHECK(run("std::atomic<int> a;", "int e = 0; assert(a.compare_exchange_weak(e, 1));") == "assertion");
    CHECK(run("_Atomic(int) a = ATOMIC_VAR_INIT(2); atomic_flag f = ATOMIC_FLAG_INIT;",
              "int e = 0; atomic_compare_exchange_strong(&a, &e, 3); assert(e == 2 && atomic_fetch_add(&a, 1) == 2 && "
              "atomic_load(&a) == 3); "
              "assert(!atomic_flag_test_and_set(&f) && atomic_flag_test_and_set(&f)); atomic_flag_clear(&f); "
              "assert(!f);") == "ok");
    CHECK(run("volatile long a;",
              "assert(__sync_val_compare_and_swap(&a, 0, 4) == 0 && __sync_add_and_fetch(&a, 1) == 5); long e = 1, v = "
              "6; "
              "assert(!__atomic_compare_exchange_n(&a, &e, 2, false, __ATOMIC_SEQ_CST, __ATOMIC_RELAXED) && e == 5); "
              "assert(__atomic_compare_exchange(&a, &e, &v, 0, 5, 5)); __atomic_load(&a, &e, 5); assert(e == 6);") ==
          "ok");
    CHECK(run("atomic_t a = ATOMIC_INIT(0); pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;",
              "assert(!atomic_inc_not_zero(&a)); atomic_add(2, &a); atomic_dec(&a); assert(atomic_dec_and_test(&a)); "
              "assert(pthread_mutex_trylock(&m) == 0 && pthread_mutex_trylock(&m) != 0);") == "ok");
    CHECK(run("struct T { int p, n; }; std::atomic<T> a{{1, 2}};",
              "T e{1, 0}; assert(!a.compare_exchange_strong(e, {3, 3}) && e.n == 2 && a.compare_exchange_strong(e, "
              "T{3, e.n + 1})); "
              "assert(a.load().n == 3 && a.exchange({}).p == 3);") == "ok");
}

TEST_CASE("the preprocessor") {
    CHECK(run("#define N 4\n#define SQ(x) ((x) * (x))\n#define CAT(a, b) a##b\n#define CALL(f, ...) "
              "f(__VA_ARGS__)\nint N1 = SQ(SQ(N - 2));\n"
              "#define N1 (N1 + 1)\n",
              "assert(CAT(N, 1) == 17 && CALL(min, 3, N) == 3);") == "ok");
    CHECK(run("#define A 2\n#if defined(B) || A > 2\n#error no\n#elif !defined B && (A << 1) == 4\nconst int k = "
              "1;\n#else\n'junk\n#endif\n"
              "#undef A\n#ifndef A\n#if 0\n#else\nconstexpr int j = k + 1;\n#endif\n#endif\n",
              "static_assert(j == 2, \"j\"); int a[j];") == "ok");
}

TEST_CASE("C programs may use C++'s keywords, and a type's name for a variable") {
    CHECK(
        run("typedef struct node { struct node* next; } node; static void delete(node* node) { free(node); }",
            "struct node* new = malloc(sizeof(*new)), *node = new; int class = 1, atomic = 2, private = 3, shared = 4; "
            "node->next = (node*)new; assert(class * atomic + (private) * shared == 14); delete(new);") == "ok");
}

TEST_CASE("products and masks are not taken for declarations") {
    CHECK(run("struct P { int x, y; P(int x) : x(x) {} }; shared int a = 2, b = 3;",
              "int n, k = 2; for (int i = 0; i * i < a * b; i++) n++; int c = !n ? 0 : k * b; int d[]{k * b, k * a}; P "
              "p(k * b); "
              "int* q = &n; if (*q) (*q)++; assert(n == 4 && c == 6 && d[1] == 4 && p.x == 6);") == "ok");
}

TEST_CASE("templates, namespaces and lock classes") {
    CHECK(
        run(kNodes +
                "template <class P> P* get(const std::atomic<P*>& from) { P* p = from; if (!p) return nullptr; return "
                "p; }"
                "template <class T> inline T twice(T x) { T y = x; return y + x; } std::atomic<Node*> A{new Node{4}};",
            "assert(get(A)->key == 4 && twice(3) == 6);") == "ok");
    CHECK(run("namespace a::b { struct S { struct In { int v; }; }; int x; }",
              "a::b::x = (new a::b::S::In{2})->v; assert(::x == 2);") == "ok");
    CHECK(run("struct Spin { int n; void lock() { n += 2; } void unlock() { n--; } } s;",
              "{ std::lock_guard<Spin> g(s); assert(s.n == 2); } assert(s.n == 1);") == "ok");
    CHECK(run(kNodes + "struct Window { Node** link; Node* at; }; inline Window find() { if (!Top) return {&Top, "
                       "null}; return {&Top->next, Top}; }",
              "for (int i = 1; i < 3; i++) { Window w = find(); *w.link = new Node{i}; } assert(Top->key == 1 && "
              "Top->next->key == 2);") == "ok");
}

TEST_CASE("roles") {
    const auto verdict = [](const std::string& text) { return verdict_of(compiled(text), "gc", {2, 1, 1}); };
    const std::string body = " void put() { assert(FAA(n, 1) < LIMIT); FAA(n, -1); }";
    CHECK(verdict("#define LIMIT 1\nint n; [[role(producer, 1)]]" + body) == "safe");
    CHECK(verdict("#define LIMIT 1\nint n; [[role(producer, 2)]]" + body) == "assertion");
    CHECK(verdict("#define LIMIT 2\nint n; [[role(producer, 2)]]" + body) == "safe");
    CHECK(verdict("#define LIMIT 2\nint n; [[role(producer)]]" + body) == "assertion");
    const std::string marks = "thread_local bool did; [[role(a)]] void f() { did = true; } ";
    CHECK(verdict(marks + "[[role(b)]] void g() { assert(!did); }") == "safe");
    CHECK(verdict(marks + "[[role(a)]] void g() { assert(!did); }") == "assertion");
    CHECK(verdict(marks + "void g() { assert(!did); }") == "assertion");
}

TEST_CASE("a reference to a choice between places is no copy") {
    const std::string two = "int a, b; inline void set(int& r) { r = 1; } ";
    CHECK(run(two, "bool c = nondet(); int& r = c ? a : b; r = 1; assert(a == c && b == !c);") == "ok");
    CHECK(run(two, "int x, y; bool c = nondet(); set(c ? x : c ? b : y); assert(x == c && y == !c);") == "ok");
    CHECK(run(two + "inline int f(int x, int y) { set(a ? x : y); return y; }", "assert(f(5, 6) == 1);") == "ok");
    CHECK(run("struct S { int v; void set() { v = 1; } }; S a, b;",
              "bool c = nondet(); (c ? a : b).set(); assert(a.v == c && b.v == !c);") == "ok");
    const std::string tree = "struct Node { Node *left, *right; }; Node* Root = new Node();";
    CHECK(run(tree,
              "Node*& link = nondet() ? Root->left : Root->right; link = Root; assert(Root->left != Root->right);") ==
          "ok");
    CHECK(run(tree, "Node* n = Root; Node* const& link = nondet() ? n->left : n->right; free(n); Node* p = link;") ==
          "use-after-free");
    CHECK(run(two, "const int& r = a ? 1 : b; const int& s = ++a; assert(r == 0 && s == 1);") == "ok");
    const std::string structs = two + "struct S { int v; } s, t; void op() { set(";
    for (const std::string place : {"++a", "a = 2", "(a ? s : t).v"})
        CHECK(cause_of(structs + place + "); }").starts_with("a reference to"));
}

TEST_CASE("a qualified name is not hidden by a local or a member") {
    CHECK(run("int x; namespace n { int y; }",
              "int x, y; ::x = 1; n::y = 2; assert(x + y == 0 && (::x) + n::y == 3);") == "ok");
    CHECK(run("int x; struct S { int x; void set() { ::x = 1; } } s;", "s.set(); assert(x == 1 && s.x == 0);") == "ok");
    CHECK(run(kNodes + "struct S { void free(Node* p) {} void drop() { ::free(Top); } } s;",
              "Top = new Node(); s.drop(); s.drop();") == "double-free");
}

TEST_CASE("an enum in a struct is seen outside it") {
    CHECK(run("struct R { enum { A, B } s; }; R r;", "r.s = B; assert(r.s == 1 && R::A == A);") == "ok");
    CHECK(run("struct R { struct In { enum State { FULL, EMPTY } s; } in; };", "assert(EMPTY == 1);") == "ok");
    CHECK(run("struct R { enum class State { A, B }; };", "assert((int)R::State::B == 1);") == "ok");
    const std::string twice = "struct R { enum { A }; int get() { return A; } } r; struct S { enum { Z, A }; };";
    CHECK(run(twice, "assert(r.get() == 0 && S::A == 1);") == "ok");
    CHECK(cause_of(twice + "int f() { return A; }").starts_with("several structs have an enumerator 'A'"));
}

TEST_CASE("a choice between places can be assigned") {
    CHECK(run("int a, b;", "bool c = nondet(); (c ? a : b) = 4; (c ? a : b)++; assert(a == 5 * c && b == 5 * !c);") ==
          "ok");
    CHECK(run("", "int x = 1, y; assert(((x ? x : y) = 0) == 0); (x ? x : y) += 2; assert(x == 0 && y == 2);") == "ok");
    CHECK(run(kNodes, "Node* n = new Node(); free(n); (Top ? Top : n->next) = null;") == "use-after-free");
    CHECK(cause_of("int a; void f() { (a ? a : 1) = 2; }").find("cannot be assigned") != std::string::npos);
}

TEST_CASE("'a ?: b' evaluates a once, and b only if a is zero") {
    CHECK(run("int g = 1, h;",
              "assert((g++ ?: h++) == 1 && g == 2 && h == 0 && (h ?: g) == 2); h ?: g++; assert(g == 3);") == "ok");
    CHECK(run(kNodes,
              "Node* n = Top ?: new Node{3}; int x = 0; assert((n ?: Top->next)->key == 3 && (x ?: ++x) == 1);") ==
          "ok");
}

TEST_CASE("a unique_lock can let go early") {
    const std::string guard = "std::unique_lock<std::mutex> g(m); ";
    CHECK(run("std::mutex m;",
              "{" + guard + "g.unlock(); assert(!g.owns_lock() && m.try_lock()); } assert(!m.try_lock());") == "ok");
    CHECK(run("std::mutex m;", "for (int i = 0; i < 3; i++) {" + guard +
                                   "if (i) g.unlock(); if (i == 2) g.lock(); } assert(m.try_lock());") == "ok");
    CHECK(run("std::mutex m;", guard + "g.unlock(); g.unlock();") == "assertion");
}

TEST_CASE("idioms of Linux") {
    CHECK(run("spinlock_t l;",
              "unsigned long flags; spin_lock_irqsave(&l, flags); assert(!spin_trylock(&l)); "
              "spin_unlock_irqrestore(&l, flags); assert(spin_trylock(&l));") == "ok");
    CHECK(run("", "assert(-ENOENT == -2 && ENOMEM == 12 && EEXIST == 17 && EINVAL == 22);") == "ok");
    CHECK(run(kNodes,
              "Top = new Node{1}; Node* old = rcu_replace_pointer(Top, new Node{2}, lockdep_is_held(&l)); "
              "assert(old->key == 1 && Top->key == 2);") == "ok");
}

TEST_CASE("idioms of C++") {
    CHECK(
        run(kNodes, "Top = new (std::nothrow) Node; Top->next = new (nothrow) Node{2}; assert(Top->next->key == 2);") ==
        "ok");
    CHECK(run(kNodes + "thread_local std::unordered_set<Node*> s;",
              "Node* n = new Node(); assert(s.find(n) == s.end()); s.insert(n); assert(s.end() != s.find(n));") ==
          "ok");
    const std::string handle =
        kNodes + "struct H { Node* p; Node* operator->() const { return p; } }; inline H top() { return {Top}; }";
    CHECK(run(handle, "H h{Top = new Node()}; h->key = 2; H* q = &h; assert(top()->key == 2 && q->p == Top);") == "ok");
    CHECK(run(handle, "H h{new Node()}; delete h.p; h->key = 1;") == "use-after-free");
}

TEST_CASE("nondet() is any integer where only a number makes sense") {
    CHECK(run("", "assert(nondet() % 3 != 2);") == "assertion");
    CHECK(run("", "assert(nondet() < 2);") == "assertion");
    CHECK(run("", "assert((int)nondet() != 2);") == "assertion");
    CHECK(run("", "switch (nondet()) { case 2: assert(false); }") == "assertion");
    CHECK(run("", "assert(1 + nondet() < 3);") == "ok");
}

TEST_CASE("malloc may leave a mark in a program that sets none") {
    CHECK(run(kNodes, "Node* n = malloc(sizeof(Node)); assert(!is_marked(n->next));") == "assertion");
}

TEST_CASE("small things mean what their standards say") {
    CHECK(run("", R"(assert('\7' == 7 && '\0' == 0 && '\e' == 27 && '\n' == 10 && likely(5) == 1);)") == "ok");
    CHECK(run("#define NDEBUG\n#include <assert.h>\nint g; inline void f() { assert(++g); }\n#undef NDEBUG\n#include "
              "<assert.h>\n",
              "f(); assert(g == 0);") == "ok");
    CHECK(run(kNodes + "inline void free(Node*) {}", "Top = new Node(); std::free(Top); Top->key;") ==
          "use-after-free");
    CHECK(run("template <class T> struct S { T v; }; S<uint8_t> s;", "s.v--; assert(s.v == 255);") == "ok");
    CHECK(run("struct A { using T = int; T v; } a; struct B { using T = unsigned; T v; } b;",
              "assert(a.v - 1 < 0 && b.v - 1 > 0);") == "ok");
    CHECK(run(kNodes + "inline Node* get(int flags) { return kmalloc(sizeof(Node), flags); }",
              "assert(!get(GFP_KERNEL | __GFP_ZERO)->next);") == "ok");
    CHECK(run(kNodes + "Node* cas(Node**, Node*, Node*);",
              "Node* n = Top = new Node(); assert(cas(&Top, n, null) == n);") == "ok");
}

TEST_CASE("what C++ would run differently is refused") {
    for (const char* body : {"unsigned w = (uintptr_t)Top;", "Top = (Node*)(unsigned)(uintptr_t)Top;"})
        CHECK(cause_of(kNodes + "void f() { " + body + " }").starts_with("an integer of fewer than 64 bits"));
    CHECK(cause_of("long a[2]; int f() { return sizeof a / sizeof(int); }").starts_with("'sizeof' is supported only"));
    CHECK(cause_of("long a; void f() { CAS((int*)&a, 0, 1); }").starts_with("a pointer to 'long' cannot be used"));
    const std::string take = "void op() { exchange(Top, nullptr); }";
    CHECK(cause_of(kNodes + "using namespace std; " + take).find("not atomic") != std::string::npos);
    CHECK(cause_of(kNodes + "using std::exchange; " + take).find("not atomic") != std::string::npos);
    CHECK(error_of(kNodes + "using namespace std; atomic<Node*> A; void op() { A.exchange(Top); }") == "accepted");
    CHECK(cause_of("int g; struct D { int v; ~D() { g = 1; } }; void op() { D{}; }").find("destructor") !=
          std::string::npos);
}

}  // namespace
}  // namespace smr::testing
