// A backward closure over assignments, without regard to their order.
#include "verifier/explore/search/relevance.h"

#include <variant>

#include "verifier/semantics/flow.h"

namespace smr::concrete {

int variable_number(const ir::Program& program, ir::Storage storage, int variable) {
    if (storage == ir::Storage::Local) return variable;
    const std::size_t before = program.locals.size() + (storage == ir::Storage::Field ? program.globals.size() : 0);
    return static_cast<int>(before) + variable;
}

int variable_count(const ir::Program& program) {
    return variable_number(program, ir::Storage::Field, static_cast<int>(program.fields.size()));
}

std::vector<int> variables_of(const ir::Expr& expression) {
    std::vector<int> variables;
    flow::for_each_part(expression, [&](const ir::Expr& e) {
        if (e.op == ir::Op::Local) variables.push_back(static_cast<int>(e.value));
    });
    return variables;
}

std::vector<Transfer> transfers(const Model& model) {
    const auto number = [&](const ir::Place& p) { return variable_number(model.program, p.storage, p.variable); };
    std::vector<Transfer> found;
    for (const ir::Instruction& instruction : model.code) {
        std::visit(flow::Overloaded{
                       [&](const ir::Assign& a) {
                           found.push_back({a.target, variables_of(a.value), &a.value});
                       },
                       [&](const ir::Store& a) {
                           found.push_back({number(a.place), variables_of(a.value), &a.value});
                       },
                       [&](const ir::Load& a) {
                           found.push_back({a.target, {number(a.place)}, nullptr});
                       },
                       [](const auto&) {},
                   },
                   instruction.action);
    }
    return found;
}

std::vector<bool> relevant_variables(const Model& model) {
    const ir::Program& program = model.program;
    std::vector<int> pending;
    int number = 0;
    for (const auto* variables : {&program.locals, &program.globals, &program.fields}) {
        for (const ir::Variable& variable : *variables) {
            const ir::Kind kind = variable.type.kind;
            if (variable.hidden || kind == ir::Kind::Pointer || kind == ir::Kind::AddressSet) pending.push_back(number);
            ++number;
        }
    }
    for (const ir::Instruction& instruction : model.code) {
        const ir::Action& action = instruction.action;
        if (std::holds_alternative<ir::Assign>(action) || std::holds_alternative<ir::Return>(action) ||
            std::holds_alternative<ir::Lemma>(action)) {
            continue;
        }
        const auto* store = std::get_if<ir::Store>(&action);
        for (const ir::Expr* expression : flow::expressions(action)) {
            if (store != nullptr && expression == &store->value) continue;
            for (const int variable : variables_of(*expression)) pending.push_back(variable);
        }
    }
    std::vector<std::vector<int>> sources(number);
    for (const Transfer& transfer : transfers(model)) {
        sources[transfer.to].insert(sources[transfer.to].end(), transfer.from.begin(), transfer.from.end());
    }
    std::vector<bool> relevant(number);
    while (!pending.empty()) {
        const int variable = pending.back();
        pending.pop_back();
        if (relevant[variable]) continue;
        relevant[variable] = true;
        pending.insert(pending.end(), sources[variable].begin(), sources[variable].end());
    }
    return relevant;
}

}  // namespace smr::concrete
