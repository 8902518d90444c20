// Searches the product of the program and the automaton of orders.
#include "verifier/properties/linearizability.h"

#include <fmt/format.h>

#include <algorithm>

#include "verifier/explore/trace/replay.h"
#include "verifier/properties/state_space.h"

namespace smr::properties {
namespace {

std::string value_text(ir::Kind kind, Word value) {
    if (kind == ir::Kind::Bool) return value != 0 ? "true" : "false";
    return kind == ir::Kind::Data && value == ir::kEmpty ? "EMPTY" : std::to_string(value);
}

std::string objection(const Specification& specification, const trace::Invocation& call,
                      const std::set<Word>& fitting) {
    const std::string& name = specification.model.program.operations[call.operation].name;
    if (fitting.empty() || !call.result) {
        return fmt::format("no order of the operations lets {} of thread {} return at all, going by {}", name,
                           call.thread + 1, specification.name);
    }
    std::vector<std::string> others;
    others.reserve(fitting.size());
    for (const Word value : fitting) others.push_back(value_text(call.result->kind, value));
    return fmt::format("no order of the operations lets {} of thread {} return {}; {} would return {}", name,
                       call.thread + 1, value_text(call.result->kind, call.result->value), specification.name,
                       fmt::join(others, " or "));
}

/// A reader must be able to see a wrong guess.
void note_matching(const Specification& specification, Result& result) {
    std::vector<std::string> pairs;
    for (std::size_t i = 0; i < specification.matching.size(); ++i) {
        const std::string& own = specification.model.program.operations[i].name;
        const std::optional<int> model = specification.matching[i];
        const std::string taken_as = model ? specification.reference.program.operations[*model].name : "none";
        if (taken_as != own) pairs.push_back(fmt::format("{}={}", own, taken_as));
    }
    if (pairs.empty()) return;
    result.notes.push_back(fmt::format("Operations were matched with the reference's as {}.", fmt::join(pairs, ", ")));
}

}  // namespace

Result judge_history(const Specification& specification, Trace trace) {
    Orders orders(specification, trace.schedule.threads);
    int state = Orders::kStart;
    for (int step = 0; step < std::ssize(trace.steps); ++step) {
        if (trace.steps[step].invocation < 0) continue;
        const trace::Invocation& call = trace.invocations[trace.steps[step].invocation];
        if (step == call.first_step) {
            std::vector<Word> arguments;
            for (const trace::Datum& argument : call.arguments) arguments.push_back(argument.value);
            state = orders.after_call(state, call.thread, call.operation, arguments);
        }
        if (step != call.last_step) continue;
        const std::optional<int> next = orders.after_return(state, call.thread, call.result ? call.result->value : 0);
        if (next) {
            state = *next;
            continue;
        }
        const std::vector<Position>& lines = trace.steps[step].positions;
        Refutation refutation{"not-linearizable", objection(specification, call, orders.results(state, call.thread)),
                              lines.empty() ? trace.steps[step].position : lines.back()};
        refutation.shows_history = true;
        refutation.trace = std::move(trace);
        Result result{.verdict = Verdict::Violation, .refutation = std::move(refutation)};
        note_matching(specification, result);
        return result;
    }
    return unknown_result("the trace runs to its end, and its history has an order");
}

Result check_linearizability(const Search& search, const Specification& specification) {
    concrete::Analysis analysis = concrete::analyse(search.model, search.options.reductions);
    // A payload cannot cause a fault, but it is what a history is about.
    analysis.relevant.assign(analysis.relevant.size(), true);
    System system(search, std::move(analysis));
    StateSpace space(system, search);
    Orders orders(specification, system.layout.threads);
    std::optional<Link> unordered;
    while (!unordered && space.advance(orders.memory())) {
        space.expand([&](const Transition& move) {
            std::optional<int> state = space.tag();
            if (move.called) state = orders.after_call(*state, move.thread, *move.called, move.arguments);
            if (move.returned && move.thread >= 0) state = orders.after_return(*state, move.thread, move.result);
            if (!state) {
                unordered = unordered.value_or(space.link());
                return;
            }
            const std::string_view bytes = system.pack();
            space.add(bytes, orders.renamed(*state, system.renaming().threads));
        });
    }
    if (!unordered) {
        Result result = space.conclude();
        result.finding =
            fmt::format("no fault and no violation of linearizability (held against {})", specification.name);
        if (result.verdict == Verdict::Bounded) note_matching(specification, result);
        return result;
    }
    Result result = judge_history(specification, replay(search.model, space.run_along({*unordered})).trace);
    if (!result.refutation) result.reason = "the search met a history with no order, but it could not be replayed";
    result.statistics = space.statistics();
    return result;
}

}  // namespace smr::properties
