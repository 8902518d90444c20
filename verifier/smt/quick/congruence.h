// Equality with uninterpreted functions, by congruence closure with a forest of proofs. A function into truth values or
// states has no equalities: each of its classes keeps the set of values that are still possible.
#pragma once

#include <array>
#include <bitset>
#include <utility>
#include <vector>

#include "verifier/smt/quick/sat.h"

namespace smr::smt::quick {

using Values = std::bitset<256>;

class Congruence {
  public:
    static constexpr int kNone = -1;
    /// Of nodes, and of functions.
    static constexpr int kMost = 0xFFFF;
    using Operands = std::array<int, 3>;

    struct Node {
        Sort sort;
        int function;
        Operands args;
        int root;
        int next;  ///< In a ring of its class.
        int size = 1;
        int narrowing = kNone;  ///< At a root: the latest.
        int parents = kNone;    ///< These three start lists of links.
        int equalities = kNone;
        int memberships = kNone;
        int proof = kNone;  ///< An equal node, nearer to the root of the proof tree,
        Lit label = kNone;  ///< and the literal that says so, or none if their arguments are equal.
        int on_path = 0;
        int explained = 0;
    };

    explicit Congruence(Sat& sat) : sat_(sat) {}

    void clear();
    int add_leaf(Sort sort) { return add_application(sort, kNone, {kNone, kNone, kNone}); }
    /// It may give an earlier node that is equal for good.
    int add_application(Sort sort, int function, const Operands& args);
    Lit add_equality(int a, int b);
    /// The set must outlive the atom.
    Lit add_membership(int node, const Values& set);

    bool accept(Lit lit, std::vector<Lit>& conflict);
    void explain(Lit lit, std::vector<Lit>& causes);
    void explain_equality(int a, int b, std::vector<Lit>& causes);
    void open_level() { levels_.push_back({merges_.size(), entries_.size(), narrowings_.size()}); }
    void return_to(int level);

    [[nodiscard]] const std::vector<Node>& nodes() const { return nodes_; }
    [[nodiscard]] int root(int node) const { return nodes_[node].root; }
    [[nodiscard]] int least_value(int node) const;
    /// The pairs of integers that have become equal. The caller empties it.
    std::vector<std::pair<int, int>>& equal_numbers() { return equal_numbers_; }

  private:
    struct Link {
        int item;
        int next;
    };
    struct Atom {
        int node = kNone;
        int other = kNone;            ///< For an equality.
        const Values* set = nullptr;  ///< For a membership,
        int narrowing = kNone;        ///< with the one that implied it.
    };
    /// The values that a class may have: those of an earlier narrowing, less what a literal or a second one rules out.
    struct Narrowing {
        Values values;
        int root;
        int earlier;
        int second;
        Lit lit;
    };
    struct Merge {
        int a;
        int b;
        Lit label;
        int absorbed = kNone;
    };
    struct Entry {
        std::uint64_t signature;
        int node;
        int next;
    };
    struct Level {
        std::size_t merges, entries, narrowings;
    };

    void link(int& list, int item);
    Lit add_atom(const Atom& atom);
    [[nodiscard]] std::uint64_t signature(int function, const Operands& args) const;
    int& bucket(std::uint64_t signature);
    int find_or_enter(std::uint64_t signature, int node);
    [[nodiscard]] Values values_of(Lit lit) const;
    void imply_membership(Lit lit, int narrowing);
    bool narrow(const Narrowing& narrowing, std::vector<Lit>& conflict);
    void imply_memberships(int root);
    void explain_values(int narrowing, int node, Values unwanted, std::vector<Lit>& causes);
    void connect(const Merge& merge);
    bool revisit(int node, std::vector<Lit>& conflict);
    bool merge(Merge merge, std::vector<Lit>& conflict);
    void undo(const Merge& merge);

    Sat& sat_;
    std::vector<Node> nodes_;
    std::vector<Link> links_;
    std::vector<Atom> atoms_;  ///< By variable.
    std::vector<Narrowing> narrowings_;
    std::vector<Merge> merges_;
    std::vector<Merge> pending_;
    /// Applications by the roots of their arguments. An entry is stale, and harmless, while one of those is no root.
    std::array<int, 2048> buckets_{};
    std::vector<Entry> entries_;
    std::vector<Level> levels_;
    std::vector<std::pair<int, int>> equal_numbers_;
    std::vector<std::pair<int, int>> unexplained_;
    std::vector<Lit> witnesses_;
    int clock_ = 0;
};

}  // namespace smr::smt::quick
