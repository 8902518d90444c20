// What the search promises besides verdicts: the same result on any number of cores, hints in its own words, a start
// from an earlier proof, and indifference to automata that are not needed.
#include <doctest/doctest.h>

#include <algorithm>

#include "automata/events.h"
#include "tests/prove/fixtures.h"
#include "verifier/prove/sample/random.h"

namespace smr::testing {
namespace {

/// It moves at random on the spec's events, and may forbid some frees.
automata::Automaton random_automaton(const automata::Spec& spec, prover::Random& random, bool forbids) {
    automata::Automaton automaton = automata::motionless(spec, {"a", "b", "c"});
    automaton.name = "Extra";
    const auto set_move = [&](int event, unsigned needed, int from, int to) {
        for (unsigned match = 0; match < automaton.moves[event].size(); ++match) {
            if ((match & needed) == needed) automaton.moves[event][match][from] = to;
        }
    };
    for (int count = 0; count < 6; ++count) {
        const int event = 1 + random.below(automata::event_count(spec) - 1);
        const bool names = automata::arguments_of(spec, event) > 0 && random.percent(50);
        const int from = random.below(3);
        set_move(event, names ? automata::names_address(0) : automata::kByFirstThread, from, random.below(3));
    }
    if (forbids) set_move(automata::kFreeEvent, automata::names_address(0), 2, automata::kFinal);
    return automaton;
}

}  // namespace

TEST_CASE("the proof is the same on any number of cores, with rival attempts too") {
    for (const auto& [file, spec] : {std::pair("treiber_hp", "hp"), {"mcs_lock", "immediate"}}) {
        const Model model = model_of(text_of(std::string("examples/") + file + ".c"), spec);
        const ProofResult one = prove(model, {.jobs = 1, .certificate = true}, Stop());
        const ProofResult many = prove(model, {.jobs = 3, .certificate = true}, Stop());
        REQUIRE(one.proved);
        REQUIRE(many.proved);
        CHECK(one.samples == many.samples);
        CHECK(one.solver_checks == many.solver_checks);
        CHECK(recheck(model, {kInvariantFile, many.certificate.at(0).text}, 1, Stop()).proved);
    }
}

TEST_CASE("adding or dropping an automaton that the program does not need leaves its verdict alone") {
    struct Case {
        std::string file;
        std::string spec;
        bool is_safe;
    };
    prover::Random random(1);
    for (const Case& each : std::vector<Case>{{"treiber_hp", "hp", true},
                                              {"treiber_ebr", "ebr", true},
                                              {"cell_qsbr", "qsbr", true},
                                              {"boxed_counter_hp", "hp", true},
                                              {"faulty/cell_qsbr", "qsbr", false},
                                              {"faulty/boxed_counter_hp", "hp", false}}) {
        const ir::Program program = compile({"test.c", text_of("examples/" + each.file + ".c")});
        automata::Spec spec = load_spec(each.spec, program);
        const auto check = [&](const std::string& change) {
            const ProofResult result = prove(link(program, spec), {}, Stop());
            CHECK_MESSAGE(result.proved == each.is_safe, each.file, ", after ", change);
            CHECK_MESSAGE(result.fault.has_value() != each.is_safe, each.file, ", after ", change);
        };
        // One that forbids frees could be just what a faulty program needs.
        for (int count = 0; count < 3; ++count) {
            const int place = random.below(spec.automata.size() + 1);
            spec.automata.insert(spec.automata.begin() + place, random_automaton(spec, random, each.is_safe));
            check("adding one");
        }
        const auto is_extra = [](const automata::Automaton& automaton) { return automaton.name == "Extra"; };
        spec.automata.erase(std::ranges::find_if(spec.automata, is_extra));
        check("dropping one");
        std::erase_if(spec.automata, [](const automata::Automaton& rule) { return !automata::binds_scheme(rule); });
        check("dropping those that promise nothing");
    }
}

TEST_CASE("each lemma that a proof prints for all places can be pasted as a hint") {
    const std::string stack = text_of("examples/treiber_hp.c");
    std::string hints;
    for (const StatedLemma& lemma : prove_blindly(model_of(stack, "hp")).invariant) {
        const bool is_placed = lemma.position.line > 0 || lemma.text.find(": ") != std::string::npos;
        if (!is_placed) hints += "lemma(\"" + lemma.text + "\");\n";
    }
    REQUIRE(std::count(hints.begin(), hints.end(), '\n') >= 3);
    const ProofResult result = prove_blindly(model_of(stack + hints, "hp"));
    CHECK(result.proved);
    CHECK(result.unproved_hints.empty());
}

TEST_CASE("a hint may speak of a second thread, and a quotation that means nothing is reported") {
    const std::string use = "struct Node { int v; }; void use() { Node* p = new Node(); HINT p->v = 1; delete p; }";
    const auto unproved = [&](const std::string& hint) {
        const ProofResult result = prove_blindly(model_of(replaced(use, "HINT", hint), "immediate"));
        REQUIRE(result.proved);
        return result.unproved_hints;
    };
    CHECK(unproved("lemma(\"u is this thread\" || !other(mine(any)) || any != p);").empty());
    CHECK(unproved("lemma(\"if u is at 1b to 1d, then u.p != p\");").empty());
    CHECK(unproved("lemma(\"if u is at 1b to 1d, then u.p == p\");").size() == 1);
    const std::vector<StatedLemma> nonsense = unproved("lemma(\"p is purple\");");
    REQUIRE(nonsense.size() == 1);
    CHECK(nonsense[0].text.find("no predicate here") != std::string::npos);
}

TEST_CASE("a search starts from an earlier proof, and does not trust it") {
    const std::string lock = text_of("examples/clh_lock.c");
    const std::string earlier = prove_blindly(model_of(lock, "immediate")).certificate.at(0).text;
    const auto again = [&](const std::string& text, const std::string& invariant, std::vector<std::string>& log) {
        const auto note = [&](const std::string& line) { log.push_back(line); };
        return prove(model_of(text, "immediate"),
                     {.step_around_faults = true, .earlier_invariant = invariant, .log = note}, Stop());
    };
    std::vector<std::string> log;
    CHECK(again(replaced(lock, "    delete old;", "    old->value = 0;\n    delete old;"), earlier, log).proved);
    CHECK(log.at(0).find("second threads") != std::string::npos);
    CHECK_FALSE(again(replaced(lock, "while (pred->locked) cpu_relax();", ""), earlier, log).proved);
    CHECK(again("void op() {}", "no certificate", log).proved);
}

TEST_CASE("a false hint on another thread's variable is reported, and is no part of the invariant") {
    for (const std::string cell : {"Cells[0]", "own[i]"}) {
        const std::string text =
            "struct Node { int v; }; Node* Cells[2];"
            "void init() { Cells[0] = new Node(); }"
            "void op() { Node* own[2]; own[0] = own[1] = Cells[0];"
            "  for (int i = 0; i < 2; i++) { lemma(other(i) == i); " +
            cell + "->v = i; } }";
        const ProofResult result = prove_blindly(model_of(text, "immediate"));
        CHECK(result.proved);
        CHECK_FALSE(result.unproved_hints.empty());
        CHECK(std::ranges::count(result.invariant, "u.i == i", &StatedLemma::text) == 0);
    }
}

TEST_CASE("after a small edit, the earlier proof is followed with few samples") {
    const std::string queue = text_of("examples/ms_queue_hp.c");
    const ProofResult first = prove_blindly(model_of(queue, "hp"));
    const auto again = [&](const std::string& text) {
        return prove(model_of(text, "hp"),
                     {.step_around_faults = true, .earlier_invariant = first.certificate.at(0).text}, Stop());
    };
    const ProofResult second = again("int Count;\n" + replaced(queue, "retire(head);", "Count = 1;\nretire(head);"));
    CHECK(second.proved);
    CHECK(second.open.empty());
    CHECK(second.lemmas_given_up == 0);
    CHECK(3 * second.samples < 2 * first.samples);
    CHECK(second.solver_checks < first.solver_checks);
}

TEST_CASE("components are proved together, and one that spoils another's section stops the proof") {
    const std::string cell =
        "Node* Cell#;\n"
        "void read#() { leaveQ(); Node* p = Cell#; if (p != null) p->v = 1; enterQ(); }\n"
        "void write#() { Node* old = exchange(Cell#, new Node()); if (old != null) retire(old); }\n";
    std::string cells = "struct Node { int v; };\n";
    for (const char* number : {"0", "1", "2"}) cells += replaced(cell, "#", number);
    CHECK(prove_blindly(model_of(cells, "ebr")).proved);
    const std::string keeper =
        "Node* Kept; thread_local Node* held;\n"
        "void hold() { if (held == null) { held = Kept; if (held != null) leaveQ(); } }\n";
    CHECK_FALSE(prove_blindly(model_of(cells + keeper + "void fill() { Kept = new Node(); }", "ebr")).proved);
}

TEST_CASE("an array is proved for any length, and its far elements are not taken for zero") {
    const std::string fill =
        "struct Array { int length; int cells[2]; };\n"
        "void op(data_t size, data_t at) { Array* a = new Array(); if (at LESS size) { a->cells[at] = 1; CLAIM } "
        "delete a; }";
    const auto is_proved = [&](const char* less, const char* claim) {
        ir::Program program = compile({"test.c", replaced(replaced(fill, "LESS", less), "CLAIM", claim)});
        const std::vector<int>& fields = program.structs.at(0).fields;
        program.fields[fields.at(0)].hidden = true;
        program.fields[fields.at(1)].extent = fields.at(0);
        ir::Procedure& operation = program.operations.at(0);
        for (ir::Instruction& instruction : operation.code) {
            if (auto* allocation = std::get_if<ir::New>(&instruction.action)) {
                allocation->elements = ir::Expr{ir::Op::Local, {ir::Kind::Data}, operation.parameters.at(0)};
            }
        }
        return prove_blindly(link(program, load_spec("immediate", program))).proved;
    };
    CHECK(is_proved("<", ""));
    CHECK_FALSE(is_proved("<=", ""));
    CHECK_FALSE(is_proved("<", "if (at == 100000) assert(a->cells[at] == 0);"));
}

}  // namespace smr::testing
