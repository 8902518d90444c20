// A thread that is blocked counts as one that spins, so a lock and a spin lock get the same verdicts.
#include "verifier/properties/guarantee.h"

#include <fmt/format.h>

#include <array>
#include <variant>

#include "verifier/explore/exhaustive.h"

namespace smr::properties {
namespace {

constexpr std::array<Guarantee, 5> kGuarantees{{
    {"deadlock", "deadlock", "no deadlock", "and no schedule lets an operation that has begun return",
     /*others_move=*/true, /*others_return=*/false, /*fair=*/true, /*trapped=*/true},
    {"obstruction-free", "not-obstruction-free", "no operation that fails to return when it runs alone",
     "although it runs alone", false, false, false, false},
    {"lock-free", "not-lock-free", "no endless run in which no operation returns", "and no other operation returns",
     true, false, false, false},
    {"wait-free", "not-wait-free", "no operation that takes steps for ever", "however many turns it gets", true, true,
     false, false},
    {"starvation-free", "starvation", "no operation that starves under a fair scheduler",
     "although the scheduler is fair to every thread", true, true, true, false},
}};

}  // namespace

const Guarantee& guarantee_named(const std::string& name) {
    std::vector<std::string> names;
    for (const Guarantee& guarantee : kGuarantees) {
        if (guarantee.name == name) return guarantee;
        names.emplace_back(guarantee.name);
    }
    throw InputError(
        fmt::format("--progress takes one of {}, not '{}'{}", fmt::join(names, ", "), name, suggestion(name, names)));
}

Pattern pattern_of(const Guarantee& guarantee, int victim) {
    const Actors own = thread_actor(victim);
    return {.victim = own,
            .may_move = kBuffers | (guarantee.others_move ? kThreads : own),
            .may_return = guarantee.others_return ? kThreads & ~own : 0,
            .fair = kBuffers | (guarantee.fair ? kThreads : 0),
            .trapped = guarantee.trapped};
}

concrete::Analysis analyse_for_progress(const Model& model, const ExploreOptions& options) {
    concrete::Analysis analysis = concrete::analyse_for(model, options);
    analysis.stops_at_returns = true;
    // Fairness must follow each thread around a loop.
    analysis.thread_symmetry = false;
    for (std::size_t pc = 0; pc < model.code.size(); ++pc) {
        concrete::Mobility& mobility = analysis.mobility[pc];
        // An event that loses no fault by moving may still keep another thread from waiting.
        if (!mobility.may_delay || std::holds_alternative<ir::Event>(model.code[pc].action)) mobility = {};
        // A thread must be able to get as far as the step that it waits at.
        mobility.may_delay = false;
    }
    return analysis;
}

Actors busy_in(const concrete::Layout& layout, const concrete::World& world) {
    const Model& model = layout.model;
    Actors busy = 0;
    for (int thread = 0; thread < layout.threads; ++thread) {
        const int pc = layout.pc(world.state, thread);
        const bool has_exited = concrete::is_chore(model, model.operation[pc]) &&
                                model.program.operations[model.operation[pc]].purpose == ir::Purpose::ThreadExit &&
                                std::holds_alternative<ir::Assume>(model.code[pc].action);
        if (pc != model.idle && pc != model.start && !has_exited) busy |= thread_actor(thread);
        if (!world.buffers.empty() && !world.buffers[thread].empty()) busy |= buffer_actor(thread);
    }
    return busy;
}

std::optional<Edge> edge_for(const concrete::Label& label, int target, int ordinal) {
    using Kind = concrete::Label::Kind;
    if (label.spurious) return std::nullopt;
    if (label.kind == Kind::Other) return Edge{target, ordinal};
    if (label.kind == Kind::Flush) return Edge{target, ordinal, buffer_actor(label.thread)};
    return Edge{target, ordinal, thread_actor(label.thread), label.called.has_value(), label.returned, label.chore};
}

}  // namespace smr::properties
