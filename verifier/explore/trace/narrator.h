// A machine that follows a schedule and writes down all that happens.
#pragma once

#include <optional>
#include <vector>

#include "verifier/explore/machine/scripted_machine.h"
#include "verifier/explore/trace/trace.h"

namespace smr::concrete {

class Narrator : public ScriptedMachine {
  public:
    Narrator(const Layout& layout, Setting setting) : ScriptedMachine(layout, setting) {
        execution = &trace_.execution;
    }
    Narrator(const Narrator&) = delete;

    /// Runs one move and adds it to the trace. If it is not Done and not a Fault, `misfit` says why, and the narrator
    /// is of no further use.
    Outcome play(const Move& move);

    [[nodiscard]] const Trace& trace() const { return trace_; }
    /// After a move that faults.
    [[nodiscard]] Violation violation() const;

    Outcome flush(int thread);

    // The Domain.
    void visit(int pc);
    Word load(const Cell<Word>& cell, ir::Order order);
    void store(const Cell<Word>& cell, Word value, ir::Order order);
    int choose(int arms);
    Word input(ir::Type type);
    Word allocate(int structure);
    void retire(Word pointer);
    void release(Word pointer);
    bool assume_allowed(const Signal<Word>& signal);
    bool require_allowed(const Signal<Word>& signal, ir::Fault kind);
    void observe(const Signal<Word>& signal);
    void finish(std::optional<Word> result);

  private:
    /// How a copy came into its state.
    struct Arrival {
        std::optional<trace::Moment> since;
        int previous_state = 0;
    };
    struct Life {
        int structure = -1;
        bool reachable = false;
        trace::Biography biography;
        std::vector<Arrival> arrivals;  ///< For each watcher.
    };

    void close(trace::Step& step);
    [[nodiscard]] bool is_outdated() const;
    trace::Moment note(decltype(trace::Effect::what) what);
    [[nodiscard]] trace::Moment latest_effect() const;
    void note_event(const Signal<Word>& signal);
    void note_write(const Cell<Word>& cell, Word value, Word before, trace::Route route);
    void note_unlinking(trace::Moment write);
    [[nodiscard]] trace::Datum datum(const Cell<Word>& cell, Word value) const;
    [[nodiscard]] trace::Standing standing(const Signal<Word>& signal, int address, int watcher);
    Life& life(int address);

    Trace trace_;
    std::vector<Life> lives_;
    std::vector<int> invocations_ = std::vector<int>(layout.threads, -1);
    std::vector<trace::Standing> objections_;
    bool release_noted_ = false;
};

}  // namespace smr::concrete
