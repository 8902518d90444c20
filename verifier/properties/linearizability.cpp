// Searches the product of the program and the automaton of orders.
#include "verifier/properties/linearizability.h"

#include <fmt/format.h>

#include <algorithm>
#include <atomic>
#include <mutex>

#include "verifier/explore/exhaustive.h"
#include "verifier/explore/trace/replay.h"
#include "verifier/explore/trace/shrink.h"
#include "verifier/verify.h"

namespace smr::properties {
namespace {

using concrete::Label;
using concrete::Word;

std::optional<int> state_after(Orders& orders, int state, const Label& move) {
    if (move.called) state = orders.after_call(state, move.thread, *move.called, move.arguments);
    return move.returned ? orders.after_return(state, move.thread, move.result) : state;
}

/// Its tag is a state of the automaton of orders, which the workers build together.
class HistoryObserver : public concrete::Observer {
  public:
    HistoryObserver(const Specification& specification, int threads, int jobs)
        : Observer({.tags = true}), orders_(specification, threads), workers_(jobs) {}

    std::optional<int> tag_after(int worker, int tag, const Label& label, const concrete::Renaming& renaming) override {
        const std::vector<int>& threads = renaming.threads;
        if (!label.called && !label.returned && std::is_sorted(threads.begin(), threads.end())) return tag;
        auto& [known, question] = workers_[worker];
        Word permutation = 0;
        for (const int thread : threads)
            permutation = static_cast<Word>(static_cast<std::uint64_t>(permutation) << 4U) + thread;
        question = {tag,
                    permutation,
                    label.thread,
                    label.called.value_or(-1),
                    label.returned ? 1 : 0,
                    label.returned ? label.result : 0};
        question.insert(question.end(), label.arguments.begin(), label.arguments.end());
        if (const auto answer = known.find(question); answer != known.end()) return answer->second;
        const std::lock_guard lock(mutex_);
        const std::optional<int> state = state_after(orders_, tag, label);
        if (!state) return std::nullopt;
        constexpr std::int64_t kBytesForAnswer = 128;
        memory_ = orders_.memory() + kBytesForAnswer * ++answers_;
        return known[question] = orders_.renamed(*state, threads);
    }

    [[nodiscard]] std::int64_t memory() const override { return memory_; }

  private:
    /// The answers that one worker has had, so that it seldom needs the lock.
    struct alignas(64) Answers {
        absl::flat_hash_map<std::vector<Word>, int> known;
        std::vector<Word> question;
    };

    std::mutex mutex_;
    Orders orders_;
    std::vector<Answers> workers_;
    std::int64_t answers_ = 0;
    std::atomic<std::int64_t> memory_ = 0;
};

Schedule shrink_history(const Specification& specification, const Schedule& schedule, const Stop& stop) {
    Orders orders(specification, schedule.threads);
    int state = Orders::kStart;
    const auto has_no_order = [&](const Label& label) {
        const std::optional<int> next =
            label.thread == Move::kInit ? Orders::kStart : state_after(orders, state, label);
        state = next.value_or(state);
        return !next;
    };
    return concrete::shrink(specification.model, schedule, stop, has_no_order).value_or(schedule);
}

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

Result check_linearizability(const Specification& specification, const ExploreOptions& options, const Stop& stop) {
    const Model& model = specification.model;
    concrete::Analysis analysis = concrete::analyse_for(model, options);
    // A payload cannot cause a fault, but it is what a history is about.
    analysis.relevant.assign(analysis.relevant.size(), true);
    // Joining steps makes a call later or a return earlier, never the other way. So an operation only overlaps fewer
    // others, and a history that has no order still has none.
    analysis.stops_at_returns = true;
    const concrete::SearchPlan plan = concrete::plan_search(model, options, stop);
    HistoryObserver observer(specification, static_cast<int>(plan.operations.size()), plan.jobs);
    const concrete::SearchResult found = concrete::Search(model, analysis, plan, &observer).run();
    Result result = bounded_result(model, concrete::conclude_search(model, plan, found, stop), options);
    result.finding = fmt::format("no fault and no violation of linearizability (held against {})", specification.name);
    if (result.verdict == Verdict::Bounded) note_matching(specification, result);
    if (!found.refutation) return result;
    Replay replayed = replay(model, shrink_history(specification, *found.refutation, stop));
    Result judged = replayed.misfit.empty() ? judge_history(specification, std::move(replayed.trace)) : Result{};
    if (!judged.refutation) judged.reason = "the search met a history with no order, but it could not be replayed";
    judged.statistics = result.statistics;
    return judged;
}

}  // namespace smr::properties
