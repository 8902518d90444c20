// Fits an implementation's functions to the calls of a spec, and tells its frees of clients' nodes from its frees of
// its own memory.
#include "verifier/semantics/implementation.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <utility>

#include "automata/events.h"
#include "verifier/semantics/splice.h"
#include "verifier/semantics/thread_ids.h"

namespace smr {
namespace {

[[noreturn]] void refuse_implementation(const ir::Program& program, Position position, const std::string& cause) {
    throw InputError(program.sources[position.file], position, cause);
}

std::vector<std::string> callable_names(const automata::Spec& spec) {
    std::vector<std::string> names;
    for (const automata::Call& call : spec.calls) {
        if (automata::is_callable(call)) names.push_back(call.name);
    }
    return names;
}

void check_definitions(const ir::Program& program, const automata::Spec& spec) {
    bool defines_a_call = false;
    for (const ir::Procedure& operation : program.operations) {
        const auto pointers = std::count_if(operation.parameters.begin(), operation.parameters.end(), [&](int local) {
            return program.locals[local].type.kind == ir::Kind::Pointer;
        });
        if (const std::optional<int> call = automata::find_call(spec, operation.name)) {
            defines_a_call = true;
            const bool loads = spec.calls[*call].source >= 0;
            if (loads != (operation.source >= 0) ||
                (loads && (!operation.result || operation.result->kind != ir::Kind::Pointer))) {
                refuse_implementation(
                    program, operation.position,
                    fmt::format("in the spec '{}', '{}' takes {}", spec.name, operation.name,
                                loads ? "a place, as `Node*&` or `Node**`, and returns the pointer" : "no place"));
            }
            const int wanted = spec.calls[*call].arguments;
            const bool has_handle = spec.handle_places.contains(operation.name) && pointers == wanted + 1;
            if (pointers == std::ssize(operation.parameters) && (pointers == wanted || has_handle)) continue;
            refuse_implementation(
                program, operation.position,
                fmt::format("in the spec '{}', '{}' takes {} pointer{} and nothing else but the thread's number",
                            spec.name, operation.name, wanted, wanted == 1 ? "" : "s"));
        }
        if (pointers == 0 || spec.ignores_other_calls) continue;
        refuse_implementation(
            program, operation.position,
            fmt::format("'{}' takes a pointer, but is no call of the spec '{}'; if it is a helper, declare it 'static' "
                        "or 'inline'{}",
                        operation.name, spec.name, suggestion(operation.name, callable_names(spec))));
    }
    if (!defines_a_call) {
        throw InputError(fmt::format("{} defines none of the calls of the spec '{}', which has {}",
                                     program.sources[0].path, spec.name, fmt::join(callable_names(spec), ", ")));
    }
}

/// No scheme stands behind an implementation, so whatever it calls, it must define. And it answers for those calls.
void check_own_calls(ir::Program& program) {
    for (ir::Procedure* procedure : ir::procedures(program)) {
        for (ir::Instruction& instruction : procedure->code) {
            auto* event = std::get_if<ir::Event>(&instruction.action);
            if (event == nullptr) continue;
            event->own = true;
            const ir::Procedure* callee = find_operation(program, event->name);
            if (callee != nullptr && callee->source < 0 && event->callback < 0) continue;
            if (callee != nullptr) {
                refuse_implementation(
                    program, instruction.position,
                    fmt::format("only a client may call '{}' with a place or a callback", event->name));
            }
            refuse_implementation(program, instruction.position,
                                  fmt::format("the implementation calls '{}' and does not define it{}", event->name,
                                              suggestion(event->name, program.functions)));
        }
    }
}

/// Each set holds calls that a rule for clients ties together.
std::vector<std::set<int>> tied_calls(const automata::Spec& spec) {
    std::vector<std::set<int>> ties;
    for (const automata::Nesting& nesting : spec.nestings) ties.push_back({nesting.open, nesting.close});
    for (const automata::Automaton& automaton : spec.automata) {
        if (!automata::breaks_on_enter(automaton)) continue;
        std::set<int>& tie = ties.emplace_back();
        for (int event = automata::enter_event(0); event < automata::event_count(spec); ++event) {
            if (automata::reacts_to(automaton, event)) tie.insert(automata::call_of(event));
        }
    }
    return ties;
}

/// A file that defines `leaveQ` and not `enterQ` would otherwise be checked for one section per thread.
void define_tied_calls(ir::Program& program, const automata::Spec& spec) {
    const auto defined = [&](int call) { return find_operation(program, spec.calls[call].name) != nullptr; };
    std::set<int> needed;
    for (const std::set<int>& tie : tied_calls(spec)) {
        if (std::any_of(tie.begin(), tie.end(), defined)) needed.insert(tie.begin(), tie.end());
    }
    for (const int call : needed) {
        if (defined(call) || !automata::is_callable(spec.calls[call]) || spec.calls[call].source >= 0) continue;
        ir::Procedure empty;
        empty.name = spec.calls[call].name;
        empty.code.push_back({ir::Return{}});
        for (int i = 0; i < spec.calls[call].arguments; ++i) {
            empty.parameters.push_back(static_cast<int>(program.locals.size()));
            program.locals.push_back({"address", {ir::Kind::Pointer}});
        }
        program.operations.push_back(std::move(empty));
    }
}

bool allocates(const ir::Program& program, int structure) {
    return splicing::any_action(program, [&](const ir::Action& action) {
        const auto* allocation = std::get_if<ir::New>(&action);
        return allocation != nullptr && allocation->structure == structure;
    });
}

/// What `retire` takes, or the struct around it. For `void*`, one that only clients can have allocated, or a new one.
int find_node(ir::Program& program) {
    const ir::Procedure* retire = find_operation(program, "retire");
    const int pointee = retire != nullptr ? program.locals[retire->parameters[0]].type.pointee : -1;
    for (int structure = 0; structure < std::ssize(program.structs); ++structure) {
        if (structure != pointee && splicing::may_point_to(program, pointee, structure) &&
            !allocates(program, structure) &&
            (pointee < 0 || program.structs[structure].fields.size() > program.structs[pointee].fields.size())) {
            return structure;
        }
    }
    if (pointee >= 0) return pointee;
    program.structs.push_back({"ClientNode", {}});
    return static_cast<int>(program.structs.size()) - 1;
}

ir::Store set_own(const ir::Expr& node, int own_field, bool own) {
    return {{ir::Storage::Field, own_field, node}, {ir::Op::Constant, {ir::Kind::Bool}, own ? 1 : 0}};
}

splicing::Fragment free_by_owner(ir::Program& program, const ir::Expr& node, int own_field, Position position) {
    const int own = static_cast<int>(program.locals.size());
    program.locals.push_back({.name = program.fields[own_field].name, .type = {ir::Kind::Bool}, .temporary = true});
    const ir::Expr is_null{ir::Op::Equal, {ir::Kind::Bool}, 0, {node, {ir::Op::Constant, node.type}}};
    constexpr int kOwn = 3;
    constexpr int kClients = 5;
    constexpr int kEnd = 6;
    return splicing::atomically({ir::Branch{is_null, kEnd, 1}, ir::Load{own, {ir::Storage::Field, own_field, node}},
                                 ir::Branch{splicing::local(program, own), kOwn, kClients}, ir::Free{node},
                                 ir::Jump{kEnd}, ir::Free{node, true}},
                                position);
}

std::optional<splicing::Fragment> with_ownership(Implementation& implementation, const ir::Instruction& instruction) {
    ir::Program& program = implementation.program;
    const std::optional<int> own_field = implementation.own_field;
    const auto* allocation = std::get_if<ir::New>(&instruction.action);
    if (allocation != nullptr && allocation->structure == implementation.node && own_field) {
        return splicing::atomically(
            {*allocation, set_own(splicing::local(program, allocation->target), *own_field, true)},
            instruction.position);
    }
    const auto* release = std::get_if<ir::Free>(&instruction.action);
    if (release == nullptr) return std::nullopt;
    if (!splicing::may_point_to(program, release->pointer.type.pointee, implementation.node)) return std::nullopt;
    if (own_field) return free_by_owner(program, release->pointer, *own_field, instruction.position);
    return splicing::Fragment{{ir::Free{release->pointer, true}, instruction.position}};
}

/// A role that an implementation gives a call binds no client.
void drop_role(ir::Procedure& call) {
    int end = 1;
    while (call.code[end].atomic && !std::holds_alternative<ir::Atomic>(call.code[end].action)) ++end;
    call.code[0] = {ir::Jump{end}};
    call.role.clear();
}

std::optional<ir::Procedure> take_alloc_hook(ir::Program& program) {
    const ir::Procedure* found = find_operation(program, automata::kAllocHook);
    if (found == nullptr || found->parameters.empty()) return std::nullopt;
    ir::Procedure hook = *found;
    if (hook.parameters.size() > 1 || program.locals[hook.parameters[0]].type.kind != ir::Kind::Pointer) {
        refuse_implementation(program, hook.position, "'on_alloc' takes the new node and nothing else");
    }
    std::erase_if(program.operations, [&](const ir::Procedure& operation) { return operation.name == hook.name; });
    return hook;
}

/// At the end of the program, clients hold nothing any more, so what the spec says of them has no meaning there.
void drop_teardown(ir::Program& program) {
    const std::optional<ir::Procedure> teardown = std::exchange(program.teardown, std::nullopt);
    if (!teardown || teardown->position.line == 0 || teardown->code.size() < 2) return;
    program.assumptions.push_back(
        {"not-run", "What the implementation does when the program ends is safe", teardown->position});
}

void announce_start(ir::Procedure& init_thread) {
    splicing::Fragment code{{ir::Event{automata::kThreadStart, ir::Phase::Enter}, init_thread.position}};
    splicing::append(code, splicing::body_of(init_thread));
    code.push_back({ir::Event{automata::kThreadStart, ir::Phase::Exit}, init_thread.position});
    code.push_back({ir::Return{}});
    init_thread.code = std::move(code);
}

}  // namespace

bool is_call(const automata::Spec& spec, const std::string& name) {
    return spec.ignores_other_calls || automata::find_call(spec, name).has_value();
}

const ir::Procedure* find_operation(const ir::Program& program, const std::string& name) {
    const auto found = std::find_if(program.operations.begin(), program.operations.end(),
                                    [&](const ir::Procedure& operation) { return operation.name == name; });
    return found == program.operations.end() ? nullptr : &*found;
}

Implementation read_implementation(ir::Program program, const automata::Spec& spec) {
    for (ir::Procedure& operation : program.operations) {
        if (!operation.role.empty() && is_call(spec, operation.name)) drop_role(operation);
    }
    check_own_calls(program);
    pass_thread_ids(program, spec);
    std::optional<ir::Procedure> on_alloc =
        automata::find_call(spec, automata::kAllocHook) ? std::nullopt : take_alloc_hook(program);
    check_definitions(program, spec);
    drop_teardown(program);
    define_tied_calls(program, spec);
    if (automata::find_call(spec, automata::kThreadStart)) announce_start(program.init_thread);

    Implementation result{.on_alloc = std::move(on_alloc)};
    result.node = find_node(program);
    if (allocates(program, result.node)) {
        result.own_field = static_cast<int>(program.fields.size());
        program.structs[result.node].fields.push_back(*result.own_field);
        program.fields.push_back({.name = "not_retired", .type = {ir::Kind::Bool}, .temporary = true});
    }
    result.program = std::move(program);
    for (ir::Procedure* procedure : ir::procedures(result.program)) {
        splicing::replace(procedure->code, [&](const ir::Instruction& i) { return with_ownership(result, i); });
    }
    return result;
}

void disown_on_retire(ir::Program& program, int own_field) {
    for (ir::Procedure* procedure : ir::procedures(program)) {
        splicing::replace(procedure->code,
                          [&](const ir::Instruction& instruction) -> std::optional<splicing::Fragment> {
                              const auto* event = std::get_if<ir::Event>(&instruction.action);
                              if (event == nullptr || event->name != "retire" || event->arguments.empty())
                                  return std::nullopt;
                              return splicing::atomically({*event, set_own(event->arguments[0], own_field, false)},
                                                          instruction.position);
                          });
    }
}

}  // namespace smr
