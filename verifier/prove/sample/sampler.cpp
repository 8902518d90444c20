#include "verifier/prove/sample/sampler.h"

#include <algorithm>
#include <set>
#include <utility>

#include "verifier/prove/predicates/components.h"
#include "verifier/prove/predicates/twins.h"
#include "verifier/prove/tunables.h"

namespace smr::prover {

Sampler::Sampler(System& system, const Vocabulary& vocabulary, SampleSize size, std::uint64_t seed,
                 bool step_around_faults)
    : system_(system),
      vocabulary_(vocabulary),
      runner_(system, vocabulary, size, seed, step_around_faults),
      random_(~seed) {
    for (int function = 0; function < std::ssize(system.terms.functions()); ++function) {
        const smt::Function& f = system.terms.functions()[function];
        const bool is_flag = f.range == Sort::Bool || f.range == Sort::State;
        if (is_flag && f.domain == std::vector{Sort::Address}) flags_.push_back(layout()[function].offset);
    }
    for (const Scope& scope : vocabulary.scopes) {
        View& view = views_.emplace_back(View{{system, scope, layout()},
                                              RowTable(static_cast<int>(scope.atoms.size())),
                                              Random(seed + views_.size() + 1),
                                              ranges_of(system, scope, layout())});
        if (component_of(scope) < 0) view.components = vocabulary.components;
    }
    const std::vector<int> twins = find_twins(system, vocabulary);
    for (int scope = 0; scope < std::ssize(twins); ++scope) {
        std::shared_ptr<RowTable>& pool = views_[twins[scope]].pool;
        if (twins[scope] != scope && !pool) pool = std::make_shared<RowTable>(views_[scope].rows);
        views_[scope].pool = pool;
    }
    copies_ = static_cast<int>(twins.size() / std::set(twins.begin(), twins.end()).size());
}

int Sampler::component_of(const Scope& scope) const {
    if (scope.location < 0) return -1;
    return component_at(system_.model, vocabulary_, system_.signature.locations[scope.location]);
}

std::vector<const World*> Sampler::worlds() const {
    std::vector<const World*> worlds;
    absl::flat_hash_set<const SampledState*> seen;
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

Seed Sampler::Nursery::pick(Random& random) const {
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
    std::int64_t work = runner_.steps() * (100 + layout().size() / 16) + pursuit_work_;
    for (const View& view : views_)
        work += view.reads_made * view.rows.words() * 64 * (layout().addresses() / smt::kLanes);
    return work / kWorkOfAnEffortUnit;
}

void Sampler::suppose(int scope, const Row& row) {
    RowTable& table = views_[scope].pool ? *views_[scope].pool : views_[scope].rows;
    version_ += table.add(row) ? 1 : 0;
    table.flush();
}

void Sampler::read(View& view, const Seed& seed, bool all_threads) const {
    const Ranges& ranges = view.ranges;
    bool novel = false;
    bool rare = false;
    for (int u = 1; u <= ranges.threads; ++u) {
        // A thread that is compared with itself has little to show, and two others are enough.
        const int chance = u == seed.focus ? 15 : 200 / std::max(1, ranges.threads - 1);
        if (ranges.threads > 1 && !all_threads && view.reads_made > 1000 && !view.random.percent(chance)) continue;
        for (int m = 0; m < ranges.second_addresses; ++m) {
            for (int count = 0; count < std::min(ranges.indices, kSampledIndices); ++count) {
                view.reader.read(seed.state->world, seed.focus, u, m,
                                 ranges.indices > kSampledIndices ? view.random.below(ranges.indices) : count);
                ++view.reads_made;
                for (int n = 0; n < layout().addresses(); ++n) {
                    const std::span<const std::uint64_t> row = view.reader.row(n);
                    if (!view.rows.add(row)) continue;
                    if (view.pool) view.unpooled.emplace_back(row.begin(), row.end());
                    if (seed.state->run->is_mixed) continue;
                    novel = true;
                    rare = view.pairs.note(row) || rare;
                }
            }
        }
    }
    if (novel) view.seeds.plant(seed);
    if (rare) view.rare_seeds.plant(seed);
    view.rare_rows += rare ? 1 : 0;
}

void Sampler::read_all(const std::function<void()>& meanwhile) {
    for (View& view : views_) view.due = std::exchange(view.unread, {});
    // The scopes that hold everywhere come last and have the most to read, so they start first.
    const auto read_scope = [&](std::size_t index) {
        View& view = views_[views_.size() - 1 - index];
        for (const Seed& seed : view.due) read(view, seed);
    };
    crew_.run(std::min(jobs_, kMostReaders), views_.size(), read_scope, meanwhile);
}

/// A row sees a node or two, so it does not notice a long list or many marked nodes. This does: it counts, for each
/// flag, the addresses that have it, and keeps a state for each such census.
void Sampler::take_census() {
    std::uint64_t census = scramble(runner_.run().component + 1);
    for (const int offset : flags_) {
        const auto first = runner_.world().begin() + offset;
        census = scramble(census + 1 + std::count(first, first + layout().addresses(), 0));
    }
    const auto [place, fresh] = censuses_.try_emplace(census, shapes_.size());
    if (fresh) shapes_.emplace_back();
    if (!fresh && !random_.percent(1)) return;
    shapes_[place->second] = runner_.save();
}

void Sampler::observe(int scope, int thread) {
    View& view = views_[scope];
    if (view.components == 1 || random_.below(view.components) == 0) view.unread.push_back({runner_.save(), thread});
}

/// A step costs far less than reading a state, so a long run reads a location the less often, the more often it passes.
void Sampler::glance_after(const Taken& taken, int mover) {
    const int location = runner_.location(mover);
    const std::int64_t share = ++views_[location].passes * std::ssize(views_) * kStepsOfAGlance;
    if (random_.below(share) < ++passes_) observe(location, mover);
    if (taken.shared != 0 && random_.percent(10)) observe(vocabulary_.everywhere, 1 + random_.below(runner_.threads()));
}

void Sampler::observe_after(const Taken& taken, int mover) {
    if (taken.shared != 0 && !runner_.run().is_mixed && shapes_.size() < kMostShapes) take_census();
    if (runner_.is_travelling()) {
        glance_after(taken, std::max(mover, 1));
        return;
    }
    // Where lemmas speak of a second thread, even a thread's own state is of interest to the others.
    const FunctionMask visible = vocabulary_.relates_threads ? taken.changed : taken.shared;
    const int threads = runner_.threads();
    const int watched = runner_.watched();
    for (int thread = 1; thread <= threads; ++thread) {
        const int location = runner_.location(thread);
        if (watched != 0 && thread != watched && !random_.percent(10)) continue;
        if (thread == mover || (visible & views_[location].ranges.reads) != 0) observe(location, thread);
    }
    const int witness = mover == 0 || (visible != 0 && random_.percent(50)) ? 1 + random_.below(threads) : mover;
    for (int scope = vocabulary_.everywhere; scope < static_cast<int>(views_.size()); ++scope) {
        const bool due = random_.percent(scope > vocabulary_.everywhere ? 10 : watched != 0 ? 30 : 100);
        if (due && (taken.changed & views_[scope].ranges.reads) != 0)
            observe(scope, watched != 0 && random_.percent(50) ? watched : witness);
    }
}

/// Of a few heaps, the one with the most live nodes.
std::shared_ptr<const SampledState> Sampler::large_shape() {
    const auto size = [&](const std::shared_ptr<const SampledState>& state) {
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

Sampler::Start Sampler::choose_start() {
    const int scope = random_.below(views_.size());
    const View& view = views_[scope];
    if (view.rare_seeds.seeds.empty() || random_.percent(3))
        return {.component = component_of(vocabulary_.scopes[scope])};
    if (!shapes_.empty() && random_.percent(15)) return {.seed = {large_shape(), 1}, .travels = true};
    if (!shapes_.empty() && random_.percent(35)) return {{random_.pick(shapes_), 1 + random_.below(runner_.threads())}};
    return {(random_.percent(60) ? view.rare_seeds : view.seeds).pick(random_)};
}

void Sampler::run(const Start& start) {
    if (!start.seed.state) {
        runner_.run_afresh(start.component);
    } else if (start.travels) {
        runner_.travel_from(start.seed);
    } else {
        runner_.run_from(start.seed);
    }
}

Seed Sampler::some_shape() {
    return {random_.percent(50) ? large_shape() : random_.pick(shapes_), 1 + random_.below(runner_.threads())};
}

bool Sampler::is_full() const {
    std::int64_t bytes = 0;
    for (const View& view : views_) bytes += std::int64_t{view.rows.size()} * (8 * view.rows.words() + 16);
    return bytes >= kMostSampleBytes;
}

void Sampler::pool_rows() {
    for (View& view : views_) {
        view.rows.flush();
        for (const Row& row : std::exchange(view.unpooled, {})) view.pool->add(row);
        if (view.pool) view.pool->flush();
    }
}

void Sampler::make_runs(int runs, const std::function<Start()>& choose) {
    ++version_;
    runner_.set_observer([this](const Taken& taken, int mover) { observe_after(taken, mover); });
    for (; runs > 0 && !fault() && !is_full(); runs -= kRunsOfARound) {
        std::vector<Start> starts(std::min(runs, kRunsOfARound));
        std::generate(starts.begin(), starts.end(), choose);
        read_all([&] {
            for (const Start& start : starts) {
                if (!fault()) run(start);
            }
        });
    }
    read_all({});
    pool_rows();
}

void Sampler::sample(int runs) {
    make_runs(runs, [this] { return choose_start(); });
}

bool Sampler::pursue(const Quarry& quarry, int runs) {
    View& view = views_[quarry.scope];
    if (rows(quarry.scope).refute(quarry.clause)) return true;
    if (quarry.clause.size() > kAtomsOfAnAim || is_full()) return false;
    Pursuit pursuit(system_, vocabulary_, rows(quarry.scope), quarry, runner_);
    for (const Nursery* nursery : {&view.rare_seeds, &view.seeds}) {
        for (const Seed& seed : nursery->seeds) pursuit.start_from(seed);
    }
    runner_.set_observer([&](const Taken& taken, int mover) { pursuit.observe_after(taken, mover); });
    const int location = quarry.scope < vocabulary_.everywhere ? quarry.scope : quarry.source;
    const bool has_source = quarry.source >= 0 && !views_[quarry.source].rare_seeds.seeds.empty();
    for (; runs > 0 && !pursuit.refuter() && !fault(); --runs) {
        if (location >= 0 && !shapes_.empty() && random_.percent(25)) {
            runner_.run_to(some_shape(), has_source && random_.percent(50) ? quarry.source : location);
        } else if (has_source && random_.percent(40)) {
            runner_.run_from(views_[quarry.source].rare_seeds.pick(random_));
        } else if (const std::optional<Seed> lead = pursuit.pick_lead(random_)) {
            runner_.run_from(*lead);
        }
    }
    pursuit_work_ += pursuit.work();
    if (!pursuit.refuter()) return false;
    // The samples that lack this state lack what follows from it, too.
    const Seed refuter = *pursuit.refuter();
    const std::span<const std::uint64_t> row = pursuit.whole_row(view.reader);
    const Row refuting(row.begin(), row.end());
    read(view, refuter, true);
    suppose(quarry.scope, refuting);
    make_runs(kRunsAfterARefutation, [&] {
        return Start{view.seeds.seeds.empty() || random_.percent(60) ? refuter : view.seeds.pick(random_)};
    });
    return true;
}

}  // namespace smr::prover
