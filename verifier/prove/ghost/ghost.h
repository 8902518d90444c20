// Ghost state: what a proof keeps besides the program's own state. Each kind is one module of this folder, with its
// functions, the updates that keep them up as the program runs, and the predicates that speak of them.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "verifier/prove/ghost/plan.h"
#include "verifier/prove/system/observers.h"

namespace smr::prover {

class ScopeBuilder;
struct Named;

/// A lemma that is no clause of predicates. It should hold everywhere by the way that ghost state is kept, and is
/// proved like any other if a proof uses it.
struct Law {
    Term formula;
    std::string text;
};

/// A place of shared memory that has just been given a new value.
struct SharedWrite {
    int site;
    Arguments args;
    Term before;
    Term after;
    Term thread;
    Arguments nearby;  ///< The addresses in the writer's locals.
};

/// What a whole step did to the address `Signature::any_address[0]`.
struct Relinking {
    Formula joins;   ///< It was in no forest, and is in one now.
    Formula leaves;  ///< The reverse.
};

struct GhostContext {
    const Model& model;
    Terms& terms;
    const Signature& signature;
    const GhostPlan& plan;
};

/// One kind of ghost state. Its updates write its own functions only.
class GhostState : protected GhostContext {
  public:
    explicit GhostState(const GhostContext& context) : GhostContext(context) {}
    virtual ~GhostState() = default;
    GhostState(const GhostState&) = delete;
    GhostState& operator=(const GhostState&) = delete;

    virtual void on_allocate(Store& /*store*/, Term /*address*/, int /*structure*/, Term /*thread*/) const {}
    /// A callback has taken a retired address over.
    virtual void on_revive(Store& /*store*/, Term /*address*/, Term /*thread*/) const {}
    virtual void before_free(Store& /*store*/, Term /*address*/, Term /*thread*/) const {}
    virtual void on_free(Store& /*store*/, Term /*address*/) const {}
    virtual void on_read(Store& /*store*/, const Site& /*site*/, Term /*thread*/) const {}
    virtual void on_write(Store& /*store*/, const SharedWrite& /*write*/) const {}
    /// For a pointer's mark: `before` and `after` are truth values.
    virtual void on_mark(Store& /*store*/, const SharedWrite& /*write*/) const {}
    /// After the automata have moved.
    virtual void on_event(Store& /*store*/, const SymbolicEvent& /*event*/) const {}
    /// At the end of each step of a thread, and of `init`.
    virtual void on_step(Store& /*store*/, Term /*thread*/) const {}
    /// Then, if the step may have linked or unlinked nodes.
    virtual void on_relink(Store& /*store*/, const Relinking& /*change*/, Term /*thread*/) const {}

    /// Facts that hold in every state, whatever the program does. They are trusted, and quantify as lemmas do.
    virtual void add_axioms(std::vector<Term>& /*axioms*/) const {}
    virtual void add_laws(std::vector<Law>& /*laws*/) const {}
    /// Adds the addresses that this state links one to. The search tries lemmas on them, as on its fields' targets.
    virtual void add_neighbours(Term /*address*/, std::vector<Term>& /*neighbours*/) const {}
    /// Adds the threads that this state names, whose automata with `thread` may keep the address.
    virtual void add_partners(Term /*thread*/, Term /*address*/, std::vector<Term>& /*partners*/) const {}
    /// Adds the predicates on one address.
    virtual void describe(ScopeBuilder& /*builder*/, const Named& /*address*/) const {}
    /// Adds all others.
    virtual void add_predicates(ScopeBuilder& /*builder*/) const {}
};

class Ownership;
class Kinds;
class Authors;
class Counters;
class History;
class Handovers;

/// All ghost state of a proof.
class Ghost {
  public:
    Ghost(const Model& model, Terms& terms, const Signature& signature, GhostPlan chosen);

    /// Calls a member of GhostState on every module.
    template <class Member, class... Values>
    void each(Member member, Values&&... values) const {
        for (const std::unique_ptr<GhostState>& module : modules_) ((*module).*member)(values...);
    }
    /// At the end of a thread's step, or of `init`.
    void settle(Store& store, Term thread) const;

    [[nodiscard]] std::vector<Term> axioms() const;
    [[nodiscard]] std::vector<Law> laws() const;

    const GhostPlan plan;
    // All are null if the plan has no forest, and then there is no ghost state at all.
    const Ownership* ownership = nullptr;
    const Kinds* kinds = nullptr;
    const Authors* authors = nullptr;
    const Counters* counters = nullptr;
    const History* history = nullptr;
    const Handovers* handovers = nullptr;

  private:
    template <class Module, class... Others>
    const Module* add(const Others&... others);
    [[nodiscard]] Law null_is_inert() const;

    GhostContext context_;
    std::vector<std::unique_ptr<GhostState>> modules_;
};

}  // namespace smr::prover
