// Runs a few threads at random and keeps the rows that they show. New runs start from states that showed a new row,
// which finds the rare states, such as those of ABA, that plain random runs miss.
//
// While a round of runs is simulated, each scope reads its share of the states of the round before. Scopes do that
// side by side, and each in the order of the runs, so the samples are the same on any number of cores.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "verifier/prove/crew.h"
#include "verifier/prove/sample/pursuit.h"

namespace smr::prover {

class Sampler {
  public:
    Sampler(System& system, const Vocabulary& vocabulary, SampleSize size, std::uint64_t seed, bool step_around_faults);

    /// Makes this many runs, or fewer if one ends in a fault.
    void sample(int runs);
    /// Up to this many runs that try to refute one clause. True if the rows now do.
    bool pursue(const Quarry& quarry, int runs);
    void use_cores(int jobs) { jobs_ = jobs; }

    /// Takes a row on that no run has shown.
    void suppose(int scope, const Row& row);
    /// It changes when rows may have been added.
    [[nodiscard]] int version() const { return version_; }

    /// With those of the scope's twins.
    [[nodiscard]] const RowTable& rows(int scope) const {
        return views_[scope].pool ? *views_[scope].pool : views_[scope].rows;
    }
    [[nodiscard]] const smt::Layout& layout() const { return runner_.layout(); }
    [[nodiscard]] const std::optional<Schedule>& fault() const { return runner_.fault(); }
    /// For each transition, whether a run took it.
    [[nodiscard]] const std::vector<bool>& taken() const { return runner_.taken(); }
    /// Some of the states that showed something new.
    [[nodiscard]] std::vector<const World*> worlds() const;
    [[nodiscard]] std::int64_t effort() const;
    /// How many components there are for each one of a kind; see find_twins.
    [[nodiscard]] int copies() const { return copies_; }
    [[nodiscard]] std::int64_t rare_rows() const;
    [[nodiscard]] std::int64_t row_count() const;
    /// Whether a run has shown that the faulty transition can be taken.
    [[nodiscard]] std::optional<int> faulty_transition() const { return runner_.faulty_transition(); }

  private:
    struct Start {
        Seed seed;           ///< Without a state, the run is one from `init`,
        int component = -1;  ///< mostly in this component.
        bool travels = false;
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
        Ranges ranges;
        /// How many its atoms speak of. Such rows are wide, so it reads only that much smaller a share of the states.
        int components = 1;
        std::vector<Seed> unread;        ///< From the runs that are under way,
        std::vector<Seed> due;           ///< and from those of the round before.
        std::shared_ptr<RowTable> pool;  ///< If it has twins: the rows of them all,
        std::vector<Row> unpooled;       ///< and its own that are not there yet.
        Nursery seeds;
        Nursery rare_seeds;
        PairTable pairs;
        std::int64_t rare_rows = 0;
        std::int64_t reads_made = 0;
        std::int64_t passes = 0;  ///< How often a long run has come here.
    };

    [[nodiscard]] int component_of(const Scope& scope) const;
    [[nodiscard]] bool is_full() const;
    void make_runs(int runs, const std::function<Start()>& choose);
    Start choose_start();
    void run(const Start& start);
    std::shared_ptr<const SampledState> large_shape();
    Seed some_shape();
    void observe(int scope, int thread);
    void glance_after(const Taken& taken, int mover);
    void observe_after(const Taken& taken, int mover);
    void take_census();
    void read(View& view, const Seed& seed, bool all_threads = false) const;
    void pool_rows();
    void read_all(const std::function<void()>& meanwhile);

    System& system_;
    const Vocabulary& vocabulary_;
    Runner runner_;
    Random random_;
    int copies_ = 1;
    int jobs_ = 1;
    int version_ = 0;
    std::vector<View> views_;
    std::vector<int> flags_;  ///< The offsets of the functions that the census counts.
    absl::flat_hash_map<std::uint64_t, std::size_t> censuses_;
    std::vector<std::shared_ptr<const SampledState>> shapes_;
    std::int64_t passes_ = 0;  ///< Of all views.
    std::int64_t pursuit_work_ = 0;
    Crew crew_;
};

}  // namespace smr::prover
