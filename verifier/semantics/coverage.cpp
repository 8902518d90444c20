// What the runs of a search have reached.
#include "verifier/semantics/coverage.h"

#include <algorithm>
#include <variant>

#include "verifier/semantics/flow.h"

namespace smr {

void add_reached(Reached& reached, const Reached& more) {
    reached.resize(std::max(reached.size(), more.size()));
    for (std::size_t pc = 0; pc < more.size(); ++pc) reached[pc] |= more[pc];
}

Returns returns_of(const Model& model, const Reached& reached) {
    const std::vector<bool> on_a_path = flow::reachable(model, {model.idle});
    Returns returns;
    for (int operation = 0; operation < std::ssize(model.program.operations); ++operation) {
        if (model.program.operations[operation].purpose != ir::Purpose::Operation) continue;
        bool may_return = false;
        bool returned = false;
        for (int pc = model.idle; pc < std::ssize(model.code); ++pc) {
            if (model.operation[pc] != operation || !std::holds_alternative<ir::Return>(model.code[pc].action))
                continue;
            may_return = may_return || on_a_path[pc];
            returned = returned || reached[pc] != 0;
        }
        std::vector<int>& unfinished = may_return ? returns.stuck : returns.endless;
        (returned ? returns.finished : unfinished).push_back(operation);
    }
    return returns;
}

}  // namespace smr
