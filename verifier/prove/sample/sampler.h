// Runs a few threads at random and keeps the rows that they show. New runs start from states that showed a new row,
// which finds the rare states, such as those of ABA, that plain random runs miss.
//
// A few runs are simulated first, and then each scope reads its share of their states. Scopes do that side by side, and
// each in the order of the runs, so the samples are the same on any number of cores.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "verifier/prove/sample/rows.h"

namespace smr::prover {

struct SampleSize {
    int threads = 3;
    int addresses = 0;
    bool operator==(const SampleSize&) const = default;
};

class Sampler {
  public:
    Sampler(System& system, const Vocabulary& vocabulary, SampleSize size, std::uint64_t seed, bool step_around_faults);

    /// Makes this many runs, or fewer if one ends in a fault. Half of them start from states of the `near` scopes.
    void sample(int runs, std::span<const int> near = {});
    void use_cores(int jobs) { jobs_ = jobs; }

    /// Takes a row on that no run has shown.
    void suppose(int scope, const Row& row);
    /// It changes when rows may have been added.
    [[nodiscard]] int version() const { return version_; }

    [[nodiscard]] const RowTable& rows(int scope) const { return views_[scope].rows; }
    [[nodiscard]] const smt::Layout& layout() const { return simulator_.layout(); }
    [[nodiscard]] const std::optional<Schedule>& fault() const { return fault_; }
    /// For each transition, whether a run took it.
    [[nodiscard]] const std::vector<bool>& taken() const { return taken_; }
    /// Some of the states that showed something new.
    [[nodiscard]] std::vector<const World*> worlds() const;
    [[nodiscard]] std::int64_t effort() const;
    [[nodiscard]] std::int64_t rare_rows() const;
    [[nodiscard]] std::int64_t row_count() const;
    /// Whether a run has shown that the faulty transition can be taken.
    [[nodiscard]] std::optional<int> faulty_transition() const { return faulty_transition_; }

  private:
    /// The moves of one run, which went on from a state of another.
    struct Run {
        std::shared_ptr<const Run> earlier;
        std::size_t earlier_length = 0;
        std::vector<Word> moves;  ///< For each: the thread, the number of choices, and the choices.
        int component = -1;       ///< If set, its threads start operations of this component only.
        bool is_mixed = false;    ///< Several components have moved, so no run goes on from its states.
    };
    struct State {
        World world;
        std::shared_ptr<const Run> run;
        std::size_t length = 0;  ///< Of the run's moves so far.
        bool is_real = true;     ///< No value on the way here stood in for one that the prover does not model.
    };
    struct Seed {
        std::shared_ptr<const State> state;
        int focus;
    };
    /// The latest seeds.
    struct Nursery {
        void plant(Seed seed);
        Seed pick(Random& random) const;

        std::vector<Seed> seeds;
        std::size_t planted = 0;
    };
    struct View {
        RowReader reader;
        RowTable rows;
        Random random;
        FunctionMask reads = 0;
        int threads = 1;
        int second_addresses = 1;
        int indices = 1;
        /// How many its atoms speak of. Such rows are wide, so it reads only that much smaller a share of the states.
        int components = 1;
        std::vector<Seed> unread;
        Nursery seeds;
        Nursery rare_seeds;
        PairTable pairs;
        std::int64_t rare_rows = 0;
        std::int64_t reads_made = 0;
        std::int64_t passes = 0;  ///< How often a long run has come here.
    };

    [[nodiscard]] int component_of(const Scope& scope) const;
    void start_run(std::span<const int> near);
    std::shared_ptr<const State> large_shape();
    void run(const Seed* seed, int wanted = -1, bool travels = false);
    void interleave(int focus);
    int pick_overtaker(int focus, int stalled);
    bool run_episode(int thread);
    void overtake(int focus);
    void travel();
    void avoid_dead_ends(int thread);
    int pick_writer();
    bool move(int thread);
    bool record(const std::optional<Taken>& taken, int thread);
    void observe_after(const Taken& taken, int mover);
    void take_census();
    std::shared_ptr<const State> save();
    void read(View& view, const Seed& seed) const;
    void read_all();
    [[nodiscard]] Schedule schedule() const;

    System& system_;
    const Vocabulary& vocabulary_;
    int threads_;
    Simulator simulator_;
    Random random_;
    bool step_around_faults_;
    int jobs_ = 1;
    int version_ = 0;
    std::vector<View> views_;
    std::vector<int> flags_;  ///< The offsets of the functions that the census counts.
    absl::flat_hash_map<std::uint64_t, std::size_t> censuses_;
    std::vector<std::shared_ptr<const State>> shapes_;
    std::vector<int> writers_;   ///< The operations that write to shared memory.
    std::vector<bool> commits_;  ///< For each transition.
    std::vector<bool> taken_;
    std::optional<Schedule> fault_;
    std::optional<int> faulty_transition_;
    std::int64_t steps_ = 0;
    std::int64_t passes_ = 0;  ///< Of all views.

    // The run that is under way.
    State now_;
    std::shared_ptr<Run> run_;
    std::shared_ptr<const State> saved_;
    World trial_;
    int freeing_ = 0;  ///< The chance that a retired address is freed after a step.
    int favourite_ = -1;
    bool last_was_shared_ = false;
    bool is_travelling_ = false;
    bool last_committed_ = false;
    int watched_ = 0;  ///< If set, the other threads' rows are mostly skipped.
};

}  // namespace smr::prover
