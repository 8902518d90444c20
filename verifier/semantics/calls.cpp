// A program's calls against its spec. An event that moves no automaton is dropped, since it would cost a scheduling
// point and change nothing.
#include <fmt/format.h>

#include <algorithm>
#include <optional>
#include <string>
#include <utility>
#include <variant>

#include "automata/events.h"
#include "verifier/semantics/flow.h"
#include "verifier/semantics/passes.h"
#include "verifier/semantics/splice.h"

namespace smr::linking {
namespace {

using Actions = std::vector<ir::Action>;

std::string unknown_call(const Model& model, const std::string& name) {
    std::vector<std::string> calls;
    for (const automata::Call& call : model.spec.calls) {
        if (automata::is_callable(call)) calls.push_back(call.name);
    }
    std::vector<std::string> known = calls;
    known.insert(known.end(), model.program.functions.begin(), model.program.functions.end());
    return fmt::format("'{}' is neither a function of this program nor a call of the spec '{}', which has {}{}", name,
                       model.spec.name, fmt::join(calls, ", "), suggestion(name, known));
}

/// The event with its call filled in, or nothing if the spec ignores it.
Actions resolve(const Model& model, ir::Event event, Position position) {
    const auto refuse = [&](const std::string& cause) {
        throw InputError(model.program.sources[position.file], position, cause);
    };
    const std::vector<automata::Call>& calls = model.spec.calls;
    const bool loads = event.phase == ir::Phase::Load;
    if (loads) {
        event.name = automata::load_of(event.name);
        event.phase = ir::Phase::Enter;
    }
    const auto call = std::find_if(calls.begin(), calls.end(), [&](const auto& c) { return c.name == event.name; });
    if (call == calls.end()) {
        if (!model.spec.ignores_other_calls && !loads) refuse(unknown_call(model, event.name));
        return {};
    }
    if (event.phase == ir::Phase::Enter && std::ssize(event.arguments) != call->arguments) {
        refuse(fmt::format("'{}' takes {} argument{} in the spec '{}', not {}", event.name, call->arguments,
                           call->arguments == 1 ? "" : "s", model.spec.name, event.arguments.size()));
    }
    for (const ir::Expr& argument : event.arguments) {
        if (argument.type.kind != ir::Kind::Pointer) refuse(fmt::format("'{}' takes only pointers", event.name));
    }
    event.call = static_cast<int>(call - calls.begin());
    return {std::move(event)};
}

bool moves_an_automaton(const automata::Spec& spec, int event) {
    return std::any_of(spec.automata.begin(), spec.automata.end(),
                       [&](const automata::Automaton& automaton) { return automata::reacts_to(automaton, event); });
}

/// The depth rises when an open returns and falls when a close is entered, so both halves of a call see the same depth
/// whatever lies between them.
enum class Role : std::uint8_t { None, Watches, Raises, Lowers };

Role role_in(const Model& model, int pc, automata::Nesting nesting) {
    const auto* event = std::get_if<ir::Event>(&model.code[pc].action);
    if (event == nullptr || pc < model.start) return Role::None;
    const bool enters = event->phase == ir::Phase::Enter;
    if (event->call == nesting.open) return enters ? Role::Watches : Role::Raises;
    if (event->call == nesting.close) return enters ? Role::Lowers : Role::Watches;
    return Role::None;
}

constexpr int kNoDepth = -1;

/// The depth before each instruction if every path agrees on it, which spares both engines a counter.
std::optional<std::vector<int>> fixed_depths(const Model& model, automata::Nesting nesting) {
    std::vector<int> depths(model.code.size(), kNoDepth);
    depths[model.start] = 0;
    std::vector<int> pending{model.start};
    while (!pending.empty()) {
        const int pc = pending.back();
        pending.pop_back();
        const Role role = role_in(model, pc, nesting);
        const int depth = depths[pc] + (role == Role::Raises ? 1 : 0) - (role == Role::Lowers ? 1 : 0);
        if (depth < 0) continue;
        for (const int next : flow::successors(model, pc)) {
            if (depths[next] == depth) continue;
            if (depths[next] != kNoDepth) return std::nullopt;
            depths[next] = depth;
            pending.push_back(next);
        }
    }
    return depths;
}

ir::Action client_rule(const Model& model, int pc, ir::Expr condition) {
    const bool own = std::get<ir::Event>(model.code[pc].action).own;
    if (model.subject == Subject::Implementation && !own) return ir::Assume{std::move(condition)};
    return ir::Check{std::move(condition), ir::Fault::Protocol};
}

void nest_statically(Model& model, automata::Nesting nesting, const std::vector<int>& depths) {
    flow::rewrite(model, [&](int pc) -> Actions {
        const Role role = role_in(model, pc, nesting);
        if (role == Role::Lowers && depths[pc] == 0)
            return {client_rule(model, pc, {ir::Op::Constant, {ir::Kind::Bool}})};
        if (role != Role::None && depths[pc] != (role == Role::Lowers ? 1 : 0)) return {};
        return {model.code[pc].action};
    });
}

void nest_by_counting(Model& model, automata::Nesting nesting) {
    const int counter = static_cast<int>(model.program.locals.size());
    model.program.locals.push_back({.name = model.spec.calls[nesting.open].name + "_depth", .per_thread = true});
    const auto with = [&](ir::Op op, ir::Kind kind, int constant) {
        return ir::Expr{op, {kind}, 0, {{ir::Op::Local, {}, counter}, {ir::Op::Constant, {}, constant}}};
    };
    const ir::Expr outermost = with(ir::Op::Equal, ir::Kind::Bool, 0);
    flow::rewrite(model, [&](int pc) -> Actions {
        const ir::Action& event = model.code[pc].action;
        const ir::Branch if_outermost{outermost, flow::kFollowing, pc + 1};
        switch (role_in(model, pc, nesting)) {
            case Role::Watches: return {if_outermost, event};
            case Role::Raises:
                return {ir::Assign{counter, with(ir::Op::Add, ir::Kind::Int, 1)},
                        ir::Branch{with(ir::Op::Equal, ir::Kind::Bool, 1), flow::kFollowing, pc + 1}, event};
            case Role::Lowers:
                return {client_rule(model, pc, {ir::Op::Not, {ir::Kind::Bool}, 0, {outermost}}),
                        ir::Assign{counter, with(ir::Op::Subtract, ir::Kind::Int, 1)}, if_outermost, event};
            case Role::None: break;
        }
        return {event};
    });
}

/// A spec that has a call of this name is told when a thread starts. An implementation's client makes that call itself.
void announce_threads(Model& model) {
    const automata::Call start{automata::kThreadStart, 0};
    const std::vector<automata::Call>& calls = model.spec.calls;
    if (model.subject != Subject::Structure || std::find(calls.begin(), calls.end(), start) == calls.end()) return;
    flow::rewrite(model, [&](int pc) -> Actions {
        if (pc != model.start) return {model.code[pc].action};
        return {ir::Jump{flow::kFollowing}, ir::Event{start.name, ir::Phase::Enter},
                ir::Event{start.name, ir::Phase::Exit}};
    });
}

/// An implementation's client tells of its allocations itself.
void announce_allocations(Model& model) {
    const automata::Call alloc{automata::kAlloc, 1, automata::Call::Kind::Alloc};
    if (model.subject == Subject::Implementation || std::ranges::count(model.spec.calls, alloc) == 0) return;
    flow::rewrite(model, [&](int pc) -> Actions {
        const auto* allocation = std::get_if<ir::New>(&model.code[pc].action);
        if (allocation == nullptr) return {model.code[pc].action};
        return {*allocation,
                ir::Event{alloc.name, ir::Phase::Enter, {splicing::local(model.program, allocation->target)}}};
    });
}

/// A callback runs in a thread of the program, which the scheme's own free does not.
void refuse_known_freer(const Model& model) {
    if (model.program.callback_field < 0) return;
    for (const automata::Automaton& automaton : model.spec.automata) {
        const std::vector<std::vector<int>>& frees = automaton.moves[automata::kFreeEvent];
        for (unsigned match = 0; match < frees.size(); ++match) {
            if (frees[match] == frees[match & automata::names_address(0)]) continue;
            throw InputError(
                fmt::format("'{}' tells which thread frees, so it cannot serve a retire that has a "
                            "destructor or a callback",
                            automaton.name));
        }
    }
}

}  // namespace

void resolve_calls(Model& model) {
    refuse_known_freer(model);
    announce_threads(model);
    announce_allocations(model);
    flow::rewrite(model, [&](int pc) -> Actions {
        const ir::Instruction& instruction = model.code[pc];
        const auto* event = std::get_if<ir::Event>(&instruction.action);
        return event != nullptr ? resolve(model, *event, instruction.position) : Actions{instruction.action};
    });
    for (const automata::Nesting nesting : model.spec.nestings) {
        if (const auto depths = fixed_depths(model, nesting)) {
            nest_statically(model, nesting, *depths);
        } else {
            nest_by_counting(model, nesting);
        }
    }
    std::vector<bool> matters(automata::event_count(model.spec));
    for (int event = 0; event < std::ssize(matters); ++event) matters[event] = moves_an_automaton(model.spec, event);
    matters[automata::enter_event(automata::kRetire)] = true;
    flow::rewrite(model, [&](int pc) -> Actions {
        const auto* event = std::get_if<ir::Event>(&model.code[pc].action);
        if (event != nullptr && !matters[flow::event_number(*event)]) return {};
        return {model.code[pc].action};
    });
}

}  // namespace smr::linking
