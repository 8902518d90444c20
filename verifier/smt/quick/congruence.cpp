#include "verifier/smt/quick/congruence.h"

#include <algorithm>

namespace smr::smt::quick {

void Congruence::clear() {
    nodes_.clear();
    links_.clear();
    atoms_.clear();
    narrowings_.clear();
    merges_.clear();
    buckets_.fill(kNone);
    entries_.clear();
    levels_.clear();
    equal_numbers_.clear();
    clock_ = 0;
}

void Congruence::link(int& list, int item) {
    links_.push_back({item, list});
    list = static_cast<int>(links_.size()) - 1;
}

std::uint64_t Congruence::signature(int function, const Operands& args) const {
    std::uint64_t result = function;
    for (const int arg : args) result = result << 16U | static_cast<unsigned>(arg == kNone ? kMost : root(arg));
    return result;
}

int& Congruence::bucket(std::uint64_t signature) {
    return buckets_[((signature ^ signature >> 29U) * 0x9E3779B97F4A7C15ULL >> 48U) % buckets_.size()];
}

int Congruence::find_or_enter(std::uint64_t signature, int node) {
    int& first = bucket(signature);
    for (int entry = first; entry != kNone; entry = entries_[entry].next) {
        if (entries_[entry].signature == signature) return entries_[entry].node;
    }
    entries_.push_back({signature, node, first});
    first = static_cast<int>(entries_.size()) - 1;
    return node;
}

int Congruence::add_application(Sort sort, int function, const Operands& args) {
    const int node = static_cast<int>(nodes_.size());
    const int known = function == kNone ? node : find_or_enter(signature(function, args), node);
    if (known != node) return known;
    nodes_.push_back({sort, function, args, node, node});
    for (const int arg : args) {
        if (arg != kNone) link(nodes_[arg].parents, node);
    }
    return node;
}

Lit Congruence::add_atom(const Atom& atom) {
    const Lit lit = sat_.add_variable(true);
    atoms_.resize(variable_of(lit));
    atoms_.push_back(atom);
    return lit;
}

Lit Congruence::add_equality(int a, int b) {
    if (root(a) == root(b)) return kTruth;
    for (int each = nodes_[a].equalities; each != kNone; each = links_[each].next) {
        const Atom& atom = atoms_[variable_of(links_[each].item)];
        if (atom.node == b || atom.other == b) return links_[each].item;
    }
    const Lit lit = add_atom({a, b});
    link(nodes_[a].equalities, lit);
    link(nodes_[b].equalities, lit);
    return lit;
}

Lit Congruence::add_membership(int node, const Values& set) {
    const Lit lit = add_atom({node, kNone, &set});
    link(nodes_[node].memberships, lit);
    if (const int narrowing = nodes_[root(node)].narrowing; narrowing != kNone) imply_membership(lit, narrowing);
    return lit;
}

int Congruence::least_value(int node) const {
    const int narrowing = nodes_[root(node)].narrowing;
    int value = 0;
    while (narrowing != kNone && !narrowings_[narrowing].values[value]) ++value;
    return value;
}

Values Congruence::values_of(Lit lit) const {
    const Values& set = *atoms_[variable_of(lit)].set;
    return is_positive(lit) ? set : ~set;
}

void Congruence::imply_membership(Lit lit, int narrowing) {
    Atom& atom = atoms_[variable_of(lit)];
    const Values& possible = narrowings_[narrowing].values;
    const Values inside = possible & *atom.set;
    if (inside.any() && inside != possible) return;
    atom.narrowing = narrowing;
    sat_.imply(inside.any() ? lit : negated(lit));
}

void Congruence::imply_memberships(int root) {
    int node = root;
    do {
        for (int each = nodes_[node].memberships; each != kNone; each = links_[each].next) {
            if (sat_.is_open(links_[each].item)) imply_membership(links_[each].item, nodes_[root].narrowing);
        }
        node = nodes_[node].next;
    } while (node != root);
}

bool Congruence::narrow(const Narrowing& narrowing, std::vector<Lit>& conflict) {
    const int index = static_cast<int>(narrowings_.size());
    narrowings_.push_back(narrowing);
    nodes_[narrowing.root].narrowing = index;
    if (narrowing.values.none()) {
        explain_values(index, kNone, ~Values(), conflict);
        return false;
    }
    imply_memberships(narrowing.root);
    return true;
}

/// Why the node has none of the unwanted values. With no node, why its class has none.
void Congruence::explain_values(int narrowing, int node, Values unwanted, std::vector<Lit>& causes) {
    witnesses_.clear();
    const auto gather = [&](const auto& again, int index) -> void {
        for (; index != kNone; index = narrowings_[index].earlier) {
            if (narrowings_[index].lit != kNone) witnesses_.push_back(narrowings_[index].lit);
            again(again, narrowings_[index].second);
        }
    };
    gather(gather, narrowing);
    while (unwanted.any()) {
        const auto leaves_less = [&](Lit a, Lit b) {
            return (unwanted & values_of(a)).count() < (unwanted & values_of(b)).count();
        };
        const Lit best = *std::min_element(witnesses_.begin(), witnesses_.end(), leaves_less);
        unwanted &= values_of(best);
        causes.push_back(best);
        if (node == kNone) node = atoms_[variable_of(best)].node;
        explain_equality(node, atoms_[variable_of(best)].node, causes);
    }
}

void Congruence::explain_equality(int a, int b, std::vector<Lit>& causes) {
    const int call = ++clock_;
    for (unexplained_.assign(1, {a, b}); !unexplained_.empty();) {
        const auto [left, right] = unexplained_.back();
        unexplained_.pop_back();
        if (left == right) continue;
        const int path = ++clock_;
        for (int node = left; node != kNone; node = nodes_[node].proof) nodes_[node].on_path = path;
        int meeting = right;
        while (nodes_[meeting].on_path != path) meeting = nodes_[meeting].proof;
        for (int node : {left, right}) {
            for (; node != meeting; node = nodes_[node].proof) {
                Node& from = nodes_[node];
                if (std::exchange(from.explained, call) == call) continue;
                if (from.label != kNone) causes.push_back(from.label);
                for (std::size_t place = 0; from.label == kNone && place < from.args.size(); ++place)
                    unexplained_.emplace_back(from.args[place], nodes_[from.proof].args[place]);
            }
        }
    }
}

void Congruence::explain(Lit lit, std::vector<Lit>& causes) {
    const Atom& atom = atoms_[variable_of(lit)];
    if (atom.set == nullptr) {
        explain_equality(atom.node, atom.other, causes);
    } else {
        explain_values(atom.narrowing, atom.node, ~values_of(lit), causes);
    }
}

/// Makes `a` the root of its proof tree, and hangs that below `b`.
void Congruence::connect(const Merge& merge) {
    Lit label = merge.label;
    for (int node = merge.a, target = merge.b; node != kNone;) {
        std::swap(nodes_[node].label, label);
        const int next = std::exchange(nodes_[node].proof, target);
        target = std::exchange(node, next);
    }
}

/// After the node has got a new root.
bool Congruence::revisit(int node, std::vector<Lit>& conflict) {
    for (int each = nodes_[node].equalities; each != kNone; each = links_[each].next) {
        const Lit lit = links_[each].item;
        const Atom& atom = atoms_[variable_of(lit)];
        if (sat_.is_true(lit) || root(atom.node) != root(atom.other)) continue;
        if (!sat_.is_open(lit)) {
            conflict.push_back(negated(lit));
            explain_equality(atom.node, atom.other, conflict);
            return false;
        }
        sat_.imply(lit);
    }
    for (int each = nodes_[node].parents; each != kNone; each = links_[each].next) {
        const int parent = links_[each].item;
        const int twin = find_or_enter(signature(nodes_[parent].function, nodes_[parent].args), parent);
        if (root(twin) != root(parent)) pending_.push_back({parent, twin, kNone});
    }
    return true;
}

bool Congruence::merge(Merge merge, std::vector<Lit>& conflict) {
    if (root(merge.a) == root(merge.b)) return true;
    if (nodes_[root(merge.a)].size > nodes_[root(merge.b)].size) std::swap(merge.a, merge.b);
    const int small = merge.absorbed = root(merge.a);
    const int large = root(merge.b);
    merges_.push_back(merge);
    connect(merge);
    for (int node = small; nodes_[node].root != large; node = nodes_[node].next) nodes_[node].root = large;
    std::swap(nodes_[small].next, nodes_[large].next);
    nodes_[large].size += nodes_[small].size;
    if (nodes_[small].sort == Sort::Int) equal_numbers_.emplace_back(merge.a, merge.b);
    for (int node = large; node != small;) {
        node = nodes_[node].next;
        if (!revisit(node, conflict)) return false;
    }
    const int first = nodes_[large].narrowing;
    const int second = nodes_[small].narrowing;
    if (second == kNone) {
        if (first != kNone) imply_memberships(large);
        return true;
    }
    const Values values =
        first == kNone ? narrowings_[second].values : narrowings_[first].values & narrowings_[second].values;
    return narrow({values, large, first, second, kNone}, conflict);
}

bool Congruence::accept(Lit lit, std::vector<Lit>& conflict) {
    const Atom& atom = atoms_[variable_of(lit)];
    if (atom.set != nullptr) {
        const int earlier = nodes_[root(atom.node)].narrowing;
        const Values values = earlier == kNone ? values_of(lit) : values_of(lit) & narrowings_[earlier].values;
        return narrow({values, root(atom.node), earlier, kNone, lit}, conflict);
    }
    // A false equality waits for the merge that contradicts it, which sees its value.
    pending_.clear();
    if (is_positive(lit)) pending_.push_back({atom.node, atom.other, lit});
    for (std::size_t index = 0; index < pending_.size();) {
        if (!merge(pending_[index++], conflict)) return false;
    }
    return true;
}

void Congruence::undo(const Merge& merge) {
    const int small = merge.absorbed;
    const int large = root(small);
    nodes_[nodes_[merge.a].proof == merge.b ? merge.a : merge.b].proof = kNone;
    nodes_[large].size -= nodes_[small].size;
    std::swap(nodes_[small].next, nodes_[large].next);
    for (int node = small; nodes_[node].root != small; node = nodes_[node].next) nodes_[node].root = small;
}

void Congruence::return_to(int level) {
    const Level sizes = levels_[level];
    levels_.resize(level);
    for (; merges_.size() > sizes.merges; merges_.pop_back()) undo(merges_.back());
    for (; entries_.size() > sizes.entries; entries_.pop_back())
        bucket(entries_.back().signature) = entries_.back().next;
    for (; narrowings_.size() > sizes.narrowings; narrowings_.pop_back())
        nodes_[narrowings_.back().root].narrowing = narrowings_.back().earlier;
    equal_numbers_.clear();
}

}  // namespace smr::smt::quick
