// What each built-in spec promises.
#include <doctest/doctest.h>

#include <map>
#include <random>

#include "automata/product.h"
#include "spec/spec.h"
#include "tests/spec/history.h"

namespace smr::test {
namespace {

ir::Program program_calling(const std::vector<std::string>& names) {
    ir::Program program;
    program.operations.emplace_back();
    for (const std::string& name : names) program.operations[0].code.push_back({ir::Event{name}});
    return program;
}

/// Hazard slots as the manual words them, with no automaton.
struct SlotsInWords {
    bool transfers = false;
    std::map<int, bool> keeps;  ///< An entry for each slot that holds the address.

    void retire() {
        for (auto& [slot, keeping] : keeps) keeping = true;
    }
    void protect(int slot) {
        bool& keeping = keeps[slot];
        for (const auto& [lower, lower_keeps] : keeps) keeping = keeping || (transfers && lower < slot && lower_keeps);
    }
    [[nodiscard]] bool kept() const {
        return std::any_of(keeps.begin(), keeps.end(), [](const auto& entry) { return entry.second; });
    }
};

void follow_random_history(const automata::Spec& spec, const std::vector<int>& slots, std::mt19937& random) {
    History history(spec);
    SlotsInWords words{spec.name == "hp-transfer"};
    const auto others_act = [&] {
        if (random() % 6 == 0) {
            history.call("retire", 3, 1);
            words.retire();
        }
        REQUIRE(history.may_free() == !words.kept());
    };
    for (int step = 0; step < 25; ++step) {
        const int slot = slots[random() % slots.size()];
        const int address = static_cast<int>(random() % 4 % 3 + 1) % 3;
        const std::string name = (address == 0 ? "unprotect" : "protect") + std::to_string(slot);
        history.enter(name, 1, address);
        if (address != 1) words.keeps.erase(slot);
        others_act();
        history.exit(name);
        if (address == 1) words.protect(slot);
        others_act();
    }
}

}  // namespace

TEST_CASE("there are ten built-in specs") {
    CHECK(builtin_specs() ==
          std::vector<std::string>{"ebr", "gc", "he", "hp", "hp-transfer", "ibr", "immediate", "qsbr", "rcu", "srcu"});
    for (const std::string& name : builtin_specs()) CHECK(load_spec(name, 2).name == name);
}

TEST_CASE("only the slots that a program uses are instantiated") {
    const automata::Spec spec = load_spec("hp", program_calling({"protect5", "unprotect2", "retire"}));
    CHECK(spec.calls == std::vector<automata::Call>{
                            {"retire", 1}, {"protect2", 1}, {"protect5", 1}, {"unprotect2", 0}, {"unprotect5", 0}});
    REQUIRE(spec.automata.size() == 2);
    CHECK(spec.automata[1].name == "Slot5");
    CHECK(spec.automata[1].states == std::vector<std::string>{"idle", "asked", "guards", "blocks"});
    CHECK(load_spec("hp-transfer", program_calling({"retire"})).automata.empty());
    CHECK(load_spec("hp-transfer", program_calling({"protect7"})).automata[0].states.size() == 4);
    CHECK(load_spec("hp-transfer", 2).automata[0].states.size() == 14);
}

TEST_CASE("a misspelt call leaves all calls to suggest from") {
    CHECK(automata::find_call(load_spec("hp", program_calling({"protcet3"})), "protect3").has_value());
}

TEST_CASE("hazard slots keep exactly what the manual says, for any set of slots") {
    std::mt19937 random(1);
    for (const std::vector<int>& slots : {std::vector{0}, {0, 1}, {1, 4, 7}, {0, 1, 2, 3, 4, 5, 6, 7}}) {
        std::vector<std::string> names;
        names.reserve(slots.size());
        for (const int slot : slots) names.push_back("protect" + std::to_string(slot));
        for (const char* name : {"hp", "hp-transfer"}) {
            const automata::Spec spec = load_spec(name, program_calling(names));
            for (int run = 0; run < 300; ++run) follow_random_history(spec, slots, random);
        }
    }
}

TEST_CASE("a hand-over outlasts the release of either slot") {
    const automata::Spec spec = load_spec("hp-transfer", 2);
    History history(spec);
    history.call("protect0", 1, 1);
    history.call("retire", 3, 1);
    history.call("protect1", 1, 1);
    CHECK(history.state(0) == "blocks0+blocks1");
    for (const char* release : {"unprotect0", "unprotect1"}) {
        History rest = history;
        rest.call(release);
        CHECK_FALSE(rest.may_free());
    }
}

TEST_CASE("ebr keeps what is retired within a section, and its calls alternate") {
    const automata::Spec spec = load_spec("ebr", 2);
    History history(spec);
    CHECK_FALSE(history.enter("enterQ"));
    history.call("retire", 3, 1);
    CHECK(history.call("leaveQ"));
    CHECK(history.may_free());
    CHECK_FALSE(history.enter("leaveQ"));
    history.call("retire", 3, 1);
    CHECK_FALSE(history.may_free());
    CHECK(history.enter("enterQ"));
    CHECK(history.may_free());
    CHECK_FALSE(spec.automata[1].watches_address);
}

TEST_CASE("synchronize_rcu waits for the sections that are open at its entry") {
    const automata::Spec spec = load_spec("rcu", 2);
    REQUIRE(spec.nestings.size() == 1);
    CHECK(spec.automata[1].threads == 2);
    CHECK_FALSE(spec.automata[1].watches_address);
    History history(spec);
    history.call("rcu_read_lock");
    history.enter("synchronize_rcu", 2);
    CHECK_FALSE(history.exit("synchronize_rcu", 2));
    history.call("rcu_read_unlock");
    history.call("rcu_read_lock");
    CHECK(history.exit("synchronize_rcu", 2));
}

TEST_CASE("qsbr waits for each thread that has started") {
    const automata::Spec spec = load_spec("qsbr", 2);
    History history(spec);
    history.call("retire", 3, 1);
    history.call(automata::kThreadStart);
    CHECK(history.may_free());
    history.call("retire", 3, 1);
    CHECK_FALSE(history.may_free());
    history.enter("quiescent");
    CHECK(history.may_free());
}

TEST_CASE("gc never frees and immediate always may") {
    const automata::Spec gc = load_spec("gc", program_calling({"anything"}));
    CHECK(gc.ignores_other_calls);
    CHECK_FALSE(History(gc).may_free());
    CHECK(load_spec("immediate", 2).automata.empty());
}

TEST_CASE("a product forbids what either factor does") {
    automata::Spec spec = load_spec("hp", 2);
    CHECK_FALSE(automata::product(spec.automata[0], spec.automata[1], 15).has_value());
    spec.automata = {automata::product(spec.automata[0], spec.automata[1], 16).value()};
    std::mt19937 random(2);
    for (int run = 0; run < 50; ++run) follow_random_history(spec, {0, 1}, random);
}

}  // namespace smr::test
