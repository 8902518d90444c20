#include "verifier/prove/system/system.h"

#include <fmt/format.h>

#include <algorithm>

#include "verifier/prove/system/term_domain.h"
#include "verifier/prove/tunables.h"

namespace smr::prover {
namespace {

/// Moves on to the next path, depth first. False after the last.
bool advance(std::vector<Decision>& script) {
    while (!script.empty() && script.back().taken + 1 == script.back().arms) script.pop_back();
    if (!script.empty()) ++script.back().taken;
    return !script.empty();
}

bool repeats_an_instruction(std::vector<int> path) {
    std::sort(path.begin(), path.end());
    return std::adjacent_find(path.begin(), path.end()) != path.end();
}

[[noreturn]] void refuse(const Model& model, Mover mover, const std::vector<int>& path, const char* why) {
    // The step that starts an operation has no line of its own.
    const auto has_line = [&](int each) { return model.code[each].position.line > 0; };
    const auto first = std::find_if(path.begin(), path.end(), has_line);
    const int line = first == path.end() ? 0 : model.code[*first].position.line;
    const char* const step = !path.empty() && model.code[path.back()].atomic ? "atomic step" : "step";
    throw Unsupported(mover == Mover::Init ? fmt::format("init {}", why)
                                           : fmt::format("the {} at line {} {}", step, line, why));
}

void add_paths(System& system, Mover mover, int pc, const Stop& stop) {
    std::vector<Decision> script;
    int paths = 0;
    do {
        if (stop.raised()) throw Unsupported("stopped");
        TermDomain domain(system, mover, mover == Mover::Init ? -1 : system.signature.location_of[pc], script);
        const int next = Stepper(system.model, domain).run(pc, mover == Mover::Init ? kLongestInit : kLongestStep);
        const std::vector<int>& path = domain.instructions();
        const bool is_too_much = next == kDiverged || ++paths > kMostPathsOfAStep;
        if ((is_too_much || script.size() > kMostDecisions) && repeats_an_instruction(path))
            refuse(system.model, mover, path, "has a loop whose length depends on the state, or too many paths");
        if (is_too_much) refuse(system.model, mover, path, next == kDiverged ? "is too long" : "has too many paths");
        std::move(domain.faults().begin(), domain.faults().end(), std::back_inserter(system.transitions));
        if (next != kStopped) system.transitions.push_back(domain.conclude(next));
    } while (advance(script));
}

void add_collection(System& system) {
    std::vector<Decision> script;
    TermDomain domain(system, Mover::Scheme, -1, script);
    const Term address = system.terms.variable("freed", Sort::Address);
    if (!Stepper(system.model, domain).collect({address})) return;
    system.transitions.push_back(domain.conclude(-1));
    system.transitions.back().choices = {{Choice::Kind::Element, address}};
}

/// Ghost state must not reach a guard or the real state, or it could hide a run. Nor may a transition single out a
/// thread other than its mover, or the obligations on two threads would not cover all.
void check_separation(const System& system, const Transition& transition) {
    const Signature& signature = system.signature;
    std::vector<Term> real = transition.universals;
    std::vector<Term> all;
    real.push_back(transition.guard);
    for (const auto& [function, update] : transition.store.updates()) {
        (function < signature.first_ghost ? real : all).push_back(update.body);
    }
    system.terms.visit(real, [&](Term term) {
        const smt::Node& node = system.terms[term];
        if (node.op == smt::Op::Apply && node.value >= signature.first_ghost) {
            throw std::logic_error("ghost state steers the program");
        }
    });
    // A lemma's bound variables must stay its own when a step is applied to it.
    const Binding bound = signature.bound();
    for (const auto& [function, update] : transition.store.updates()) {
        system.terms.visit({&update.body, 1}, [&](Term term) {
            if (term == signature.w || std::find(bound.begin(), bound.end(), term) != bound.end()) {
                throw std::logic_error("an update names a bound variable");
            }
        });
    }
    all.insert(all.end(), real.begin(), real.end());
    system.terms.visit(all, [&](Term term) {
        if (term == signature.other || (term == signature.self && transition.mover != Mover::Thread)) {
            throw std::logic_error("a transition names a thread that does not move");
        }
    });
}

/// No copy of an automaton objects to the scheme's free, not even one for a thread that only ghost state names.
Term consent_of_partners(System& system, const Transition& freeing, Term thread) {
    const Signature& signature = system.signature;
    std::vector<Term> partners;
    system.ghost.each(&GhostState::add_partners, thread, freeing.choices.at(0).value, partners);
    const Term allowed = system.terms.all(freeing.universals);
    const auto by = [&](Term first, Term second) {
        return system.now.of(system.terms.substitute(allowed, {{signature.u, first}, {signature.w, second}}));
    };
    Arguments facts;
    for (const Term partner : partners)
        facts.push_back(
            system.now.of(partner).differs(signature.nobody).implies(by(partner, thread) && by(thread, partner)));
    return system.terms.all(facts);
}

}  // namespace

System::System(const Model& linked, GhostPlan plan, const Stop& stop)
    : model(linked), signature(linked, terms), ghost(linked, terms, signature, std::move(plan)), now(terms, signature) {
    add_paths(*this, Mover::Init, model.init, stop);
    for (const int pc : signature.locations) add_paths(*this, Mover::Thread, pc, stop);
    add_collection(*this);
    std::erase_if(transitions, [](const Transition& transition) { return transition.guard == kFalse; });
    for (const Transition& transition : transitions) check_separation(*this, transition);
}

Formula System::is_at(Term thread, int at) const {
    return now(signature.location, {thread}).in(smt::only(at, signature.locations.size()));
}

Term System::enabling(const Transition& transition, bool observed, bool with_u) {
    std::vector<Term> facts{transition.guard, terms.differ(signature.u, signature.nobody),
                            terms.differ(signature.w, signature.nobody)};
    Arguments threads;
    if (transition.mover == Mover::Thread) threads.push_back(signature.self);
    if (observed) threads.push_back(signature.other);
    if (with_u) threads.push_back(signature.u);
    if (with_u && transition.mover == Mover::Thread) facts.push_back(is_at(signature.self, transition.source));
    if (transition.mover == Mover::Scheme && observed && !ghost.plan.handovers.empty())
        facts.push_back(consent_of_partners(*this, transition, signature.other));
    Arguments addresses{signature.n};
    if (transition.mover == Mover::Thread && !transition.universals.empty()) {
        for (const int local : model.live[signature.locations[transition.source]]) {
            const Site& site = signature.site(ir::Storage::Local, local);
            if (site.is_pointer() && !site.indexed) addresses.push_back(now.read(site.value, {signature.self}));
        }
    }
    for (const Term universal : transition.universals) {
        for (const Term first : threads) {
            for (const Term second : threads) {
                for (const Term address : addresses) {
                    facts.push_back(terms.substitute(
                        universal, {{signature.u, first}, {signature.w, second}, {signature.n, address}}));
                }
            }
        }
    }
    return terms.all(facts);
}

}  // namespace smr::prover
