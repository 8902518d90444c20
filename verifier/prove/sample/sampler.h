// Runs a few threads at random and keeps the rows that they show. New runs start from states that showed a new row,
// which finds the rare states, such as those of ABA, that plain random runs miss.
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

    /// Takes a row on that no run has shown.
    void suppose(int scope, const Row& row) { version_ += views_[scope].rows.add(row) ? 1 : 0; }
    /// It changes when rows may have been added.
    [[nodiscard]] int version() const { return version_; }

    [[nodiscard]] const RowTable& rows(int scope) const { return views_[scope].rows; }
    [[nodiscard]] const smt::Layout& layout() const { return simulator_.layout(); }
    [[nodiscard]] const std::optional<Schedule>& fault() const { return fault_; }
    /// For each transition, whether a run took it.
    [[nodiscard]] const std::vector<bool>& taken() const { return taken_; }
    /// Some of the states that showed something new.
    [[nodiscard]] std::vector<const World*> worlds() const;
    [[nodiscard]] std::int64_t steps() const { return steps_; }
    [[nodiscard]] std::int64_t rare_rows() const { return rare_rows_; }
    [[nodiscard]] std::int64_t row_count() const { return row_count_; }
    /// Whether a run has shown that the faulty transition can be taken.
    [[nodiscard]] std::optional<int> faulty_transition() const { return faulty_transition_; }

  private:
    struct State {
        World world;
        int history;  ///< The last move that led here.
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
        FunctionMask reads = 0;
        int threads = 1;
        int second_addresses = 1;
        int indices = 1;
        Nursery seeds;
        Nursery rare_seeds;  ///< Those that showed two atoms' values together for the first time.
        /// For each atom: the atoms that have been true with it, and then those that have been false.
        std::vector<std::uint64_t> pairs;
    };
    struct Step {
        int previous;
        int thread;
        int first_choice;
    };

    void run(const Seed* seed);
    void interleave(int focus);
    void overtake(int focus);
    void avoid_dead_ends(int thread);
    bool move(int thread);
    static bool note_pairs(View& view, std::span<const std::uint64_t> row);
    bool record(const std::optional<Taken>& taken, int thread);
    void observe_after(const Taken& taken, int mover);
    void take_census();
    std::shared_ptr<const State> save();
    void observe(int scope, int thread);
    void forget_since(std::size_t step);
    [[nodiscard]] Schedule schedule() const;

    System& system_;
    int threads_;
    Simulator simulator_;
    Random random_;
    bool step_around_faults_;
    int everywhere_;
    int version_ = 0;
    std::vector<View> views_;
    absl::flat_hash_map<std::uint64_t, std::size_t> censuses_;
    std::vector<std::shared_ptr<const State>> shapes_;
    int freeing_ = 0;           ///< In this run, the chance that a retired address is freed after a step.
    std::vector<int> writers_;  ///< The operations that write to shared memory.
    int favourite_ = -1;
    bool last_was_shared_ = false;
    int watched_ = 0;  ///< If set, the other threads' rows are mostly skipped.
    std::int64_t rare_rows_ = 0;
    State now_;
    World trial_;
    std::shared_ptr<const State> saved_;
    std::size_t kept_steps_ = 0;
    std::vector<Step> history_;
    std::vector<Word> choices_;
    std::vector<bool> taken_;
    std::optional<Schedule> fault_;
    std::optional<int> faulty_transition_;
    std::int64_t steps_ = 0;
    std::int64_t row_count_ = 0;
    std::int64_t bytes_ = 0;
};

}  // namespace smr::prover
