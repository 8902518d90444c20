// Ghosts steer nothing: without them the program has the same runs, so a proof with their help is one of the program.
// A temporary that gets a ghost's value is a ghost too. A branch on a ghost may only skip code that changes ghosts.
#include <algorithm>

#include "frontend/pseudo/analysis/analysis.h"
#include "frontend/slots.h"

namespace smr::lower {
namespace {

class GhostCheck {
  public:
    explicit GhostCheck(Context& c) : c_(c) {}

    void check(ir::Procedure& procedure) {
        do {
            changed_ = false;
            int end = 0;  // of the code that a ghost may skip
            for (int pc = 0; pc < std::ssize(procedure.code); ++pc) {
                c_.position = procedure.code[pc].position;
                end = follow(procedure.code[pc].action, pc, end);
            }
        } while (changed_);
    }

  private:
    [[nodiscard]] const ir::Variable& variable_of(const ir::Place& place) const {
        if (place.storage == ir::Storage::Local) return c_.program.locals[place.variable];
        return (place.storage == ir::Storage::Global ? c_.program.globals : c_.program.fields)[place.variable];
    }

    [[noreturn]] void refuse(const std::string& what) const {
        c_.fail("{} depends on a ghost, and a ghost may only flow into other ghosts and into lemma(...)", what);
    }

    void haunt(int local) {
        const ir::Variable& variable = c_.program.locals[local];
        if (variable.ghost) return;
        if (!variable.temporary) refuse("the value of '" + variable.name + "'");
        changed_ = carriers_.insert(local).second || changed_;
    }

    /// Gives the new end of the code that a ghost may skip.
    int follow(ir::Action& action, int pc, int end) {
        const auto* load = std::get_if<ir::Load>(&action);
        bool depends = pc < end || (load != nullptr && variable_of(load->place).ghost);
        for_each_read(action, [&](int& local) {
            depends = depends || c_.program.locals[local].ghost || carriers_.contains(local);
        });
        if (!depends || std::holds_alternative<ir::Lemma>(action)) return end;
        if (const auto* store = std::get_if<ir::Store>(&action)) {
            if (!variable_of(store->place).ghost) refuse("this write to '" + variable_of(store->place).name + "'");
        } else if (std::holds_alternative<ir::Branch>(action) || std::holds_alternative<ir::Jump>(action)) {
            for_each_destination(action, [&](int& to) {
                if (to <= pc) refuse("this loop");
                end = std::max(end, to);
            });
        } else if (const auto* test = std::get_if<ir::Check>(&action)) {
            if (test->fault == ir::Fault::Assertion) refuse("this assertion");
        } else if (const int* target = assigned_slot(action); target != nullptr &&
                                                              !std::holds_alternative<ir::New>(action) &&
                                                              !std::holds_alternative<ir::SetTake>(action)) {
            haunt(*target);
        } else if (const auto* update = std::get_if<ir::SetUpdate>(&action)) {
            haunt(update->set);
        } else {
            refuse(std::holds_alternative<ir::Return>(action) ? "this return" : "this statement");
        }
        return end;
    }

    Context& c_;
    std::set<int> carriers_;  ///< Temporaries that may depend on a ghost.
    bool changed_ = false;
};

}  // namespace

void check_ghosts(Context& c) {
    const auto has_ghost = [](const std::vector<ir::Variable>& variables) {
        return std::any_of(variables.begin(), variables.end(), [](const ir::Variable& each) { return each.ghost; });
    };
    if (!has_ghost(c.program.locals) && !has_ghost(c.program.globals) && !has_ghost(c.program.fields)) return;
    GhostCheck ghosts(c);
    for (ir::Procedure* procedure : ir::procedures(c.program)) ghosts.check(*procedure);
}

}  // namespace smr::lower
