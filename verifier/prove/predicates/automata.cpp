// Predicates on the automata. They come from an automaton's safe sets and its states, so no scheme is known here by
// name.
#include <fmt/format.h>

#include "automata/events.h"
#include "verifier/prove/ghost/handovers.h"
#include "verifier/prove/predicates/scope_builder.h"
#include "verifier/prove/system/sections.h"

namespace smr::prover {
namespace {

using automata::Automaton;
using automata::Guarantee;

struct Watcher {
    Term thread;
    std::string of;  ///< Follows the name of an automaton.
    int cost;
};

bool numbers_slots(const ScopeBuilder& b) {
    return !b.survey.slot_numbers.empty() && b.system.ghost.ownership != nullptr;
}

class AutomatonPredicates {
  public:
    AutomatonPredicates(ScopeBuilder& builder, int index)
        : b_(builder),
          index_(index),
          spec_(builder.system.model.spec),
          automaton_(spec_.automata[index]),
          survey_(builder.survey.automata[index]),
          loading_(survey_.loading),
          implements_(builder.system.model.subject == Subject::Implementation),
          self_{builder.signature.self, "", 0},
          other_{builder.signature.u, " of u", 1} {}

    void add() {
        if (!survey_.matters) {
            if (b_.is_everywhere()) add_idleness();
            return;
        }
        if (b_.scope.location >= 0 && automaton_.threads < 2) {
            const automata::States& possible = survey_.possible[b_.scope.location];
            const std::string text = automaton_.name + " is in a state that the calls so far allow";
            b_.add(in(possible, self_.thread, self_.thread, b_.signature.n), text, "not (" + text + ")", -1);
        }
        if (!automaton_.watches_address) {
            add_states();
            return;
        }
        if (b_.scope.location < 0 && automaton_.threads < 2) add_unretired_rule();
        const int pending = b_.scope.location < 0 ? -1 : b_.survey.pending_exit[b_.scope.location];
        const bool is_handover = std::ranges::count(b_.system.ghost.plan.handovers, index_) > 0;
        if (is_handover && implements_) add_loans(pending);
        if (is_handover && !b_.detail.authors) return;
        const bool is_numbered = numbers_slots(b_) && !survey_.has_sections && pending < 0 && !b_.detail.authors;
        if (is_numbered && survey_.is_plain) return;
        for (const Guarantee& set :
             loading_ ? std::vector{automata::safe_set(automaton_)} : b_.lexicon.guarantees[index_]) {
            const std::string name = name_of(set);
            if (pending < 0 || implements_) add_guarantee(set, self_, name);
            if (pending >= 0 && !(loading_ && loading_->exit == pending))
                add_guarantee(before_exit(set, pending), self_, name + " once the call returns");
            if (b_.relates_threads()) add_guarantee(set, other_, name + other_.of);
        }
        if (const std::optional<Guarantee>& watched = survey_.watched) add_watch(*watched, pending);
        if (implements_ && survey_.has_sections && b_.survey.numbers.clocks.empty()) add_call_progress();
        if (loading_) add_loads(*loading_);
        if (loading_ && !loading_->load) add_duties_to_watchers(pending);
        const bool is_subtle = survey_.watched || survey_.reservable || survey_.loadable;
        const bool is_plain = (survey_.is_plain && !(is_subtle && b_.detail.authors)) || (loading_ && !b_.detail.rich);
        if (!is_plain || (b_.detail.rich && !implements_)) add_states();
    }

    /// For each slot that the automaton has: whether it keeps x safe, and whether it covers x.
    void add_slots(Term x, Arguments& keep, Arguments& cover) {
        if (!survey_.matters || automaton_.threads != 1 || survey_.has_sections) return;
        for (const Guarantee& set : b_.lexicon.guarantees[index_]) {
            keep.push_back(is_kept_safe(set, x));
            cover.push_back(in(set.unretired, self_.thread, self_.thread, x));
        }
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

    [[nodiscard]] Guarantee before_exit(const Guarantee& set, int exit) const {
        return exit < 0 ? set
                        : Guarantee{automata::before_event(automaton_, set.unretired, exit),
                                    automata::before_event(automaton_, set.retired, exit)};
    }

    /// The scheme may free a watched address, but then the thread's next check does not return.
    void add_watch(const Guarantee& watched, int exit) {
        const Guarantee set = before_exit(watched, exit);
        const std::string name = automaton_.name + (exit < 0 ? "" : " once the call returns");
        const Term t = self_.thread;
        b_.add(in(set.unretired, t, t, b_.terms.null()), "all addresses would be watched by " + name,
               "not all addresses would be watched by " + name, 0);
        for (const Named& x : b_.bases) {
            if (b_.is_bound(x) && !survey_.has_sections) continue;
            const Formula noticed = is_noticed(b_.system.model, b_.signature, b_.now, index_, x.term, exit);
            b_.add_status(x, is_kept_safe(set, x.term) || noticed, "watched by " + name);
            b_.add_is(x, in(set.unretired, t, t, x.term), "in reach of " + name);
            Atom* const atom = b_.add_is(x, noticed, "known to " + name + " as freed");
            if (atom != nullptr) atom->use = Atom::Use::Positive;
        }
    }

    Formula is_kept_safe(const Guarantee& set, Term x) {
        const Formula kept = is_guaranteed(b_.system.model, b_.signature, b_.now, index_, set, self_.thread, x);
        const Handovers* const handovers = b_.system.ghost.handovers;
        return handovers == nullptr ? kept : kept || handovers->is_taken_over(b_.now, index_, set, x);
    }

    void add_guarantee(const Guarantee& set, const Watcher& watcher, const std::string& name) {
        const Term t = watcher.thread;
        b_.add(in(set.unretired, t, t, b_.terms.null()), "all addresses are covered by " + name,
               "not all addresses are covered by " + name, watcher.cost);
        if (!implements_ && t != self_.thread) return;
        if (t != self_.thread) add_held_garbage(set, name);
        const std::size_t first = b_.scope.atoms.size();
        const int client = b_.survey.client_struct;
        // A slot holds what a variable names. What is true of any address in it mostly says that it holds only one.
        const bool names_addresses = !b_.detail.rich && !survey_.has_sections;
        for (std::size_t place = 0; place < b_.pointers.size(); ++place) {
            const Named& x = b_.pointers[place];
            if (!b_.is_of_interest(x) || (implements_ && !may_alias(x, {kFalse, "", {ir::Kind::Pointer, client}})))
                continue;
            if (!implements_ && names_addresses && (place >= b_.bases.size() || b_.is_bound(x))) continue;
            if (implements_ && b_.is_bound(x) && t != self_.thread && b_.scope.location >= 0 && !b_.detail.rich &&
                b_.system.ghost.ownership != nullptr) {
                // A scan learns nothing lasting about an address that another thread may yet retire.
                b_.add_is(x, is_mine_to_free(x.term) && is_promised(set.retired, t, x.term),
                          "this thread's to free but held back by " + name, watcher.cost);
                continue;
            }
            if (implements_) {
                b_.add_is(x, is_promised(set.retired, t, x.term), "held back by " + name, watcher.cost);
            } else {
                b_.add_status(x, is_kept_safe(set, x.term), "kept safe by " + name);
            }
            if (place < b_.bases.size() || implements_) {
                b_.add_is(x, is_promised(set.unretired, t, x.term), "covered by " + name, watcher.cost);
            }
        }
        if (implements_ || !names_addresses) return;
        for (Atom& atom : std::span(b_.scope.atoms).subspan(first)) atom.use = Atom::Use::Positive;
    }

    /// Where garbage waits in several places, a scan may speak for only one of them.
    void add_held_garbage(const Guarantee& set, const std::string& name) {
        if (b_.is_everywhere() || std::ranges::count(b_.stores, true, &GarbageStore::lasts) < 2) return;
        const Named& n = b_.any_node();
        for (const GarbageStore& store : b_.stores) {
            if (store.lasts)
                b_.add_is(n, b_.now.of(store.has_n) && is_promised(set.retired, other_.thread, n.term),
                          fmt::format("in {} but held back by {}", store.text, name));
        }
    }

    /// What a giver lends to itself stands for what it lends to all; see Inheritances.
    void add_loans(int exit) {
        const Guarantee lent = automata::handover_of(automaton_).value().lent;
        const std::string name = "a loan in " + automaton_.name;
        add_guarantee(lent, self_, name);
        if (exit >= 0) add_guarantee(before_exit(lent, exit), self_, name + " once the call returns");
        add_guarantee(lent, other_, name + other_.of);
    }

    /// It may still have states in which it objects to what the program does, and then a proof must rule those out.
    void add_idleness() {
        automata::States reached(automaton_.states.size());
        for (const int state : reachable_states(b_.system.model, index_)) reached[state] = true;
        const Term partner = automaton_.threads == 2 ? other_.thread : self_.thread;
        const auto objects = [&](const Transition& step) {
            bool found = false;
            b_.terms.visit({&step.guard, step.fault ? 1U : 0U}, [&](Term part) {
                found = found ||
                        (b_.terms[part].op == smt::Op::Apply && b_.terms[part].value == b_.signature.automata[index_]);
            });
            return found;
        };
        if (std::ranges::any_of(b_.system.transitions, objects))
            b_.add_rule(in(reached, self_.thread, partner, b_.signature.n),
                        automaton_.name + " is in a state that this program's calls allow");
    }

    /// Under hazard pointers, for one, the state `blocks` keeps a retired address but is no promise about a live one.
    void add_unretired_rule() {
        const Term n = b_.signature.n;
        const Term fits = in(automata::unretired_states(automaton_), self_.thread, self_.thread, n);
        b_.add_rule(b_.terms.any({b_.now.read(b_.signature.retired, {n}), fits}),
                    fmt::format("if n is not retired, {} does not take it for retired", automaton_.name), 4);
        if (!survey_.loadable) return;
        b_.add_rule(b_.is_live(n).implies(in(*survey_.loadable, self_.thread, self_.thread, n)),
                    "if n is live, it is within reach of a load by " + automaton_.name);
    }

    /// What the thread's next load would cover, and what it has loaded and may no longer return.
    void add_loads(const LoadingCall& call) {
        if (call.load) add_reach_of_load(*call.load, call.exit);
        automata::States lost;
        for (int state = 0; state < std::ssize(automaton_.states); ++state)
            lost.push_back(automaton_.next(state, call.exit, automata::kOwnEvent) == automata::kFinal);
        b_.add_rule(!(would_return(self_.thread) && in(lost, self_.thread, self_.thread, b_.signature.n)),
                    call.load ? "if the call would return now, no address that its load protects has been freed"
                              : "if the call would return now, " + automaton_.name + " allows that");
    }

    void add_reach_of_load(int load, int exit) {
        const auto after_load = [&](const automata::States& states) {
            return automata::before_event(automaton_, automata::before_event(automaton_, states, exit), load);
        };
        const Guarantee safe = automata::safe_set(automaton_);
        const automata::States held = after_load(safe.retired);
        automata::States in_reach = after_load(safe.unretired);
        for (int state = 0; state < std::ssize(held); ++state) in_reach[state] = in_reach[state] && !held[state];
        for (const Named& x : b_.bases) {
            if (x.type.pointee >= 0 && !b_.survey.may_be_freed(x.type.pointee)) continue;
            b_.add_is(x, in(in_reach, self_.thread, self_.thread, x.term),
                      "within reach of a load by " + automaton_.name);
        }
    }

    /// An implementation may free what a thread watches, but must stop that thread first.
    void add_duties_to_watchers(int exit) {
        const Guarantee watched = automata::watched_set(automaton_);
        const automata::States late = automata::reservable_set(spec_, automaton_).value_or(watched).retired;
        const Term t = self_.thread;
        const Named& n = b_.any_node();
        b_.add_is(n, in(automata::doomed_states(automaton_), t, t, n.term),
                  "known to " + automaton_.name + " as freed");
        b_.add_is(n, in(before_exit(watched, exit).unretired, t, t, n.term), "in reach of " + automaton_.name);
        b_.add_is(n, in(late, t, t, n.term), "watched by " + automaton_.name);
        if (b_.system.ghost.ownership == nullptr) return;
        b_.add_is(n, is_mine_to_free(n.term) && in(late, other_.thread, other_.thread, n.term),
                  "this thread's to free but watched by " + automaton_.name + other_.of, 1);
    }

    [[nodiscard]] Formula is_mine_to_free(Term x) const {
        return b_.system.ghost.ownership->main().owned_by(b_.now, x, self_.thread) && b_.now(b_.signature.retired, {x});
    }

    [[nodiscard]] Formula would_return(Term thread) const {
        return b_.now.of(b_.terms.substitute(loading_.value().would_return, {{self_.thread, thread}}));
    }

    /// Whether the thread's copy is in one of the states, or would be if its call ran on alone to its exit.
    Term is_promised(const automata::States& states, Term thread, Term x) {
        const Term now = in(states, thread, thread, x);
        if (!loading_) return now;
        return (would_return(thread) &&
                in(automata::before_event(automaton_, states, loading_->exit), thread, thread, x)) ||
               now;
    }

    void add_copy(Term first, Term second, const std::string& whose, int cost) {
        const std::string copy = automaton_.name + whose;
        for (const auto& [states, name] : survey_.state_sets) {
            if (!automaton_.watches_address) {
                b_.add_is({kFalse, copy}, in(states, first, second, kFalse), name, cost);
                continue;
            }
            for (const Named& x : b_.bases) {
                if (x.type.pointee >= 0 && !b_.survey.may_be_freed(x.type.pointee) && implements_) continue;
                b_.add_is(x, in(states, first, second, x.term), fmt::format("{} in {}", name, copy), cost);
            }
        }
    }

    void add_states() {
        if (automaton_.threads < 2) add_copy(self_.thread, self_.thread, "", 0);
        if (!b_.relates_threads()) return;
        if (automaton_.threads == 1 && (implements_ || automaton_.watches_address)) {
            add_copy(other_.thread, other_.thread, other_.of, 1);
        }
        if (automaton_.threads == 2) {
            add_copy(other_.thread, self_.thread, "(u, this thread)", 1);
            add_copy(self_.thread, other_.thread, "(this thread, u)", 1);
        }
    }

    /// An implementation opens a section some steps before its call returns. These atoms say that a thread is past a
    /// given point of that call, or in the section.
    void add_call_progress() {
        const Guarantee safe = automata::safe_set(automaton_);
        const std::vector<int>& pending = b_.survey.pending_exit;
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
    const AutomatonSurvey& survey_;
    std::optional<LoadingCall> loading_;
    bool implements_;
    Watcher self_;
    Watcher other_;
};

/// Whether x is what a global points to for good, as a list's head, which no traversal protects.
Formula is_fixed(const ScopeBuilder& b, const Named& x) {
    Formula fixed = b.now.of(kFalse);
    for (const Access& global : b.variables) {
        const auto writes = [&](const Transition& step) {
            return step.mover != Mover::Init && step.store.changes(global.site->value);
        };
        if (global.args.empty() && global.site->is_pointer() && may_alias(x, global.value) &&
            std::ranges::none_of(b.system.transitions, writes))
            fixed = fixed || b(x).equals(global.value.term);
    }
    return fixed;
}

/// Where numbers select the slots, as when a traversal rotates its hazard pointers: what each number's slot keeps, and
/// what any does.
void add_numbered_slots(ScopeBuilder& b) {
    std::vector<Access> numbers;
    std::ranges::copy_if(b.numbers, std::back_inserter(numbers), [&](const Access& number) {
        return number.site->is_local() && b.survey.slot_numbers.contains(b.survey.numbers.leader(number.site->value));
    });
    for (const Named& x : b.bases) {
        if (b.is_bound(x)) continue;
        Arguments keep;
        Arguments cover;
        for (int index = 0; index < std::ssize(b.signature.automata); ++index)
            AutomatonPredicates(b, index).add_slots(x.term, keep, cover);
        const Formula is_published = !b.now(b.system.ghost.ownership->fresh, {x.term});
        const std::size_t earlier = b.scope.atoms.size();
        b.add_status(x, is_published && b.terms.any(keep), "published and kept safe by some slot", -1);
        const Formula fixed = is_fixed(b, x);
        b.add_is(x, fixed || (is_published && b.terms.any(keep)), "fixed, or published and kept safe by some slot", -3);
        for (const Access& number : numbers) {
            const std::set<std::int64_t>& values = b.survey.numbers.of(number.site->value).values;
            const std::int64_t first = values.empty() ? 0 : *values.begin();
            const Formula value = b(number.value);
            const auto by_that_slot = [&](const Arguments& slots) {
                Formula holds = b.now.of(kFalse);
                for (int slot = 0; slot < std::ssize(slots); ++slot)
                    holds = holds || (value.equals(b.terms.number(first + slot)) && slots[slot]);
                return holds;
            };
            const std::string slot = "slot number " + number.value.text;
            b.add_status(x, is_published && by_that_slot(keep), "published and kept safe by " + slot, -2);
            b.add_is(x, fixed || (is_published && by_that_slot(keep)), "fixed, or published and kept safe by " + slot,
                     -3);
            b.add_status(x, by_that_slot(cover), "covered by " + slot);
            const std::int64_t last = first + std::ssize(keep) - 1;
            b.add(value >= first && !(value > last), fmt::format("{} is from {} to {}", number.value.text, first, last),
                  fmt::format("{} is not from {} to {}", number.value.text, first, last), 0);
        }
        for (Atom& atom : std::span(b.scope.atoms).subspan(earlier)) atom.use = Atom::Use::Positive;
    }
}

}  // namespace

void add_automaton_predicates(ScopeBuilder& b) {
    for (int index = 0; index < std::ssize(b.signature.automata); ++index) AutomatonPredicates(b, index).add();
    if (numbers_slots(b)) add_numbered_slots(b);
}

}  // namespace smr::prover
