#include "verifier/prove/search/search.h"

#include <fmt/format.h>

#include <algorithm>

#include "verifier/prove/tunables.h"
#include "verifier/semantics/unroll.h"

namespace smr::prover {

StatedLemma state_lemma(const System& system, int location, std::string text) {
    if (location < 0) return {{}, "", std::move(text)};
    const Model& model = system.model;
    const int pc = system.signature.locations[location];
    if (pc == model.start) return {{}, "", "when a thread starts: " + text};
    if (pc == model.idle) return {{}, "", "between operations: " + text};
    const int operation = model.operation[pc];
    const ir::Procedure& procedure = operation < 0 ? model.program.init_thread : model.program.operations[operation];
    const auto* event = std::get_if<ir::Event>(&model.code[pc].action);
    if (!model.origins.empty() && !model.origins[pc].condition.empty())
        text = fmt::format("{}{}: {}", kWhere, model.origins[pc].condition, text);
    if (event != nullptr && event->phase == ir::Phase::Exit) text = fmt::format("within {}: {}", event->name, text);
    const Position position = model.code[pc].position.line > 0 ? model.code[pc].position : procedure.position;
    return {position, procedure.name, std::move(text)};
}

Search::Search(System& system, const Vocabulary& vocabulary, Sampler& sampler,
               std::function<void(const std::string&)> log, const Stop& stop)
    : system_(system),
      vocabulary_(vocabulary),
      sampler_(sampler),
      log_(std::move(log)),
      stop_(stop),
      locks_(system, vocabulary, sampler),
      clauses_(system, vocabulary, sampler, locks_),
      grounds_(system, vocabulary, sampler, locks_, clauses_),
      refuter_(system, vocabulary, sampler, locks_, clauses_, grounds_),
      discharger_(system, vocabulary, clauses_, grounds_, refuter_, stop),
      trials_(sampler, clauses_),
      regress_(clauses_),
      memories_(system.transitions.size()) {
    for (int index = 0; index < static_cast<int>(system.transitions.size()); ++index) {
        const Transition& transition = system.transitions[index];
        stationary_.push_back(transition.store);
        stationary_.back().forget(system.signature.location);
        writes_.push_back(0);
        for (const auto& update : transition.store.updates()) writes_.back() |= mask_of(update.first);
        if (transition.fault) safety_.duties.push_back({{{index, transition.mover != Mover::Thread}, -1, kTrue}});
    }
    for (int scope = 0; scope < static_cast<int>(vocabulary.scopes.size()); ++scope) {
        for (const Atom& hint : vocabulary.scopes[scope].hints) {
            if (const std::optional<Claim> claim = claim_of_hint(scope, hint)) hints_.push_back(*claim);
        }
    }
    restart();
}

/// A hint on another thread's variable is kept for the locations of that thread at which the samples bear it out. If
/// there is none, nothing is left of it.
std::optional<Claim> Search::claim_of_hint(int scope, const Atom& hint) {
    const std::optional<Literal> literal = clauses_.literal(scope, hint.term);
    if (!literal) return std::nullopt;
    const int clause = clauses_.intern(scope, std::array{*literal});
    return clauses_[clause].formula == kTrue ? std::nullopt : std::optional(Claim{scope, clause});
}

Term Search::before_step(int transition, Term formula, bool keeps_location) {
    const Store& store = keeps_location ? stationary_[transition] : system_.transitions[transition].store;
    return store.before_step(formula, memories_[transition][keeps_location ? 1 : 0]);
}

std::vector<Search::Duty> Search::duties_of(Claim claim) {
    Terms& terms = system_.terms;
    const Signature& signature = system_.signature;
    const Clause& clause = clauses_[claim.clause];
    const int location = vocabulary_.scopes[claim.scope].location;
    const Term own = clause.formula;
    const Term observed = instantiate(terms, signature, own, signature.other, signature.bound());
    // Interference comes first: that is where a false lemma fails without calling for others.
    std::vector<Duty> duties;
    std::vector<Duty> own_steps;
    for (int index = 0; index < static_cast<int>(system_.transitions.size()) && clause.axiom < 0; ++index) {
        const Transition& step = system_.transitions[index];
        if (step.fault) continue;
        const bool touches = (writes_[index] & clause.reads) != 0;
        // A lemma that says where another thread is does not mind where its own goes, nor whether that other thread
        // moves within the locations that it speaks of or out of them.
        const bool places_u = !clause.excused.empty();
        const auto add = [&](std::vector<Duty>& list, bool observes, Term failure) {
            if (failure != kFalse)
                list.push_back({{{index, observes}, observes ? location : -1, failure, claim.clause}});
        };
        const auto breaks = [&](Term formula) { return terms.all({formula, terms.no(before_step(index, formula))}); };
        const auto changes = [&](Term formula) { return touches && before_step(index, formula, places_u) != formula; };
        if (step.mover == Mover::Init) {
            if (location <= 0) add(duties, true, terms.no(before_step(index, observed)));
            continue;
        }
        const bool may_observe = step.mover == Mover::Scheme || location >= 0 || clause.mentions_self;
        const bool enters = places_u && step.target >= 0 && clause.excused[step.source] && !clause.excused[step.target];
        if (may_observe && (enters || changes(observed))) add(duties, true, breaks(observed));
        if (step.mover != Mover::Thread) continue;
        if (location < 0 && changes(own)) add(own_steps, false, breaks(own));
        if (location >= 0 && step.target == location)
            add(own_steps, false, terms.no(touches ? before_step(index, own, places_u) : own));
    }
    duties.insert(duties.end(), own_steps.begin(), own_steps.end());
    return duties;
}

Search::Goal& Search::goal(Claim claim) {
    const auto [place, fresh] = goals_.try_emplace(claim);
    if (fresh) place->second = {duties_of(claim), claim};
    return place->second;
}

bool Search::stands(Duty& duty) {
    if (!duty.supports) return false;
    for (const Support& support : *duty.supports) {
        if (clauses_.plausible(support.claim)) continue;
        if (!duty.lost) duty.lost = support.claim;
        ++duty.losses;
        duty.supports.reset();
        return false;
    }
    return true;
}

/// The lemma, one step earlier, that the question's failure cannot happen. Nothing if there can be none.
std::optional<Support> Search::derive(const Goal& goal, const Question& question) {
    const Signature& signature = system_.signature;
    const Transition& step = system_.transitions[question.viewpoint.first];
    if (question.viewpoint.second || !step.universals.empty() || step.source == 0 ||
        step.source == signature.location_of[system_.model.idle] || goal.way.size() >= kLongestDerivation ||
        std::count(goal.way.begin(), goal.way.end(), step.source) > 0 || locks_.is_in_loop(step.source)) {
        return std::nullopt;
    }
    Term formula = !(system_.now.of(step.guard) && question.failure);
    Binding binding = signature.bound();
    // An input of the step, such as the address that it allocates, takes the place of a bound variable that is free.
    const Binding bound = signature.bound();
    unsigned taken = bound_variables_in(system_, formula);
    std::vector<Term> inputs;
    system_.terms.visit({&formula, 1}, [&](Term part) {
        if (system_.terms[part].op == smt::Op::Variable && std::count(bound.begin(), bound.end(), part) == 0)
            inputs.push_back(part);
    });
    for (const Term input : inputs) {
        int place = kBoundVariables - 1;
        while (place >= 0 &&
               ((taken >> place & 1U) != 0 || system_.terms[bound[place]].sort != system_.terms[input].sort))
            --place;
        if (place < 0) return std::nullopt;
        taken |= 1U << place;
        binding[place] = input;
        formula = system_.terms.substitute(formula, {{input, bound[place]}});
    }
    const std::string way = "on the way to " + name_of_location(system_, std::max(step.target, 0));
    const std::string text = clauses_[question.clause].is_derived
                                 ? clauses_[question.clause].text
                                 : way + " this comes to hold: " + clauses_[question.clause].text;
    const Claim claim = clauses_.derive(step.source, formula, text, question.clause);
    if (!clauses_.plausible(claim)) return std::nullopt;
    if (std::vector<int>& own_way = this->goal(claim).way; own_way.empty()) {
        own_way = goal.way;
        own_way.push_back(step.source);
    }
    return Support{{claim.clause, signature.self, binding}, claim};
}

std::optional<std::vector<Support>> Search::show(const Goal& goal, const Question& question) {
    const bool is_derived = !goal.way.empty();
    const auto discharge = [&](Depth depth) { return discharger_.discharge(question, depth); };
    const Depth deepest = is_derived ? Depth::Likely : Depth::Doubtful;
    if (question.viewpoint.second || question.clause < clauses_.laws()) return discharge(deepest);
    const Clause& clause = clauses_[question.clause];
    const bool is_protected = clause.is_monitored || locks_.protector_of(question.failure) != kFalse;
    if (!is_protected && !is_derived && !clause.is_rule) return discharge(deepest);
    if (auto supports = is_protected || is_derived ? discharge(Depth::Reuse) : std::nullopt) return supports;
    // Little interferes with a precondition on what a lock protects, so it is a better bet than any new clause. Those
    // are for where the lock is taken, and for loops. That of a rule is a better bet than a doubtful clause.
    const int source = system_.transitions[question.viewpoint.first].source;
    if (is_protected && (locks_.held_at(source) == kFalse || locks_.is_in_loop(source)))
        return discharge(Depth::Doubtful);
    if (auto supports = is_protected ? std::nullopt : discharge(Depth::Likely)) return supports;
    if (const std::optional<Support> derived = derive(goal, question)) return std::vector{*derived};
    return discharge(deepest);
}

/// Each further answer to one question is more far-fetched than the last, so that another goal is the better bet.
bool Search::is_worn_out(const Duty& duty) const {
    return !is_stubborn_ && duty.losses >= kMostLosses && !clauses_.is_firm(duty.question.clause);
}

/// A lemma may be true and yet hard to defend, as that a node is still linked, where one that no thread can break would
/// do, as that it was linked at some time.
void Search::reconsider(Duty& duty) {
    const auto is_risky = [&](const Support& each) {
        return each.claim.clause != duty.question.clause && clauses_.is_risky(each.claim);
    };
    if (std::ranges::none_of(*duty.supports, is_risky)) return;
    clauses_.shun_risks(true);
    std::optional<std::vector<Support>> other = discharger_.discharge(duty.question, Depth::Short);
    clauses_.shun_risks(false);
    if (other) duty.supports = std::move(other);
}

/// It stops early if a run has refuted the goal itself.
void Search::answer(const Goal& goal, Duty& duty) {
    const auto holds_up = [&](const Support& support) { return trials_.try_out(support.claim.clause); };
    while (!is_worn_out(duty) && (!goal.claim || clauses_.plausible(*goal.claim))) {
        duty.supports = show(goal, duty.question);
        if (duty.supports && is_cautious_) reconsider(duty);
        if (!duty.supports || std::ranges::all_of(*duty.supports, holds_up)) return;
        duty.supports.reset();
    }
}

bool Search::work_on(Goal& goal) {
    for (Duty& duty : goal.duties) {
        if (!stands(duty)) answer(goal, duty);
        if (!duty.supports) {
            goal.failed = static_cast<int>(&duty - goal.duties.data());
            return false;
        }
        for (const Support& support : *duty.supports) clauses_.use(support.claim);
    }
    for (const Duty& duty : goal.duties) {
        for (const Support& support : *duty.supports) reach(support.claim, goal.claim);
    }
    return true;
}

/// A long clause that served only lemmas which fell is no better a bet than one that has never been tried.
void Search::drop_orphans() {
    absl::flat_hash_set<Claim> seen;
    std::vector<bool> is_needed(clauses_.size());
    std::vector<Claim> pending = hints_;
    const auto follow = [&](const Goal& goal) { goal.for_each_support([&](Claim each) { pending.push_back(each); }); };
    follow(safety_);
    while (!pending.empty()) {
        const Claim claim = pending.back();
        pending.pop_back();
        if (!clauses_.plausible(claim) || !seen.insert(claim).second) continue;
        is_needed[claim.clause] = true;
        if (const auto found = goals_.find(claim); found != goals_.end()) follow(found->second);
    }
    clauses_.drop_unless(is_needed);
}

void Search::log_consumers(Claim fallen) const {
    int left = kConsumersToLog;
    for (auto link = consumers_.find(fallen); link != consumers_.end() && left > 0;
         link = consumers_.find(link->second)) {
        if (link->second.clause == link->first.clause) continue;
        log_("  it served " + name_of(link->second));
        --left;
    }
}

/// Gives up the anchor of a regress, the claims that only pass it on from later locations, and what it called for.
void Search::abandon(Claim anchor) {
    if (log_) {
        log_(fmt::format("gave up {} (it calls for ever more far-fetched lemmas)", name_of(anchor)));
        log_consumers(anchor);
    }
    given_up_ += 2;
    ++regresses_;
    std::set<Claim> fallen{anchor};
    for (std::size_t before = 0; std::exchange(before, fallen.size()) != fallen.size();) {
        for (const auto& entry : goals_) {
            const Claim claim = entry.first;
            entry.second.for_each_support([&](Claim support) {
                const bool passes_on = support.clause == claim.clause || clauses_[support.clause].is_derived;
                if (passes_on && !clauses_.is_firm(claim.clause) && fallen.contains(support)) fallen.insert(claim);
            });
        }
    }
    clauses_.give_up(anchor);
    for (const auto& [claim, goal] : goals_) {
        if (fallen.contains(claim) || regress_.hangs_from(claim.clause, anchor)) clauses_.give_up(claim);
    }
    drop_orphans();
    restart();
}

void Search::reach(Claim claim, std::optional<Claim> consumer) {
    if (!reached_.insert(claim).second) return;
    if (consumer) consumers_[claim] = *consumer;
    regress_.note(claim, consumer);
    if (claim.scope >= vocabulary_.everywhere || clauses_[claim.clause].is_derived) {
        queue_.push_front(claim);
    } else {
        queue_.push_back(claim);
    }
}

void Search::restart() {
    reached_.clear();
    consumers_.clear();
    queue_.clear();
    safety_is_due_ = true;
    for (const Claim hint : hints_) {
        if (!clauses_.plausible(hint)) continue;
        clauses_.use(hint);
        reach(hint, std::nullopt);
    }
}

void Search::give_up(Claim claim) {
    const Goal& failed = goal(claim);
    const Duty& duty = failed.duties[failed.failed];
    const Transition& step = system_.transitions[duty.question.viewpoint.first];
    clauses_.give_up(claim);
    if (clauses_[claim.clause].is_derived) {
        restart();
        return;
    }
    ++given_up_;
    const std::vector<Row> failures =
        is_worn_out(duty) ? std::vector<Row>() : discharger_.rows_of_failure(duty.question, claim.scope);
    const bool is_observed = duty.question.viewpoint.second;
    const int source = is_observed && claim.scope < vocabulary_.everywhere ? -1 : step.source;
    const bool refuted =
        trials_.look_into({claim.scope, clauses_.literals(claim), source, failures}, duty.lost.has_value());
    // A lemma of one literal that still looks true, and falls to another thread, has a reason that cannot be said.
    if (!duty.lost && !refuted) doubt_ += is_observed && clauses_.literals(claim).size() == 1 ? 4 : 1;
    if (log_) {
        log_(fmt::format("gave up {} ({} step at line {}{}{})", name_of(claim), is_observed ? "another's" : "its own",
                         step.path.empty() ? 0 : system_.model.code[step.path.front()].position.line,
                         duty.lost ? ", after losing a lemma" : "", refuted ? ", false on a sample" : ""));
        log_consumers(claim);
    }
    // No lemma rules the counterexample out, so none that fails right after it can be shown. Its rows dismiss them all.
    for (const Row& row : failures) sampler_.suppose(claim.scope, row);
    drop_orphans();
    restart();
}

std::string Search::name_of(Claim claim) const {
    const StatedLemma lemma = stated(claim);
    return (lemma.position.line > 0 ? fmt::format("at line {}: ", lemma.position.line) : "everywhere: ") + lemma.text;
}

Search::Status Search::advance() {
    if (safety_is_due_) {
        safety_is_due_ = false;
        if (work_on(safety_)) return Status::Unfinished;
        safety_is_due_ = true;
        return stop_.raised() ? Status::Unfinished : Status::Failed;
    }
    for (const std::int64_t before = checks(); !queue_.empty() && checks() == before;) {
        const Claim claim = queue_.front();
        if (const std::optional<Claim> anchor = regress_.overloaded_anchor(claim, most_far_fetched_)) {
            abandon(*anchor);
        } else if (clauses_.plausible(claim) && work_on(goal(claim))) {
            std::erase(queue_, claim);
            continue;
        } else if (!clauses_.plausible(claim)) {
            restart();
        } else if (!stop_.raised()) {
            give_up(claim);
        }
        return Status::Unfinished;
    }
    return queue_.empty() ? Status::Found : Status::Unfinished;
}

Invariant Search::invariant() {
    Invariant result;
    std::map<int, int> numbers;
    std::set<int> general;
    for (const Claim claim : std::set(reached_.begin(), reached_.end())) {
        const Clause& clause = clauses_[claim.clause];
        if (clause.axiom >= 0) continue;
        const auto [place, fresh] = numbers.try_emplace(claim.clause, result.lemmas.size());
        if (fresh) result.lemmas.push_back({clause.formula, {}, clause.text});
        std::vector<int>& locations = result.lemmas[place->second].locations;
        if (claim.scope >= vocabulary_.everywhere) general.insert(claim.clause);
        locations.push_back(claim.scope);
        if (general.contains(claim.clause)) locations.clear();
    }
    std::map<Viewpoint, std::set<Instance>> instances;
    const auto gather = [&](const Goal& shown) {
        for (const Duty& duty : shown.duties) {
            for (const Support& support : duty.supports.value()) {
                const int axiom = clauses_[support.use.clause].axiom;
                instances[duty.question.viewpoint].insert({axiom >= 0,
                                                           axiom >= 0 ? axiom : numbers.at(support.use.clause),
                                                           support.use.thread, support.use.binding});
            }
        }
    };
    gather(safety_);
    for (const Claim claim : reached_) gather(goal(claim));
    for (const auto& [viewpoint, set] : instances) result.instances[viewpoint].assign(set.begin(), set.end());
    return result;
}

StatedLemma Search::stated(Claim claim) const {
    return state_lemma(system_, vocabulary_.scopes[claim.scope].location, clauses_[claim.clause].text);
}

std::vector<StatedLemma> Search::unproved_hints() {
    std::vector<StatedLemma> result;
    for (int scope = 0; scope < static_cast<int>(vocabulary_.scopes.size()); ++scope) {
        for (const Atom& hint : vocabulary_.scopes[scope].hints) {
            const std::optional<Claim> claim = claim_of_hint(scope, hint);
            const bool fell = claim ? !clauses_.plausible(*claim) : hint.term != kTrue;
            if (fell) result.push_back(state_lemma(system_, vocabulary_.scopes[scope].location, hint.holds));
        }
    }
    return result;
}

bool Search::is_settled(Duty& duty, std::set<Claim>& seen) {
    if (!stands(duty)) return false;
    return std::all_of(duty.supports->begin(), duty.supports->end(), [&](const Support& support) {
        if (!seen.insert(support.claim).second) return true;
        const auto found = goals_.find(support.claim);
        if (found == goals_.end()) return false;
        std::vector<Duty>& duties = found->second.duties;
        return std::all_of(duties.begin(), duties.end(), [&](Duty& next) { return is_settled(next, seen); });
    });
}

/// Follows the lemmas that fell back to the first, whose failure names the step that is in the way.
OpenCheck Search::explain(const Duty& duty) {
    const Transition& faulty = system_.transitions[duty.question.viewpoint.first];
    OpenCheck check{faulty.fault.value(), system_.model.code[faulty.path.back()].position};
    std::set<Claim> seen;
    for (std::optional<Claim> lost = duty.lost; lost && seen.insert(*lost).second;) {
        const auto found = goals_.find(*lost);
        const bool has_failed = found != goals_.end() && found->second.failed >= 0;
        // No hint can stand within a call or between operations, or state a precondition.
        const StatedLemma fact = stated(*lost);
        const bool can_be_pasted = !clauses_[lost->clause].is_derived &&
                                   (fact.text == clauses_[lost->clause].text || fact.text.starts_with(kWhere));
        if ((has_failed && can_be_pasted) || !check.missing) check.missing = fact;
        if (!has_failed) break;
        const Duty& cause = found->second.duties[found->second.failed];
        const Transition& step = system_.transitions[cause.question.viewpoint.first];
        check.breaking_step = step.path.empty() ? Position{} : system_.model.code[step.path.front()].position;
        check.breaker = step.mover == Mover::Scheme       ? "the scheme"
                        : cause.question.viewpoint.second ? "another thread"
                                                          : "this thread";
        lost = cause.lost;
    }
    return check;
}

std::vector<OpenCheck> Search::open_checks() {
    std::vector<OpenCheck> open;
    const auto add = [&](const Duty& duty) {
        const OpenCheck check = explain(duty);
        const auto same = [&](const OpenCheck& other) {
            return other.fault == check.fault && other.position.line == check.position.line;
        };
        if (std::none_of(open.begin(), open.end(), same)) open.push_back(check);
    };
    if (safety_.failed >= 0) add(safety_.duties[safety_.failed]);
    std::set<Claim> settled;
    for (Duty& duty : safety_.duties) {
        if (open.size() >= kMostOpenChecks || is_settled(duty, settled)) continue;
        settled.clear();
        add(duty);
    }
    return open;
}

}  // namespace smr::prover
