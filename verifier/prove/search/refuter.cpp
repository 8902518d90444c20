#include "verifier/prove/search/refuter.h"

#include <algorithm>
#include <numeric>

namespace smr::prover {
namespace {

// Places in a Binding.
constexpr int kN = 0, kM = 1, kK = 2, kU = 3, kI = 4;
constexpr unsigned has(int place) { return 1U << static_cast<unsigned>(place); }

constexpr std::size_t kClausesOfASearch = 60;
constexpr std::size_t kNewUnits = 40;
constexpr std::size_t kNewClauses = 4;
constexpr std::size_t kLawInstances = 60;
constexpr double kWeakest = 7;

FunctionMask locals_of(const System& system, Term term, Term thread) {
    FunctionMask mask = 0;
    system.terms.visit({&term, 1}, [&](Term part) {
        const smt::Node& node = system.terms[part];
        if (node.op != smt::Op::Apply || node.value >= system.signature.used) return;
        // A pointer and its mark go together.
        for (const Site& site : system.signature.sites) {
            if (site.value != node.value && site.mark != node.value) continue;
            const bool is_own = site.storage == ir::Storage::Local && node.args[0] == thread;
            if (is_own || (site.storage == ir::Storage::Global && site.is_pointer())) mask |= mask_of(site.value);
        }
    });
    return mask;
}

bool is_alias(const Terms& terms, Term atom) {
    const smt::Node& node = terms[atom];
    const auto is_node = [&](Term side) {
        return terms[side].sort == Sort::Address && (terms[side].op == smt::Op::Variable || !terms[side].args.empty());
    };
    const auto is_root = [&](Term side) {
        return !terms[side].args.empty() && terms[terms[side].args[0]].sort == Sort::Int;
    };
    return node.op == smt::Op::Equal && std::all_of(node.args.begin(), node.args.end(), is_node) &&
           std::none_of(node.args.begin(), node.args.end(), is_root);
}

bool is_deep(const System& system, Term atom) {
    bool deep = false;
    system.terms.visit({&atom, 1}, [&](Term part) {
        const smt::Node& node = system.terms[part];
        const bool is_field =
            node.op == smt::Op::Apply && !node.args.empty() && system.terms[node.args[0]].sort == Sort::Address;
        deep = deep || (is_field && node.sort == Sort::Address);
    });
    return deep;
}

template <class Item>
void add_new(std::vector<Item>& items, const Item& item) {
    if (std::find(items.begin(), items.end(), item) == items.end()) items.push_back(item);
}

}  // namespace

int Setting::location_of(Term thread) const {
    const auto party = std::find_if(parties.begin(), parties.end(), [&](const Party& p) { return p.thread == thread; });
    return party == parties.end() ? -1 : party->location;
}

Refuter::Refuter(System& system, const Vocabulary& vocabulary, const Sampler& sampler, Clauses& clauses,
                 int longest_clause)
    : system_(system), vocabulary_(vocabulary), sampler_(sampler), clauses_(clauses), longest_clause_(longest_clause) {
    absl::flat_hash_map<Term, AtomShape> known;
    for (int scope = 0; scope < static_cast<int>(vocabulary.scopes.size()); ++scope) {
        separators_.emplace_back(sampler.rows(scope));
        shapes_.emplace_back();
        scope_variables_.push_back(0);
        for (const Atom& atom : vocabulary.scopes[scope].atoms) {
            const auto [place, fresh] = known.try_emplace(atom.term);
            if (fresh)
                place->second = {bound_variables_in(system, atom.term),
                                 locals_of(system, atom.term, system.signature.self), is_alias(system.terms, atom.term),
                                 is_deep(system, atom.term)};
            shapes_.back().push_back(place->second);
            scope_variables_.back() |= place->second.variables;
        }
        const std::vector<Atom>& atoms = vocabulary.scopes[scope].atoms;
        std::vector<int>& order = by_cost_.emplace_back(atoms.size());
        std::iota(order.begin(), order.end(), 0);
        std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return atoms[a].cost < atoms[b].cost; });
    }
}

Binding Refuter::trimmed(int clause, Binding binding) const {
    const Binding plain = system_.signature.bound();
    for (int place = 0; place < kBoundVariables; ++place) {
        if ((clauses_[clause].variables & has(place)) == 0) binding.at(place) = plain.at(place);
    }
    return binding;
}

Setting Refuter::setting(Term question, std::vector<Party> parties) {
    Terms& terms = system_.terms;
    const Signature& signature = system_.signature;
    Setting result{std::move(parties), {terms.null()}};
    // Simple terms make the best names. One that branches is equal to one of its arms anyway.
    absl::flat_hash_map<Term, int> depths;
    terms.visit({&question, 1}, [&](Term term) {
        const smt::Node& node = terms[term];
        int depth = node.op == smt::Op::Ite ? 100 : 0;
        for (const Term arg : node.args) depth = std::max(depth, depths[arg] + 1);
        depths[term] = depth;
        if (node.op == smt::Op::Variable) result.variables.push_back(term);
        if (node.sort == Sort::Address && depth < 100) add_new(result.addresses, term);
        if (node.op == smt::Op::Apply && !node.args.empty() && terms[node.args.back()].sort == Sort::Int) {
            add_new(result.indices, node.args.back());
        }
    });
    std::stable_sort(result.addresses.begin(), result.addresses.end(),
                     [&](Term a, Term b) { return depths[a] < depths[b]; });
    result.addresses_in_focus = result.addresses.size();
    for (Party& party : result.parties) {
        party.locals_in_focus = locals_of(system_, question, party.thread);
        const Scope& scope = vocabulary_.scopes[party.location < 0 ? vocabulary_.everywhere : party.location];
        smt::Substitution renaming{{signature.self, party.thread}};
        for (const Term pointer : scope.pointers) add_new(result.addresses, terms.substitute(pointer, renaming));
        for (const Term index : scope.indices) add_new(result.indices, terms.substitute(index, renaming));
        if (!terms.is_constant(party.thread)) add_new(result.variables, party.thread);
    }
    for (const Term holder : std::vector(result.addresses.begin() + 1, result.addresses.end())) {
        for (const Site& site : signature.sites) {
            if (site.storage == ir::Storage::Field && site.is_pointer())
                add_new(result.addresses, terms.apply(site.value, {holder}));
        }
        for (const Forest& forest : system_.ghost.forests) {
            if (forest.bucket >= 0) add_new(result.indices, terms.apply(forest.bucket, {holder}));
        }
    }
    if (result.indices.empty()) result.indices.push_back(terms.number(0));
    return result;
}

Refuter::Values Refuter::name_values(const Setting& setting, const smt::Counterexample& example) {
    std::vector<Term> names = setting.addresses;
    names.insert(names.end(), setting.indices.begin(), setting.indices.end());
    for (const Party& party : setting.parties) names.push_back(party.thread);
    smt::Evaluator evaluator(system_.terms, example.layout, names, setting.variables);
    for (std::size_t index = 0; index < setting.variables.size(); ++index) {
        evaluator.set(index, example.variables.at(setting.variables[index]));
    }
    evaluator.run(example.world);
    Values values;
    for (std::size_t index = 0; index < names.size(); ++index) {
        const Sort sort = system_.terms[names[index]].sort;
        auto& list = sort == Sort::Address ? values.addresses : sort == Sort::Int ? values.indices : values.threads;
        const Word word = evaluator.word(index);
        const bool named =
            std::any_of(list.begin(), list.end(), [&](const Value& value) { return value.word == word; });
        if (!named) list.push_back({names[index], word, sort != Sort::Address || index < setting.addresses_in_focus});
    }
    return values;
}

Refuter::Sheet Refuter::read(const Party& party, Word thread, int scope, const Values& values,
                             const smt::Counterexample& example) {
    RowReader& reader = compiled(example.layout)
                            .scopes.try_emplace(scope, system_, vocabulary_.scopes[scope], example.layout)
                            .first->second;
    const auto range = [&](const std::vector<Value>& all, int place) {
        return std::span(all).first((scope_variables_[scope] & has(place)) != 0 ? all.size() : 1);
    };
    const auto novelty = [](const Value& value, const std::vector<Value>& all, int place) {
        return &value == all.data() ? 0 : has(place);
    };
    Sheet sheet{&party, scope, {}};
    for (const Value& u : range(values.threads, kU)) {
        for (const Value& i : range(values.indices, kI)) {
            for (const Value& m : range(values.addresses, kM)) {
                reader.read(example.world, thread, u.word, m.word, i.word);
                for (const Value& n : values.addresses) {
                    const auto row = reader.row(n.word);
                    const unsigned novel = novelty(n, values.addresses, kN) | novelty(m, values.addresses, kM) |
                                           novelty(u, values.threads, kU) | novelty(i, values.indices, kI);
                    sheet.readings.push_back({{n.term, m.term, n.term, u.term, i.term},
                                              Row(row.begin(), row.end()),
                                              n.in_focus && m.in_focus,
                                              novel});
                }
            }
        }
    }
    return sheet;
}

void Refuter::find_broken_laws(const Values& values, const smt::Counterexample& example, std::vector<Use>& uses) {
    const Signature& signature = system_.signature;
    for (int law = 0; law < clauses_.laws(); ++law) {
        if (!clauses_.plausible({vocabulary_.everywhere, law})) continue;
        const Clause& clause = clauses_[law];
        const std::array inputs{signature.self, signature.m, signature.k, signature.u, signature.i};
        smt::Evaluator& formula =
            compiled(example.layout)
                .laws
                .try_emplace(law, system_.terms, example.layout, std::span(&clause.formula, 1), inputs, signature.n)
                .first->second;
        const auto range = [](const std::vector<Value>& all, bool varies) {
            return std::span(all).first(varies ? all.size() : 1);
        };
        const auto varies = [&](int place) { return (clause.variables & has(place)) != 0; };
        const std::array ranges{range(values.threads, clause.mentions_self), range(values.addresses, varies(kM)),
                                range(values.addresses, varies(kK)), range(values.threads, varies(kU)),
                                range(values.indices, varies(kI))};
        std::size_t combinations = 1;
        for (const auto& each : ranges) combinations *= each.size();
        std::vector<std::pair<int, Use>> broken;
        for (std::size_t number = 0; number < combinations; ++number) {
            std::array<const Value*, ranges.size()> v{};
            for (std::size_t input = 0, rest = number; input < v.size(); rest /= ranges[input++].size()) {
                v[input] = &ranges[input][rest % ranges[input].size()];
                formula.set(input, v[input]->word);
            }
            formula.run(example.world);
            for (int base = 0; base < example.layout.addresses(); base += smt::kLanes) {
                formula.run_lanes(example.world, base);
                for (const Value& n : range(values.addresses, varies(kN))) {
                    if (n.word < base || n.word >= base + smt::kLanes || formula.at(0, n.word - base) != 0) continue;
                    const int remoteness = (n.in_focus ? 0 : 1) + (v[1]->in_focus ? 0 : 1) + (v[2]->in_focus ? 0 : 1);
                    broken.emplace_back(
                        remoteness,
                        Use{law, v[0]->term, trimmed(law, {n.term, v[1]->term, v[2]->term, v[3]->term, v[4]->term})});
                }
            }
        }
        std::sort(broken.begin(), broken.end());
        for (std::size_t place = 0; place < std::min(broken.size(), kLawInstances); ++place)
            uses.push_back(broken[place].second);
    }
}

/// Among the clauses that a proof has used: in this scope, or else in any other.
void Refuter::find_broken(const Sheet& sheet, bool used_here, std::vector<Use>& uses) {
    for (const int clause : clauses_.used()) {
        const Claim claim{sheet.scope, clause};
        if (clauses_.is_used(claim) != used_here || (!used_here && clauses_[clause].is_suspect)) continue;
        const std::vector<Literal>& literals = clauses_.literals(claim);
        for (const Reading& reading : literals.empty() ? std::span<const Reading>() : std::span(sheet.readings)) {
            if ((reading.novel & ~clauses_[clause].variables) != 0) continue;
            const auto holds = [&](Literal literal) { return bit_at(reading.row, literal.atom) == literal.sign; };
            if (std::any_of(literals.begin(), literals.end(), holds)) continue;
            if (!clauses_.plausible(claim) || !clauses_.widest(sheet.party->location, clause)) break;
            uses.push_back({clause, sheet.party->thread, trimmed(clause, reading.binding)});
        }
    }
}

/// Of atoms that neither the samples nor the counterexample tell apart, the cheapest stands for all.
void Refuter::drop_twins(int scope, const Row& row, Row& usable) const {
    const RowTable& table = sampler_.rows(scope);
    absl::flat_hash_set<std::uint64_t> seen;
    seen.reserve(by_cost_[scope].size());
    for (const int atom : by_cost_[scope]) {
        if (bit_at(usable, atom) && !seen.insert(table.fingerprint({atom, bit_at(row, atom)})).second)
            clear_bit(usable, atom);
    }
}

void Refuter::invent(const Sheet& sheet, int size, const Stage& stage, std::vector<Use>& uses) {
    const bool is_general = sheet.scope >= vocabulary_.everywhere;
    const Reach reach = is_general ? stage.general_reach : stage.located_reach;
    const std::vector<AtomShape>& shapes = shapes_[sheet.scope];
    const std::size_t before = uses.size();
    const auto search = [&](const Reading& reading, bool bound) {
        Row usable(reading.row.size());
        for (int atom = 0; atom < static_cast<int>(shapes.size()); ++atom) {
            const AtomShape& shape = shapes[atom];
            const bool is_near = (shape.locals & ~sheet.party->locals_in_focus) == 0;
            const bool is_close = is_general ? shape.locals == 0 : is_near && !shape.is_deep && shape.variables == 0;
            const bool fits = reach == Reach::Far || (reach == Reach::Near ? is_near : is_close);
            const Atom& words = vocabulary_.scopes[sheet.scope].atoms[atom];
            const bool may_join = (size == 1 || !words.is_rule) && !(words.is_gain && bit_at(reading.row, atom));
            if (fits && may_join && (bound || shape.variables == 0)) set_bit(usable, atom);
        }
        if (size > 1 && !stage.doubtful) drop_twins(sheet.scope, reading.row, usable);
        std::size_t count = 0;
        separators_[sheet.scope].search(reading.row, usable, size, [&](std::span<const Literal> literals) {
            const auto sets_apart = [&](Literal literal) { return !literal.sign && shapes[literal.atom].is_alias; };

            const bool is_weak = sampler_.rows(sheet.scope).weakness(literals) > kWeakest;
            if (!stage.doubtful && (is_weak || std::all_of(literals.begin(), literals.end(), sets_apart))) return true;
            const int clause = clauses_.intern(sheet.scope, literals);
            if (!stage.doubtful && clauses_[clause].is_suspect) return true;
            const bool met_before =
                bound && (clauses_[clause].variables == 0 || (reading.novel & ~clauses_[clause].variables) != 0);
            if (met_before || !clauses_.widest(sheet.party->location, clause)) return true;
            uses.push_back({clause, sheet.party->thread, trimmed(clause, reading.binding)});
            return size == 1 || ++count < kClausesOfASearch;
        });
    };
    search(sheet.readings.front(), false);
    const bool is_enough = uses.size() > before && !system_.ghost.plan.ancestry;
    if (!is_general && (is_enough || reach == Reach::Close)) return;
    for (const Reading& reading : sheet.readings) {
        if (reading.in_focus || (reach == Reach::Far && (!is_general || stage.doubtful))) search(reading, true);
    }
}

std::vector<Row> Refuter::rows_after(const Setting& setting, const smt::Counterexample& example,
                                     const Transition& transition, Term thread, int scope) {
    Terms& terms = system_.terms;
    const Signature& signature = system_.signature;
    const Values values = name_values(setting, example);
    smt::Substitution renaming{{signature.self, thread}};
    smt::Substitution memory;
    smt::Substitution choices{{signature.u, thread}, {signature.i, terms.number(values.indices.front().word)}};
    for (const auto& [variable, word] : example.variables) {
        const Sort sort = terms[variable].sort;
        if (variable != signature.n) choices[variable] = terms.constant(sort, sort == Sort::Bool ? -word : word);
    }
    Scope after;
    for (const Atom& atom : vocabulary_.scopes[scope].atoms) {
        const Term moved = transition.store.before_step(terms.substitute(atom.term, renaming), memory);
        after.atoms.push_back({terms.substitute(moved, choices)});
    }
    RowReader reader(system_, after, example.layout);
    reader.read(example.world, 1, 0, 0, 0);
    std::vector<Row> rows;
    for (const Value& n : values.addresses) {
        if (n.in_focus) rows.emplace_back(reader.row(n.word).begin(), reader.row(n.word).end());
    }
    return rows;
}

std::vector<Use> Refuter::refute(const Setting& setting, const smt::Counterexample& example,
                                 const std::function<bool(const Use&)>& is_asserted) {
    const Values values = name_values(setting, example);
    std::vector<Sheet> sheets;
    for (const Party& party : setting.parties) {
        const auto value = std::find_if(values.threads.begin(), values.threads.end(),
                                        [&](const Value& v) { return v.term == party.thread; });
        if (value == values.threads.end()) continue;  // it is one of the threads before it
        for (int scope = vocabulary_.everywhere; scope < static_cast<int>(vocabulary_.scopes.size()); ++scope) {
            sheets.push_back(read(party, value->word, scope, values, example));
        }
        if (party.location >= 0) sheets.push_back(read(party, value->word, party.location, values, example));
    }
    std::vector<Use> uses;
    find_broken_laws(values, example, uses);
    for (const Sheet& sheet : sheets) find_broken(sheet, true, uses);
    // A world cannot hold every model, as one with huge numbers, so it may seem to break what the solver has kept.
    std::erase_if(uses, is_asserted);
    if (!uses.empty()) return uses;
    for (const Sheet& sheet : sheets) find_broken(sheet, false, uses);
    std::erase_if(uses, is_asserted);
    if (!uses.empty()) return uses;

    // What holds of every node, and the status of a local, are what most proofs rest on. They also have the most
    // samples behind them, so they run ahead of shorter clauses that say more particular things.
    using enum Reach;
    static constexpr std::array<Stage, 15> kStages{{{1, Far, 1, Close},
                                                    {2, Close, 0, Close},
                                                    {3, Close, 0, Close},
                                                    {2, Far, 1, Near},
                                                    {0, Far, 2, Close},
                                                    {0, Far, 2, Near},
                                                    {3, Far, 1, Far},
                                                    {0, Far, 3, Near},
                                                    {1, Far, 1, Near, true},
                                                    {2, Far, 2, Near, true},
                                                    {0, Far, 2, Far, true},
                                                    {3, Far, 3, Far, true},
                                                    {4, Far, 4, Near, true},
                                                    {0, Far, 4, Far, true},
                                                    {5, Near, 5, Near, true}}};
    for (const Stage& stage : kStages) {
        for (const Sheet& sheet : sheets) {
            const int size = sheet.scope < vocabulary_.everywhere ? stage.located_size : stage.general_size;
            if (size == 0 || size > longest_clause_) continue;
            std::vector<Use> found;
            invent(sheet, size, stage, found);
            std::erase_if(found, is_asserted);
            std::stable_sort(found.begin(), found.end(), [&](const Use& a, const Use& b) {
                return clauses_[a.clause].cost < clauses_[b.clause].cost;
            });
            found.resize(std::min(found.size(), size == 1 ? kNewUnits : kNewClauses));
            uses.insert(uses.end(), found.begin(), found.end());
        }
        if (!uses.empty()) break;
    }
    return uses;
}

}  // namespace smr::prover
