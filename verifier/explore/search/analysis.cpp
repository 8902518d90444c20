// Which steps are movers in Lipton's sense, and which addresses may be forgotten. docs/exploring.md has the arguments.
#include "verifier/explore/search/analysis.h"

#include <algorithm>
#include <variant>

#include "automata/events.h"
#include "verifier/explore/machine/accesses.h"
#include "verifier/explore/machine/machine.h"
#include "verifier/explore/search/permissiveness.h"
#include "verifier/explore/search/relevance.h"
#include "verifier/semantics/flow.h"

namespace smr::concrete {
namespace {

bool has_pointer_inputs(const Model& model) {
    return std::any_of(model.code.begin(), model.code.end(), [&](const ir::Instruction& instruction) {
        const auto* input = std::get_if<ir::Input>(&instruction.action);
        return input != nullptr && model.program.locals[input->target].type.kind == ir::Kind::Pointer;
    });
}

bool has_garbage(const Model& model) {
    return std::any_of(model.code.begin(), model.code.end(), [](const ir::Instruction& instruction) {
        const auto* allocation = std::get_if<ir::New>(&instruction.action);
        return allocation != nullptr && !allocation->zeroed;
    });
}

template <class Action>
bool step_may_run(const Model& model, int location) {
    std::vector<int> met{location};
    for (std::size_t i = 0; i < met.size(); ++i) {
        if (std::holds_alternative<Action>(model.code[met[i]].action)) return true;
        for (const int next : flow::successors(model, met[i])) {
            if (!model.yields[next] && std::find(met.begin(), met.end(), next) == met.end()) met.push_back(next);
        }
    }
    return false;
}

Mobility event_mobility(const Model& model, int event, std::vector<Permissiveness>& orders) {
    Mobility mobility{true, true};
    // A retire enables the scheme's free, and keeps an implementation's free from being a fault.
    if (event == automata::enter_event(automata::kRetire)) {
        mobility = {model.subject != Subject::Structure, model.subject == Subject::Structure};
    }
    for (Permissiveness& order : orders) {
        mobility.may_delay = mobility.may_delay && order.may_delay(event);
        mobility.may_advance = mobility.may_advance && !order.can_block(event, false) &&
                               !order.can_block(event, true) && order.may_advance(event);
    }
    return mobility;
}

/// An implementation's client picks its arguments and enters a call in one block.
bool block_may_be_delayed(const Model& model, int pc, const std::vector<Mobility>& events) {
    for (++pc; model.code[pc].atomic; ++pc) {
        const ir::Action& action = model.code[pc].action;
        if (const auto* event = std::get_if<ir::Event>(&action)) {
            return events[flow::event_number(*event)].may_delay && !model.code[pc + 1].atomic;
        }
        if (!std::holds_alternative<ir::Input>(action) && !std::holds_alternative<ir::Assign>(action) &&
            !std::holds_alternative<ir::New>(action)) {
            break;
        }
    }
    return false;
}

/// An execution graph can be built in any order that has each write before its reads. So a read may always be delayed,
/// and a write advanced. A plain access may go both ways, since whatever it could pass it races with.
void move_under_c11(const Model& model, const AccessTable& table, int location, Mobility& mobility) {
    const bool is_block = std::holds_alternative<ir::Atomic>(model.code[location].action);
    std::vector<int> members = is_block ? members_of_block(model, location) : std::vector<int>();
    members.push_back(location);
    std::optional<Mobility> found;
    if (mobility.if_private) mobility = {};
    for (const int pc : members) {
        const Access& access = table.at[pc];
        if (access.fences || access.hands_over || access.takes_over || access.newest) {
            mobility = {};
            return;
        }
        if (access.kind == Access::Kind::None) continue;
        const bool stores = std::holds_alternative<ir::Store>(model.code[pc].action);
        const bool updates = access.kind == Access::Kind::Update;
        const bool is_free = access.kind == Access::Kind::Plain || access.initialises;
        if (!found) found = {true, true, false, updates};
        found->may_delay &= !updates && (is_free || !stores);
        found->may_advance &= !updates && (is_free || (stores && !access.meets_newest));
    }
    if (found && !(mobility.may_delay && mobility.may_advance)) mobility = *found;
}

std::vector<Mobility> mobilities(const Model& model, const Setting& setting, std::vector<Permissiveness>& orders) {
    const AccessTable accesses = setting.memory == MemoryModel::C11 ? classify_accesses(model) : AccessTable{};
    std::vector<Mobility> events(automata::event_count(model.spec));
    for (int event = 1; event < std::ssize(events); ++event) events[event] = event_mobility(model, event, orders);
    const bool privacy = !has_pointer_inputs(model);
    const std::vector<bool> local = thread_local_steps(model);
    std::vector<Mobility> result(model.code.size());
    for (int pc = model.start; pc < std::ssize(model.code); ++pc) {
        if (!model.yields[pc]) continue;
        const ir::Action& action = model.code[pc].action;
        const ir::Place* place = flow::place_of(action);
        Mobility& mobility = result[pc];
        if (local[pc]) mobility = {true, true};
        if (place != nullptr && place->storage == ir::Storage::Field && privacy) mobility = {true, true, true};
        if (std::holds_alternative<ir::New>(action)) mobility.may_delay = true;
        if (std::holds_alternative<ir::Atomic>(action)) mobility.may_delay = block_may_be_delayed(model, pc, events);
        if (const auto* release = std::get_if<ir::Free>(&action)) mobility.may_advance = !release->reclaims;
        if (const auto* event = std::get_if<ir::Event>(&action)) mobility = events[flow::event_number(*event)];
        if (setting.memory == MemoryModel::C11) move_under_c11(model, accesses, pc, mobility);
        // A later call or an earlier return would order more.
        if (setting.real_time && pc == model.idle) mobility = {};
        if (setting.real_time && step_may_run<ir::Return>(model, pc)) mobility.may_advance = false;
        // A thread rests at `idle`, where it holds least, and before a step that it may be unable to take.
        if (mobility.may_advance && (pc == model.idle || step_may_run<ir::Assume>(model, pc)))
            mobility.may_advance = false;
    }
    return result;
}

Forgetting forgetting_for(const Model& model, const automata::Automaton& automaton, Permissiveness& order) {
    if (!automaton.watches_address) return {};
    // The forgotten copy lives on in the real run, so it must not be able to hold that run up.
    for (int event = 0; event < std::ssize(automaton.moves); ++event) {
        if (order.can_block(event, false)) return {};
    }
    Forgetting forgetting;
    forgetting.covered.assign(model.spec.calls.size() + 1, std::vector<std::vector<bool>>(automaton.states.size()));
    for (const auto& [unknown, call] : order.unnamed_states()) {
        for (int state = 0; state < std::ssize(automaton.states); ++state) {
            forgetting.covered[call + 1][unknown].push_back(order.covers(unknown, state, call));
        }
    }
    return forgetting;
}

}  // namespace

std::vector<bool> thread_local_steps(const Model& model) {
    std::vector<bool> changes(model.program.globals.size());
    for (int pc = model.start; pc < std::ssize(model.code); ++pc) {
        const auto* store = std::get_if<ir::Store>(&model.code[pc].action);
        if (store != nullptr && store->place.storage == ir::Storage::Global) changes[store->place.variable] = true;
    }
    std::vector<bool> local;
    for (const ir::Instruction& instruction : model.code) {
        local.push_back(std::visit(flow::Overloaded{
                                       [&](const ir::Load& a) {
                                           return a.place.storage == ir::Storage::Local ||
                                                  (a.place.storage == ir::Storage::Global &&
                                                   !changes[a.place.variable]);
                                       },
                                       [](const ir::Store& a) { return a.place.storage == ir::Storage::Local; },
                                       [](const ir::Atomic&) { return false; },
                                       [](const ir::New&) { return false; },
                                       [](const ir::Free&) { return false; },
                                       [](const ir::Collect&) { return false; },
                                       [](const ir::Event&) { return false; },
                                       [](const auto&) { return true; },
                                   },
                                   instruction.action));
    }
    return local;
}

Analysis analyse_exactly(const Model& model, const Reductions& reductions) {
    const bool scheme_frees = model.subject == Subject::Structure;
    const bool silent = frees_are_silent(model.spec);
    Analysis analysis;
    analysis.thread_symmetry = reductions.thread_symmetry;
    analysis.address_symmetry = reductions.address_symmetry;
    analysis.drops_dead_locals = reductions.dead_variables;
    analysis.frees_eagerly = reductions.eager_free && scheme_frees && silent;
    analysis.freer_matters = freer_matters(model.spec);
    analysis.drops_retired = !scheme_frees || (silent && model.program.callback_field < 0);
    analysis.has_open_pointers = has_pointer_inputs(model) || has_garbage(model);
    analysis.relevant.assign(variable_count(model.program), true);
    analysis.mobility.resize(model.code.size());
    analysis.forgetting.resize(model.spec.automata.size());
    return analysis;
}

Analysis analyse(const Model& model, const Reductions& reductions, const Setting& setting) {
    Analysis analysis = analyse_exactly(model, reductions);
    analysis.setting = setting;
    analysis.capacity = default_capacity(setting.memory);
    std::vector<Permissiveness> orders;
    orders.reserve(model.spec.automata.size());
    for (const automata::Automaton& automaton : model.spec.automata) orders.emplace_back(model, automaton);
    if (reductions.partial_order) analysis.mobility = mobilities(model, setting, orders);
    if (!reductions.dead_variables) return analysis;
    analysis.relevant = relevant_variables(model);
    if (model.subject == Subject::Structure && frees_are_silent(model.spec)) {
        for (std::size_t a = 0; a < orders.size(); ++a) {
            analysis.forgetting[a] = forgetting_for(model, model.spec.automata[a], orders[a]);
        }
    }
    return analysis;
}

}  // namespace smr::concrete
