#include "verifier/prove/predicates/quantities.h"

#include <algorithm>
#include <map>
#include <numeric>

namespace smr::prover {
namespace {

bool is_arithmetic(const smt::Node& node) { return node.op >= smt::Op::Add && node.op <= smt::Op::Remainder; }

bool compares_numbers(const Terms& terms, const smt::Node& node) {
    return (node.op == smt::Op::Less || node.op == smt::Op::Equal) && terms[node.args[0]].sort == Sort::Int;
}

/// The variables and inputs that a number is computed from.
void collect_operands(const Terms& terms, Term term, std::set<Term>& operands, std::set<Term>& seen) {
    if (!seen.insert(term).second) return;
    const smt::Node& node = terms[term];
    if (is_arithmetic(node) || node.op == smt::Op::Ite) {
        for (const Term arg : node.args) {
            if (terms[arg].sort == Sort::Int) collect_operands(terms, arg, operands, seen);
        }
    } else if (node.op != smt::Op::Constant) {
        operands.insert(term);
    }
}

}  // namespace

class Quantities::Reader {
  public:
    Reader(Quantities& result, System& system) : result_(result), system_(system), terms_(system.terms) {}

    void read(const std::vector<bool>& steers, const std::vector<bool>& counts_down) {
        std::vector<Term> roots;
        std::vector<std::pair<int, Term>> assignments;
        for (const Transition& step : system_.transitions) {
            if (step.mover == Mover::Thread) roots.push_back(step.guard);
            for (const Site& site : system_.signature.sites) {
                if (!step.store.changes(site.value) || !(steers[site.value] || site.is_pointer())) continue;
                const Term body = step.store.updates().at(site.value).body;
                if (step.mover == Mover::Thread) roots.push_back(body);
                if (terms_[body].sort == Sort::Int) assignments.emplace_back(site.value, body);
            }
        }
        for (const auto& [function, body] : assignments) unite(function, body);
        terms_.visit(roots, [&](Term term) {
            const smt::Node& node = terms_[term];
            if (!compares_numbers(terms_, node)) return;
            for (const Term side : node.args) unite(std::max(source(node.args[0]), source(node.args[1])), side);
        });
        unite_depths(counts_down);
        unite_seats(roots);
        for (const auto& [function, body] : assignments) note_value(quantity(function), body);
        note_inputs();
        terms_.visit(roots, [&](Term term) { note(term); });
        note_written_indices();
        note_sizes();
        if (system_.model.subject == Subject::Implementation) find_clocks(assignments, counts_down);
        find_remainders(assignments);
        // Among the few threads of a sample, one seat is often next to another.
        for (const Term seat : result_.seats) quantity(source(seat)).patterns.clear();
    }

  private:
    [[nodiscard]] std::set<Term> operands(Term term) const {
        std::set<Term> found;
        std::set<Term> seen;
        collect_operands(terms_, term, found, seen);
        return found;
    }

    /// One of the functions that a number is computed from, or -1.
    [[nodiscard]] int source(Term term) const {
        for (const Term operand : operands(term)) {
            if (terms_[operand].op == smt::Op::Apply) return static_cast<int>(terms_[operand].value);
        }
        return -1;
    }

    Quantity& quantity(int function) { return function < 0 ? unused_ : result_.quantities_[result_.leader(function)]; }

    void unite(int function, Term term) {
        for (const Term operand : operands(term)) {
            if (terms_[operand].op != smt::Op::Apply) continue;
            result_.leaders_[result_.leader(static_cast<int>(terms_[operand].value))] = result_.leader(function);
        }
    }

    /// A thread's counters that go up and down, such as its depth of nesting and its client's, may move in step.
    void unite_depths(const std::vector<bool>& counts_down) {
        int first = -1;
        for (const Site& site : system_.signature.sites) {
            const bool lasts =
                site.storage == ir::Storage::Local && system_.model.program.locals[site.variable].per_thread;
            if (!lasts || !counts_down[system_.signature.index_of(site)]) continue;
            if (first < 0) first = site.value;
            result_.leaders_[result_.leader(site.value)] = result_.leader(first);
        }
    }

    /// Whether a local is only ever given the value of the seat, of another such local, or zero.
    [[nodiscard]] bool is_copy_of(Term seat, Term local, int depth = 0) const {
        if (local == seat) return true;
        const smt::Node& node = terms_[local];
        if (node.op != smt::Op::Apply || node.args != Arguments{system_.signature.self} || depth > 3) return false;
        bool is_assigned = false;
        for (const Transition& step : system_.transitions) {
            const Term value =
                step.mover == Mover::Thread ? step.store.read(static_cast<int>(node.value), node.args) : local;
            if (value == local || value == terms_.number(0)) continue;
            if (!is_copy_of(seat, value, depth + 1)) return false;
            is_assigned = true;
        }
        return is_assigned;
    }

    /// Those of the indices that are computed from the seat alone, written in terms of it.
    [[nodiscard]] std::set<Term> indices_by(Term seat, const std::set<Term>& indices) const {
        std::set<Term> own;
        for (const Term index : indices) {
            const std::set<Term> from = operands(index);
            if (from.size() != 1 || !is_copy_of(seat, *from.begin())) continue;
            const Term general = terms_.substitute(index, {{*from.begin(), seat}});
            if (terms_[general].op != smt::Op::Remainder) own.insert(general);
        }
        return own;
    }

    /// A scan over an array in which each thread has its seat says how far it has come by comparing the two indices.
    void unite_seats(const std::vector<Term>& roots) {
        std::map<std::int64_t, std::set<Term>> by_array;
        terms_.visit(roots, [&](Term term) {
            const smt::Node& node = terms_[term];
            if (node.op == smt::Op::Apply && node.args.size() == 1 && terms_[node.args[0]].sort == Sort::Int)
                by_array[node.value].insert(node.args[0]);
        });
        for (const Transition& step : system_.transitions) {
            for (const auto& [function, update] : step.store.updates()) {
                for (const Arguments& region : update.regions) {
                    if (region.size() == 1 && terms_[region[0]].sort == Sort::Int) by_array[function].insert(region[0]);
                }
            }
        }
        for (const Site& site : system_.signature.sites) {
            if (site.storage != ir::Storage::Local || site.indexed || site.type.kind != ir::Kind::Int ||
                !system_.model.program.locals[site.variable].per_thread)
                continue;
            const Term seat = terms_.apply(site.value, {system_.signature.self});
            for (const auto& [array, indices] : by_array) {
                const std::set<Term> own = indices_by(seat, indices);
                if (own.empty()) continue;
                result_.seats.insert(seat);
                result_.seat_indices.insert(own.begin(), own.end());
                result_.indices.insert(own.begin(), own.end());
                for (const Term index : indices) unite(site.value, index);
            }
        }
        for (const Term seat : result_.seats) {
            quantity(source(seat)).has_seats = true;
            quantity(source(seat)).is_ordered = true;
        }
    }

    void note_value(Quantity& target, Term body) {
        std::set<Term> seen;
        for (std::vector<Term> pending{body}; !pending.empty();) {
            const Term term = pending.back();
            pending.pop_back();
            if (!seen.insert(term).second) continue;
            const smt::Node& node = terms_[term];
            if (node.op == smt::Op::Constant) target.values.insert(node.value);
            if (node.op == smt::Op::Add || node.op == smt::Op::Subtract) target.is_counted = true;
            if (node.op == smt::Op::Ite) pending.insert(pending.end(), {node.args[1], node.args[2]});
        }
    }

    void note_written_indices() {
        for (const Transition& step : system_.transitions) {
            for (const auto& [function, update] : step.store.updates()) {
                for (const Arguments& region :
                     step.mover == Mover::Thread ? update.regions : std::vector<Arguments>()) {
                    const bool is_index =
                        !region.empty() && terms_[region.back()].sort == Sort::Int && source(region.back()) >= 0;
                    if (is_index && terms_.functions()[function].range == Sort::Address)
                        result_.indices.insert(region.back());
                }
            }
        }
    }

    /// The functions whose values may flow into this one, itself among them.
    [[nodiscard]] std::set<int> sources_of(int function, const std::vector<std::pair<int, Term>>& assignments) const {
        std::set<int> sources{function};
        for (std::size_t before = 0; before != sources.size();) {
            before = sources.size();
            for (const auto& [target, body] : assignments) {
                for (const Term operand : sources.contains(target) ? operands(body) : std::set<Term>()) {
                    if (terms_[operand].op == smt::Op::Apply) sources.insert(static_cast<int>(terms_[operand].value));
                }
            }
        }
        return sources;
    }

    /// Whether the program compares two numbers of this kind.
    [[nodiscard]] bool measures_spans(const Site& site) const {
        return std::ranges::any_of(result_.conditions, [&](Term condition) {
            std::set<Term> from = operands(terms_[condition].args[0]);
            from.merge(operands(terms_[condition].args[1]));
            const auto is_alike = [&](Term x) {
                return terms_[x].op == smt::Op::Apply &&
                       result_.are_alike(static_cast<int>(terms_[x].value), site.value);
            };
            return terms_[condition].op == smt::Op::Less && std::ranges::count_if(from, is_alike) > 1;
        });
    }

    /// A clock is a global that is added to and never reduced, and whose readings are kept in other shared places or
    /// held against each other.
    void find_clocks(const std::vector<std::pair<int, Term>>& assignments, const std::vector<bool>& counts_down) {
        const std::vector<Site>& sites = system_.signature.sites;
        const auto is_given = [&](const Site& site, smt::Op op) {
            return std::any_of(assignments.begin(), assignments.end(), [&](const auto& assignment) {
                const smt::Node& body = terms_[assignment.second];
                // The next value may wait in a local for its CAS.
                const bool waits = op == smt::Op::Add && site.is_local() && body.op == smt::Op::Ite;
                return assignment.first == site.value && (waits ? terms_[body.args[1]] : body).op == op;
            });
        };
        const auto only_grows = [&](const Site& clock) {
            const std::set<int> sources = sources_of(clock.value, assignments);
            const auto is_made_by = [&](smt::Op op) {
                return std::any_of(sites.begin(), sites.end(), [&](const Site& site) {
                    return sources.contains(site.value) && is_given(site, op);
                });
            };
            return is_made_by(smt::Op::Add) && !is_made_by(smt::Op::Subtract) && !is_made_by(smt::Op::Remainder);
        };
        for (const bool adds_at_once : {true, false}) {
            for (const Site& site : sites) {
                Quantity& kind = quantity(site.value);
                const auto keeps_reading = [&](const Site& other) {
                    return &other != &site && !other.is_local() && result_.are_alike(site.value, other.value);
                };
                if (!site.is_global() || site.indexed || site.type.kind != ir::Kind::Int || !kind.is_counted ||
                    (kind.has_seats && kind.moduli.empty()) || counts_down[system_.signature.index_of(site)] ||
                    is_given(site, smt::Op::Remainder) ||
                    (adds_at_once ? !is_given(site, smt::Op::Add) : kind.is_clock || !only_grows(site)) ||
                    (std::none_of(sites.begin(), sites.end(), keeps_reading) && !measures_spans(site))) {
                    continue;
                }
                kind.is_clock = true;
                result_.clocks.push_back(system_.signature.index_of(site));
            }
        }
    }

    void find_remainders(const std::vector<std::pair<int, Term>>& assignments) {
        std::set<int> others;
        for (const auto& [function, body] : assignments) {
            const smt::Node& update = terms_[body];
            const smt::Node& value = update.op == smt::Op::Ite ? terms_[update.args[1]] : update;
            const bool is_local = terms_.functions()[function].domain == std::vector{Sort::Thread};
            if (value.op == smt::Op::Constant || !is_local || !quantity(function).is_clock) continue;
            (value.op == smt::Op::Remainder ? result_.remainders : others).insert(function);
        }
        for (const int function : others) result_.remainders.erase(function);
    }

    /// A size, which bounds an index or is one more than an index, may reach the array's length.
    void note_sizes() {
        const ir::Program& program = system_.model.program;
        std::set<std::int64_t> lengths;
        for (const auto* variables : {&program.globals, &program.fields, &program.locals}) {
            for (const ir::Variable& variable : *variables) lengths.insert(variable.length);
        }
        for (const std::int64_t length : lengths) {
            for (Quantity& each : result_.quantities_) {
                if (length > 0 && (each.is_ordered || sizes_.contains(&each)) && each.limits.contains(length))
                    each.limits.insert(length + 1);
            }
        }
    }

    void note_inputs() {
        const int idle = system_.signature.location_of[system_.model.idle];
        const auto is_input = [&](Term term) { return terms_[term].op == smt::Op::Variable; };
        for (const Transition& step : system_.transitions) {
            if (step.mover != Mover::Thread || step.source != idle) continue;
            for (const auto& [function, update] : step.store.updates()) {
                const std::set<Term> from =
                    terms_[update.body].sort == Sort::Int ? operands(update.body) : std::set<Term>();
                if (std::any_of(from.begin(), from.end(), is_input)) quantity(function).is_input = true;
            }
        }
    }

    void note(Term term) {
        const smt::Node& node = terms_[term];
        if (is_arithmetic(node)) {
            note_computation(term);
            return;
        }
        for (const Term arg : node.args) {
            if (const std::optional<Term> found = pattern(arg)) quantity(source(arg)).patterns.insert(*found);
        }
        if (node.op == smt::Op::Apply && !node.args.empty() && terms_[node.args.back()].sort == Sort::Int) {
            result_.indices.insert(node.args.back());
            Quantity& index = quantity(source(node.args.back()));
            index.is_computed = true;
            if (const std::optional<Term> found = pattern(node.args.back())) index.index_patterns.insert(*found);
        }
        if (compares_numbers(terms_, node)) note_comparison(term);
    }

    void note_computation(Term term) {
        const smt::Node& node = terms_[term];
        Quantity& subject = quantity(source(term));
        subject.is_computed = true;
        // c - x flips between two small values.
        if (node.op == smt::Op::Subtract && terms_.is_constant(node.args[0])) {
            const std::int64_t sum = terms_[node.args[0]].value;
            for (const std::int64_t value : std::set(subject.values)) {
                if (value <= sum && value >= 0 && (value > 0 || sum == 1)) subject.values.insert(sum - value);
            }
        }
        if (node.op != smt::Op::Remainder) return;
        if (!terms_.is_constant(node.args[1])) {
            sizes_.insert(&subject);
            subject.limits.insert(1);
            return;
        }
        subject.limits.insert(terms_[node.args[1]].value);
        subject.moduli.insert(terms_[node.args[1]].value);
        // As where a bucket's number gives that of its lock.
        if (terms_[node.args[0]].op == smt::Op::Remainder)
            subject.patterns.insert(terms_.arithmetic(node.op, system_.signature.i, node.args[1]));
    }

    /// The term over `i`, if it is a computation on one variable.
    std::optional<Term> pattern(Term term) {
        if (!is_arithmetic(terms_[term])) return std::nullopt;
        const std::set<Term> from = operands(term);
        if (from.size() != 1 || source(term) < 0) return std::nullopt;
        const Term general = terms_.substitute(term, {{*from.begin(), system_.signature.i}});
        bool branches = false;
        terms_.visit({&general, 1}, [&](Term part) { branches = branches || terms_[part].op == smt::Op::Ite; });
        return branches ? std::nullopt : std::optional(general);
    }

    void note_comparison(Term term) {
        const smt::Node& node = terms_[term];
        result_.conditions.insert(term);
        for (int side = 0; side < 2; ++side) {
            const Term number = node.args[side];
            const smt::Node& other = terms_[node.args[1 - side]];
            Quantity& subject = quantity(source(number));
            const std::optional<Term> general = pattern(number);
            const bool is_shift = terms_[number].op == smt::Op::Add || terms_[number].op == smt::Op::Subtract;
            if (other.op != smt::Op::Constant) {
                subject.is_ordered = subject.is_ordered || node.op == smt::Op::Less;
            } else if (general && !is_shift) {
                subject.tests.insert(terms_.substitute(term, {{number, *general}}));
            } else if (node.op == smt::Op::Equal) {
                subject.values.insert(other.value);
                subject.compared.insert(other.value);
            } else if (other.value < ir::kMaxVal) {
                subject.limits.insert(other.value + side);  // c < x is the negation of x < c + 1
                if (is_shift) sizes_.insert(&subject);
            }
        }
    }

    Quantities& result_;
    System& system_;
    Terms& terms_;
    Quantity unused_;
    std::set<const Quantity*> sizes_;  ///< Divisors, and numbers that are bounded after a shift.
};

Quantities::Quantities(System& system, const std::vector<bool>& steers, const std::vector<bool>& counts_down)
    : leaders_(system.terms.functions().size()), quantities_(leaders_.size()) {
    std::iota(leaders_.begin(), leaders_.end(), 0);
    Reader(*this, system).read(steers, counts_down);
}

int Quantities::leader(int function) const {
    while (leaders_[function] != function) function = leaders_[function];
    return function;
}

}  // namespace smr::prover
