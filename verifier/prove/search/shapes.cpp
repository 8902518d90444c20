#include "verifier/prove/search/shapes.h"

#include <algorithm>

#include "verifier/prove/ghost/ownership.h"

namespace smr::prover {
namespace {

bool is_alias(const Terms& terms, Term atom) {
    const smt::Node& node = terms[atom];
    if (node.op == smt::Op::Or) return std::ranges::all_of(node.args, [&](Term way) { return is_alias(terms, way); });
    const auto is_node = [&](Term side) {
        return terms[side].sort == Sort::Address && (terms[side].op == smt::Op::Variable || !terms[side].args.empty());
    };
    const auto is_root = [&](Term side) {
        return !terms[side].args.empty() && terms[terms[side].args[0]].sort == Sort::Int;
    };
    return node.op == smt::Op::Equal && std::all_of(node.args.begin(), node.args.end(), is_node) &&
           std::none_of(node.args.begin(), node.args.end(), is_root);
}

/// The comparisons of two of its variables on which a thread branches, as at the end of a segment.
absl::flat_hash_set<Term> tests_of_locals(const System& system) {
    absl::flat_hash_set<Term> tests;
    const auto is_local = [&](Term side) { return system.terms[side].args == Arguments{system.signature.self}; };
    for (const Transition& step : system.transitions) {
        system.terms.visit({&step.guard, 1}, [&](Term part) {
            const smt::Node& node = system.terms[part];
            if (node.op == smt::Op::Equal && std::ranges::all_of(node.args, is_local)) tests.insert(part);
        });
    }
    return tests;
}

/// Whether it compares two variables whose nodes the thread has locked. It could not have taken one lock twice.
bool compares_locked_nodes(System& system, Term atom, const std::function<bool(Term)>& always_holds) {
    const smt::Node node = system.terms[atom];
    const auto is_locked = [&](Term x) {
        return system.terms[x].args == Arguments{system.signature.self} &&
               std::ranges::any_of(system.signature.sites, [&](const Site& site) {
                   return site.is_field() && site.type.kind == ir::Kind::Lock &&
                          always_holds(system.now(site.value, {x}).is_set());
               });
    };
    return node.op == smt::Op::Equal && system.terms[node.args[0]].sort == Sort::Address &&
           std::ranges::all_of(node.args, is_locked);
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

/// Whether it tests a number, a flag or a variable for null, and so may be the condition of any fact about the heap.
bool is_switch(const System& system, Term atom) {
    const Terms& terms = system.terms;
    bool result = true;
    terms.visit({&atom, 1}, [&](Term part) {
        const smt::Node& node = terms[part];
        if (node.args.empty() || terms[node.args.back()].sort != Sort::Address) return;
        const bool is_field = node.op == smt::Op::Apply && node.value < system.signature.used;
        const bool is_null_test =
            node.op == smt::Op::Equal && (terms.is_constant(node.args[0]) || terms.is_constant(node.args[1]));
        if (is_field ? node.sort == Sort::Address : !is_null_test) result = false;
    });
    return result;
}

/// Whether it says something of what a link of `n` points to, beyond whether that is null.
bool follows_link_of_n(const System& system, Term atom) {
    const Terms& terms = system.terms;
    bool follows = false;
    terms.visit({&atom, 1}, [&](Term part) {
        const smt::Node& node = terms[part];
        const auto is_link = [&](Term arg) {
            const smt::Node& field = terms[arg];
            return field.op == smt::Op::Apply && field.sort == Sort::Address && field.value < system.signature.used &&
                   field.args == Arguments{system.signature.n};
        };
        const auto is_constant = [&](Term arg) { return terms.is_constant(arg); };
        follows = follows || (std::ranges::any_of(node.args, is_link) && std::ranges::none_of(node.args, is_constant));
    });
    return follows;
}

/// Whether it says where `n` is, by ghost state or by a pointer to it. An unpublished node may be any thread's.
bool locates_n(const System& system, Term atom) {
    bool locates = false;
    system.terms.visit({&atom, 1}, [&](Term part) {
        const smt::Node& node = system.terms[part];
        const bool is_ghost = node.op == smt::Op::Apply && node.value >= system.signature.first_ghost &&
                              node.value != system.ghost.kinds->function() &&
                              node.value != system.ghost.ownership->fresh;
        locates = locates ||
                  ((is_ghost || node.op == smt::Op::Equal) && std::ranges::count(node.args, system.signature.n) > 0);
    });
    return locates;
}

int forest_of(const System& system, Term atom) {
    const std::vector<Forest>& forests = system.ghost.ownership->forests;
    int found = -1;
    system.terms.visit({&atom, 1}, [&](Term part) {
        const smt::Node& node = system.terms[part];
        const auto forest = std::ranges::find(forests, node.value, &Forest::home);
        if (node.op == smt::Op::Apply && forest != forests.end())
            found = std::max(found, static_cast<int>(forest - forests.begin()));
    });
    return found;
}

/// Whether the samples have the atom true for a reason that another one states more simply.
bool is_degenerate(const System& system, const Atom& atom, const std::function<bool(Term)>& always_holds) {
    const smt::Node& node = system.terms[atom.term];
    const auto is_why = [&](Term part) { return system.terms[part].op == smt::Op::Equal && always_holds(part); };
    return std::ranges::any_of(atom.trivial_if, always_holds) ||
           (node.op == smt::Op::Or && std::ranges::any_of(node.args, is_why));
}

}  // namespace

FunctionMask topics_of(const System& system, const Vocabulary& vocabulary, Term term) {
    FunctionMask mask = 0;
    system.terms.visit({&term, 1}, [&](Term part) {
        const smt::Node& node = system.terms[part];
        if (node.op == smt::Op::Apply && vocabulary.topic_of[node.value] >= 0)
            mask |= mask_of(vocabulary.topic_of[node.value]);
    });
    return mask;
}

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

LinkKinds links_of(const System& system, Term term) {
    const std::vector<Forest>& forests = system.ghost.ownership->forests;
    LinkKinds kinds = 0;
    system.terms.visit({&term, 1}, [&](Term part) {
        const smt::Node& node = system.terms[part];
        const auto follows_links = [&](const Forest& forest) {
            return node.value == forest.above || node.value == forest.parent || node.value == forest.rank;
        };
        if (node.op != smt::Op::Apply) return;
        if (std::ranges::any_of(forests, follows_links)) kinds |= kOwningLinks;
        for (const Site& site : system.signature.sites) {
            const auto has_it = [&](const Forest& forest) { return forest.has_link(system.signature.index_of(site)); };
            if (site.value == node.value && site.is_field() && site.is_pointer())
                kinds |= std::ranges::any_of(forests, has_it) ? kOwningLinks : kOtherLinks;
        }
    });
    return kinds;
}

std::vector<std::vector<AtomShape>> find_shapes(System& system, const Vocabulary& vocabulary, const Sampler& sampler,
                                                const Locks& locks, const Clauses& clauses) {
    const absl::flat_hash_set<Term> tests = tests_of_locals(system);
    absl::flat_hash_map<Term, AtomShape> known;
    std::vector<std::vector<AtomShape>> shapes(vocabulary.scopes.size());
    for (int scope = 0; scope < std::ssize(shapes); ++scope) {
        const auto always_holds = [&](Term fact) {
            const std::optional<Literal> literal = clauses.literal(scope, fact);
            return literal && !sampler.rows(scope).refute({&*literal, 1});
        };
        for (const Atom& atom : vocabulary.scopes[scope].atoms) {
            const auto [place, fresh] = known.try_emplace(atom.term);
            if (fresh) {
                place->second = {.variables = bound_variables_in(system, atom.term),
                                 .locals = locals_of(system, atom.term, system.signature.self),
                                 .topics = topics_of(system, vocabulary, atom.term),
                                 .links = links_of(system, atom.term),
                                 .protector = locks.protector_of(atom.term),
                                 .is_alias = is_alias(system.terms, atom.term) && !tests.contains(atom.term),
                                 .is_deep = is_deep(system, atom.term),
                                 .is_switch = is_switch(system, atom.term),
                                 .follows_link = follows_link_of_n(system, atom.term),
                                 .locates = locates_n(system, atom.term),
                                 .forest = forest_of(system, atom.term)};
            }
            AtomShape& shape = shapes[scope].emplace_back(place->second);
            shape.is_degenerate = is_degenerate(system, atom, always_holds);
            shape.is_alias = shape.is_alias && !compares_locked_nodes(system, atom.term, always_holds);
        }
    }
    return shapes;
}

}  // namespace smr::prover
