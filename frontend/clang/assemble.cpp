// What needs a view of all procedures: which thread-locals are read, which callbacks only free, which variables remain.
#include "frontend/clang/assemble.h"

#include <algorithm>
#include <utility>

#include "frontend/clang/simplify/specialise.h"
#include "frontend/print.h"
#include "frontend/slots.h"

namespace smr::compiled {
namespace {

void for_each_instruction(std::vector<Draft>& drafts, const std::function<void(ir::Instruction&)>& visit) {
    for (Draft& draft : drafts) {
        for (std::vector<ir::Instruction>& block : draft.graph) std::for_each(block.begin(), block.end(), visit);
    }
}

ir::Place* place_in(ir::Action& action) {
    if (auto* load = std::get_if<ir::Load>(&action)) return &load->place;
    auto* store = std::get_if<ir::Store>(&action);
    return store != nullptr ? &store->place : nullptr;
}

std::set<int> thread_locals_read(Lowered& lowered) {
    std::set<int> read;
    for_each_instruction(lowered.drafts, [&](ir::Instruction& instruction) {
        const auto* assign = std::get_if<ir::Assign>(&instruction.action);
        lower::for_each_read(instruction.action, [&](int& local) {
            if (lowered.program.locals[local].per_thread && (assign == nullptr || assign->target != local))
                read.insert(local);
        });
    });
    return read;
}

/// A hidden field that nothing reads, and a global that only `init` sets, need not be there.
void drop_unread(Lowered& lowered) {
    std::set<std::pair<ir::Storage, int>> needed;
    for (Draft& draft : lowered.drafts) {
        needed.emplace(ir::Storage::Global, draft.procedure.source);
        for (std::vector<ir::Instruction>& block : draft.graph) {
            for (ir::Instruction& instruction : block) {
                const ir::Place* place = place_in(instruction.action);
                if (place == nullptr) continue;
                const bool may_go = place->storage == ir::Storage::Field
                                        ? lowered.program.fields[place->variable].hidden
                                        : place->storage == ir::Storage::Global && &draft == lowered.drafts.data() &&
                                              (!place->index || place->index->op == ir::Op::Constant);
                if (!may_go || std::holds_alternative<ir::Load>(instruction.action))
                    needed.emplace(place->storage, place->variable);
            }
        }
    }
    for (Draft& draft : lowered.drafts) {
        for (std::vector<ir::Instruction>& block : draft.graph) {
            std::erase_if(block, [&](ir::Instruction& instruction) {
                const ir::Place* place = place_in(instruction.action);
                return place != nullptr && !needed.contains({place->storage, place->variable});
            });
        }
    }
}

bool only_frees(const Draft& draft) {
    std::vector<const ir::Action*> effects;
    for (const std::vector<ir::Instruction>& block : draft.graph) {
        for (const ir::Instruction& instruction : block) {
            if (lower::falls_through(instruction.action)) effects.push_back(&instruction.action);
        }
    }
    const auto* release = effects.size() == 1 ? std::get_if<ir::Free>(effects[0]) : nullptr;
    if (release == nullptr || release->pointer.op != ir::Op::Local ||
        release->pointer.value != draft.procedure.parameters[0])
        return false;
    return std::holds_alternative<ir::Free>(draft.graph[0][0].action);
}

void drop_plain_callbacks(std::vector<Draft>& drafts) {
    std::vector<int> moved;
    int kept = 0;
    for (const Draft& draft : drafts) {
        if (draft.procedure.purpose == ir::Purpose::Callback) moved.push_back(only_frees(draft) ? -1 : kept++);
    }
    std::erase_if(drafts, [](const Draft& draft) {
        return draft.procedure.purpose == ir::Purpose::Callback && only_frees(draft);
    });
    for_each_instruction(drafts, [&](ir::Instruction& instruction) {
        auto* event = std::get_if<ir::Event>(&instruction.action);
        if (event != nullptr && event->callback >= 0) event->callback = moved[event->callback];
    });
}

/// An object all of whose fields are set before anything else happens may as well start as zero, which spares the
/// engines its garbage.
void zero_what_is_set(std::vector<ir::Instruction>& block, const ir::Program& program) {
    for (auto at = block.begin(); at != block.end(); ++at) {
        auto* allocation = std::get_if<ir::New>(&at->action);
        if (allocation == nullptr || allocation->zeroed || program.structs[allocation->structure].type_stable) continue;
        const std::vector<int>& fields = program.structs[allocation->structure].fields;
        std::set<int> unset(fields.begin(), fields.end());
        for (auto next = at + 1; next != block.end() && !unset.empty(); ++next) {
            const ir::Place* place = place_in(next->action);
            const bool is_own = place != nullptr && place->base && place->base->op == ir::Op::Local &&
                                place->base->value == allocation->target;
            bool mentions = false;
            lower::for_each_read(next->action, [&](int& local) { mentions = mentions || local == allocation->target; });
            const int* target = lower::assigned_slot(next->action);
            const auto* store = std::get_if<ir::Store>(&next->action);
            if (store != nullptr && is_own && !place->index && store->value.op != ir::Op::Select &&
                store->value != *place->base)
                unset.erase(place->variable);
            else if (mentions || (target != nullptr && *target == allocation->target))
                break;
        }
        allocation->zeroed = unset.empty();
    }
}

std::vector<int> compact(std::vector<ir::Variable>& variables, const std::vector<bool>& used) {
    std::vector<int> moved(variables.size(), -1);
    std::vector<ir::Variable> kept;
    for (std::size_t i = 0; i < variables.size(); ++i) {
        if (!used[i]) continue;
        moved[i] = static_cast<int>(kept.size());
        kept.push_back(std::move(variables[i]));
    }
    variables = std::move(kept);
    return moved;
}

void compact_variables(Lowered& lowered) {
    ir::Program& program = lowered.program;
    const auto for_each_use = [&](ir::Storage storage, const lower::SlotVisitor& visit) {
        for_each_instruction(lowered.drafts, [&](ir::Instruction& instruction) {
            ir::Place* place = place_in(instruction.action);
            if (storage != ir::Storage::Local && place != nullptr && place->storage == storage) visit(place->variable);
            if (storage != ir::Storage::Local) return;
            lower::for_each_read(instruction.action, visit);
            if (int* target = lower::assigned_slot(instruction.action)) visit(*target);
        });
        for (Draft& draft : lowered.drafts) {
            if (storage == ir::Storage::Local)
                std::for_each(draft.procedure.parameters.begin(), draft.procedure.parameters.end(), visit);
            if (storage == ir::Storage::Global && draft.procedure.source >= 0) visit(draft.procedure.source);
        }
    };
    for (const ir::Storage storage : {ir::Storage::Local, ir::Storage::Global, ir::Storage::Field}) {
        std::vector<ir::Variable>& variables = variables_in(program, storage);
        std::vector<bool> used(variables.size());
        for_each_use(storage, [&](int& variable) {
            used[variable] = true;
            if (variables[variable].extent >= 0) used[variables[variable].extent] = true;
        });
        const std::vector<int> moved = compact(variables, used);
        for_each_use(storage, [&](int& variable) { variable = moved[variable]; });
        if (storage != ir::Storage::Field) continue;
        for (ir::Variable& field : variables) field.extent = field.extent >= 0 ? moved[field.extent] : -1;
        for (ir::Struct& structure : program.structs) {
            for (int& field : structure.fields) field = moved[field];
            std::erase(structure.fields, -1);
        }
    }
}

/// A temporary takes the name of the variable that it is copied to, so that the name survives when the copy goes.
void hand_on_names(Draft& draft, std::vector<ir::Variable>& locals, std::set<std::int64_t>& renamed) {
    for (auto block = draft.graph.rbegin(); block != draft.graph.rend(); ++block) {
        for (auto each = block->rbegin(); each != block->rend(); ++each) {
            const auto* assign = std::get_if<ir::Assign>(&each->action);
            if (assign == nullptr || assign->value.op != ir::Op::Local) continue;
            ir::Variable& source = locals[assign->value.value];
            const ir::Variable& target = locals[assign->target];
            if (target.temporary || target.per_thread || !(source.temporary || renamed.contains(assign->value.value)))
                continue;
            source.name = target.name;
            source.temporary = false;
            renamed.insert(assign->value.value);
        }
    }
}

/// Where a temporary meets the variable that it is named after, it gives the name back.
void take_back_names(Lowered& lowered, const std::set<std::int64_t>& renamed) {
    std::vector<ir::Variable>& locals = lowered.program.locals;
    for_each_instruction(lowered.drafts, [&](ir::Instruction& instruction) {
        std::set<int> met;
        lower::for_each_read(instruction.action, [&](int& local) { met.insert(local); });
        if (const int* target = lower::assigned_slot(instruction.action)) met.insert(*target);
        for (auto local = met.rbegin(); local != met.rend(); ++local) {
            const auto is_namesake = [&](int other) {
                return other != *local && locals[other].name == locals[*local].name;
            };
            if (!renamed.contains(*local) || std::none_of(met.begin(), met.end(), is_namesake)) continue;
            locals[*local].name.clear();
            locals[*local].temporary = true;
        }
    });
}

void name_temporaries(Lowered& lowered) {
    ir::Program& program = lowered.program;
    for_each_instruction(lowered.drafts, [&](ir::Instruction& instruction) {
        const int* target = lower::assigned_slot(instruction.action);
        if (target == nullptr || !program.locals[*target].name.empty()) return;
        std::string name = "value";
        if (const auto* load = std::get_if<ir::Load>(&instruction.action)) {
            const ir::Place& place = load->place;
            name = variables_in(program, place.storage)[place.variable].name;
            if (place.base) name = ir::print(program, *place.base) + "->" + name;
            if (place.index) name += "[" + ir::print(program, *place.index) + "]";
            std::erase(name, '`');
        }
        if (const auto* allocation = std::get_if<ir::New>(&instruction.action))
            name = "new " + program.structs[allocation->structure].name;
        program.locals[*target].name = name;
    });
    for (ir::Variable& local : program.locals) {
        if (local.name.empty()) local.name = "value";
    }
}

void simplify_all(Lowered& lowered, Surroundings& around, bool simplifies) {
    for (std::size_t known = around.outliving.size() + 1; known != around.outliving.size();) {
        known = around.outliving.size();
        for (Draft& draft : lowered.drafts) {
            const bool is_last = &draft == lowered.drafts.data() || draft.procedure.purpose == ir::Purpose::ThreadExit;
            const Surroundings own{around.locals, is_last ? std::set<int>{} : around.outliving, around.addresses};
            if (simplifies)
                simplify(draft.graph, own);
            else
                remove_dead(draft.graph, own);
        }
        around.outliving = thread_locals_read(lowered);
    }
}

std::vector<ThreadPart> thread_parts(std::vector<Draft>& drafts) {
    using When = ThreadPart::When;
    std::vector<ThreadPart> parts;
    for (Draft& draft : drafts) {
        When when = draft.procedure.purpose == ir::Purpose::ThreadExit ? When::Last : When::Between;
        if (parts.size() < 2) when = parts.empty() ? When::Alone : When::First;
        parts.push_back({when, draft.graph, draft.procedure.parameters});
    }
    return parts;
}

}  // namespace

ir::Program assemble(Lowered lowered, bool simplifies) {
    ir::Program& program = lowered.program;
    Surroundings around{program.locals, thread_locals_read(lowered), lowered.addresses};
    std::set<std::int64_t> renamed;
    for (Draft& draft : lowered.drafts) {
        straighten(draft.graph);
        hand_on_names(draft, program.locals, renamed);
    }
    simplify_all(lowered, around, simplifies);
    if (simplifies && specialise(thread_parts(lowered.drafts), program.locals)) simplify_all(lowered, around, true);
    for_each_instruction(lowered.drafts, [&](ir::Instruction& instruction) {
        const auto* input = std::get_if<ir::Input>(&instruction.action);
        const auto refusal = input != nullptr ? lowered.refusals.find(input->target) : lowered.refusals.end();
        if (refusal != lowered.refusals.end())
            throw refusal->second.instead ? refusal->second.instead() : refusal_error(program, refusal->second);
    });
    drop_unread(lowered);
    for (Draft& draft : lowered.drafts) {
        if (!simplifies) continue;
        coalesce(draft.graph, around, draft.procedure.parameters);
        simplify(draft.graph, around);
        coalesce(draft.graph, around, draft.procedure.parameters);
    }
    drop_plain_callbacks(lowered.drafts);
    take_back_names(lowered, renamed);
    compact_variables(lowered);
    name_temporaries(lowered);
    for (Draft& draft : lowered.drafts) {
        for (std::vector<ir::Instruction>& block : draft.graph) zero_what_is_set(block, program);
        ir::Procedure& procedure = draft.procedure;
        procedure.code = linear(draft.graph);
        const ir::Purpose purpose = std::exchange(procedure.purpose, ir::Purpose::Operation);
        const std::ptrdiff_t index = &draft - lowered.drafts.data();
        if (index < 2)
            (index == 0 ? program.init : program.init_thread) = std::move(procedure);
        else if (purpose == ir::Purpose::Operation)
            program.operations.push_back(std::move(procedure));
        else if (purpose == ir::Purpose::Callback)
            program.callbacks.push_back(std::move(procedure));
        else
            (purpose == ir::Purpose::Teardown ? program.teardown : program.exit_thread) = std::move(procedure);
    }
    return std::move(program);
}

}  // namespace smr::compiled
