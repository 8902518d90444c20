// Checks each answer against what the machine could have chosen.
#include "verifier/explore/machine/scripted_machine.h"

#include <fmt/core.h>

#include <limits>

namespace smr::concrete {
namespace {

constexpr Word kLargestWord = std::numeric_limits<Word>::max();

const char* why_not_taken(Outcome outcome) {
    if (outcome == Outcome::Waits) return "it has to wait for a lock or for the scheme";
    if (outcome == Outcome::Overflow) return "a number in it outgrows 64 bits";
    if (outcome == Outcome::Crowded) return "too many writes and accesses are still unordered";
    return outcome == Outcome::Diverged ? "it does not end" : "an assumption in it does not hold";
}

}  // namespace

void ScriptedMachine::object(Outcome outcome) { object(why_not_taken(outcome)); }

void ScriptedMachine::restart() {
    enter(blank({}));
    log.clear();
    misfit.clear();
    addresses_.clear();
    labels_.clear();
}

int ScriptedMachine::address_for(Word label) {
    if (label == 0) return 0;
    const int address = addresses_.try_emplace(label, static_cast<int>(addresses_.size()) + 1).first->second;
    if (address > std::ssize(labels_)) labels_.push_back(label);
    while (rows() <= address) state[layout.row(layout.add_row(state))] = Free;
    return address;
}

Word ScriptedMachine::answer(Word least, Word most) {
    const std::optional<Word> given = script();
    if (given && *given >= least && *given <= most) return *given;
    object(given ? fmt::format("the choice {} is not possible there", *given) : "it has too few choices");
    return std::max<Word>(least, 0);
}

int ScriptedMachine::pick_age(std::uint64_t ages) {
    constexpr Word kOldest = 63;
    Word age = answer(0, kOldest);
    if ((ages >> static_cast<unsigned>(age) & 1U) == 0) {
        object("the memory model does not let it come before that many writes");
        age = 0;
    }
    return static_cast<int>(decided(Decision::Kind::Age, age));
}

int ScriptedMachine::choose(int arms) { return static_cast<int>(decided(Decision::Kind::Number, answer(0, arms - 1))); }

Word ScriptedMachine::any_value(ir::Type type, bool may_be_marked) {
    if (type.kind == ir::Kind::Pointer) {
        const Word given = answer(0, kLargestWord);
        if ((given & 1) != 0 && !may_be_marked) object("it has a marked pointer where there can be none");
        return decided(Decision::Kind::Pointer, pointer_to(address_for(given >> 1)) + (may_be_marked ? given & 1 : 0));
    }
    const bool is_flag = type.kind == ir::Kind::Bool || type.kind == ir::Kind::Lock;
    return decided(Decision::Kind::Number, is_flag ? answer(0, 1) : answer(-kLargestWord, kLargestWord));
}

Word ScriptedMachine::input(ir::Type type) {
    if (type.kind == ir::Kind::Data) return decided(Decision::Kind::Number, answer(ir::kMinVal + 1, ir::kMaxVal - 1));
    return any_value(type, model.uses_marks);
}

Word ScriptedMachine::garbage(int field) { return any_value(model.program.fields[field].type, true); }

Word ScriptedMachine::allocate(int /*structure*/) {
    const std::optional<Word> label = script();
    if (label && *label > 0) {
        const int address = address_for(*label);
        if (status(address) == Free) return occupy(address);
    }
    object(label ? fmt::format("it allocates the address {}, which is not free", *label) : "it has too few choices");
    Word unused = kLargestWord - std::ssize(labels_);
    while (addresses_.contains(unused)) --unused;
    return occupy(address_for(unused));
}

std::optional<Word> ScriptedMachine::set_pick(int set) {
    int address = 0;
    while (address < rows() && set_contains(set, pointer_to(address)) == 0) ++address;
    if (address == rows()) return std::nullopt;
    const int given = address_for(answer(0, kLargestWord));
    if (set_contains(set, pointer_to(given)) != 0) {
        address = given;
    } else {
        object("it takes an address that is not in the list");
    }
    return pointer_to(decided(Decision::Kind::Address, address));
}

std::optional<Word> ScriptedMachine::pick_retired() {
    return pointer_to(decided(Decision::Kind::Address, address_for(answer(1, kLargestWord))));
}

}  // namespace smr::concrete
