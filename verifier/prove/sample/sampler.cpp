#include "verifier/prove/sample/sampler.h"

#include <algorithm>
#include <bit>

namespace smr::prover {
namespace {

constexpr std::size_t kSeedsOfAScope = 128;
constexpr int kSampledIndices = 8;
constexpr int kLongestEpisode = 80;
constexpr std::size_t kMostShapes = 4000;
constexpr int kTriesToStart = 4;
constexpr std::int64_t kMostBytes = 350'000'000;

}  // namespace

Sampler::Sampler(System& system, const Vocabulary& vocabulary, SampleSize size, std::uint64_t seed,
                 bool step_around_faults)
    : system_(system),
      threads_(size.threads),
      simulator_(system, size.addresses, size.threads),
      random_(seed),
      step_around_faults_(step_around_faults),
      everywhere_(vocabulary.everywhere),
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
    for (const Scope& scope : vocabulary.scopes) {
        View& view =
            views_.emplace_back(View{{system, scope, layout()}, RowTable(static_cast<int>(scope.atoms.size()))});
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

bool Sampler::note_pairs(View& view, std::span<const std::uint64_t> row) {
    const std::size_t words = row.size();
    view.pairs.resize(64 * words * 2 * words);
    std::uint64_t news = 0;
    for (std::size_t word = 0; word < words; ++word) {
        for (std::uint64_t rest = row[word]; rest != 0; rest &= rest - 1) {
            std::uint64_t* const seen = &view.pairs[(word * 64 + std::countr_zero(rest)) * 2 * words];
            for (std::size_t other = 0; other < words; ++other) {
                news |= (row[other] & ~seen[other]) | (~row[other] & ~seen[words + other]);
                seen[other] |= row[other];
                seen[words + other] |= ~row[other];
            }
        }
    }
    return news != 0;
}

void Sampler::observe(int scope, int thread) {
    View& view = views_[scope];
    bool novel = false;
    bool rare = false;
    for (int u = 1; u <= view.threads; ++u) {
        for (int m = 0; m < view.second_addresses; ++m) {
            for (int count = 0; count < std::min(view.indices, kSampledIndices); ++count) {
                view.reader.read(now_.world, thread, u, m,
                                 view.indices > kSampledIndices ? random_.below(view.indices) : count);
                for (int n = 0; n < layout().addresses(); ++n) {
                    if (!view.rows.add(view.reader.row(n))) continue;
                    novel = true;
                    rare = note_pairs(view, view.reader.row(n)) || view.rows.size() == 1 || rare;
                    ++row_count_;
                    bytes_ += 8 * view.rows.words() + 16;
                }
            }
        }
    }
    if (!novel) return;
    view.seeds.plant({save(), thread});
    if (rare) view.rare_seeds.plant({save(), thread});
    rare_rows_ += rare ? 1 : 0;
}

/// A row sees a node or two, so it does not notice a long list or many marked nodes. This does: it counts, for each
/// flag, the addresses that have it, and keeps a state for each such census.
void Sampler::take_census() {
    std::uint64_t census = 0;
    const std::vector<smt::Function>& functions = system_.terms.functions();
    for (int function = 0; function < static_cast<int>(functions.size()); ++function) {
        const smt::Function& f = functions[function];
        const bool is_flag = f.range == Sort::Bool || f.range == Sort::State;
        if (!is_flag || f.domain.size() != 1 || f.domain[0] != Sort::Address) continue;
        const auto first = now_.world.begin() + layout()[function].offset;
        census = scramble(census + 1 + std::count(first, first + layout().addresses(), 0));
    }
    const auto [place, fresh] = censuses_.try_emplace(census, shapes_.size());
    if (fresh) shapes_.emplace_back();
    if (!fresh && !random_.percent(1)) return;
    shapes_[place->second] = save();
}

std::shared_ptr<const Sampler::State> Sampler::save() {
    if (!saved_) saved_ = std::make_shared<const State>(now_);
    kept_steps_ = history_.size();
    return saved_;
}

void Sampler::observe_after(const Taken& taken, int mover) {
    if (taken.shared != 0 && shapes_.size() < kMostShapes) take_census();
    // Where lemmas speak of a second thread, even a thread's own state is of interest to the others.
    const FunctionMask visible = system_.relates_threads ? taken.changed : taken.shared;
    for (int thread = 1; thread <= threads_; ++thread) {
        const int location = simulator_.location(now_.world, thread);
        if (watched_ != 0 && thread != watched_ && !random_.percent(10)) continue;
        if (thread == mover || (visible & views_[location].reads) != 0) observe(location, thread);
    }
    const int witness = mover == 0 || (visible != 0 && random_.percent(50)) ? 1 + random_.below(threads_) : mover;
    for (int scope = everywhere_; scope < static_cast<int>(views_.size()); ++scope) {
        const bool due = random_.percent(scope > everywhere_ ? 10 : watched_ != 0 ? 30 : 100);
        if (due && (taken.changed & views_[scope].reads) != 0)
            observe(scope, watched_ != 0 && random_.percent(50) ? watched_ : witness);
    }
}

/// False if nothing moved.
bool Sampler::record(const std::optional<Taken>& taken, int thread) {
    if (!taken) return false;
    const Transition& transition = system_.transitions[taken->transition];
    if (transition.fault) faulty_transition_ = taken->transition;
    if (transition.fault && step_around_faults_) return false;
    const int label = transition.mover == Mover::Init ? Move::kInit : thread == 0 ? Move::kScheme : thread - 1;
    history_.push_back({now_.history, label, static_cast<int>(choices_.size())});
    simulator_.append_choices(*taken, choices_);
    now_.history = static_cast<int>(history_.size()) - 1;
    saved_.reset();
    if (thread != 0) last_was_shared_ = taken->shared != 0;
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
    for (int step = now_.history; step >= 0; step = history_[step].previous) {
        const bool is_last = step + 1 == static_cast<int>(history_.size());
        const auto end = is_last ? choices_.end() : choices_.begin() + history_[step + 1].first_choice;
        result.moves.push_back({history_[step].thread, {choices_.begin() + history_[step].first_choice, end}});
    }
    std::reverse(result.moves.begin(), result.moves.end());
    return result;
}

void Sampler::forget_since(std::size_t step) {
    if (step == history_.size()) return;
    choices_.resize(history_[step].first_choice);
    history_.resize(step);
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

/// The thread that showed the new row stands still while the others run whole operations, so it sees much happen.
void Sampler::overtake(int focus) {
    const int idle = system_.signature.location_of[system_.model.idle];
    watched_ = focus;
    const bool rests = simulator_.location(now_.world, focus) == idle;
    for (int length = rests ? random_.below(30) : 0; length > 0 && move(focus); --length) {
    }
    for (int episodes = 1 + random_.below(6); episodes > 0; --episodes) {
        const int thread = 1 + (focus + random_.below(threads_ - 1)) % threads_;
        const int stalling = random_.pick(std::array{0, 0, 30});
        if (random_.percent(40)) favourite_ = random_.pick(writers_);
        for (int length = kLongestEpisode; length > 0 && move(thread); --length) {
            if (simulator_.location(now_.world, thread) == idle || (last_was_shared_ && random_.percent(stalling)))
                break;
        }
        if (random_.percent(15)) move(focus);
    }
    for (int length = random_.below(12); length > 0 && move(focus); --length) {
    }
    watched_ = 0;
}

void Sampler::run(const Seed* seed) {
    now_ = seed == nullptr ? State{World(layout().size()), -1} : *seed->state;
    if (seed == nullptr && !record(simulator_.start(now_.world, random_), 0)) return;
    freeing_ = random_.pick(std::array{0, 30, 100});
    // A run that favours one operation grows long lists, or empties them.
    favourite_ = random_.percent(70) ? random_.pick(writers_) : -1;
    if (seed != nullptr && random_.percent(70)) {
        overtake(seed->focus);
    } else {
        interleave(seed == nullptr ? 0 : seed->focus);
    }
}

void Sampler::sample(int runs, std::span<const int> near) {
    ++version_;
    for (; runs > 0 && !fault_ && bytes_ < kMostBytes; --runs) {
        const View& view =
            views_[!near.empty() && random_.percent(50) ? random_.pick(near) : random_.below(views_.size())];
        const std::size_t before = kept_steps_;
        if (view.rare_seeds.seeds.empty() || random_.percent(3)) {
            run(nullptr);
        } else if (!shapes_.empty() && random_.percent(35)) {
            const Seed seed{random_.pick(shapes_), 1 + random_.below(threads_)};
            run(&seed);
        } else {
            const Seed seed = (random_.percent(60) ? view.rare_seeds : view.seeds).pick(random_);
            run(&seed);
        }
        forget_since(kept_steps_);
        bytes_ += static_cast<std::int64_t>((kept_steps_ - before) * sizeof(Step));
    }
}

}  // namespace smr::prover
