// What a report calls the threads, addresses, values and events of a trace.
#pragma once

#include <string>
#include <vector>

#include "verifier/explore/trace/trace.h"
#include "verifier/semantics/model.h"

namespace smr::report {

/// "thread 1" for the first thread, "init" or "the scheme".
std::string actor_name(int thread);

class Names {
  public:
    Names(const Model& model, const Trace& trace);

    /// "null", or capital letters that no variable of the program has as its name.
    [[nodiscard]] std::string address(int address) const;
    [[nodiscard]] std::string value(trace::Datum datum) const;
    /// "Top", "A->next[1]"
    [[nodiscard]] std::string cell(const trace::Cell& cell) const;
    /// "push(1)"
    [[nodiscard]] std::string invocation(const trace::Invocation& invocation) const;
    /// "Slot0(thread 1, A)"
    [[nodiscard]] std::string copy(const trace::Copy& copy) const;
    [[nodiscard]] const std::string& state(const trace::Copy& copy, int state) const;
    /// "reads Top = A"
    [[nodiscard]] std::string effect(const trace::Step& step, const trace::Effect& effect) const;
    /// "thread 1 reads Top = A"
    [[nodiscard]] std::string event(trace::Moment moment) const;

  private:
    /// The enter of the call that an operation of the most general client stands for, or null if the run ends before
    /// it.
    [[nodiscard]] const trace::Call* own_call(const trace::Invocation& invocation) const;

    const Model& model_;
    const Trace& trace_;
    std::vector<std::pair<int, std::string>> addresses_;
};

/// The state of a copy in a snapshot; -1 if its address has not been met yet.
int state_in(const trace::Snapshot& snapshot, const trace::Copy& copy);

/// Whether the effect is the retire of this address.
bool retires(const trace::Effect& effect, int address);

}  // namespace smr::report
