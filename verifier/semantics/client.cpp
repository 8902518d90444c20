// The most general client: any thread makes any call with any addresses, and linking holds it to the rules for clients.
//
// A node is allocated in the very step that retires it. That loses no run: until then the implementation can only have
// been handed its address, and clients may hand over any address, a free one too.
#include "verifier/semantics/client.h"

#include <algorithm>
#include <utility>

#include "verifier/semantics/flow.h"
#include "verifier/semantics/implementation.h"
#include "verifier/semantics/splice.h"

namespace smr {
namespace {

bool reads_fields_of(const ir::Program& program, int structure) {
    const std::vector<int>& fields = program.structs[structure].fields;
    return splicing::any_action(program, [&](const ir::Action& action) {
        const auto* load = std::get_if<ir::Load>(&action);
        return load != nullptr && load->place.storage == ir::Storage::Field &&
               std::find(fields.begin(), fields.end(), load->place.variable) != fields.end();
    });
}

bool involves_marks(const ir::Program& program) {
    return splicing::any_action(program, [](const ir::Action& action) {
        bool found = false;
        for (const ir::Expr* expression : flow::expressions(action)) {
            flow::for_each_part(*expression, [&](const ir::Expr& e) {
                found = found || e.op == ir::Op::Mark || e.op == ir::Op::IsMarked;
            });
        }
        return found;
    });
}

/// The arguments are chosen in the step of the enter, so that no state holds an address that has not been passed yet.
splicing::Fragment enter_with_any_arguments(const Implementation& implementation, const ir::Procedure& call) {
    const ir::Program& program = implementation.program;
    ir::Event enter{call.name, ir::Phase::Enter};
    std::vector<ir::Action> actions;
    for (const int parameter : call.parameters) {
        const ir::Expr argument = splicing::local(program, parameter);
        enter.arguments.push_back(argument);
        if (call.name == "retire") {
            actions.emplace_back(
                ir::New{parameter, implementation.node, !reads_fields_of(program, implementation.node)});
            continue;
        }
        actions.emplace_back(ir::Input{parameter});
        if (argument.type.kind == ir::Kind::Pointer && involves_marks(program)) {
            actions.emplace_back(ir::Assign{parameter, {ir::Op::Unmark, argument.type, 0, {argument}}});
        }
    }
    if (actions.empty()) return {{enter, call.position}};
    actions.emplace_back(enter);
    return splicing::atomically(actions, call.position);
}

}  // namespace

ir::Program most_general_client(ir::Program implementation, const automata::Spec& spec) {
    Implementation fitted = read_implementation(std::move(implementation), spec);
    for (ir::Procedure& operation : fitted.program.operations) {
        if (!is_call(spec, operation.name)) continue;
        const Position last = operation.code.back().position;
        const Position end = last.line > 0 ? last : operation.position;
        splicing::Fragment code = enter_with_any_arguments(fitted, operation);
        splicing::append(code, splicing::body_of(operation));
        code.push_back({ir::Event{operation.name, ir::Phase::Exit}, end});
        code.push_back({ir::Return{}, end});
        operation.code = std::move(code);
        operation.parameters.clear();
        operation.result.reset();
    }
    if (fitted.own_field) disown_on_retire(fitted.program, *fitted.own_field);
    return std::move(fitted.program);
}

}  // namespace smr
