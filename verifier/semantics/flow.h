// The control and data flow of linked code, and the one way in which linking edits it.
#pragma once

#include <functional>
#include <optional>
#include <set>
#include <vector>

#include "verifier/semantics/model.h"

namespace smr::flow {

/// Makes one visitor of several lambdas.
template <class... Cases>
struct Overloaded : Cases... {
    using Cases::operator()...;
};
template <class... Cases>
Overloaded(Cases...) -> Overloaded<Cases...>;

/// The number by which the automata know a linked event.
inline int event_number(const ir::Event& event) {
    return event.phase == ir::Phase::Enter ? automata::enter_event(event.call) : automata::exit_event(event.call);
}

/// The instructions that may run next. Init's Return has none.
std::vector<int> successors(const Model& model, int pc);

/// Which instructions some path from `roots` leads to.
std::vector<bool> reachable(const Model& model, const std::vector<int>& roots);

/// Visits each jump target that an action names.
void for_each_target(ir::Action& action, const std::function<void(int&)>& visit);

/// The outermost expressions of an action, those of its place among them.
std::vector<const ir::Expr*> expressions(const ir::Action& action);
void edit_expressions(ir::Action& action, const std::function<void(ir::Expr&)>& edit);

/// Visits an expression and all that are part of it.
void for_each_part(const ir::Expr& expression, const std::function<void(const ir::Expr&)>& visit);

/// The place that a Load or a Store touches, or null.
const ir::Place* place_of(const ir::Action& action);

/// Whether it is a Load or a Store of a hidden field, or of a shared ghost.
bool is_hidden(const ir::Program& program, const ir::Action& action);

/// The locals that an action reads.
std::vector<int> reads(const ir::Action& action);

/// The local that an action changes, in whole or in part. A SetTake changes its set as well.
std::optional<int> written(const ir::Action& action);

/// Adds the locals that an action reads or changes.
void collect_locals(const ir::Action& action, std::set<int>& locals);

/// The actions that make a local zero, null or empty.
std::vector<ir::Action> zeroing(const ir::Variable& variable, int local);

/// Gives each local its new index.
void rename_locals(ir::Action& action, const std::vector<int>& renamed);
void rename_locals(ir::Expr& expression, const std::vector<int>& renamed);

/// As a jump target in a replacement: the instruction that follows.
constexpr int kFollowing = -1;

/// Replaces each instruction by any number of others, whose jumps name the old code. A jump to an instruction leads to
/// the first of its replacements, or on to the next instruction if there is none.
void rewrite(Model& model, const std::function<std::vector<ir::Action>(int pc)>& replacement);

}  // namespace smr::flow
