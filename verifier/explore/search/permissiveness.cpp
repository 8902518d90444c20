// The automata are deterministic, so covering is a question of reachability over pairs of states.
#include "verifier/explore/search/permissiveness.h"

#include <set>

#include "automata/events.h"

namespace smr::concrete {
namespace {

/// In moves of an automaton. It keeps the analysis to a fraction of a second.
constexpr std::int64_t kComparisonBudget = 4000000;
constexpr std::size_t kMostStatesToCompare = 1000;
constexpr unsigned kThreadBits = automata::kByFirstThread | automata::kBySecondThread;

}  // namespace

Permissiveness::Permissiveness(const Model& model, const automata::Automaton& automaton)
    : model_(model),
      automaton_(automaton),
      budget_(automaton.states.size() <= kMostStatesToCompare ? kComparisonBudget : 0) {
    const unsigned own_threads = (1U << static_cast<unsigned>(automaton.threads)) - 1;
    for (int event = 0; event < std::ssize(automaton.moves); ++event) {
        for (unsigned match = 0; match < automaton.moves[event].size(); ++match) {
            if ((match & kThreadBits & ~own_threads) != 0 || (match > kThreadBits && !automaton.watches_address))
                continue;
            bool inert = true;
            for (int s = 0; s < std::ssize(automaton.states); ++s)
                inert = inert && automaton.next(s, event, match) == s;
            if (!inert || (match & automata::kByFirstThread) != 0) letters_.push_back({event, match, inert});
        }
    }
    if (budget_ > 0) reachable_ = reachable(true);
}

int Permissiveness::after(int state, const Letter& letter) const {
    if (state < 0) return state;
    const int next = automaton_.next(state, letter.event, letter.match);
    if (next != automata::kFinal) return next;
    if (letter.event == automata::kFreeEvent) return model_.subject == Subject::Structure ? kBlocked : kFault;
    return automata::is_enter(letter.event) == (model_.subject == Subject::Implementation) ? kBlocked : kFault;
}

std::optional<int> Permissiveness::pending_after(int pending, const Letter& letter) const {
    if (model_.subject != Subject::Structure || letter.event == automata::kFreeEvent ||
        (letter.match & automata::kByFirstThread) == 0) {
        return pending;
    }
    const int call = automata::call_of(letter.event);
    if (pending != (automata::is_enter(letter.event) ? kNoCall : call)) return std::nullopt;
    return automata::is_enter(letter.event) ? call : kNoCall;
}

std::vector<std::pair<int, int>> Permissiveness::reachable(bool with_naming) const {
    std::vector<std::pair<int, int>> found{{0, kNoCall}};
    std::set<std::pair<int, int>> seen(found.begin(), found.end());
    for (std::size_t i = 0; i < found.size(); ++i) {
        const auto [state, pending] = found[i];
        for (const Letter& letter : letters_) {
            const int next = after(state, letter);
            const std::optional<int> call = pending_after(pending, letter);
            if (next < 0 || !call || (!with_naming && letter.match > kThreadBits)) continue;
            if (seen.emplace(next, *call).second) found.emplace_back(next, *call);
        }
    }
    return found;
}

bool Permissiveness::can_block(int event, bool naming_the_address) const {
    for (const Letter& letter : letters_) {
        if (letter.event != event || (letter.match > kThreadBits) != naming_the_address) continue;
        for (int state = 0; state < std::ssize(automaton_.states); ++state) {
            if (after(state, letter) == kBlocked) return true;
        }
    }
    return false;
}

bool Permissiveness::covers(int state, int other, int pending_call) {
    using Question = std::tuple<int, int, int>;
    const Question first{state, other, pending_call};
    std::vector<Question> pending;
    std::set<Question> seen;
    // False if the answer is plainly no; otherwise the question is settled or queued.
    const auto ask = [&](int mine, int theirs, int call) {
        if (mine == theirs || mine == kFault || theirs == kBlocked) return true;
        if (mine < 0 || theirs < 0) return false;
        const auto answer = known_.find({mine, theirs, call});
        if (answer != known_.end()) return answer->second;
        if (seen.emplace(mine, theirs, call).second) pending.emplace_back(mine, theirs, call);
        return true;
    };
    bool holds = ask(state, other, pending_call);
    while (holds && !pending.empty()) {
        const auto [mine, theirs, call] = pending.back();
        pending.pop_back();
        budget_ -= std::ssize(letters_);
        holds = budget_ > 0;
        for (const Letter& letter : letters_) {
            const std::optional<int> next_call = pending_after(call, letter);
            if (holds && next_call) holds = ask(after(mine, letter), after(theirs, letter), *next_call);
        }
    }
    if (!holds) seen = {first};
    for (const Question& question : seen) known_[question] = holds;
    return holds;
}

bool Permissiveness::commutes(int event, bool earlier) {
    for (const Letter& mine : letters_) {
        if (mine.event != event || mine.inert) continue;
        for (const Letter& theirs : letters_) {
            // The scheme may free in the name of any thread.
            const bool same_thread = (mine.match & theirs.match & kThreadBits) != 0;
            if (theirs.inert || (same_thread && theirs.event != automata::kFreeEvent)) continue;
            // To retire an address right after its free is a fault, and so is to retire it right before: it was
            // retired.
            const bool same_address = (mine.match & theirs.match & automata::names_address(0)) != 0;
            if (earlier && same_address && event == automata::enter_event(automata::kRetire) &&
                theirs.event == automata::kFreeEvent)
                continue;
            budget_ -= std::ssize(reachable_);
            if (budget_ <= 0) return false;
            for (const auto& [state, pending] : reachable_) {
                std::optional<int> call = pending_after(pending, mine);
                if (call) call = pending_after(*call, theirs);
                const int first = after(after(state, mine), theirs);
                const int last = after(after(state, theirs), mine);
                if (call && !(earlier ? covers(first, last, *call) : covers(last, first, *call))) return false;
            }
        }
    }
    return true;
}

}  // namespace smr::concrete
