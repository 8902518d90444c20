// Reads the log.
#include "verifier/explore/machine/label.h"

#include <variant>

namespace smr::concrete {

Label label_of(const Machine& machine, std::size_t first) {
    const Model& model = machine.model;
    const Decision& mover = machine.log[first];
    Label label{.thread = static_cast<int>(mover.value)};
    if (mover.kind == Decision::Kind::Flusher) label.kind = Label::Kind::Flush;
    if (mover.kind == Decision::Kind::Flusher || label.thread < 0) return label;
    label.kind = Label::Kind::Steps;
    for (std::size_t i = first + 1; i < machine.log.size(); ++i) {
        const Decision& decision = machine.log[i];
        if (decision.kind != Decision::Kind::Number && decision.kind != Decision::Kind::Pointer) continue;
        const ir::Action& action = model.code[decision.pc].action;
        if (decision.pc == model.idle) {
            label.called = static_cast<int>(decision.value);
        } else if (const auto* choice = std::get_if<ir::Choose>(&action)) {
            label.spurious = label.spurious || (choice->spurious && decision.value != 0);
        } else if (label.called && std::holds_alternative<ir::Input>(action) &&
                   label.arguments.size() < model.program.operations[*label.called].parameters.size()) {
            label.arguments.push_back(decision.value);
        }
    }
    label.chore = is_chore(model, label.called.value_or(model.operation[mover.pc]));
    if (label.chore) label.called.reset();
    label.returned = machine.returned && !label.chore;
    label.result = machine.returned.value_or(0);
    return label;
}

Label wait_of(const Layout& layout, const State& state, int thread) {
    const int pc = layout.pc(state, thread);
    // At `idle`, only a callback can be kept waiting.
    const bool chore = pc == layout.model.idle || is_chore(layout.model, layout.model.operation[pc]);
    return {.kind = Label::Kind::Wait, .thread = thread, .chore = chore};
}

}  // namespace smr::concrete
