#include "verifier/prove/words/survey.h"

#include <algorithm>

#include "automata/events.h"
#include "verifier/semantics/flow.h"

namespace smr::prover {
namespace {

void find_steering(const System& system, Survey& survey) {
    std::vector<Term> roots;
    for (const Transition& transition : system.transitions) {
        roots.push_back(transition.guard);
        roots.insert(roots.end(), transition.universals.begin(), transition.universals.end());
    }
    for (std::vector<bool> before; before != survey.steers;) {
        before = survey.steers;
        system.terms.visit(roots, [&](Term term) {
            if (system.terms[term].op == smt::Op::Apply) survey.steers[system.terms[term].value] = true;
        });
        roots.clear();
        for (const Transition& transition : system.transitions) {
            for (const auto& [function, update] : transition.store.updates()) {
                if (survey.steers[function] && !before[function]) roots.push_back(update.body);
            }
        }
    }
}

bool is_arithmetic(const smt::Node& node) { return node.op >= smt::Op::Add && node.op <= smt::Op::Remainder; }

/// The variables of the program that a number is computed from.
void collect_operands(const Terms& terms, Term term, std::set<Term>& operands) {
    const smt::Node& node = terms[term];
    if (is_arithmetic(node)) {
        for (const Term arg : node.args) collect_operands(terms, arg, operands);
    } else if (node.op != smt::Op::Constant) {
        operands.insert(term);
    }
}

class NumberSurvey {
  public:
    NumberSurvey(System& system, Survey& survey) : system_(system), terms_(system.terms), survey_(survey) {}

    void note(Term term) {
        const smt::Node& node = terms_[term];
        for (const Term arg : is_arithmetic(node) ? Arguments() : node.args) note_pattern(arg);
        if (node.op == smt::Op::Remainder && terms_.is_constant(node.args[1])) {
            survey_.limits.insert(terms_[node.args[1]].value);
        }
        if (node.op == smt::Op::Apply && !node.args.empty() && terms_[node.args.back()].sort == Sort::Int) {
            survey_.indices.insert(node.args.back());
        }
        const bool compares = node.op == smt::Op::Less || node.op == smt::Op::Equal;
        if (compares && terms_[node.args[0]].sort == Sort::Int) note_comparison(term);
    }

  private:
    [[nodiscard]] std::optional<ir::Kind> kind_of(Term term) const {
        std::set<Term> operands;
        collect_operands(terms_, term, operands);
        if (operands.empty() || terms_[*operands.begin()].op != smt::Op::Apply) return std::nullopt;
        const int site = survey_.site_of[terms_[*operands.begin()].value];
        return site < 0 ? std::nullopt : std::optional(system_.signature.sites[site].type.kind);
    }

    void note_pattern(Term term) {
        if (!is_arithmetic(terms_[term])) return;
        std::set<Term> operands;
        collect_operands(terms_, term, operands);
        const std::optional<ir::Kind> kind = kind_of(term);
        if (operands.size() != 1 || !kind) return;
        survey_.patterns.insert({terms_.substitute(term, {{*operands.begin(), system_.signature.i}}), *kind});
    }

    void note_comparison(Term term) {
        const smt::Node& node = terms_[term];
        survey_.conditions.insert(term);
        for (int side = 0; side < 2; ++side) {
            if (kind_of(node.args[side]) != ir::Kind::Int) continue;
            const smt::Node& other = terms_[node.args[1 - side]];
            if (other.op != smt::Op::Constant) {
                survey_.orders_ints = survey_.orders_ints || node.op == smt::Op::Less;
            } else if (node.op == smt::Op::Equal) {
                survey_.values.insert(other.value);
            } else if (other.value < ir::kMaxVal) {
                survey_.limits.insert(other.value + side);  // c < x is the negation of x < c + 1
            }
        }
    }

    System& system_;
    Terms& terms_;
    Survey& survey_;
};

void survey_numbers(System& system, Survey& survey) {
    std::vector<Term> roots;
    for (const Transition& transition : system.transitions) {
        if (transition.mover != Mover::Thread) continue;
        roots.push_back(transition.guard);
        for (const auto& [function, update] : transition.store.updates()) {
            const int site = survey.site_of[function];
            if (site < 0) continue;
            if (survey.steers[function] || system.signature.sites[site].is_pointer()) roots.push_back(update.body);
            system.terms.visit({&update.body, 1}, [&](Term term) {
                const smt::Node& node = system.terms[term];
                const auto is_negative = [&](Term arg) {
                    return system.terms.is_constant(arg) && system.terms[arg].value < 0;
                };
                const bool is_int = system.signature.sites[site].type.kind == ir::Kind::Int;
                if (is_int && node.op == smt::Op::Constant && node.sort == Sort::Int) survey.values.insert(node.value);
                if (node.op == smt::Op::Subtract || (node.op == smt::Op::Add && is_negative(node.args[1]))) {
                    survey.counts_down[site] = true;
                }
            });
        }
    }
    NumberSurvey numbers(system, survey);
    system.terms.visit(roots, [&](Term term) { numbers.note(term); });
    for (const ir::Instruction& instruction : system.model.code) {
        if (std::holds_alternative<ir::Return>(instruction.action)) continue;
        for (const ir::Expr* expression : flow::expressions(instruction.action)) {
            flow::for_each_part(*expression, [&](const ir::Expr& part) {
                if (part.op == ir::Op::Constant && part.value == ir::kMaxVal) survey.has_sentinel_keys = true;
            });
        }
    }
}

std::vector<int> find_pending_exits(const System& system) {
    std::vector<int> pending(system.signature.locations.size(), -1);
    const int idle = system.signature.location_of[system.model.idle];
    for (std::vector<int> before; before != pending;) {
        before = pending;
        for (const Transition& step : system.transitions) {
            if (step.mover != Mover::Thread || step.fault || step.source == idle || pending[step.source] >= 0) continue;
            if (step.events.empty()) {
                pending[step.source] = pending[step.target];
            } else if (automata::is_exit(step.events[0])) {
                pending[step.source] = step.events[0];
            }
        }
    }
    return pending;
}

std::vector<automata::States> find_possible(const System& system, const automata::Automaton& automaton) {
    std::vector<automata::States> possible(system.signature.locations.size(),
                                           automata::States(automaton.states.size()));
    possible[0][0] = true;
    possible[0] = automata::under_interference(automaton, possible[0]);
    std::vector<automata::States> spread(possible.size());
    while (spread != possible) {
        const std::vector<automata::States> done = std::exchange(spread, possible);
        for (const Transition& step : system.transitions) {
            if (step.mover != Mover::Thread || step.fault || done[step.source] == possible[step.source]) continue;
            automata::States states = possible[step.source];
            for (const int event : step.events) {
                states = automata::under_interference(automaton, automata::after_event(automaton, states, event));
            }
            automata::States& target = possible[step.target];
            std::transform(states.begin(), states.end(), target.begin(), target.begin(), std::logical_or<>());
        }
    }
    return possible;
}

}  // namespace

Survey::Survey(System& system)
    : steers(system.terms.functions().size()),
      site_of(steers.size(), -1),
      limits{0},
      counts_down(system.signature.sites.size()),
      pending_exit(find_pending_exits(system)) {
    for (const Site& site : system.signature.sites) {
        site_of[site.value] = system.signature.index_of(site);
        if (site.mark >= 0) site_of[site.mark] = system.signature.index_of(site);
    }
    find_steering(system, *this);
    survey_numbers(system, *this);
    for (const automata::Automaton& automaton : system.model.spec.automata) {
        possible.push_back(find_possible(system, automaton));
    }
}

}  // namespace smr::prover
