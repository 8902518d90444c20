// The language leaves the order of an operator's or a call's operands open, and g++ chooses another one than Clang. So
// the verdict lists each place where one operand changes or frees what another reads. A register only ever holds a part
// of one expression, so what went into it is what that operand does.
#include <algorithm>

#include "frontend/clang/lower/lowering.h"

namespace smr::compiled {
namespace {

bool disturbs(const Touch& first, const Touch& second) {
    if (second.how != Touch::How::Read) return false;
    if (first.how == Touch::How::Free) return second.storage == ir::Storage::Field;
    return first.how == Touch::How::Write && first.storage == second.storage && first.variable == second.variable;
}

bool clash(const std::set<Touch>& some, const std::set<Touch>& others) {
    return std::ranges::any_of(some, [&](const Touch& a) {
        return std::ranges::any_of(others, [&](const Touch& b) { return disturbs(a, b) || disturbs(b, a); });
    });
}

}  // namespace

void Lowering::note_touch(const ir::Action& action) {
    const auto note = [&](Touch::How how, const ir::Place& place) {
        if (place.storage != ir::Storage::Local && !variables_in(program_, place.storage)[place.variable].hidden)
            touches_.push_back({how, place.storage, place.variable});
    };
    if (const auto* load = std::get_if<ir::Load>(&action)) note(Touch::How::Read, load->place);
    if (const auto* store = std::get_if<ir::Store>(&action)) note(Touch::How::Write, store->place);
    const auto* event = std::get_if<ir::Event>(&action);
    if (std::holds_alternative<ir::Free>(action) || (event != nullptr && event->name == "retire"))
        touches_.push_back({Touch::How::Free});
}

void Lowering::lower_in_order(const Instruction& instruction) {
    if (is_plumbing(instruction.location.file)) return lower_instruction(instruction);
    std::map<int, std::set<Touch>>& known = active_->touches;
    const bool is_open = instruction.op == Opcode::Call || instruction.op == Opcode::Index || is_binary(instruction.op);
    std::set<Touch> all;
    for (const Operand& operand : instruction.operands) {
        const auto found = operand.kind == Operand::Kind::Register ? known.find(operand.index) : known.end();
        if (found == known.end()) continue;
        if (is_open && clash(all, found->second))
            assume("evaluation-order", "these operands are evaluated in Clang's order");
        all.insert(found->second.begin(), found->second.end());
    }
    const std::ptrdiff_t before = std::ssize(touches_);
    lower_instruction(instruction);
    if (instruction.result < 0) return;
    all.insert(touches_.begin() + before, touches_.end());
    if (!all.empty()) known[instruction.result] = std::move(all);
}

}  // namespace smr::compiled
