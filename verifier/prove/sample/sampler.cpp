#include "verifier/prove/sample/sampler.h"

#include <algorithm>

#include "verifier/prove/parallel.h"
#include "verifier/prove/predicates/components.h"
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

Sampler::Sampler(System& system, const Vocabulary& vocabulary, SampleSize size, std::uint64_t seed,
                 bool step_around_faults)
    : system_(system),
      vocabulary_(vocabulary),
      threads_(size.threads),
      simulator_(system, size.addresses, size.threads),
      random_(seed),
      step_around_faults_(step_around_faults),
      taken_(system.transitions.size()) {
    const Signature& signature = system.signature;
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
    for (int function = 0; function < std::ssize(system.terms.functions()); ++function) {
        const smt::Function& f = system.terms.functions()[function];
        const bool is_flag = f.range == Sort::Bool || f.range == Sort::State;
        if (is_flag && f.domain == std::vector{Sort::Address}) flags_.push_back(layout()[function].offset);
    }
    for (const Scope& scope : vocabulary.scopes) {
        View& view = views_.emplace_back(View{{system, scope, layout()},
                                              RowTable(static_cast<int>(scope.atoms.size())),
                                              Random(seed + views_.size() + 1)});
        if (component_of(scope) < 0) view.components = count_components(vocabulary);
        std::vector<Term> atoms;
        for (const Atom& atom : scope.atoms) atoms.push_back(atom.term);
        system.terms.visit(atoms, [&](Term term) {
            const smt::Node& node = system.terms[term];
            if (term == signature.u) view.threads = threads_;
            if (term == signature.m) view.second_addresses = layout().addresses();
            if (node.op != smt::Op::Apply) return;
            view.reads |= mask_of(node.value);
            if (!node.args.empty() && node.args.back() == signature.i) {
                view.indices = std::max(view.indices, system.terms.functions()[node.value].length + 1);
            }
        });
    }
}

int Sampler::component_of(const Scope& scope) const {
    if (scope.location < 0) return -1;
    return component_at(system_.model, vocabulary_, system_.signature.locations[scope.location]);
}

std::vector<const World*> Sampler::worlds() const {
    std::vector<const World*> worlds;
    absl::flat_hash_set<const State*> seen;
    for (const View& view : views_) {
        for (const Seed& seed : view.seeds.seeds) {
            if (seen.insert(seed.state.get()).second) worlds.push_back(&seed.state->world);
        }
    }
    return worlds;
}

void Sampler::Nursery::plant(Seed seed) {
    if (planted < kSeedsOfAScope) seeds.emplace_back();
    seeds[planted++ % kSeedsOfAScope] = std::move(seed);
}

Sampler::Seed Sampler::Nursery::pick(Random& random) const {
    return seeds[(planted - 1 - random.below(1 + random.below(seeds.size()))) % kSeedsOfAScope];
}

std::int64_t Sampler::row_count() const {
    std::int64_t rows = 0;
    for (const View& view : views_) rows += view.rows.size();
    return rows;
}

std::int64_t Sampler::rare_rows() const {
    std::int64_t rows = 0;
    for (const View& view : views_) rows += view.rare_rows;
    return rows;
}

std::int64_t Sampler::effort() const {
    std::int64_t work = steps_ * (100 + layout().size() / 16);
    for (const View& view : views_)
        work += view.reads_made * view.rows.words() * 64 * (layout().addresses() / smt::kLanes);
    return work / kWorkOfAnEffortUnit;
}

void Sampler::suppose(int scope, const Row& row) {
    version_ += views_[scope].rows.add(row) ? 1 : 0;
    views_[scope].rows.flush();
}

void Sampler::read(View& view, const Seed& seed) const {
    bool novel = false;
    bool rare = false;
    for (int u = 1; u <= view.threads; ++u) {
        // A thread that is compared with itself has little to show, and two others are enough.
        const int chance = u == seed.focus ? 15 : 200 / std::max(1, view.threads - 1);
        if (view.threads > 1 && view.reads_made > 1000 && !view.random.percent(chance)) continue;
        for (int m = 0; m < view.second_addresses; ++m) {
            for (int count = 0; count < std::min(view.indices, kSampledIndices); ++count) {
                view.reader.read(seed.state->world, seed.focus, u, m,
                                 view.indices > kSampledIndices ? view.random.below(view.indices) : count);
                ++view.reads_made;
                for (int n = 0; n < layout().addresses(); ++n) {
                    if (!view.rows.add(view.reader.row(n)) || seed.state->run->is_mixed) continue;
                    novel = true;
                    rare = view.pairs.note(view.reader.row(n)) || rare;
                }
            }
        }
    }
    if (novel) view.seeds.plant(seed);
    if (rare) view.rare_seeds.plant(seed);
    view.rare_rows += rare ? 1 : 0;
}

void Sampler::read_all() {
    // The scopes that hold everywhere come last and have the most to read, so they start first.
    parallel_for(std::min(jobs_, kMostReaders), views_.size(), [&](std::size_t index) {
        View& view = views_[views_.size() - 1 - index];
        for (const Seed& seed : view.unread) read(view, seed);
        view.unread.clear();
    });
}

/// A row sees a node or two, so it does not notice a long list or many marked nodes. This does: it counts, for each
/// flag, the addresses that have it, and keeps a state for each such census.
void Sampler::take_census() {
    std::uint64_t census = scramble(run_->component + 1);
    for (const int offset : flags_) {
        const auto first = now_.world.begin() + offset;
        census = scramble(census + 1 + std::count(first, first + layout().addresses(), 0));
    }
    const auto [place, fresh] = censuses_.try_emplace(census, shapes_.size());
    if (fresh) shapes_.emplace_back();
    if (!fresh && !random_.percent(1)) return;
    shapes_[place->second] = save();
}

std::shared_ptr<const Sampler::State> Sampler::save() {
    if (!saved_) saved_ = std::make_shared<const State>(now_);
    return saved_;
}

void Sampler::observe_after(const Taken& taken, int mover) {
    if (taken.shared != 0 && !run_->is_mixed && shapes_.size() < kMostShapes) take_census();
    // Where lemmas speak of a second thread, even a thread's own state is of interest to the others.
    const FunctionMask visible = vocabulary_.relates_threads ? taken.changed : taken.shared;
    const auto observe = [&](int scope, int thread) {
        View& view = views_[scope];
        if (view.components == 1 || random_.below(view.components) == 0) view.unread.push_back({save(), thread});
    };
    if (is_travelling_) {
        const int location = simulator_.location(now_.world, std::max(mover, 1));
        const std::int64_t share = ++views_[location].passes * std::ssize(views_) * kStepsOfAGlance;
        if (random_.below(share) < ++passes_) observe(location, std::max(mover, 1));
        if (taken.shared != 0 && random_.percent(10)) observe(vocabulary_.everywhere, 1 + random_.below(threads_));
        return;
    }
    for (int thread = 1; thread <= threads_; ++thread) {
        const int location = simulator_.location(now_.world, thread);
        if (watched_ != 0 && thread != watched_ && !random_.percent(10)) continue;
        if (thread == mover || (visible & views_[location].reads) != 0) observe(location, thread);
    }
    const int witness = mover == 0 || (visible != 0 && random_.percent(50)) ? 1 + random_.below(threads_) : mover;
    for (int scope = vocabulary_.everywhere; scope < static_cast<int>(views_.size()); ++scope) {
        const bool due = random_.percent(scope > vocabulary_.everywhere ? 10 : watched_ != 0 ? 30 : 100);
        if (due && (taken.changed & views_[scope].reads) != 0)
            observe(scope, watched_ != 0 && random_.percent(50) ? watched_ : witness);
    }
}

/// False if nothing moved.
bool Sampler::record(const std::optional<Taken>& taken, int thread) {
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
    observe_after(transition.mover == Mover::Init ? Taken{0, ~FunctionMask{0}, ~FunctionMask{0}} : *taken, thread);
    return true;
}

Schedule Sampler::schedule() const {
    Schedule result{threads_, {}};
    std::size_t length = now_.length;
    for (const Run* run = run_.get(); run != nullptr; length = run->earlier_length, run = run->earlier.get()) {
        std::vector<Move> moves;
        for (auto move = run->moves.begin(); move != run->moves.begin() + static_cast<std::ptrdiff_t>(length);
             move += 2 + move[1]) {
            moves.push_back({move[0], {move + 2, move + 2 + move[1]}});
        }
        result.moves.insert(result.moves.begin(), moves.begin(), moves.end());
    }
    return result;
}

int Sampler::pick_writer() {
    const auto fits = [&](int operation) {
        return run_->component < 0 || operation < 0 || vocabulary_.component_of_operation[operation] == run_->component;
    };
    while (std::ranges::any_of(writers_, fits)) {
        if (const int operation = random_.pick(writers_); fits(operation)) return operation;
    }
    return -1;
}

/// A thread that starts an operation which it may not call, as by a client rule, would stand there for good.
void Sampler::avoid_dead_ends(int thread) {
    for (int tries = 0; tries < kTriesToStart; ++tries) {
        Random same = random_;
        trial_ = now_.world;
        if (simulator_.step(trial_, thread, same, favourite_) && simulator_.step(trial_, thread, same)) return;
        random_ = same;
        favourite_ = -1;
    }
}

bool Sampler::move(int thread) {
    if (simulator_.location(now_.world, thread) == system_.signature.location_of[system_.model.idle])
        avoid_dead_ends(thread);
    if (fault_ || !record(simulator_.step(now_.world, thread, random_, favourite_), thread)) return false;
    for (int address = 1; freeing_ > 0 && address < layout().addresses(); ++address) {
        if (simulator_.is_retired(now_.world, address) && random_.percent(freeing_)) {
            record(simulator_.collect(now_.world, address, random_), 0);
        }
    }
    return true;
}

void Sampler::interleave(int focus) {
    const int switching = random_.pick(std::array{0, 3, 10, 30});
    const int idle = system_.signature.location_of[system_.model.idle];
    int thread = random_.percent(50) && focus != 0 ? focus : 1 + random_.below(threads_);
    for (int length = 10 + random_.below(60); length > 0; --length) {
        const bool moved = move(thread);
        const bool rests = simulator_.location(now_.world, thread) == idle;
        if (!moved || random_.percent(thread == focus ? 30 : rests ? 50 : switching))
            thread = 1 + random_.below(threads_);
    }
}

/// A thread that has stalled mostly stays where it is, so that whole operations pass it too.
int Sampler::pick_overtaker(int focus, int stalled) {
    const auto another = [&] { return 1 + (focus + random_.below(threads_ - 1)) % threads_; };
    int thread = another();
    for (int tries = 0; tries < kTriesToSpare && thread == stalled; ++tries) thread = another();
    return thread;
}

/// Runs the thread to the end of an operation, or less far. False if it has stalled right after a CAS, where its node
/// is half way in or out: the states that refute the likeliest false lemmas lie beyond that.
bool Sampler::run_episode(int thread) {
    const int idle = system_.signature.location_of[system_.model.idle];
    const int stalling = random_.pick(std::array{0, 0, 30});
    if (random_.percent(50)) favourite_ = pick_writer();
    for (int length = kLongestEpisode; length > 0 && move(thread); --length) {
        if (simulator_.location(now_.world, thread) == idle) break;
        if (last_committed_ && random_.percent(25)) return false;
        if (last_was_shared_ && random_.percent(stalling)) break;
    }
    return true;
}

/// The thread that showed the new row stands still while the others run whole operations, so it sees much happen.
void Sampler::overtake(int focus) {
    const int idle = system_.signature.location_of[system_.model.idle];
    watched_ = focus;
    const bool rests = simulator_.location(now_.world, focus) == idle;
    for (int length = rests ? random_.below(30) : 0; length > 0 && move(focus); --length) {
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

/// Many whole operations, one after another. They build large heaps and come to the code for rare cases. A step costs
/// far less than reading a state, so a location is read the less often, the more often it is passed.
void Sampler::travel() {
    const int idle = system_.signature.location_of[system_.model.idle];
    const int usual = pick_writer();
    favourite_ = usual;
    is_travelling_ = true;
    freeing_ = 100;
    int thread = 1;
    const bool is_small = layout().addresses() - count_components(vocabulary_) < smt::kLanes;
    const int steps = is_small ? kStepsOfAShortJourney : kStepsOfAJourney;
    for (int length = steps; length > 0; --length) {
        simulator_.prefer_new_keys(2 * length > steps);
        if (move(thread) && simulator_.location(now_.world, thread) != idle && !random_.percent(1)) continue;
        thread = 1 + random_.below(threads_);
        favourite_ = 2 * length > steps ? usual : pick_writer();
    }
    is_travelling_ = false;
}

void Sampler::run(const Seed* seed, int wanted, bool travels) {
    now_ = seed == nullptr ? State{World(layout().size())} : *seed->state;
    // Runs mostly keep to one component, or there would be a row for each combination of their states, and the
    // components would take each other's threads and addresses.
    int component = seed == nullptr ? -1 : now_.run->component;
    if (component < 0) component = wanted;
    if (component < 0 && writers_[0] >= 0) component = vocabulary_.component_of_operation[random_.pick(writers_)];
    const bool is_mixed = component >= 0 && random_.percent(10);
    if (is_mixed) component = -1;
    run_ = std::make_shared<Run>(Run{now_.run, now_.length, {}, component, is_mixed});
    now_.run = run_;
    now_.length = 0;
    simulator_.keep_to(component, vocabulary_.component_of_operation);
    if (seed == nullptr && !record(simulator_.start(now_.world, random_), 0)) return;
    freeing_ = random_.pick(std::array{0, 30, 100});
    simulator_.change_leaning();
    // A run that favours one operation grows long lists, or empties them.
    favourite_ = random_.percent(70) ? pick_writer() : -1;
    if (travels) {
        travel();
    } else if (seed != nullptr && random_.percent(75)) {
        overtake(seed->focus);
    } else {
        interleave(seed == nullptr ? 0 : seed->focus);
    }
}

/// Of a few heaps, the one with the most live nodes.
std::shared_ptr<const Sampler::State> Sampler::large_shape() {
    const auto size = [&](const std::shared_ptr<const State>& state) {
        const auto count = [&](int function) {
            const auto first = state->world.begin() + layout()[function].offset;
            return std::count(first, first + layout().addresses(), 0);
        };
        // A full heap leaves no room to allocate.
        return count(system_.signature.retired) - std::max<std::ptrdiff_t>(count(system_.signature.used), 4);
    };
    return std::max({random_.pick(shapes_), random_.pick(shapes_), random_.pick(shapes_), random_.pick(shapes_)},
                    [&](const auto& a, const auto& b) { return size(a) < size(b); });
}

void Sampler::start_run(std::span<const int> near) {
    const View& view = views_[!near.empty() && random_.percent(50) ? random_.pick(near) : random_.below(views_.size())];
    if (view.rare_seeds.seeds.empty() || random_.percent(3)) {
        run(nullptr, component_of(vocabulary_.scopes[&view - views_.data()]));
    } else if (!shapes_.empty() && random_.percent(15)) {
        const Seed seed{large_shape(), 1};
        run(&seed, -1, true);
    } else if (!shapes_.empty() && random_.percent(35)) {
        const Seed seed{random_.pick(shapes_), 1 + random_.below(threads_)};
        run(&seed);
    } else {
        const Seed seed = (random_.percent(60) ? view.rare_seeds : view.seeds).pick(random_);
        run(&seed);
    }
}

void Sampler::sample(int runs, std::span<const int> near) {
    ++version_;
    const auto is_full = [&] {
        std::int64_t bytes = 0;
        for (const View& view : views_) bytes += std::int64_t{view.rows.size()} * (8 * view.rows.words() + 16);
        return bytes >= kMostSampleBytes;
    };
    while (runs > 0 && !fault_ && !is_full()) {
        for (int count = 0; count < kRunsOfARound && runs > 0 && !fault_; ++count, --runs) start_run(near);
        read_all();
    }
    for (View& view : views_) view.rows.flush();
}

}  // namespace smr::prover
