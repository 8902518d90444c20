#include "verifier/prove/sample/runner.h"

#include <algorithm>

#include "verifier/prove/tunables.h"

namespace smr::prover {
namespace {

/// Whether the step swings a pointer by a CAS or the like, as at a linearization point.
bool commits(const System& system, const Transition& step) {
    return std::ranges::any_of(step.path, [&](int pc) {
        const auto* store = std::get_if<ir::Store>(&system.model.code[pc].action);
        return store != nullptr && store->place.storage != ir::Storage::Local && system.model.code[pc].atomic &&
               system.signature.site(store->place.storage, store->place.variable).is_pointer();
    });
}

}  // namespace

Runner::Runner(System& system, const Vocabulary& vocabulary, SampleSize size, std::uint64_t seed,
               bool step_around_faults)
    : system_(system),
      vocabulary_(vocabulary),
      threads_(size.threads),
      simulator_(system, size.addresses, size.threads),
      random_(seed),
      step_around_faults_(step_around_faults),
      taken_(system.transitions.size()) {
    for (std::size_t pc = 0; pc < system.model.code.size(); ++pc) {
        const auto* store = std::get_if<ir::Store>(&system.model.code[pc].action);
        const int operation = system.model.operation[pc];
        const bool writes = (store != nullptr && store->place.storage != ir::Storage::Local) ||
                            std::holds_alternative<ir::New>(system.model.code[pc].action);
        if (writes && operation >= 0 && std::count(writers_.begin(), writers_.end(), operation) == 0)
            writers_.push_back(operation);
    }
    if (writers_.empty()) writers_.push_back(-1);
    for (const Transition& step : system.transitions) commits_.push_back(commits(system, step));
}

std::shared_ptr<const SampledState> Runner::save() {
    if (!saved_) saved_ = std::make_shared<const SampledState>(now_);
    return saved_;
}

/// False if nothing moved.
bool Runner::record(const std::optional<Taken>& taken, int thread) {
    if (!taken) return false;
    const Transition& transition = system_.transitions[taken->transition];
    // A fault after a value that was made up may be none.
    if (transition.fault) faulty_transition_ = taken->transition;
    now_.is_real = now_.is_real && std::all_of(transition.choices.begin(), transition.choices.end(),
                                               [](const Choice& choice) { return choice.is_real; });
    if (transition.fault && (step_around_faults_ || !now_.is_real)) return false;
    std::vector<Word>& moves = run_->moves;
    moves.insert(moves.end(), {transition.mover == Mover::Init ? Move::kInit
                               : thread == 0                   ? Move::kScheme
                                                               : thread - 1,
                               0});
    simulator_.append_choices(*taken, moves);
    moves[now_.length + 1] = static_cast<Word>(moves.size() - now_.length - 2);
    now_.length = moves.size();
    saved_.reset();
    if (thread != 0) last_was_shared_ = taken->shared != 0;
    if (thread != 0) last_committed_ = commits_[taken->transition];
    taken_[taken->transition] = true;
    ++steps_;
    if (transition.fault) {
        fault_ = schedule();
        return false;
    }
    observer_(transition.mover == Mover::Init ? Taken{0, ~FunctionMask{0}, ~FunctionMask{0}} : *taken, thread);
    return true;
}

Schedule Runner::schedule() const {
    Schedule result{threads_, {}};
    std::size_t length = now_.length;
    for (const SampledRun* run = run_.get(); run != nullptr; length = run->earlier_length, run = run->earlier.get()) {
        std::vector<Move> moves;
        for (auto move = run->moves.begin(); move != run->moves.begin() + static_cast<std::ptrdiff_t>(length);
             move += 2 + move[1]) {
            moves.push_back({move[0], {move + 2, move + 2 + move[1]}});
        }
        result.moves.insert(result.moves.begin(), moves.begin(), moves.end());
    }
    return result;
}

int Runner::pick_writer() {
    const auto fits = [&](int operation) {
        return run_->component < 0 || operation < 0 || vocabulary_.component_of_operation[operation] == run_->component;
    };
    while (std::ranges::any_of(writers_, fits)) {
        if (const int operation = random_.pick(writers_); fits(operation)) return operation;
    }
    return -1;
}

/// A thread that starts an operation which it may not call, as by a client rule, would stand there for good.
void Runner::avoid_dead_ends(int thread) {
    if (!has_dead_ends_ && ++starts_ > kStartsToTrust) return;
    for (int tries = 0; tries < kTriesToStart; ++tries) {
        Random same = random_;
        trial_ = now_.world;
        if (simulator_.step(trial_, thread, same, favourite_) && simulator_.step(trial_, thread, same)) return;
        has_dead_ends_ = true;
        random_ = same;
        favourite_ = -1;
    }
}

bool Runner::rests(int thread) const { return location(thread) == system_.signature.location_of[system_.model.idle]; }

bool Runner::move(int thread) {
    if (rests(thread)) avoid_dead_ends(thread);
    if (fault_ || !record(simulator_.step(now_.world, thread, random_, favourite_), thread)) return false;
    for (int address = 1; freeing_ > 0 && address < layout().addresses(); ++address) {
        if (simulator_.is_retired(now_.world, address) && random_.percent(freeing_)) {
            record(simulator_.collect(now_.world, address, random_), 0);
        }
    }
    return true;
}

void Runner::interleave(int focus) {
    const int switching = random_.pick(std::array{0, 3, 10, 30});
    int thread = random_.percent(50) && focus != 0 ? focus : 1 + random_.below(threads_);
    for (int length = 10 + random_.below(60); length > 0; --length) {
        if (!move(thread) || random_.percent(thread == focus ? 30 : rests(thread) ? 50 : switching))
            thread = 1 + random_.below(threads_);
    }
}

/// A thread that has stalled mostly stays where it is, so that whole operations pass it too.
int Runner::pick_overtaker(int focus, int stalled) {
    const auto another = [&] { return 1 + (focus + random_.below(threads_ - 1)) % threads_; };
    int thread = another();
    for (int tries = 0; tries < kTriesToSpare && thread == stalled; ++tries) thread = another();
    return thread;
}

/// Runs the thread to the end of an operation, or less far. False if it has stalled right after a CAS, where its node
/// is half way in or out: the states that refute the likeliest false lemmas lie beyond that.
bool Runner::run_episode(int thread) {
    const int stalling = random_.pick(std::array{0, 0, 30});
    if (random_.percent(50)) favourite_ = pick_writer();
    // An operation that comes to wait for the watched thread is mostly taken back, or soon all threads would wait.
    const bool may_take_back = (rests(thread) || location(thread) == 0) && random_.percent(80);
    const std::shared_ptr<const SampledState> before = may_take_back ? save() : nullptr;
    for (int length = kLongestEpisode; length > 0 && move(thread); --length) {
        if (rests(thread)) return true;
        if (last_committed_ && random_.percent(25)) return false;
        if (last_was_shared_ && random_.percent(stalling)) return true;
    }
    if (before) resume(*before, run_->component, run_->is_mixed);
    return true;
}

/// The thread stands still while the others run whole operations, so it sees much happen.
void Runner::overtake(int focus) {
    watched_ = focus;
    for (int length = rests(focus) ? random_.below(30) : 0; length > 0 && move(focus); --length) {
    }
    int stalled = 0;
    for (int episodes = 1 + random_.below(6); episodes > 0; --episodes) {
        const int thread = pick_overtaker(focus, stalled);
        if (!run_episode(thread) && stalled == 0) {
            stalled = thread;
            episodes += 2;
        }
        if (random_.percent(15)) move(focus);
    }
    for (int length = random_.below(12); length > 0 && move(focus); --length) {
    }
    watched_ = 0;
}

/// Runs the thread until it is at the goal, for the first time in an operation or for a later one.
bool Runner::approach(int thread, int goal) {
    std::shared_ptr<const SampledState> there;
    int visits = 0;
    favourite_ = system_.model.operation[system_.signature.locations[goal]];
    for (int length = kTriesToStart * kLongestEpisode, starts = 0; length > 0 && move(thread); --length) {
        if (location(thread) == goal && random_.below(++visits) < 2) there = save();
        if (rests(thread) && (there || ++starts == kTriesToStart)) break;
    }
    if (there) resume(*there, run_->component, run_->is_mixed);
    favourite_ = pick_writer();
    return there != nullptr;
}

void Runner::resume(const SampledState& state, int component, bool is_mixed) {
    now_ = state;
    run_ = std::make_shared<SampledRun>(SampledRun{now_.run, now_.length, {}, component, is_mixed});
    now_.run = run_;
    now_.length = 0;
    saved_.reset();
}

/// Runs mostly keep to one component, or there would be a row for each combination of their states, and the components
/// would take each other's threads and addresses.
void Runner::begin(const SampledState& state, int wanted) {
    int component = state.run && state.run->component >= 0 ? state.run->component : wanted;
    if (component < 0 && writers_[0] >= 0) component = vocabulary_.component_of_operation[random_.pick(writers_)];
    const bool is_mixed = component >= 0 && random_.percent(10);
    resume(state, is_mixed ? -1 : component, is_mixed);
    simulator_.keep_to(run_->component, vocabulary_.component_of_operation);
    freeing_ = random_.pick(std::array{0, 30, 100});
    simulator_.change_leaning();
    // A run that favours one operation grows long lists, or empties them.
    favourite_ = random_.percent(70) ? pick_writer() : -1;
}

void Runner::run_afresh(int component) {
    begin({World(layout().size())}, component);
    if (record(simulator_.start(now_.world, random_), 0)) interleave(0);
}

void Runner::run_from(const Seed& seed) {
    begin(*seed.state, -1);
    if (random_.percent(75)) {
        overtake(seed.focus);
    } else {
        interleave(seed.focus);
    }
}

void Runner::run_to(const Seed& seed, int location) {
    begin(*seed.state, -1);
    if (approach(seed.focus, location)) overtake(seed.focus);
}

void Runner::travel_from(const Seed& seed) {
    begin(*seed.state, -1);
    const int usual = pick_writer();
    favourite_ = usual;
    is_travelling_ = true;
    freeing_ = 100;
    int thread = 1;
    const bool is_small = layout().addresses() - vocabulary_.components < smt::kLanes;
    const int steps = is_small ? kStepsOfAShortJourney : kStepsOfAJourney;
    for (int length = steps; length > 0; --length) {
        simulator_.prefer_new_keys(2 * length > steps);
        if (move(thread) && !rests(thread) && !random_.percent(1)) continue;
        thread = 1 + random_.below(threads_);
        favourite_ = 2 * length > steps ? usual : pick_writer();
    }
    is_travelling_ = false;
}

}  // namespace smr::prover
