// The Domain in which the semantics runs on terms. One run follows one path, which a script of decisions selects.
#pragma once

#include <absl/container/flat_hash_set.h>

#include <optional>
#include <vector>

#include "verifier/prove/system/system.h"
#include "verifier/semantics/step.h"

namespace smr::prover {

struct Decision {
    int taken;
    int arms;
};

class TermDomain {
  public:
    struct Value {
        Term term = kFalse;
        Term mark = kFalse;
    };

    /// Decisions beyond the script's end take their first arm, and are appended to it.
    TermDomain(System& system, Mover mover, int source, std::vector<Decision>& script);

    /// The path that was run, as a transition to this instruction.
    Transition conclude(int next);
    /// The ways to fault on this path that no earlier path with the same script has met.
    std::vector<Transition>& faults() { return faults_; }

    /// The instructions that have been run so far.
    [[nodiscard]] const std::vector<int>& instructions() const { return path_.path; }

    void visit(int pc) { path_.path.push_back(pc); }
    Value constant(ir::Type type, std::int64_t value);
    Value apply(ir::Op op, Value a);
    Value apply(ir::Op op, Value a, Value b);
    Value select(Value condition, Value a, Value b);
    Value local(int variable) { return load({ir::Storage::Local, variable, {}, {}}, ir::Order::Plain); }
    void assign(int variable, Value value) { store({ir::Storage::Local, variable, {}, {}}, value, ir::Order::Plain); }
    Value load(const Cell<Value>& place, ir::Order order);
    void store(const Cell<Value>& place, Value value, ir::Order order);
    void fence(ir::Order /*order*/) {}
    bool decide(Value condition);
    bool assume(Value condition, bool waits);
    bool require(Value condition, ir::Fault fault, Value culprit);
    int choose(int arms);
    Value input(ir::Type type);
    Value garbage(int field);
    Value allocate(int structure);
    Value is_free(Value address) { return {terms_.no(path_.store.read(signature_.used, {address.term}))}; }
    Value is_retired(Value address) { return {path_.store.read(signature_.retired, {address.term})}; }
    void retire(Value address) { path_.store.write(signature_.retired, {address.term}, kTrue); }
    void revive(Value address);
    void release(Value address);
    bool assume_allowed(const Signal<Value>& signal);
    bool require_allowed(const Signal<Value>& signal, ir::Fault fault);
    void observe(const Signal<Value>& signal);
    void set_put(int set, Value element, bool present);
    void set_clear(int set);
    void set_copy(int to, int from);
    Value set_contains(int set, Value element);
    std::optional<Value> set_pick(int set);
    std::optional<Value> pick_retired();
    void finish(std::optional<Value> /*result*/) {}

  private:
    int branch(int arms);
    Term as(Sort sort, Term term);
    Term known(Term condition);
    void learn(Term fact);
    void record_fault(Term condition, ir::Fault fault);
    Term fresh(const char* name, Sort sort);
    Value unmodelled(ir::Type type);
    Value word_operation(ir::Op op, Formula a, Formula b);
    Value arbitrary(ir::Type type, Choice::Kind number);
    [[nodiscard]] Arguments arguments(const Site& site, const Cell<Value>& cell) const;
    [[nodiscard]] int set_function(int set) const { return signature_.site(ir::Storage::Local, set).value; }
    void write(const Site& site, const Arguments& args, Value value);
    void clear_fields(Term address);
    Arguments pointers_at_hand();
    std::vector<Term> objections_to(const Signal<Value>& signal);
    Term causer();

    System& system_;
    Terms& terms_;
    const Signature& signature_;
    Term thread_;
    std::vector<Decision>& script_;
    std::size_t replayed_;
    std::size_t decisions_ = 0;
    Transition path_;
    std::vector<Term> guard_;
    absl::flat_hash_set<Term> facts_;
    std::vector<Transition> faults_;
    Term garbage_ = kFalse;  ///< Until it is stored.
    int inputs_ = 0;
    int allocations_ = 0;
    bool has_released_ = false;
};

}  // namespace smr::prover
