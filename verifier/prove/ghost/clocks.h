// The value that a growing clock had at an event: when a thread's section began, when it made a call
// that others must heed, when an address was retired. With them an argument about three threads falls into bounds on
// two numbers each. For epochs, with `begin(u)` for the start of u's section:
//
//     Epoch <= begin(u) + 1        a scan lets the epoch pass only what all sections have seen
//     begin(u) <= retire(n)        if u's section holds n back
//     retire(n) + 2 <= Epoch       when n is freed
#pragma once

#include "verifier/prove/ghost/ghost.h"
#include "verifier/prove/system/sections.h"

namespace smr::prover {

class Clocks : public GhostState {
  public:
    explicit Clocks(const GhostContext& context);

    void on_free(Store& store, Term address) const override;
    void on_event(Store& store, const SymbolicEvent& event) const override;
    void add_predicates(ScopeBuilder& b) const override;

  private:
    struct Stamp {
        int clock;  ///< A site.
        int function;
        std::vector<int> events;
        std::optional<Section> section;  ///< Outside it, the stamp reads as the clock itself, so it only grows.
        bool of_address = false;
    };

    [[nodiscard]] bool is_made_near(const Stamp& stamp, int location) const;
    [[nodiscard]] Formula is_in_turn(const Store& store, const Stamp& stamp, Term x, int modulus, Term remainder) const;
    void add_seals(ScopeBuilder& b, const Stamp& stamp) const;
    void add_ages(ScopeBuilder& b, const Stamp& stamp) const;
    void add_turns(ScopeBuilder& b, const Stamp& stamp, int modulus) const;
    void add_stamp(int clock, std::vector<int> events, std::optional<Section> section, bool of_address);

    std::vector<Stamp> stamps_;
};

}  // namespace smr::prover
