// No pass between the source and the IR drops, adds or moves a shared access.
#include <doctest/doctest.h>
#include <fmt/format.h>

#include <algorithm>

#include "frontend/clang/reader.h"
#include "spec/spec.h"
#include "tests/clang/shared_steps.h"

namespace smr::testing {
namespace {

ir::Program through_clang(const Source& source, const std::string& spec, bool simplifies,
                          const std::vector<std::string>& flags = {}) {
    const bool is_pseudo_c = source.text.find("#include") == std::string::npos;
    return compiled::read(source, {}, reader_options(spec, {"clang", flags}), is_pseudo_c, simplifies);
}

/// The loads, stores and frees in the code of the last operation, as "load NAME" and so on.
std::string accesses_in(const std::string& body) {
    const std::string text =
        "#include <stdlib.h>\nstruct node { long key; struct node* next; }; struct node* top; int count;\n"
        "void add(int key) { struct node* n = malloc(sizeof *n); n->key = count = key; n->next = top; top = n; }\n"
        "void run(int flag) { " +
        body + " }\n";
    const ir::Program program = through_clang({"test.c", text}, "immediate", true, {"-O3"});
    const auto name = [&](const ir::Place& place) {
        return (place.storage == ir::Storage::Global ? program.globals : program.fields)[place.variable].name;
    };
    std::vector<std::string> found;
    for (const ir::Instruction& each : program.operations.back().code) {
        if (const auto* load = std::get_if<ir::Load>(&each.action)) found.push_back("load " + name(load->place));
        if (const auto* store = std::get_if<ir::Store>(&each.action)) found.push_back("store " + name(store->place));
        if (std::holds_alternative<ir::Free>(each.action)) found.emplace_back("free");
    }
    return fmt::format("{}", fmt::join(found, ", "));
}

TEST_CASE("the accesses that an optimiser would drop, join or move are all there, in the source's order") {
    CHECK(accesses_in("int unused = top->key;") == "load top, load key");
    CHECK(accesses_in("if (top) top->key = 1;") == "load top, load top, store key");
    CHECK(accesses_in("count = 1; count = 2; flag = count;") == "store count, store count, load count");
    CHECK(accesses_in("count = count;") == "load count, store count");
    CHECK(accesses_in("struct node* n = top; n->key = 0; free(n);") == "load top, store key, free");
    CHECK(accesses_in("struct node* n = top; int key = n->key; free(n); count = key;") ==
          "load top, load key, free, store count");
    CHECK(accesses_in("int own = 0; int* p = &own; count = 1; if (flag) own = top->key; count = *p;") ==
          "store count, load top, load key, store count");
    CHECK(accesses_in("struct node copy = *top;") == "load top, load key, load next");
}

TEST_CASE("simplifying keeps each run's shared steps") {
    const std::vector<std::pair<std::string, std::string>> programs = {{"ms_queue_hp.c", "hp"},
                                                                       {"harris_set_ebr.c", "ebr"},
                                                                       {"libraries/ck_fifo_hp.c", "hp"},
                                                                       {"libraries/urcu_queue.c", "rcu"},
                                                                       {"libraries/linux_hlist_kref.c", "rcu"},
                                                                       {"libraries/std_stack_hp.cpp", "hp"},
                                                                       {"libraries/xenium_set.cpp", "hp"}};
    for (const auto& [name, spec] : programs) {
        const Source source = read_source(SMRCHECK_SOURCE_DIR "/examples/" + name);
        const ir::Program before = through_clang(source, spec, false);
        const ir::Program after = through_clang(source, spec, true);
        INFO(source.path);
        CHECK(after.locals.size() < before.locals.size());
        std::size_t longest = 0;
        for (int seed = 0; seed < 200; ++seed) {
            const std::vector<std::string> steps = shared_steps(before, seed);
            REQUIRE(fmt::format("{}", fmt::join(shared_steps(after, seed), "\n")) ==
                    fmt::format("{}", fmt::join(steps, "\n")));
            longest = std::max(longest, steps.size());
        }
        CHECK(longest > 20);
    }
}

TEST_CASE("the comparison notices an access that is dropped") {
    const ir::Program whole = through_clang(read_source(SMRCHECK_SOURCE_DIR "/examples/treiber_hp.c"), "hp", true);
    for (std::size_t at = 0; at < whole.operations[0].code.size(); ++at) {
        if (!std::holds_alternative<ir::Store>(whole.operations[0].code[at].action)) continue;
        ir::Program damaged = whole;
        damaged.operations[0].code[at].action = ir::Jump{static_cast<int>(at) + 1};
        bool differs = false;
        for (int seed = 0; seed < 20; ++seed)
            differs = differs || shared_steps(whole, seed) != shared_steps(damaged, seed);
        CHECK(differs);
    }
}

}  // namespace
}  // namespace smr::testing
