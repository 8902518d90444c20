#include "verifier/smt/quick/sat.h"

#include <algorithm>

namespace smr::smt::quick {
namespace {

constexpr int kConflictsOfARestart = 100;

}  // namespace

void Sat::clear() {
    values_.clear();
    watchers_.clear();
    variables_.clear();
    clauses_.clear();
    trail_.clear();
    levels_.clear();
    propagated_ = accepted_ = 0;
    first_ = last_ = cursor_ = kNone;
    is_contradictory_ = false;
    assign(add_variable(false), kNone);
}

Lit Sat::add_variable(bool is_atom) {
    const int variable = static_cast<int>(variables_.size());
    variables_.push_back({.before = last_, .priority = -variable, .is_atom = is_atom});
    (last_ == kNone ? first_ : variables_[last_].after) = variable;
    last_ = variable;
    if (cursor_ == kNone) cursor_ = variable;
    for (int sign = 0; sign < 2; ++sign) {
        values_.push_back(0);
        watchers_.push_back(kNone);
    }
    return 2 * variable;
}

void Sat::assign(Lit lit, int reason) {
    values_[lit] = 1;
    values_[negated(lit)] = -1;
    about(lit).level = level();
    about(lit).reason = reason;
    trail_.push_back(lit);
}

int Sat::store(std::span<const Lit> clause) {
    const int place = static_cast<int>(clauses_.size());
    clauses_.push_back(static_cast<int>(clause.size()));
    for (const Lit watched : clause.first(2)) clauses_.push_back(std::exchange(watchers_[watched], place));
    for (const Lit lit : clause) clauses_.push_back(lit);
    return place;
}

void Sat::add_clause(std::span<const Lit> clause) {
    scratch_.clear();
    for (const Lit lit : clause) {
        if (is_true(lit)) return;
        if (is_open(lit) && std::find(scratch_.begin(), scratch_.end(), lit) == scratch_.end()) scratch_.push_back(lit);
    }
    if (scratch_.empty()) is_contradictory_ = true;
    if (scratch_.size() == 1) assign(scratch_[0], kNone);
    if (scratch_.size() > 1) store(scratch_);
}

/// Of a literal that has become false.
bool Sat::visit_watchers(Lit lit) {
    for (int* link = &watchers_[lit]; *link != kNone;) {
        const int place = *link;
        int* const clause = &clauses_[place];
        Lit* const lits = clause + kHeader;
        const int own = lits[0] == lit ? 0 : 1;
        const Lit partner = lits[1 - own];
        int spare = is_true(partner) ? clause[0] : 2;
        while (spare < clause[0] && values_[lits[spare]] < 0) ++spare;
        if (spare < clause[0]) {
            std::swap(lits[own], lits[spare]);
            *link = std::exchange(clause[1 + own], std::exchange(watchers_[lits[own]], place));
            continue;
        }
        if (values_[partner] < 0) {
            for (const Lit each : std::span(lits, clause[0])) conflict_.push_back(negated(each));
            return false;
        }
        if (is_open(partner)) assign(partner, place);
        link = &clause[1 + own];
    }
    return true;
}

bool Sat::propagate() {
    conflict_.clear();
    while (accepted_ < trail_.size()) {
        while (propagated_ < trail_.size()) {
            if (!visit_watchers(negated(trail_[propagated_++]))) return false;
        }
        const Lit lit = trail_[accepted_++];
        if (about(lit).is_atom && about(lit).reason != kByTheory && !theory_.accept(lit, conflict_)) return false;
    }
    return true;
}

void Sat::open_level() {
    levels_.push_back(static_cast<int>(trail_.size()));
    theory_.open_level();
}

void Sat::return_to(int level) {
    if (level >= this->level()) return;
    for (const Lit lit : std::span(trail_).subspan(levels_[level])) {
        values_[lit] = values_[negated(lit)] = 0;
        about(lit).was_true = is_positive(lit);
        if (cursor_ == kNone || about(lit).priority > variables_[cursor_].priority) cursor_ = variable_of(lit);
    }
    trail_.resize(levels_[level]);
    propagated_ = accepted_ = trail_.size();
    levels_.resize(level);
    theory_.return_to(level);
}

void Sat::add_causes(Lit lit, std::vector<Lit>& causes) {
    const int reason = about(lit).reason;
    if (reason == kByTheory) theory_.explain(lit, causes);
    if (reason < 0) return;
    for (const Lit each : std::span(&clauses_[reason + kHeader], clauses_[reason])) {
        if (each != lit) causes.push_back(negated(each));
    }
}

void Sat::move_to_front(int variable) {
    if (variable == first_) return;
    Variable& moved = variables_[variable];
    if (cursor_ == variable) cursor_ = moved.before;
    variables_[moved.before].after = moved.after;
    (moved.after == kNone ? last_ : variables_[moved.after].before) = moved.before;
    moved.priority = variables_[first_].priority + 1;
    moved.before = kNone;
    moved.after = first_;
    variables_[first_].before = variable;
    first_ = variable;
}

void Sat::favour(Lit lit) {
    move_to_front(variable_of(lit));
    about(lit).was_true = is_positive(lit);
    cursor_ = first_;
}

/// Whether the other literals of the clause that is being learned imply this one.
bool Sat::is_redundant(Lit lit) {
    const int reason = about(lit).reason;
    if (reason < 0) return false;
    const std::span lits(&clauses_[reason + kHeader], clauses_[reason]);
    return std::all_of(lits.begin(), lits.end(), [&](Lit each) { return about(each).seen || about(each).level == 0; });
}

/// Resolves the conflict back to the first literal of this level that causes it alone, and jumps back.
void Sat::learn() {
    std::vector<Lit>& learned = scratch_;
    learned.assign(1, kTruth);
    involved_.clear();
    std::size_t place = trail_.size();
    for (int open = 0;;) {
        for (const Lit cause : conflict_) {
            Variable& variable = about(cause);
            if (variable.level == 0 || std::exchange(variable.seen, true)) continue;
            involved_.push_back(variable_of(cause));
            if (variable.level == level()) ++open;
            if (variable.level < level()) learned.push_back(negated(cause));
        }
        while (!about(trail_[--place]).seen) {
        }
        if (--open == 0) break;
        conflict_.clear();
        add_causes(trail_[place], conflict_);
    }
    learned[0] = negated(trail_[place]);
    learned.erase(std::remove_if(learned.begin() + 1, learned.end(), [&](Lit lit) { return is_redundant(lit); }),
                  learned.end());
    std::sort(involved_.begin(), involved_.end(),
              [&](int a, int b) { return variables_[a].priority < variables_[b].priority; });
    for (const int variable : involved_) {
        variables_[variable].seen = false;
        if (variables_[variable].level > 1) move_to_front(variable);
    }
    const auto is_earlier = [&](Lit a, Lit b) { return about(a).level < about(b).level; };
    if (learned.size() > 1) std::swap(learned[1], *std::max_element(learned.begin() + 1, learned.end(), is_earlier));
    return_to(learned.size() > 1 ? about(learned[1]).level : 0);
    assign(learned[0], learned.size() > 1 ? store(learned) : kNone);
}

/// Follows a conflict among the assumptions back to them.
void Sat::trace_core() {
    involved_.clear();
    while (!conflict_.empty()) {
        const Lit lit = conflict_.back();
        conflict_.pop_back();
        if (about(lit).level == 0 || std::exchange(about(lit).seen, true)) continue;
        involved_.push_back(variable_of(lit));
        if (about(lit).reason == kNone) core_.push_back(lit);
        add_causes(lit, conflict_);
    }
    for (const int variable : involved_) variables_[variable].seen = false;
}

/// All are on level 1. Each is propagated before the next, so that a core has early ones where it can.
bool Sat::assume(std::span<const Lit> assumptions) {
    open_level();
    for (const Lit lit : assumptions) {
        if (is_true(negated(lit))) {
            core_.push_back(lit);
            conflict_.assign(1, negated(lit));
            return false;
        }
        if (is_open(lit)) assign(lit, kNone);
        if (!propagate()) return false;
    }
    return true;
}

bool Sat::decide() {
    while (cursor_ != kNone && !is_open(2 * cursor_)) cursor_ = variables_[cursor_].after;
    if (cursor_ == kNone) return false;
    const Variable& variable = variables_[cursor_];
    const Lit lit = 2 * cursor_ + (variable.was_true ? 0 : 1);
    open_level();
    assign(variable.is_atom ? theory_.prefer(lit) : lit, kNone);
    return true;
}

Answer Sat::solve(std::span<const Lit> assumptions, int most_conflicts) {
    core_.clear();
    rewind();
    for (int conflicts = 0; !is_contradictory_;) {
        if (propagate() && (level() > 0 || assume(assumptions))) {
            if (!decide()) return Answer::Satisfiable;
            continue;
        }
        is_contradictory_ = level() == 0;
        if (level() <= 1) {
            trace_core();
            break;
        }
        if (++conflicts > most_conflicts) return Answer::Unknown;
        learn();
        if (conflicts % kConflictsOfARestart == 0) return_to(1);
    }
    return Answer::Unsatisfiable;
}

}  // namespace smr::smt::quick
