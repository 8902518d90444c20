#include "verifier/prove/search/refuter.h"

#include <algorithm>
#include <numeric>
#include <set>

#include "verifier/prove/ghost/ownership.h"
#include "verifier/prove/tunables.h"

namespace smr::prover {
namespace {

// Places in a Binding.
constexpr int kN = 0, kM = 1, kK = 2, kU = 3, kI = 4;
constexpr unsigned has(int place) { return 1U << static_cast<unsigned>(place); }

template <class Item>
void add_new(std::vector<Item>& items, const Item& item) {
    if (std::find(items.begin(), items.end(), item) == items.end()) items.push_back(item);
}

}  // namespace

Refuter::Refuter(System& system, const Vocabulary& vocabulary, const Sampler& sampler, const Locks& locks,
                 Clauses& clauses, Grounds& grounds)
    : system_(system),
      vocabulary_(vocabulary),
      sampler_(sampler),
      locks_(locks),
      clauses_(clauses),
      grounds_(grounds),
      shapes_(find_shapes(system, vocabulary, sampler, locks, clauses)) {
    for (int scope = 0; scope < static_cast<int>(vocabulary.scopes.size()); ++scope) {
        separators_.emplace_back(sampler.rows(scope));
        scope_variables_.push_back(0);
        for (const AtomShape& shape : shapes_[scope]) scope_variables_.back() |= shape.variables;
        const std::vector<Atom>& atoms = vocabulary.scopes[scope].atoms;
        std::vector<int>& order = by_cost_.emplace_back(atoms.size());
        std::iota(order.begin(), order.end(), 0);
        std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return atoms[a].cost < atoms[b].cost; });
    }
    std::set<Term> protectors;
    for (const AtomShape& shape : shapes_[vocabulary.everywhere]) protectors.insert(shape.protector);
    for (const Term protector : protectors) {
        if (const std::optional<Literal> held = clauses.literal(vocabulary.everywhere, protector))
            held_.push_back(*held);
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
    result.topics = topics_of(system_, vocabulary_, question);
    result.links = links_of(system_, question);
    if (result.links == 0) result.links = kOwningLinks | kOtherLinks;
    // Simple terms make the best names. One that branches is equal to one of its arms anyway.
    absl::flat_hash_map<Term, int> depths;
    terms.visit({&question, 1}, [&](Term term) {
        const smt::Node& node = terms[term];
        int depth = node.op == smt::Op::Ite ? 100 : 0;
        for (const Term arg : node.args) depth = std::max(depth, depths[arg] + 1);
        depths[term] = depth;
        if (node.sort == Sort::Bool) result.tests.insert(term);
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
        std::vector<Term> neighbours;
        system_.ghost.each(&GhostState::add_neighbours, holder, neighbours);
        for (const Term neighbour : neighbours) add_new(result.addresses, neighbour);
        for (const Forest& forest : system_.ghost.ownership->forests) {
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

Refuter::ThreadRows Refuter::read(const Party& party, Word thread, int scope, const Values& values,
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
    ThreadRows rows{&party, scope, scope < vocabulary_.everywhere ? scope : party.location, 0, {}};
    for (const Value& u : range(values.threads, kU)) {
        for (const Value& i : range(values.indices, kI)) {
            for (const Value& m : range(values.addresses, kM)) {
                reader.read(example.world, thread, u.word, m.word, i.word);
                for (const Value& n : values.addresses) {
                    const auto row = reader.row(n.word);
                    const unsigned novel = novelty(n, values.addresses, kN) | novelty(m, values.addresses, kM) |
                                           novelty(u, values.threads, kU) | novelty(i, values.indices, kI);
                    rows.readings.push_back({{n.term, m.term, n.term, u.term, i.term},
                                             Row(row.begin(), row.end()),
                                             n.in_focus && m.in_focus,
                                             novel});
                }
            }
        }
    }
    return rows;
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
        // The nearest instances mostly do, and all others would only burden the solver.
        broken.resize(std::min(broken.size(), kLawInstances));
        for (const auto& [remoteness, use] : broken) {
            if (remoteness == broken.front().first) uses.push_back(use);
        }
    }
}

std::optional<Use> Refuter::use_of(const ThreadRows& rows, int clause, const Reading& reading) {
    const std::optional<Claim> claim = clauses_.widest(rows.location, clause);
    if (!claim) return std::nullopt;
    const bool is_conditional = rows.party->location < 0 && claim->scope < vocabulary_.everywhere;
    return Use{clause, rows.party->thread, trimmed(clause, reading.binding), is_conditional ? rows.location : -1};
}

/// Among the clauses that a proof has used: in this scope, or else in any other.
void Refuter::find_broken(const ThreadRows& rows, bool used_here, std::vector<Use>& uses) {
    for (const int clause : clauses_.used()) {
        const Claim claim{rows.scope, clause};
        if (clauses_.is_used(claim) != used_here || (!used_here && clauses_[clause].is_suspect)) continue;
        const std::vector<Literal>& literals = clauses_.literals(claim);
        for (const Reading& reading : literals.empty() ? std::span<const Reading>() : std::span(rows.readings)) {
            if ((reading.novel & ~clauses_[clause].variables) != 0) continue;
            const auto holds = [&](Literal literal) { return bit_at(reading.row, literal.atom) == literal.sign; };
            if (std::any_of(literals.begin(), literals.end(), holds)) continue;
            if (!used_here && grounds_.is_incidental(claim)) break;
            const std::optional<Use> use = clauses_.plausible(claim) ? use_of(rows, clause, reading) : std::nullopt;
            if (!use) break;
            uses.push_back(*use);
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

Row Refuter::usable_atoms(const ThreadRows& rows, const Reading& reading, const Stage& stage, bool bound,
                          Term free_lock) const {
    const Scope& scope = vocabulary_.scopes[rows.scope];
    const bool is_general = rows.scope >= vocabulary_.everywhere;
    const auto [size, reach] = is_general ? stage.everywhere : stage.located;
    const auto is_true = [&](int atom) { return bit_at(reading.row, atom); };
    const auto u_at = std::find_if(scope.u_at.begin(), scope.u_at.end(), is_true);
    Row usable(reading.row.size());
    if (stage.threads == Threads::Relating && u_at == scope.u_at.end()) return usable;
    const auto fits_u = [&](const Atom& atom) {
        if (atom.location_of_u < 0 && atom.local_of_u < 0) return true;
        if (stage.threads != Threads::Relating) return false;
        const std::ptrdiff_t location = u_at - scope.u_at.begin();
        const std::vector<int>& live = system_.model.live[system_.signature.locations[location]];
        return atom.location_of_u == location || std::binary_search(live.begin(), live.end(), atom.local_of_u);
    };
    for (int index = 0; index < std::ssize(scope.atoms); ++index) {
        const AtomShape& shape = shapes_[rows.scope][index];
        const Atom& atom = scope.atoms[index];
        if ((mask_of_component(atom.component) & ~rows.setting->components) != 0) continue;
        const bool is_far_off = atom.is_last_resort || shape.is_degenerate || (shape.links & ~rows.setting->links) != 0;
        if (is_far_off && stage.depth != Depth::Doubtful) continue;
        const bool is_near = (shape.locals & ~rows.party->locals_in_focus) == 0;
        const bool is_plain = atom.use == Atom::Use::Rule || (!shape.is_deep && shape.variables == 0);
        const bool is_close = is_general ? shape.locals == 0 : is_near && is_plain;
        const bool fits = reach == Reach::Far || (reach == Reach::Near ? is_near : is_close);
        const bool is_topical = size == 1 || stage.depth == Depth::Doubtful || (shape.topics & ~rows.topics) == 0;
        const bool is_alone = atom.use == Atom::Use::Alone || atom.use == Atom::Use::Rule;
        const bool is_positive = atom.use == Atom::Use::Positive || atom.use == Atom::Use::Rule;
        const bool may_join = (size == 1 || !is_alone) && !(is_positive && is_true(index));
        // What a lock protects is in order only while the lock is free, or for its holder.
        const bool is_at_rest = shape.protector == kFalse ||
                                shape.protector == (is_general ? free_lock : locks_.held_at(rows.scope)) ||
                                stage.depth == Depth::Doubtful;
        if (fits && is_at_rest && is_topical && may_join && (bound || shape.variables == 0) && fits_u(atom))
            set_bit(usable, index);
    }
    if (size > 1 && stage.depth != Depth::Doubtful) drop_twins(rows.scope, reading.row, usable);
    return usable;
}

/// Whether a clause says "if there is such an n, then C", where C is about other nodes. There nearly always is such an
/// n, so it holds on the samples for the same reason as C, and is no easier to show.
bool Refuter::is_disjointed(int scope, std::span<const Literal> literals) const {
    const std::vector<Atom>& atoms = vocabulary_.scopes[scope].atoms;
    FunctionMask near_n = 0;
    FunctionMask elsewhere = 0;
    std::array<int, 2> mentions{};
    bool only_names_n = false;
    bool only_names_u = false;
    for (const Literal literal : literals) {
        const AtomShape& shape = shapes_[scope][literal.atom];
        const Term atom = atoms[literal.atom].term;
        if ((shape.variables & has(kU)) != 0) {
            only_names_u = mentions[1]++ == 0 && !literal.sign &&
                           atom == system_.terms.equal(system_.signature.u, system_.signature.self);
        }
        if ((shape.variables & has(kN)) != 0) {
            only_names_n = mentions[0]++ == 0 && system_.terms[atom].op == smt::Op::Equal &&
                           std::ranges::count(system_.terms[atom].args, system_.signature.n) > 0;
            near_n |= shape.locals;
        } else if (!shape.is_switch && shape.variables == 0) {
            elsewhere |= shape.locals;
        }
    }
    const bool is_strict = system_.model.subject == Subject::Structure && !vocabulary_.detail.rich;
    return only_names_n || only_names_u ||
           (is_strict && mentions[0] > 0 && elsewhere != 0 && (near_n & elsewhere) == 0);
}

/// Whether a clause speaks of the links of every node, even of one that some other thread has cut out and is about to
/// free. If that is true, it is so for a reason that takes two threads to state.
bool Refuter::is_unguarded(int scope, std::span<const Literal> literals) const {
    if (system_.model.subject != Subject::Structure || !system_.ghost.plan.referrers.empty()) return false;
    const auto follows = [&](Literal literal) {
        return shapes_[scope][literal.atom].follows_link &&
               vocabulary_.scopes[scope].atoms[literal.atom].use != Atom::Use::Rule;
    };
    const auto guards = [&](Literal literal) { return !literal.sign && shapes_[scope][literal.atom].locates; };
    return std::ranges::any_of(literals, follows) && std::ranges::none_of(literals, guards);
}

/// Whether a clause infers what is in a further forest from what is in the main one. The two differ only while a node
/// moves in or out, which the samples seldom show.
bool Refuter::mixes_layers(int scope, std::span<const Literal> literals) const {
    const auto assumes_main = [&](Literal each) { return !each.sign && shapes_[scope][each.atom].forest == 0; };
    const auto names_layer = [&](Literal each) { return shapes_[scope][each.atom].forest > 0; };
    return system_.ghost.plan.layer_sections && scope < vocabulary_.everywhere &&
           std::ranges::any_of(literals, assumes_main) && std::ranges::any_of(literals, names_layer);
}

bool Refuter::is_worthless(int scope, std::span<const Literal> literals, const Stage& stage, int size) const {
    const auto sets_apart = [&](Literal literal) { return !literal.sign && shapes_[scope][literal.atom].is_alias; };
    int component = -1;
    bool relates = false;
    for (const Literal literal : literals) {
        const Atom& atom = vocabulary_.scopes[scope].atoms[literal.atom];
        if (atom.component >= 0 && component >= 0 && atom.component != component) return true;
        component = std::max(component, atom.component);
        relates = relates || atom.location_of_u >= 0 || atom.local_of_u >= 0;
    }
    if ((stage.threads == Threads::Relating && !relates) || is_disjointed(scope, literals)) return true;
    return stage.depth != Depth::Doubtful &&
           (mixes_layers(scope, literals) ||
            clauses_.weakness(scope, literals) > (size == 2 ? kWeakestPair : kWeakest) ||
            (!relates && std::ranges::all_of(literals, sets_apart)));
}

/// The clause that the separator has found, if it is worth offering at this stage.
std::optional<int> Refuter::adopt(int scope, const Row& row, std::span<const Literal> found, const Stage& stage) {
    const bool is_general = scope >= vocabulary_.everywhere;
    const Extent extent = is_general ? stage.everywhere : stage.located;
    const bool doubtful = stage.depth == Depth::Doubtful;
    absl::InlinedVector<Literal, 6> literals(found.begin(), found.end());
    // The separator finds no clause with a needless literal, so it would never come to this one for linked nodes.
    if (!doubtful && is_unguarded(scope, literals)) {
        const Term is_linked = system_.ghost.ownership->main().linked(system_.now, system_.signature.n);
        const std::optional<Literal> guard = clauses_.literal(scope, is_linked);
        if (!guard || bit_at(row, guard->atom) != guard->sign) return std::nullopt;
        literals.push_back({guard->atom, !guard->sign});
    }
    if (is_worthless(scope, literals, stage, extent.size)) return std::nullopt;
    const int clause = clauses_.intern(scope, literals);
    if (extent.size > 1 && clauses_.is_padded(clause)) return std::nullopt;
    if (doubtful) return clause;
    const bool is_incidental = !is_general && locks_.is_in_loop(scope) && grounds_.is_incidental({scope, clause});
    return clauses_[clause].is_suspect || is_incidental ? std::nullopt : std::optional(clause);
}

void Refuter::invent(const ThreadRows& rows, const Stage& stage, std::vector<Use>& uses) {
    const bool is_general = rows.scope >= vocabulary_.everywhere;
    const Extent extent = is_general ? stage.everywhere : stage.located;
    const bool doubtful = stage.depth == Depth::Doubtful;
    const bool is_far_fetched = extent.size > 1 && (doubtful || extent.reach == Reach::Far);
    const std::vector<Atom>& atoms = vocabulary_.scopes[rows.scope].atoms;
    const auto separate = [&](const Reading& reading, bool bound, std::optional<Literal> held) {
        std::size_t count = 0;
        const Term lock = !held        ? kFalse
                          : held->sign ? atoms[held->atom].term
                                       : system_.terms.no(atoms[held->atom].term);
        const Row usable = usable_atoms(rows, reading, stage, bound, lock);
        separators_[rows.scope].search(reading.row, usable, extent.size, held, [&](std::span<const Literal> literals) {
            const std::optional<int> clause = adopt(rows.scope, reading.row, literals, stage);
            if (!clause) return true;
            const unsigned variables = clauses_[*clause].variables;
            const bool met_before = bound && (variables == 0 || (reading.novel & ~variables) != 0);
            const std::optional<Use> use = met_before ? std::nullopt : use_of(rows, *clause, reading);
            if (!use) return true;
            uses.push_back(*use);
            clauses_.note_origin(*clause, {rows.scope, reading.row, is_far_fetched});
            return extent.size == 1 || ++count < kClausesOfASearch;
        });
    };
    const auto search = [&](const Reading& reading, bool bound) {
        separate(reading, bound, std::nullopt);
        for (const Literal held : rows.scope == vocabulary_.everywhere ? held_ : std::vector<Literal>()) {
            if (bit_at(reading.row, held.atom) != held.sign) separate(reading, bound, held);
        }
    };
    const std::size_t before = uses.size();
    if (stage.threads != Threads::Relating) search(rows.readings.front(), false);
    // With ancestry there are rules on list segments, which speak of `n`.
    const bool is_enough = extent.reach == Reach::Close ? !system_.ghost.plan.ancestry || extent.size > 1
                                                        : !system_.ghost.plan.ancestry && uses.size() > before;
    if (!is_general && is_enough) return;
    for (const Reading& reading : rows.readings) {
        if (reading.in_focus || (extent.reach == Reach::Far && (!is_general || doubtful))) search(reading, true);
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

// What holds of every node, and the status of a local, are what most proofs rest on. They also have the most samples
// behind them, so they run ahead of shorter clauses that say more particular things. But a write keeps a lemma
// because of what the threads know of their own nodes. A clause on all nodes that rules its counterexample out is
// mostly a consequence of that, and harder to show.
std::span<const Refuter::Stage> Refuter::stages() {
    using enum Depth;
    using enum Reach;
    using enum Threads;
    using enum Only;
    // clang-format off
    static constexpr Stage kStages[]{
        // depth   everywhere  located
        {Short,    {1, Far},   {1, Close}},
        {Short,    {},         {1, Near},  Anywhere, Loads},
        {Short,    {},         {1, Near},  Known, Meetings},
        {Short,    {},         {1, Far},   Known, Writes},
        {Short,    {},         {2, Close}, Known, Writes},
        {Likely,   {},         {2, Near},  Known, Writes},
        {Short,    {2, Close}, {}},
        {Likely,   {},         {2, Far},   Known, Writes},
        {Likely,   {},         {3, Near},  Known, Writes},
        {Short,    {3, Close}, {}},
        {Short,    {2, Far},   {1, Near}},
        {Short,    {},         {2, Close}},
        {Short,    {},         {1, Near},  Relating},
        {Likely,   {},         {3, Close}, Known, Local},
        {Likely,   {},         {2, Near}},
        {Likely,   {},         {2, Near},  Relating},
        {Likely,   {},         {1, Near},  Anywhere},
        {Likely,   {},         {1, Far},   Known, Local},
        {Likely,   {},         {2, Far},   Known, Local},
        {Likely,   {3, Far},   {1, Far}},
        {Likely,   {},         {3, Near},  Relating},
        {Likely,   {},         {3, Near}},
        {Likely,   {},         {2, Near},  Anywhere},
        {Doubtful, {1, Far},   {1, Near}},
        {Doubtful, {2, Far},   {2, Near}},
        {Doubtful, {},         {2, Far}},
        {Doubtful, {},         {2, Far},   Relating},
        {Doubtful, {3, Far},   {3, Far}},
        {Doubtful, {},         {3, Far},   Relating},
        {Doubtful, {},         {3, Far},   Anywhere},
        {Doubtful, {4, Far},   {4, Near}},
        {Doubtful, {},         {4, Near},  Relating},
        {Doubtful, {},         {4, Far}},
        {Doubtful, {5, Near},  {5, Near}},
    };
    // clang-format on
    return kStages;
}

/// A predicate that the question itself tests is more likely to be the reason than one that goes with it in the
/// samples.
int Refuter::price(const Use& use, const Setting& setting) const {
    const Clause& clause = clauses_[use.clause];
    int price = clause.cost;
    for (const auto& [atom, sign] : clause.literals) {
        if (setting.tests.contains(instantiate(system_.terms, system_.signature, atom, use.thread, use.binding)))
            price -= kDiscountForATest;
    }
    return price;
}

bool Refuter::applies(const Stage& stage, const Setting& setting) const {
    const bool is_local = starts_near_ && !system_.ghost.plan.ancestry && !vocabulary_.detail.threads &&
                          system_.model.subject == Subject::Structure;
    const auto is_placed = [](const Party& party) { return party.location >= 0; };
    switch (stage.only) {
        case Only::Local: return is_local;
        case Only::Meetings:
            return is_local && (setting.is_write || std::ranges::count_if(setting.parties, is_placed) > 1);
        case Only::Writes: return is_local && setting.is_write;
        case Only::Loads: return vocabulary_.has_loads;
        case Only::Always: break;
    }
    return stage.threads == Threads::Known || vocabulary_.detail.threads;
}

std::vector<Use> Refuter::run_stage(const Stage& stage, const std::vector<ThreadRows>& parties,
                                    const std::function<bool(const Use&)>& is_asserted) {
    std::vector<Use> uses;
    for (const ThreadRows& rows : parties) {
        const int size = rows.scope < vocabulary_.everywhere ? stage.located.size : stage.everywhere.size;
        if (size == 0 || (size > 4 && !vocabulary_.detail.rich)) continue;
        std::vector<Use> found;
        if (stage.threads == Threads::Anywhere) find_broken(rows, true, found);
        std::erase_if(found, is_asserted);
        if (found.empty()) invent(rows, stage, found);
        std::erase_if(found, is_asserted);
        absl::flat_hash_map<Use, int> prices;
        for (const Use& use : found) prices.emplace(use, price(use, *rows.setting));
        std::ranges::stable_sort(found, {}, [&](const Use& use) { return prices.at(use); });
        found.resize(std::min(found.size(), size == 1 ? kNewUnits : kNewClauses));
        uses.insert(uses.end(), found.begin(), found.end());
    }
    return uses;
}

std::vector<Use> Refuter::refute(const Setting& setting, const smt::Counterexample& example, Depth depth,
                                 const std::function<bool(const Use&)>& is_asserted) {
    const Values values = name_values(setting, example);
    std::vector<ThreadRows> parties;
    std::vector<std::pair<const Party*, Word>> roaming;
    for (const Party& party : setting.parties) {
        const auto value = std::find_if(values.threads.begin(), values.threads.end(),
                                        [&](const Value& v) { return v.term == party.thread; });
        if (value == values.threads.end()) continue;  // it is one of the threads before it
        for (int scope = vocabulary_.everywhere; scope < static_cast<int>(vocabulary_.scopes.size()); ++scope) {
            parties.push_back(read(party, value->word, scope, values, example));
        }
        if (party.location >= 0) parties.push_back(read(party, value->word, party.location, values, example));
        if (party.location < 0) roaming.emplace_back(&party, value->word);
    }
    for (ThreadRows& rows : parties) {
        rows.topics = setting.topics;
        rows.setting = &setting;
    }
    std::vector<Use> uses;
    find_broken_laws(values, example, uses);
    for (const bool used_here : {true, false}) {
        for (const ThreadRows& rows : parties) find_broken(rows, used_here, uses);
        // A world cannot hold every model, as one with huge numbers, so it may seem to break what the solver has kept.
        std::erase_if(uses, is_asserted);
        if (uses.empty()) continue;
        // A clause that served elsewhere may be a roundabout way to say what one predicate says here.
        const auto is_long = [&](const Use& use) { return clauses_[use.clause].literals.size() > 1; };
        if (!used_here && depth > Depth::Reuse && std::ranges::any_of(uses, is_long)) {
            std::ranges::copy(run_stage({Depth::Short, {}, {1, Reach::Near}}, parties, is_asserted),
                              std::back_inserter(uses));
        }
        return uses;
    }
    std::vector<ThreadRows> anywhere;
    for (const Stage& stage : stages()) {
        if (!uses.empty() || stage.depth > depth) break;
        if (!applies(stage, setting)) continue;
        for (; stage.threads == Threads::Anywhere && !roaming.empty(); roaming.pop_back()) {
            const auto [party, thread] = roaming.back();
            const int location = example.world[example.layout[system_.signature.location].offset + thread];
            anywhere.push_back(read(*party, thread, location, values, example));
            anywhere.back().setting = &setting;
        }
        uses = run_stage(stage, stage.threads == Threads::Anywhere ? anywhere : parties, is_asserted);
    }
    return uses;
}

}  // namespace smr::prover
