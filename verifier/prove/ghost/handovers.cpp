#include "verifier/prove/ghost/handovers.h"

#include <fmt/format.h>

#include <map>

#include "automata/events.h"
#include "verifier/prove/predicates/scope_builder.h"

namespace smr::prover {
namespace {

/// Whether this event of one of the two threads can lead into the states.
bool leads_into(const automata::Automaton& automaton, const automata::States& states, int event, unsigned thread) {
    for (unsigned match = thread; match < automaton.moves[event].size(); match += automata::names_address(0)) {
        for (int state = 0; state < std::ssize(states); ++state) {
            const int next = automaton.next(state, event, match);
            if (!states[state] && next != automata::kFinal && states[next]) return true;
        }
    }
    return false;
}

/// The ways in which a program may tell readers not to go on from n, each with its words.
std::vector<std::pair<Formula, std::string>> flags_of_n(const ScopeBuilder& b) {
    std::vector<std::pair<Formula, std::string>> flags;
    for (const Access& field : b.tested) {
        if (field.args != Arguments{b.signature.n}) continue;
        const Named& x = field.value;
        if (x.mark != kFalse) flags.emplace_back(b.now.of(x.mark), x.text + " is marked");
        if (b.survey.is_flag(*field.site)) flags.emplace_back(b(x).is_set(), x.text + " is set");
    }
    return flags;
}

}  // namespace

Handovers::Handovers(const GhostContext& context, const Ownership& ownership)
    : GhostState(context), ownership_(ownership) {
    for (const int automaton : model.subject == Subject::Structure ? plan.handovers : std::vector<int>()) {
        if (const std::optional<automata::Handover> found = automata::handover_of(model.spec.automata[automaton]))
            channels_.push_back(
                {*found, automaton, terms.declare({"ghost.giver", {Sort::Thread, Sort::Address}, Sort::Thread})});
    }
}

Arguments Handovers::copy(const Channel& channel, Term giver, Term taker, Term x) {
    return channel.giver == automata::kByFirstThread ? Arguments{giver, taker, x} : Arguments{taker, giver, x};
}

Formula Handovers::keeps(const Store& store, const Channel& channel, Term giver, Term taker, Term x) const {
    return store.of(giver).differs(signature.nobody) &&
           is_guaranteed(signature, store, channel.automaton, channel.taken, copy(channel, giver, taker, x), x);
}

std::vector<int> Handovers::ending_events(int automaton, const automata::Guarantee& set, unsigned own) const {
    std::vector<int> events;
    for (int event = automata::kFreeEvent + 1; event < automata::event_count(model.spec); ++event) {
        if (automata::gives_up(model.spec.automata[automaton], set, event, own)) events.push_back(event);
    }
    return events;
}

Formula Handovers::is_taken_over(const Store& store, int automaton, const automata::Guarantee& set, Term x) const {
    Formula taken = store.of(kFalse);
    for (const Channel& channel : channels_) {
        if (ending_events(channel.automaton, channel.taken, channel.taker) ==
            ending_events(automaton, set, automata::kOwnEvent))
            taken = taken || keeps(store, channel, store(channel.giver_of, {signature.self, x}), signature.self, x);
    }
    return taken;
}

void Handovers::on_free(Store& store, Term address) const {
    for (const Channel& channel : channels_) store.clear(channel.giver_of, {signature.any_thread[0], address});
}

void Handovers::on_event(Store& store, const SymbolicEvent& event) const {
    if (event.thread != signature.self) return;
    const Term a = signature.any_address[0];
    for (const Channel& channel : channels_) {
        const auto offer = [&](Term giver, Term taker) {
            const Formula has_one = keeps(store, channel, store(channel.giver_of, {taker, a}), taker, a);
            store.write(channel.giver_of, {taker, a}, giver, !has_one && keeps(store, channel, giver, taker, a));
        };
        if (leads_into(rules(channel), channel.taken.retired, event.event, channel.giver))
            offer(event.thread, signature.any_thread[0]);
        if (!leads_into(rules(channel), channel.taken.retired, event.event, channel.taker)) continue;
        for (const Term node : event.nearby) offer(store(ownership_.main().owner, {node}), event.thread);
    }
}

void Handovers::add_partners(Term thread, Term address, std::vector<Term>& partners) const {
    if (!channels_.empty()) partners.push_back(terms.apply(ownership_.main().owner, {signature.n}));
    for (const Channel& channel : channels_) partners.push_back(terms.apply(channel.giver_of, {thread, address}));
}

/// What this thread, as a giver, would keep for any other if it were live.
void Handovers::add_loans(ScopeBuilder& b, const Group& group) const {
    const int exit = b.survey.pending_exit[b.scope.location];
    for (const Named& x : b.bases) {
        if (b.is_bound(x)) continue;
        Formula covered = b.now.of(kTrue);
        for (const Channel* channel : group) {
            const automata::States& lent = channel->lent.unretired;
            covered = covered &&
                      b.now(signature.automata[channel->automaton], copy(*channel, signature.self, signature.u, x.term))
                          .in(exit < 0 ? lent : automata::before_event(rules(*channel), lent, exit, channel->giver));
        }
        b.add_rule(b(x).is_null() || b.now.of(signature.u).equals(signature.self) || covered,
                   fmt::format("{} is null or offered to every other thread by {}{}", x.text, rules(*group[0]).name,
                               exit < 0 ? "" : " once the call returns"),
                   x.cost);
    }
}

/// Within a call by which this thread may take an address over: that the copies of all givers have seen it named.
void Handovers::add_requests(ScopeBuilder& b, const Channel& channel, int exit) const {
    const automata::Automaton& automaton = rules(channel);
    const int call = automata::call_of(exit);
    if (model.spec.calls[call].arguments == 0 || !leads_into(automaton, channel.taken.retired, exit, channel.taker))
        return;
    automata::States asked(automaton.states.size());
    for (const int next : automaton.moves[automata::enter_event(call)][channel.taker | automata::names_address(0)]) {
        if (next != automata::kFinal) asked[next] = true;
    }
    asked = automata::under_interference(automaton, asked, channel.taker);
    // A lemma has instances for named threads only, so it speaks of the unlinkers itself.
    Arguments givers{signature.u};
    const Forest& forest = ownership_.main();
    for (const Access& node : b.variables) {
        if (node.site->is_pointer() && node.args == Arguments{signature.self})
            givers.push_back(
                forest.linked(b.now, node.value.term).select(signature.nobody, b.now(forest.owner, {node.value.term})));
    }
    for (const Named& x : b.bases) {
        if (b.is_bound(x)) continue;
        Formula is_seen = b.now.of(kTrue);
        for (const Term giver : givers) {
            const Formula is_another =
                b.now.of(giver).differs(signature.nobody) && b.now.of(giver).differs(signature.self);
            is_seen = is_seen && is_another.implies(b.now(signature.automata[channel.automaton],
                                                          copy(channel, giver, signature.self, x.term))
                                                        .in(asked));
        }
        b.add_rule(b(x).is_null() || is_seen,
                   fmt::format("{} is null or asked of every other thread in {}", x.text, automaton.name), x.cost);
    }
}

/// The thread that unlinked n answers for what n points to: it lends that, or has cut it out too and not yet retired
/// it.
void Handovers::add_link_rules(ScopeBuilder& b, const Group& group, const Access& link) const {
    const Forest& forest = ownership_.main();
    const Term next = link.value.term;
    const Formula unlinker = b.now(forest.owner, {signature.n});
    Formula is_lent = b.now.of(kTrue);
    for (const Channel* channel : group)
        is_lent = is_lent && is_guaranteed(signature, b.now, channel->automaton, channel->lent,
                                           copy(*channel, unlinker, signature.self, next), next);
    const Formula is_with_n = forest.owned_by(b.now, next, unlinker) && b.is_live(next);
    const Formula is_kept =
        unlinker.differs(signature.nobody) && (unlinker.equals(signature.self) || b(link.value).is_null() ||
                                               ((is_lent || is_with_n) && !b.now(ownership_.fresh, {next})));
    const Formula holds = ownership_.is_unlinked(b.now, signature.n).implies(is_kept);
    const std::string words =
        fmt::format("if another thread has unlinked n, it keeps {} by {}", link.value.text, rules(*group[0]).name);
    b.add_rule(holds, words);
    for (const auto& [is_set, flag] : flags_of_n(b))
        b.add_rule(is_set || holds, fmt::format("{}, unless {}", words, flag));
}

void Handovers::add_predicates(ScopeBuilder& b) const {
    if (channels_.empty()) return;
    std::map<std::vector<int>, Group> groups;
    for (const Channel& channel : channels_) {
        groups[ending_events(channel.automaton, channel.lent, channel.giver)].push_back(&channel);
        if (!b.is_everywhere() && b.survey.pending_exit[b.scope.location] >= 0)
            add_requests(b, channel, b.survey.pending_exit[b.scope.location]);
    }
    for (const auto& [events, group] : groups) {
        if (!b.is_everywhere()) add_loans(b, group);
        for (const Access& link : b.is_everywhere() ? b.fields_of(b.any_node()) : std::vector<Access>()) {
            if (link.site->is_pointer()) add_link_rules(b, group, link);
        }
    }
    // A giver may end its loan once it has flagged all that it unlinked.
    const Named& n = b.any_node();
    const Formula is_mine =
        ownership_.is_unlinked(b.now, n.term) && b.now(ownership_.main().owner, {n.term}).equals(signature.self);
    for (const auto& [is_set, flag] : b.is_everywhere() ? decltype(flags_of_n(b))() : flags_of_n(b)) {
        const std::string words = "if this thread has unlinked n, " + flag;
        b.add_rule(is_mine.implies(is_set), words);
        for (const Named& x : b.bases) {
            if (b.is_bound(x)) continue;
            b.add_rule(is_mine.implies(is_set || ownership_.main().reaches(b.now, x.term, n.term)),
                       fmt::format("{} or {} reaches n", words, x.text), x.cost);
        }
    }
}

}  // namespace smr::prover
