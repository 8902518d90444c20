// Atoms about the automata. They come from the automata's safe sets, so no scheme is known here by name.
#include <fmt/format.h>

#include "automata/events.h"

#include "verifier/prove/words/scope_builder.h"

namespace smr::prover {
namespace {

using automata::Automaton;
using automata::Guarantee;

constexpr std::size_t kMostRuleStates = 12;

struct Watcher {
    Term thread;
    std::string of;  ///< Follows the name of an automaton.
    int cost;
};

class SchemeAtoms {
  public:
    SchemeAtoms(ScopeBuilder& builder, int index)
        : b_(builder),
          index_(index),
          spec_(builder.system.model.spec),
          automaton_(spec_.automata[index]),
          implements_(builder.system.model.subject == Subject::Implementation),
          self_{builder.signature.self, "", 0},
          other_{builder.signature.u, " of u", 1} {}

    void add() {
        if (b_.scope.location >= 0 && automaton_.threads < 2) {
            const automata::States& possible = b_.lexicon.survey.possible[index_][b_.scope.location];
            const std::string text = automaton_.name + " is in a state that the calls so far allow";
            b_.add(in(possible, self_.thread, self_.thread, b_.signature.n), text, "not (" + text + ")", -1);
        }
        if (!automaton_.watches_address) {
            add_states();
            return;
        }
        if (automata::breaks_on_enter(automaton_)) add_rule_states();
        if (b_.scope.location < 0 && automaton_.threads < 2) add_unretired_rule();
        const int pending = b_.scope.location < 0 ? -1 : b_.lexicon.survey.pending_exit[b_.scope.location];
        for (const Guarantee& set : b_.lexicon.guarantees[index_]) {
            const std::string name = name_of(set);
            if (pending < 0 || implements_) add_guarantee(set, self_, name);
            if (pending >= 0) {
                const Guarantee soon{automata::before_event(automaton_, set.unretired, pending),
                                     automata::before_event(automaton_, set.retired, pending)};
                add_guarantee(soon, self_, name + " once the call returns");
            }
            if (b_.system.relates_threads) add_guarantee(set, other_, name + other_.of);
        }
        if (implements_ && automata::has_sections(spec_, automaton_)) add_call_progress();
    }

  private:
    Term in(const automata::States& states, Term first, Term second, Term address) {
        const Arguments valuation = Signature::valuation(automaton_, first, second, address);
        return b_.terms.member(b_.now.read(b_.signature.automata[index_], valuation), states);
    }

    /// The automaton's name, and the call that gives this guarantee if there are several.
    [[nodiscard]] std::string name_of(const Guarantee& set) const {
        for (int call = 0; b_.lexicon.guarantees[index_].size() > 1 && call < static_cast<int>(spec_.calls.size());
             ++call) {
            if (spec_.calls[call].arguments == 0) continue;
            const int entered =
                automaton_.next(0, automata::enter_event(call), automata::kOwnEvent | automata::names_address(0));
            if (entered != automata::kFinal &&
                automata::before_event(automaton_, set.unretired, automata::exit_event(call))[entered]) {
                return spec_.calls[call].name;
            }
        }
        return automaton_.name;
    }

    void add_guarantee(const Guarantee& set, const Watcher& watcher, const std::string& name) {
        const Term t = watcher.thread;
        b_.add(in(set.unretired, t, t, b_.terms.null()), "all addresses are covered by " + name,
               "not all addresses are covered by " + name, watcher.cost);
        if (!implements_ && t != self_.thread) return;
        const std::size_t first = b_.scope.atoms.size();
        const int client = client_struct();
        // A slot holds what a variable names. What is true of any address in it mostly says that it holds only one.
        const bool names_addresses = !b_.lexicon.rich && !automata::has_sections(spec_, automaton_);
        for (std::size_t place = 0; place < b_.pointers.size(); ++place) {
            const Named& x = b_.pointers[place];
            if (!b_.is_of_interest(x) || (implements_ && !may_alias(x, {kFalse, "", {ir::Kind::Pointer, client}})))
                continue;
            if (!implements_ && names_addresses && (place >= b_.bases.size() || b_.is_bound(x))) continue;
            if (implements_ && b_.is_bound(x) && t != self_.thread && b_.scope.location >= 0 && !b_.lexicon.rich &&
                !b_.system.ghost.forests.empty()) {
                // A scan learns nothing lasting about an address that another thread may yet retire.
                const Term mine = b_.terms.all({b_.system.ghost.forests[0].owned_by(b_.now, x.term, self_.thread),
                                                b_.now.read(b_.signature.retired, {x.term})});
                b_.add_is(x, b_.terms.all({mine, in(set.retired, t, t, x.term)}),
                          "this thread's to free but held back by " + name, watcher.cost);
                continue;
            }
            if (implements_) {
                b_.add_is(x, in(set.retired, t, t, x.term), "held back by " + name, watcher.cost);
            } else {
                b_.add_is(x, b_.system.ghost.within(b_.now, index_, set, t, x.term), "kept safe by " + name);
            }
            if (place < b_.bases.size() || implements_) {
                b_.add_is(x, in(set.unretired, t, t, x.term), "covered by " + name, watcher.cost);
            }
        }
        for (Atom& atom : std::span(b_.scope.atoms).subspan(first)) atom.is_gain = !implements_ && names_addresses;
    }

    /// The struct that clients retire.
    [[nodiscard]] int client_struct() const {
        for (const ir::Instruction& instruction : b_.system.model.code) {
            const auto* event = std::get_if<ir::Event>(&instruction.action);
            if (event != nullptr && event->call == automata::kRetire && !event->arguments.empty()) {
                return b_.signature.family_of(event->arguments[0].type.pointee);
            }
        }
        return -1;
    }

    /// A state that only a retire leads to may give no guarantee for an address that is not retired.
    void add_unretired_rule() {
        const Term n = b_.signature.n;
        const Term fits = in(automata::unretired_states(automaton_), self_.thread, self_.thread, n);
        b_.add_rule(b_.terms.any({b_.now.read(b_.signature.retired, {n}), fits}),
                    fmt::format("if n is not retired, {} does not take it for retired", automaton_.name), 4);
    }

    /// For a client rule about an address.
    void add_rule_states() {
        for (std::size_t state = 0; state < std::min(automaton_.states.size(), kMostRuleStates); ++state) {
            automata::States one(automaton_.states.size());
            one[state] = true;
            for (const Named& x : b_.bases) {
                b_.add_is(x, in(one, self_.thread, self_.thread, x.term),
                          automaton_.states[state] + " in " + automaton_.name);
            }
        }
    }

    void add_states() {
        const auto add_copy = [&](Term first, Term second, const std::string& which, int cost) {
            for (std::size_t state = 0; state < automaton_.states.size(); ++state) {
                automata::States one(automaton_.states.size());
                one[state] = true;
                b_.add_is({kFalse, automaton_.name + which}, in(one, first, second, kFalse), automaton_.states[state],
                          cost);
            }
        };
        if (automaton_.threads < 2) add_copy(self_.thread, self_.thread, "", 0);
        if (automaton_.threads == 1 && implements_) add_copy(other_.thread, other_.thread, other_.of, 1);
        if (automaton_.threads == 2 && b_.system.relates_threads) {
            add_copy(other_.thread, self_.thread, "(u, this thread)", 1);
            add_copy(self_.thread, other_.thread, "(this thread, u)", 1);
        }
    }

    /// An implementation opens a section some steps before its call returns. These atoms say that a thread is past a
    /// given point of that call, or in the section.
    void add_call_progress() {
        const Guarantee safe = automata::safe_set(automaton_);
        const std::vector<int>& pending = b_.lexicon.survey.pending_exit;
        for (int start = 0; start < static_cast<int>(pending.size()); ++start) {
            if (pending[start] < 0 ||
                automata::before_event(automaton_, safe.unretired, pending[start]) == safe.unretired)
                continue;
            smt::StateSet onward(pending.size());
            onward[start] = true;
            for (smt::StateSet before; before != onward;) {
                before = onward;
                for (const Transition& step : b_.system.transitions) {
                    if (step.target >= 0 && onward[step.source] && step.events.empty()) onward[step.target] = true;
                }
            }
            const int line = b_.system.model.code[b_.signature.locations[start]].position.line;
            for (const Watcher& watcher : {self_, other_}) {
                if (watcher.thread == self_.thread && b_.scope.location >= 0) continue;
                const Term t = watcher.thread;
                const Term past = b_.terms.member(b_.now.read(b_.signature.location, {t}), onward);
                b_.add_is({kFalse, t == self_.thread ? "this thread" : "u"},
                          b_.terms.any({past, in(safe.unretired, t, t, b_.terms.null())}),
                          line > 0 ? fmt::format("at or past line {} or in its section", line)
                                   : "about to be in its section, or in it",
                          1);
            }
        }
    }

    ScopeBuilder& b_;
    int index_;
    const automata::Spec& spec_;
    const Automaton& automaton_;
    bool implements_;
    Watcher self_;
    Watcher other_;
};

/// What a thread may come upon in the present `span`, given what was unlinked during it.
void add_history(ScopeBuilder& b, int unlinked, const std::string& span) {
    const Ghost& ghost = b.system.ghost;
    const auto was_unlinked = [&](Term x) { return b.now.read(unlinked, {b.signature.self, x}); };
    const auto visible = [&](Term x) {
        Arguments ways{was_unlinked(x)};
        for (const Forest& forest : ghost.forests) ways.push_back(forest.linked(b.now, x));
        return b.terms.any(ways);
    };
    const std::string words = "linked now or earlier in this " + span;
    for (const Named& x : b.pointers) b.add_is(x, visible(x.term), words);
    const Named& n = b.bases.back();
    b.add_is(n, was_unlinked(n.term), "unlinked during this " + span);
    for (const Access& link : b.scope.location < 0 ? b.fields_of(n) : std::vector<Access>()) {
        if (!link.site->is_pointer()) continue;
        const Term next = link.value.term;
        b.add_rule(b.terms.any({b.terms.no(was_unlinked(n.term)), b.terms.is_null(next), visible(next)}),
                   fmt::format("if n was unlinked during this {}, {} is null or {}", span, link.value.text, words));
    }
}

}  // namespace

void add_scheme_atoms(ScopeBuilder& b) {
    for (int index = 0; index < static_cast<int>(b.signature.automata.size()); ++index) SchemeAtoms(b, index).add();
    const Ghost& ghost = b.system.ghost;
    if (b.system.relates_threads) {
        b.add(b.terms.equal(b.signature.u, b.signature.self), "u is this thread", "u is another thread", 1);
    }
    if (ghost.had >= 0) add_history(b, ghost.had, "section");
    if (ghost.passed >= 0) add_history(b, ghost.passed, "traversal");
    if (ghost.had < 0) return;
    if (b.scope.location < 0) {
        const Term had = b.now.read(ghost.had, {b.signature.self, b.signature.n});
        b.add_rule(b.terms.implies(had, ghost.in_section(b.now, b.signature.self, b.signature.n)),
                   "if n was unlinked during this section, it is kept safe");
    }
    for (const Named& x : b.system.relates_threads ? b.bases : std::vector<Named>()) {
        b.add_is(x, b.now.read(ghost.had, {b.signature.u, x.term}), "unlinked during u's section", 1);
    }
}

}  // namespace smr::prover
