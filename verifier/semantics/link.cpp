// From a program and a spec to a Model.
#include <algorithm>
#include <utility>

#include "verifier/semantics/flow.h"
#include "verifier/semantics/model.h"
#include "verifier/semantics/passes.h"

namespace smr {
namespace {

/// Testing for a mark counts too, since what `malloc` leaves in a field may have one.
bool involves_a_mark(const ir::Instruction& instruction) {
    bool found = false;
    for (const ir::Expr* expression : flow::expressions(instruction.action)) {
        flow::for_each_part(
            *expression, [&](const ir::Expr& e) { found = found || e.op == ir::Op::Mark || e.op == ir::Op::IsMarked; });
    }
    return found;
}

}  // namespace

Model link(ir::Program program, automata::Spec spec, Subject subject) {
    Model model;
    model.subject = subject;
    model.program = std::move(program);
    model.spec = std::move(spec);
    linking::add_pools(model.program);
    linking::adopt_procedures(model.program, subject);
    linking::flatten(model);
    linking::resolve_calls(model);
    linking::simplify(model);
    linking::merge_locals(model);
    model.live = linking::live_locals(model);
    model.yields = linking::place_yields(model);
    model.uses_marks = std::any_of(model.code.begin(), model.code.end(), involves_a_mark);
    return model;
}

}  // namespace smr
