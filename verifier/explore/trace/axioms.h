// RC11's axioms, read off Definition 1 of Lahav et al., "Repairing sequential consistency in C/C++11", and held against
// a whole execution graph. It shares no code with the machine, so a run that both accept is no false alarm.
#pragma once

#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "verifier/explore/execution.h"

namespace smr::c11 {

/// A relation on the events of one execution.
class Relation {
  public:
    explicit Relation(int size)
        : size_(size), words_(size / kBits + 1), bits_(static_cast<std::size_t>(size) * words_) {}

    [[nodiscard]] bool has(int a, int b) const { return (bits_[a * words_ + b / kBits] >> (b % kBits) & 1U) != 0; }
    void add(int a, int b) { bits_[a * words_ + b / kBits] |= std::uint64_t{1} << (b % kBits); }

    Relation operator|(Relation other) const;
    Relation operator&(Relation other) const;
    /// Composition.
    Relation operator*(const Relation& other) const;
    [[nodiscard]] Relation transitive() const;
    /// With the identity.
    [[nodiscard]] Relation optional() const;
    [[nodiscard]] bool is_irreflexive() const;

  private:
    static constexpr int kBits = 64;

    void add_row(int to, const Relation& other, int from);

    int size_;
    int words_;
    std::vector<std::uint64_t> bits_;
};

class Graph {
  public:
    /// In place of a write: the value that `init` or the allocation left.
    static constexpr int kInitial = -1;

    /// The execution must outlive it.
    explicit Graph(const Execution& events);

    /// The name of an axiom that the graph breaks, or null.
    [[nodiscard]] const char* broken_axiom() const;
    /// An event that races with this one and was run before it. Allocations and frees write all of their object.
    [[nodiscard]] std::optional<int> rival_of(int event) const;
    [[nodiscard]] bool happens_before(int a, int b) const { return happens_before_.has(a, b); }

    /// The write that a read takes its value from.
    [[nodiscard]] int source_of(int read) const { return sources_[read]; }
    /// Whether an access comes before a write by mo or rb.
    [[nodiscard]] bool is_outdated_by(int access, int write) const { return outdated_.has(access, write); }

  private:
    template <class Test>
    [[nodiscard]] Relation pairs(const Test& test) const;
    template <class Test>
    [[nodiscard]] Relation those(const Test& test) const;
    [[nodiscard]] bool same_object(int a, int b) const;
    [[nodiscard]] bool same_place(int a, int b) const;
    void place_accesses();
    [[nodiscard]] Relation synchronisation() const;
    [[nodiscard]] Relation seq_cst_edges(const Relation& coherence) const;

    const Execution& events_;
    const int size_;
    std::vector<int> lives_;  ///< For each event, how often its address had been allocated by then.
    std::vector<int> sources_;
    bool is_well_formed_ = true;
    Relation program_order_;
    Relation reads_from_;
    Relation updates_;
    Relation modifies_;  ///< mo
    Relation outdated_;  ///< mo and rb
    Relation same_place_;
    Relation happens_before_;
};

}  // namespace smr::c11
