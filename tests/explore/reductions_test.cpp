// No reduction may change whether there is a fault, for any program under any automaton.
//
// SMRCHECK_ROUNDS in the environment makes the random tests longer.
#include <doctest/doctest.h>

#include <cstdlib>
#include <map>
#include <sstream>

#include "automata/events.h"
#include "tests/explore/fixtures.h"
#include "verifier/explore/machine/chooser.h"

namespace smr::testing {
namespace {

using concrete::Random;

int rounds(int usual) {
    const char* given = std::getenv("SMRCHECK_ROUNDS");
    return given != nullptr ? std::stoi(given) : usual;
}

/// Whether there is a fault, which the search must agree on with all reductions, with none, and with each left out.
bool has_fault_either_way(const Model& model, const std::vector<int>& operations, int keys, Setting setting = {}) {
    const auto search = [&](Reductions reductions) {
        return explore(model,
                       {.bounds = {operations, keys}, .reductions = reductions, .memory = 4 << 20, .setting = setting},
                       Stop());
    };
    const ExploreResult reduced = search({});
    std::vector<Reductions> others(5);
    others[0].thread_symmetry = false;
    others[1].address_symmetry = false;
    others[2].dead_variables = false;
    others[3].eager_free = false;
    others[4].partial_order = false;
    others.push_back(kNoReductions);
    CHECK(reduced.reason.find("replayed") == std::string::npos);
    for (std::size_t i = 0; i < others.size() && reduced.reason.empty(); ++i) {
        CAPTURE(i);
        const ExploreResult other = search(others[i]);
        CHECK(other.reason.find("replayed") == std::string::npos);
        if (!other.reason.empty() || other.filled || reduced.filled) continue;
        CHECK(other.complete == reduced.complete);
        CHECK(other.unreached == reduced.unreached);
    }
    return reduced.violation.has_value();
}

template <class T>
const T& one_of(const std::vector<T>& items, Random& random) {
    return items[random.below(static_cast<int>(items.size()))];
}

/// Redirects one move, for each match that the automaton cannot tell from the chosen one.
void mutate(automata::Automaton& automaton, Random& random) {
    const int states = static_cast<int>(automaton.states.size());
    auto& moves = automaton.moves[random.below(static_cast<int>(automaton.moves.size()))];
    const unsigned known = ((1U << automaton.threads) - 1) | (automaton.watches_address ? ~3U : 0);
    const auto chosen = static_cast<unsigned>(random.below(static_cast<int>(moves.size())));
    const int state = random.below(states);
    const int target = random.below(states + 1) - 1;
    for (unsigned match = 0; match < moves.size(); ++match) {
        if ((match & known) == (chosen & known)) moves[match][state] = target;
    }
}

automata::Spec mutant_of(automata::Spec spec, Random& random) {
    if (random.below(4) == 0) {
        automata::Automaton added = automata::motionless(spec, {"a", "b", "c"});
        added.threads = random.below(3);
        added.watches_address = random.below(4) != 0;
        for (int i = 0; i < 10; ++i) mutate(added, random);
        spec.automata.push_back(added);
    }
    for (automata::Automaton& automaton : spec.automata) {
        for (int i = random.below(3); i > 0; --i) mutate(automaton, random);
    }
    return spec;
}

/// Drops a statement, or swaps it with the next.
Source mutant_of(const Source& source, Random& random) {
    std::vector<std::string> lines;
    std::vector<std::size_t> statements;
    std::istringstream text(source.text);
    for (std::string line; std::getline(text, line); lines.push_back(line)) {
        if (line.starts_with(" ") && line.ends_with(";")) statements.push_back(lines.size());
    }
    const std::size_t line = one_of(statements, random);
    if (random.below(2) == 0) {
        lines[line].clear();
    } else {
        std::swap(lines[line], lines[line + 1]);
    }
    Source mutant{source.path, ""};
    for (const std::string& kept : lines) mutant.text += kept + "\n";
    return mutant;
}

std::string random_program(Random& random) {
    static const std::vector<std::string> kStatements{"p = G;",
                                                      "p = G;",
                                                      "q = H;",
                                                      "q = p;",
                                                      "G = p;",
                                                      "H = q;",
                                                      "p = new Node();",
                                                      "q = new Node(); q->n = 1;",
                                                      "p = exchange(G, new Node());",
                                                      "q = exchange(G, new Node()); retire(q);",
                                                      "q = exchange(H, null); if (q != null) retire(q);",
                                                      "q = exchange(H, null); free(q);",
                                                      "CAS(G, p, q);",
                                                      "protect0(p);",
                                                      "protect0(p);",
                                                      "protect0(q);",
                                                      "unprotect0();",
                                                      "if (p != G) return;",
                                                      "if (p == q) return;",
                                                      "do { p = G; protect0(p); } while (p != G);",
                                                      "if (p != null) p->n = 2;",
                                                      "if (p != null) q = p->next;",
                                                      "if (p != null) p->next = q;",
                                                      "if (q != null) assert(q->n != 2);",
                                                      "N = N + 1;",
                                                      "assume(N == 1);",
                                                      "assert(N != 2 || p != q);",
                                                      "lock(L); H = p; H = null; unlock(L);",
                                                      "mine.add(p);",
                                                      "if (mine.contains(q)) return;",
                                                      "q = malloc(sizeof(Node)); q->next = null;"};
    static const std::vector<std::vector<std::string>> kOperations{
        {"void read()", "p = G;", "protect0(p);", "if (p != G) return;", "if (p != null) p->n = 1;", "unprotect0();"},
        {"void write()", "q = exchange(G, new Node());", "if (q != null) retire(q);"}};
    std::string text =
        "struct Node { int n; Node* next; }; Node* G; Node* H; int N; lock_t L;\n"
        "thread_local List<Node*> mine; void init() { G = new Node(); }\n";
    // A reader and a writer that are safe together, with statements left out and others strewn in.
    for (const std::vector<std::string>& operation : kOperations) {
        text += operation[0] + " { Node* p; Node* q;\n";
        for (std::size_t i = 1; i < operation.size(); ++i) {
            while (random.below(3) == 0) text += one_of(kStatements, random) + "\n";
            if (random.below(8) != 0) text += operation[i] + "\n";
        }
        text += "}\n";
    }
    return text;
}

/// A reader and a writer that are safe together with the right orders. Each @ becomes an order, mostly a strong one.
std::string random_weak_program(const std::string& spec, Random& random) {
    static const std::vector<std::string> kStatements{"p = G.load(@l);",
                                                      "q = H.load(@l);",
                                                      "H.store(p, @s);",
                                                      "q = H.exchange(null, @u);",
                                                      "q = p; G.compare_exchange_weak(q, p, @u, @l);",
                                                      "if (p == q) return;",
                                                      "N.fetch_add(1, @u);",
                                                      "N.store(0, @s);",
                                                      "if (N.load(@l) == 1) return;",
                                                      "assert(N.load(@l) != 2 || p != null);",
                                                      "std::atomic_thread_fence(@u);",
                                                      "lock(L); Plain = 1 - Plain; unlock(L);",
                                                      "atomic { q = H; N = 1; }",
                                                      "q = new Node(); q->n = 1; H.store(q, @s);"};
    const std::map<std::string, std::vector<std::vector<std::string>>> schemes{
        {"hp",
         {{"p = G.load(@l); protect0(p);", "if (p == G.load(@l)) assert(p->n == 1);", "unprotect0();"},
          {"retire(old);"}}},
        {"ebr", {{"leaveQ(); p = G.load(@l); assert(p->n == 1); p->a.store(1, @s); enterQ();"}, {"retire(old);"}}},
        {"rcu",
         {{"rcu_read_lock(); p = G.load(@l); assert(p->n == 1); rcu_read_unlock();"},
          {"synchronize_rcu();", "free(old);"}}},
        {"immediate",
         {{"R.fetch_add(1, @u);", "p = G.load(@l); assert(p->n == 1);", "R.fetch_sub(1, @u);"},
          {"while (R.load(@l) != 0) {}", "free(old);"}}}};
    std::vector<std::vector<std::string>> operations = schemes.at(spec);
    operations[1].insert(operations[1].begin(), "p = new Node(); p->n = 1; Node* old = G.exchange(p, @u);");
    std::string text =
        "struct Node { int n; std::atomic<int> a; }; std::atomic<Node*> G, H; std::atomic<int> N, R; int Plain; lock_t "
        "L;\n"
        "void init() { G = new Node(); G.load()->n = 1; }\n";
    for (std::size_t operation = 0; operation < operations.size(); ++operation) {
        text += "void f" + std::to_string(operation) + "() { Node* p; Node* q;\n";
        for (const std::string& statement : operations[operation]) {
            while (random.below(3) == 0) text += one_of(kStatements, random) + "\n";
            text += statement + "\n";
        }
        text += "}\n";
    }
    for (std::size_t at = text.find('@'); at != std::string::npos; at = text.find('@')) {
        const char* middling = text[at + 1] == 'l' ? "acquire" : text[at + 1] == 's' ? "release" : "acq_rel";
        text.replace(at, 2,
                     "std::memory_order_" +
                         one_of<std::string>({"relaxed", middling, middling, "seq_cst", "seq_cst", "seq_cst"}, random));
    }
    return text;
}

TEST_CASE("reductions keep the verdicts of random programs under weak memory models") {
    const int total = rounds(60);
    int faulty = 0;
    for (int seed = 0; seed < total; ++seed) {
        Random random(seed);
        const std::string spec = one_of<std::string>({"hp", "ebr", "rcu", "immediate"}, random);
        const std::string text = random_weak_program(spec, random);
        CAPTURE(seed);
        CAPTURE(text);
        const Model model = linked({"random.cpp", text}, spec);
        const std::vector<int> operations = one_of<std::vector<int>>({{1, 1}, {2, 1}, {2, 1}, {1, 1, 1}}, random);
        const bool under_c11 = has_fault_either_way(model, operations, 1, {MemoryModel::C11});
        const bool under_tso = has_fault_either_way(model, operations, 1, {MemoryModel::Tso});
        const bool under_sc = explored(model, operations).violation.has_value();
        CHECK(under_sc <= under_tso);
        CHECK(under_tso <= under_c11);
        faulty += under_c11 && !under_sc ? 1 : 0;
    }
    CHECK(faulty > total / 10);
}

TEST_CASE("reductions keep the verdicts of the examples") {
    CHECK_FALSE(has_fault_either_way(structure("examples/treiber_hp.c", "hp"), {2, 2}, 1));
    CHECK_FALSE(has_fault_either_way(structure("examples/rcu_list.c", "rcu"), {2, 1}, 1));
    CHECK_FALSE(has_fault_either_way(structure("examples/cell_qsbr.c", "qsbr"), {2, 1}, 1));
    CHECK_FALSE(has_fault_either_way(implementation("tests/cases/smr/ebr_three_bags.c", "ebr"), {2, 1}, 1));
    CHECK(has_fault_either_way(structure("tests/cases/unsafe/treiber_not_validated.c", "hp"), {2, 1}, 1));
    CHECK(has_fault_either_way(structure("tests/cases/unsafe/queue_tail_on_retired_node.c", "ebr"), {2, 1}, 1));
    CHECK(has_fault_either_way(implementation("tests/cases/smr/hp_lost_record.c", "hp"), {3, 0}, 1));
}

TEST_CASE("reductions keep the verdicts of random programs under mutated automata") {
    const int total = rounds(150);
    int faulty = 0;
    for (int seed = 0; seed < total; ++seed) {
        Random random(seed);
        const std::string text = random_program(random);
        CAPTURE(seed);
        CAPTURE(text);
        const Model model = link(compile({"random.c", text}), mutant_of(load_spec("hp", 1), random));
        faulty += has_fault_either_way(model, one_of<std::vector<int>>({{1, 1}, {2, 1}}, random), 1) ? 1 : 0;
    }
    CHECK(faulty > total / 5);
    CHECK(faulty < total * 4 / 5);
}

TEST_CASE("reductions keep the verdicts of mutated examples") {
    const std::vector<std::pair<std::string, std::string>> originals{
        {"examples/treiber_hp.c", "hp"},        {"examples/ms_queue_hp.c", "hp-transfer"},
        {"examples/treiber_ebr.c", "ebr"},      {"examples/rcu_list.c", "rcu"},
        {"examples/cell_qsbr.c", "qsbr"},       {"examples/cell_refcount.c", "immediate"},
        {"tests/cases/smr/hp_records.c", "hp"}, {"tests/cases/smr/ebr_three_bags.c", "ebr"}};
    const int total = rounds(24);
    int compared = 0;
    for (int seed = 0; seed < total; ++seed) {
        Random random(seed);
        const auto& [path, name] = one_of(originals, random);
        const bool in_spec = random.below(2) == 0;
        const Source source = in_spec ? project_file(path) : mutant_of(project_file(path), random);
        CAPTURE(seed);
        try {
            const ir::Program program = compile(source);
            automata::Spec spec = load_spec(name, program);
            if (in_spec) spec = mutant_of(spec, random);
            const bool implements = path.starts_with("tests");
            const Model model = implements ? link(most_general_client(program, spec), spec, Subject::Implementation)
                                           : link(program, spec);
            has_fault_either_way(model, {2, 1}, 1);
            ++compared;
        } catch (const InputError&) {
            // The edit took a declaration away.
        }
    }
    CHECK(compared > total / 2);
}

}  // namespace
}  // namespace smr::testing
