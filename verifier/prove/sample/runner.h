// Runs a few threads on the simulator, in the ways that bring rare states about. A run may go on from any state that
// an earlier one saved.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "verifier/prove/predicates/scope.h"
#include "verifier/prove/sample/simulator.h"

namespace smr::prover {

struct SampleSize {
    int threads = 3;
    int addresses = 0;
    bool operator==(const SampleSize&) const = default;
};

/// The moves of one run, which went on from a state of another.
struct SampledRun {
    std::shared_ptr<const SampledRun> earlier;
    std::size_t earlier_length = 0;
    std::vector<Word> moves;  ///< For each: the thread, the number of choices, and the choices.
    int component = -1;       ///< If set, its threads start operations of this component only.
    bool is_mixed = false;    ///< Several components have moved, so no run goes on from its states.
};

struct SampledState {
    World world;
    std::shared_ptr<const SampledRun> run;
    std::size_t length = 0;  ///< Of the run's moves so far.
    bool is_real = true;     ///< No value on the way here stood in for one that the prover does not model.
};

/// A state, and the thread whose view of it is of interest.
struct Seed {
    std::shared_ptr<const SampledState> state;
    int focus = 1;
};

class Runner {
  public:
    /// Called after each step, with its thread, or 0 for `init` and the scheme.
    using Observer = std::function<void(const Taken&, int mover)>;

    Runner(System& system, const Vocabulary& vocabulary, SampleSize size, std::uint64_t seed, bool step_around_faults);

    void set_observer(Observer observer) { observer_ = std::move(observer); }

    /// A run from `init`, mostly within this component if it is not -1.
    void run_afresh(int component);
    void run_from(const Seed& seed);
    /// Takes the seed's thread to the location, and lets the others overtake it there.
    void run_to(const Seed& seed, int location);
    /// Many whole operations, one after another. They build large heaps and come to the code for rare cases.
    void travel_from(const Seed& seed);

    // The run that is under way.
    [[nodiscard]] const World& world() const { return now_.world; }
    [[nodiscard]] const SampledRun& run() const { return *run_; }
    [[nodiscard]] int location(int thread) const { return simulator_.location(now_.world, thread); }
    /// The thread that is being overtaken, or 0.
    [[nodiscard]] int watched() const { return watched_; }
    [[nodiscard]] bool is_travelling() const { return is_travelling_; }
    std::shared_ptr<const SampledState> save();

    // All runs so far.
    [[nodiscard]] const smt::Layout& layout() const { return simulator_.layout(); }
    [[nodiscard]] int threads() const { return threads_; }
    [[nodiscard]] std::int64_t steps() const { return steps_; }
    [[nodiscard]] const std::optional<Schedule>& fault() const { return fault_; }
    [[nodiscard]] std::optional<int> faulty_transition() const { return faulty_transition_; }
    [[nodiscard]] const std::vector<bool>& taken() const { return taken_; }

  private:
    void begin(const SampledState& state, int wanted);
    void resume(const SampledState& state, int component, bool is_mixed);
    [[nodiscard]] bool rests(int thread) const;
    void interleave(int focus);
    int pick_overtaker(int focus, int stalled);
    bool run_episode(int thread);
    void overtake(int focus);
    bool approach(int thread, int goal);
    void avoid_dead_ends(int thread);
    int pick_writer();
    bool move(int thread);
    bool record(const std::optional<Taken>& taken, int thread);
    [[nodiscard]] Schedule schedule() const;

    System& system_;
    const Vocabulary& vocabulary_;
    int threads_;
    Simulator simulator_;
    Random random_;
    bool step_around_faults_;
    Observer observer_;
    std::vector<int> writers_;   ///< The operations that write to shared memory.
    std::vector<bool> commits_;  ///< For each transition.
    std::vector<bool> taken_;
    std::optional<Schedule> fault_;
    std::optional<int> faulty_transition_;
    std::int64_t steps_ = 0;
    std::int64_t starts_ = 0;
    bool has_dead_ends_ = false;

    SampledState now_;
    std::shared_ptr<SampledRun> run_;
    std::shared_ptr<const SampledState> saved_;
    World trial_;
    int freeing_ = 0;  ///< The chance that a retired address is freed after a step.
    int favourite_ = -1;
    int watched_ = 0;
    bool last_was_shared_ = false;
    bool last_committed_ = false;
    bool is_travelling_ = false;
};

}  // namespace smr::prover
