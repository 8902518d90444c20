// A run in words.
#include "report/story.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

namespace smr::report {
namespace {

bool same_line(Position a, Position b) { return a.line == b.line && a.file == b.file; }

Beat::Kind kind_of(const trace::Effect& effect) {
    if (std::holds_alternative<trace::Begin>(effect.what)) return Beat::Kind::Begin;
    if (std::holds_alternative<trace::End>(effect.what)) return Beat::Kind::End;
    const auto* call = std::get_if<trace::Call>(&effect.what);
    return call != nullptr && call->phase == ir::Phase::Exit ? Beat::Kind::Return : Beat::Kind::Code;
}

const char* status_name(trace::Status status) {
    if (status == trace::Status::Free) return "free";
    return status == trace::Status::Retired ? "retired" : "allocated";
}

class Narrator {
  public:
    Narrator(const Model& model, const Trace& trace, const std::vector<trace::Copy>& watched)
        : model_(model), trace_(trace), watched_(watched), names_(model, trace) {}

    [[nodiscard]] StoryStep step(int index) const {
        const trace::Step& step = trace_.steps[index];
        return {.thread = step.thread,
                .actor = actor_name(step.thread),
                .operation = operation(step.invocation),
                .position = position(index),
                .beats = beats(step),
                .transitions = transitions(index),
                .after = view(step.after)};
    }

  private:
    [[nodiscard]] std::string operation(int invocation) const {
        return invocation < 0 ? "" : names_.invocation(trace_.invocations[invocation]);
    }

    [[nodiscard]] Position position_of(int invocation) const {
        return model_.program.operations[trace_.invocations[invocation].operation].position;
    }

    /// A program may have no `init` or `init_thread`. Then such a step takes the line of what it leads to.
    [[nodiscard]] Position position_of_setup(int index) const {
        const int thread = trace_.steps[index].thread;
        const Position own = (thread == Move::kInit ? model_.program.init : model_.program.init_thread).position;
        if (own.line > 0) return own;
        for (const trace::Invocation& invocation : trace_.invocations) {
            if (thread == Move::kInit || invocation.thread == thread)
                return model_.program.operations[invocation.operation].position;
        }
        return model_.program.operations.at(0).position;
    }

    /// Code that no one wrote is put down to the nearest line that led to it.
    [[nodiscard]] Position position(int index) const {
        const trace::Step& step = trace_.steps[index];
        if (step.position.line > 0) return step.position;
        if (step.invocation >= 0) return position_of(step.invocation);
        if (step.thread != Move::kScheme) return position_of_setup(index);
        const auto freed = static_cast<int>(trace_.schedule.moves[index].choices.at(0));
        for (int earlier = index - 1; earlier >= 0; --earlier) {
            for (const trace::Effect& effect : trace_.steps[earlier].effects) {
                if (retires(effect, freed)) return effect.position;
            }
        }
        return {};
    }

    [[nodiscard]] std::vector<Beat> beats(const trace::Step& step) const {
        std::vector<Beat> beats;
        for (const trace::Effect& effect : step.effects) {
            const Beat::Kind kind = kind_of(effect);
            const bool continues = kind == Beat::Kind::Code && !beats.empty() && beats.back().kind == kind &&
                                   same_line(beats.back().position, effect.position);
            const bool is_call_itself = step.invocation >= 0 && effect.position == position_of(step.invocation);
            if (!continues) beats.push_back({kind, effect.position, {}, kind != Beat::Kind::End && !is_call_itself});
            beats.back().effects.push_back(kind == Beat::Kind::Begin ? operation(step.invocation)
                                                                     : names_.effect(step, effect));
        }
        return beats;
    }

    [[nodiscard]] std::vector<std::string> transitions(int index) const {
        std::vector<std::string> moved;
        for (const trace::Copy& copy : watched_) {
            const int before = index == 0 ? 0 : std::max(0, state_in(trace_.steps[index - 1].after, copy));
            const int after = state_in(trace_.steps[index].after, copy);
            if (after >= 0 && after != before) {
                moved.push_back(fmt::format("{} is now {}", names_.copy(copy), names_.state(copy, after)));
            }
        }
        return moved;
    }

    [[nodiscard]] std::vector<Slot> slots(const std::vector<trace::Binding>& bindings,
                                          const std::vector<ir::Variable>& variables) const {
        std::vector<Slot> slots;
        for (const trace::Binding& binding : bindings) {
            const ir::Variable& variable = variables[binding.variable];
            std::vector<std::string> values;
            values.reserve(binding.elements.size());
            for (const trace::Datum datum : binding.elements) values.push_back(names_.value(datum));
            if (variable.type.kind == ir::Kind::AddressSet) {
                slots.push_back({variable.name, fmt::format("{{{}}}", fmt::join(values, ", "))});
                continue;
            }
            for (std::size_t i = 0; i < values.size(); ++i) {
                const trace::Datum datum = binding.elements[i];
                slots.push_back({variable.length > 0 ? fmt::format("{}[{}]", variable.name, i) : variable.name,
                                 values[i], datum.kind == ir::Kind::Pointer ? datum.address() : 0});
            }
        }
        return slots;
    }

    [[nodiscard]] StateView view(const trace::Snapshot& snapshot) const {
        const ir::Program& program = model_.program;
        StateView view{slots(snapshot.globals, program.globals)};
        for (const trace::Object& object : snapshot.heap) {
            view.heap.push_back({object.address, names_.address(object.address),
                                 object.structure >= 0 ? program.structs[object.structure].name : "",
                                 status_name(object.status), slots(object.fields, program.fields)});
        }
        for (const trace::Thread& thread : snapshot.threads) {
            view.threads.push_back(
                {operation(thread.invocation), thread.position, slots(thread.locals, program.locals)});
            for (const trace::Write& store : thread.buffer) {
                view.threads.back().buffer.push_back(
                    {names_.cell(store.cell), names_.value(store.value),
                     store.value.kind == ir::Kind::Pointer ? store.value.address() : 0});
            }
        }
        for (const auto& [copy, state] : snapshot.automata) {
            if (state != 0 || std::find(watched_.begin(), watched_.end(), copy) != watched_.end()) {
                view.automata.push_back({names_.copy(copy), names_.state(copy, state), copy.address});
            }
        }
        return view;
    }

    const Model& model_;
    const Trace& trace_;
    const std::vector<trace::Copy>& watched_;
    Names names_;
};

}  // namespace

Story tell(const Model& model, const Trace& trace, const std::vector<trace::Copy>& watched) {
    const Narrator narrator(model, trace, watched);
    Story story{trace.schedule.threads};
    std::set<int> set_up;
    for (int index = 0; index < static_cast<int>(trace.steps.size()); ++index) {
        story.steps.push_back(narrator.step(index));
        StoryStep& step = story.steps.back();
        const bool runs_code = step.thread >= 0 && !trace.schedule.moves[index].flush;
        const bool is_setup = runs_code && step.operation.empty() && !step.beats.empty();
        if (is_setup && set_up.insert(step.thread).second) {
            step.beats.insert(step.beats.begin(),
                              {Beat::Kind::Begin, model.program.init_thread.position, {"init_thread()"}});
        }
    }
    return story;
}

std::vector<Row> rows_of(const Story& story) {
    std::vector<Row> rows;
    for (int index = 0; index < static_cast<int>(story.steps.size()); ++index) {
        const StoryStep& step = story.steps[index];
        std::vector<Beat> beats = step.beats;
        // A loop of steps without effects must still be seen to be one.
        const bool opens_loop = story.loop == index;
        if (beats.empty() && (opens_loop || !step.transitions.empty()))
            beats.push_back({Beat::Kind::Code, step.position});
        std::optional<std::size_t> moving_row;
        for (const Beat& beat : beats) {
            const bool returns_at_once = beat.kind == Beat::Kind::Return && !opens_loop && !rows.empty() &&
                                         rows.back().thread == step.thread && rows.back().last_step == index - 1 &&
                                         same_line(rows.back().beat.position, beat.position);
            if (returns_at_once) {
                rows.back().last_step = index;
            } else {
                rows.push_back({index, index, step.thread, beat});
            }
            if (!moving_row || beat.kind == Beat::Kind::Code || beat.kind == Beat::Kind::Return)
                moving_row = rows.size() - 1;
        }
        if (!moving_row) continue;
        std::vector<std::string>& transitions = rows[*moving_row].transitions;
        transitions.insert(transitions.end(), step.transitions.begin(), step.transitions.end());
    }
    return rows;
}

}  // namespace smr::report
