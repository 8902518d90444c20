// A run in outline: who calls what, and up to where each runs before the next takes over.
//
// Deleting an operation from a Schedule changes how many steps the others take, and what is left no longer fits. An
// outline still does, because it says "run until you are here again" and the machine fills in the rest.
#pragma once

#include <compare>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "verifier/explore/machine/label.h"
#include "verifier/explore/machine/scripted_machine.h"

namespace smr::concrete {

/// One run of `init`, of `init_thread` or of an operation.
struct Task {
    enum class Kind : std::uint8_t { Init, Start, Operation };
    Kind kind = Kind::Operation;
    int thread = 0;
    std::vector<Decision> answers;  ///< Each is used at its own instruction, in order.
};

/// Steps of one task with no other thread's in between, or one free of the scheme, or one flush.
struct Stretch {
    static constexpr int kFree = -1;
    static constexpr int kFlush = -2;
    int task = kFree;
    int until = 0;     ///< The location that it stops at, or the address that is freed.
    int arrivals = 1;  ///< How often it comes to that location; for a free or a flush, the thread that does it or -1.

    [[nodiscard]] bool runs_code() const { return task >= 0; }
};

/// The first task is `init`, and has no stretch.
struct Outline {
    int threads = 0;
    std::vector<Task> tasks;
    std::vector<Stretch> stretches;
};

/// What a reader pays for, the dearest first.
struct Cost {
    int threads = 0;
    int operations = 0;
    int outdated = 0;  ///< Under C11, the accesses that come before a write that has been made already.
    int switches = 0;
    int moves = 0;
    std::uint64_t numbers = 0;  ///< The sum of the inputs' magnitudes, up to a ceiling.
    auto operator<=>(const Cost&) const = default;
};

/// Is told of each step of a run, that of `init` first, and answers whether it breaks a property.
using Monitor = std::function<bool(const Label&)>;

/// A run that ends in a fault, or in a step that the monitor objects to.
struct FaultyRun {
    std::optional<ir::Fault> fault;
    Schedule schedule;
    Outline outline;
    Cost cost;
};

enum class Freeing : std::uint8_t {
    AsOutlined,
    Eagerly,
    EagerlyWithReuse,  ///< An allocation takes the address that was freed last.
};

class Performer {
  public:
    /// The monitor may be empty.
    Performer(const Model& model, Setting setting, Monitor monitor)
        : model_(model), setting_(setting), monitor_(std::move(monitor)) {}

    /// Follows a schedule to the letter.
    std::optional<FaultyRun> perform(const Schedule& schedule);
    /// Follows an outline as far as that is possible, and passes over what is not.
    std::optional<FaultyRun> perform(const Outline& outline, Freeing freeing);

    /// The instructions and words handled so far.
    [[nodiscard]] std::int64_t work() const { return work_; }

  private:
    struct Stage {
        Stage(const Model& model, int threads, Setting setting) : layout(model, threads), machine(layout, setting) {}
        Layout layout;
        ScriptedMachine machine;
    };
    /// A move that was made: where its thread stood before and after.
    struct Taken {
        int from;
        int to;
    };

    void prepare(int threads);
    Outcome step(int thread);
    Outcome release(int address, int freer);
    Outcome flush(int thread);
    Outcome run_task(int task, int until, int arrivals);
    Outcome run_stretch(const Stretch& stretch);
    std::optional<Word> answer(int task);
    Outcome free_all();
    [[nodiscard]] FaultyRun summarise() const;

    const Model& model_;
    const Setting setting_;
    const Monitor monitor_;
    bool objected_ = false;
    std::map<int, std::unique_ptr<Stage>> stages_;
    ScriptedMachine* machine_ = nullptr;
    std::vector<Taken> taken_;
    World saved_;
    std::int64_t work_ = 0;

    // While it follows an outline.
    const Outline* outline_ = nullptr;
    Freeing freeing_ = Freeing::AsOutlined;
    std::vector<std::vector<bool>> used_;  ///< For each task, its answers that were given.
    std::vector<bool> begun_;
    std::vector<int> running_;  ///< For each thread, its unfinished task or -1.
    std::vector<int> freed_;
};

}  // namespace smr::concrete
