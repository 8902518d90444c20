// Objects know their struct and whether they were allocated, and the scheme runs what a retire names.
#include <doctest/doctest.h>

#include <algorithm>

#include "tests/frontend/support.h"

namespace smr::testing {
namespace {

const std::string kItems =
    "struct Link { Link* next; }; struct Item { long value; Link link; }; struct Front { Link link; long value; }; "
    "Link* First; ";

/// One thread runs the body, and then has time for two callbacks.
std::string with_scheme(const std::string& declarations, const std::string& body) {
    return verdict_of(compiled(declarations + " void run() { " + body + " }"), "immediate", {3});
}

bool has_hidden_fields(const std::string& text) {
    const ir::Program program = compiled(text);
    return std::any_of(program.fields.begin(), program.fields.end(),
                       [](const ir::Variable& field) { return field.hidden; });
}

TEST_CASE("only the start of what was allocated may be freed") {
    CHECK(run("struct N { int v; } g;", "free(&g);") == "invalid-free");
    CHECK(run(kNodes + "Node pool[2];", "Top = &pool[1]; delete Top;") == "invalid-free");
    CHECK(run(kNodes + "thread_local Node mine;", "retire(&mine);") == "invalid-free");
    CHECK(run(kNodes + "Node dummy;", "Top = nondet() ? &dummy : new Node(); if (Top != &dummy) free(Top);") == "ok");
    CHECK(run(kItems, "free(&(new Item())->link);") == "invalid-free");
    CHECK(run(kItems, "free((void*)&(new Item())->link);") == "invalid-free");
    CHECK(run(kItems + "inline void drop(void* p) { free(p); }", "drop(&(new Item())->link);") == "invalid-free");
    CHECK(run(kItems + "inline void drop(void* p) { free(p); }", "drop(new Item());") == "ok");
    CHECK(run(kItems, "free(&(new Front())->link); free(First);") == "ok");
    CHECK(run(kItems, "First = &(new Item())->link; free(container_of(First, Item, link));") == "ok");
}

TEST_CASE("container_of finds only what is there") {
    const std::string list = "struct item { int v; struct list_head link; }; LIST_HEAD(all);";
    CHECK(run(list, "list_first_entry(&all, struct item, link)->v = 1;") == "out-of-bounds");
    CHECK(run(list, "kfree(list_first_entry(&all, struct item, link));") == "invalid-free");
    CHECK(run(list, "struct item* i; list_for_each_entry(i, &all, link) {} i->v;") == "out-of-bounds");
    CHECK(run(list,
              "struct item* i = new item(); list_add(&i->link, &all); list_for_each_entry(i, &all, link) i->v = 1;") ==
          "ok");
    CHECK(run(kItems, "First = &(new Item())->link; container_of(First, Front, link)->value = 1;") == "out-of-bounds");
}

TEST_CASE("container_of null is null only for a first member") {
    CHECK(run(kItems, "Item* i = container_of(First, Item, link); assert(i && !&i->link);") == "ok");
    CHECK(run(kItems, "assert(!container_of(First, Front, link));") == "ok");
    CHECK(run(kItems, "container_of(First, Item, link)->value = 1;") == "null-dereference");
    CHECK(run(kItems, "free(container_of(First, Item, link));") == "invalid-free");
    CHECK(run(kItems + "Item* None;", "First = &None->link;") == "null-dereference");
}

TEST_CASE("a struct is not lost in a void*") {
    const std::string sizes =
        "struct A { long a; }; struct B { long a, b; }; struct D { A base; int more; }; void* Any;";
    CHECK(run(sizes, "Any = new A(); ((B*)Any)->b = 1;") == "out-of-bounds");
    CHECK(run(sizes, "Any = new A(); Any = new B(); ((B*)Any)->b = 1;") == "ok");
    CHECK(run(sizes, "D* d = new D{{3}}; Any = d; assert(((A*)Any)->a == 3);") == "ok");
}

TEST_CASE("a program that keeps to its types has no hidden field") {
    CHECK_FALSE(has_hidden_fields(kNodes + "Node head; void f() { head.next = &head; free(new Node()); }"));
    CHECK_FALSE(
        has_hidden_fields(kItems + "void f() { First = &(new Item())->link; free(container_of(First, Item, link)); }"));
    CHECK_FALSE(has_hidden_fields(kNodes + "struct T { Node* first; }; void f() { T* t = new T{new Node()}; "
                                           "Node** at = &t->first; while (*at) at = &(*at)->next; }"));
    CHECK(has_hidden_fields(kNodes + "Node head; void f() { Top = &head; free(Top); }"));
}

TEST_CASE("the scheme runs a destructor or a callback in place of its free") {
    const std::string owner = "struct P { int v; }; struct H { P* p; ~H() { delete p; } }; struct N { H h; };";
    CHECK(with_scheme(owner, "retire(new H{new P()});") == "safe");
    CHECK(with_scheme(owner, "P* p = new P(); retire(new H{p}); delete p;") == "double-free");
    CHECK(with_scheme(owner, "N* n = new N(); delete (n->h.p = new P()); retire(n);") == "double-free");
    CHECK(with_scheme(owner, "P* p = new P(); kfree_rcu(new H{p}); delete p;") == "safe");
    const std::string chain = "struct N { N* next; ~N() { if (next) retire(next); } };";
    CHECK(with_scheme(chain, "retire(new N{new N()});") == "safe");
    CHECK(with_scheme(chain, "N* last = new N(); retire(new N{last}); delete last;") != "safe");
    CHECK(with_scheme(kNodes + "void twice(void* p) { free(p); free(p); }", "retire(new Node(), twice);") ==
          "double-free");
    const std::string config =
        "struct C { int v; rcu_head rcu; }; C fixed; static void part(rcu_head* h) { kfree(h); } "
        "static void keep(rcu_head* h) { container_of(h, C, rcu)->v = 1; }";
    CHECK(with_scheme(config, "call_rcu(&(new C())->rcu, part);") == "invalid-free");
    CHECK(with_scheme(config, "call_rcu(&(new C())->rcu, &keep);") == "safe");
}

TEST_CASE("a callback that only frees is none") {
    CHECK(compiled("struct C { int v; rcu_head rcu; }; static void f(rcu_head* h) { C* c = container_of(h, C, rcu); "
                   "kfree(c); } "
                   "void g() { call_rcu(&(new C())->rcu, f); retire(new C(), free); }")
              .callbacks.empty());
    CHECK(compiled("struct N { ~N() {} }; void f() { retire(new N()); }").callbacks.empty());
}

TEST_CASE("a struct can ask for type-stable memory") {
    const ir::Program program =
        compiled("struct [[type_stable]] A {}; [[type_stable]] struct B {}; struct C {}; void f() {}");
    CHECK((program.structs[0].type_stable && program.structs[1].type_stable && !program.structs[2].type_stable));
}

}  // namespace
}  // namespace smr::testing
