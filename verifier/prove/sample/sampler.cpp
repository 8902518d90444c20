#include "verifier/prove/sample/sampler.h"

#include <algorithm>

namespace smr::prover {
namespace {

constexpr int kSeedsOfAScope = 256;
constexpr int kSampledIndices = 8;
constexpr std::int64_t kMostBytes = 350'000'000;

}  // namespace

Sampler::Sampler(System& system, const Vocabulary& vocabulary, int addresses, std::uint64_t seed,
                 bool step_around_faults)
    : system_(system),
      simulator_(system, addresses, kSampledThreads),
      random_(seed),
      step_around_faults_(step_around_faults),
      everywhere_(vocabulary.everywhere),
      taken_(system.transitions.size()) {
    const Signature& signature = system.signature;
    for (const Scope& scope : vocabulary.scopes) {
        View& view =
            views_.emplace_back(View{{system, scope, layout()}, RowTable(static_cast<int>(scope.atoms.size()))});
        std::vector<Term> atoms;
        for (const Atom& atom : scope.atoms) atoms.push_back(atom.term);
        system.terms.visit(atoms, [&](Term term) {
            const smt::Node& node = system.terms[term];
            if (term == signature.u) view.threads = kSampledThreads;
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
        for (const Seed& seed : view.seeds) {
            if (seen.insert(seed.state.get()).second) worlds.push_back(&seed.state->world);
        }
    }
    return worlds;
}

void Sampler::observe(int scope, int thread) {
    View& view = views_[scope];
    bool novel = false;
    for (int u = 1; u <= view.threads; ++u) {
        for (int m = 0; m < view.second_addresses; ++m) {
            for (int count = 0; count < std::min(view.indices, kSampledIndices); ++count) {
                view.reader.read(now_.world, thread, u, m,
                                 view.indices > kSampledIndices ? random_.below(view.indices) : count);
                for (int n = 0; n < layout().addresses(); ++n) {
                    if (!view.rows.add(view.reader.row(n))) continue;
                    novel = true;
                    ++row_count_;
                    bytes_ += 8 * view.rows.words() + 16;
                }
            }
        }
    }
    if (!novel) return;
    if (!saved_) saved_ = std::make_shared<const State>(now_);
    kept_steps_ = history_.size();
    if (view.planted < kSeedsOfAScope) view.seeds.emplace_back();
    view.seeds[view.planted++ % kSeedsOfAScope] = {saved_, thread};
}

void Sampler::observe_after(const Taken& taken, int mover) {
    // Where lemmas speak of a second thread, even a thread's own state is of interest to the others.
    const FunctionMask visible = system_.relates_threads ? taken.changed : taken.shared;
    for (int thread = 1; thread <= kSampledThreads; ++thread) {
        const int location = simulator_.location(now_.world, thread);
        if (thread == mover || (visible & views_[location].reads) != 0) observe(location, thread);
    }
    const int witness =
        mover == 0 || (visible != 0 && random_.percent(50)) ? 1 + random_.below(kSampledThreads) : mover;
    for (int scope = everywhere_; scope < static_cast<int>(views_.size()); ++scope) {
        const bool due = scope == everywhere_ || random_.percent(10);
        if (due && (taken.changed & views_[scope].reads) != 0) observe(scope, witness);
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
    Schedule result{kSampledThreads, {}};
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

void Sampler::run(const Seed* seed) {
    const int focus = seed == nullptr ? 0 : seed->focus;
    now_ = seed == nullptr ? State{World(layout().size()), -1} : *seed->state;
    if (seed == nullptr && !record(simulator_.start(now_.world, random_), 0)) return;
    const int switching = random_.pick(std::array{0, 3, 10, 30});
    const int freeing = random_.pick(std::array{0, 30, 100});
    const int idle = system_.signature.location_of[system_.model.idle];
    int thread = 1 + random_.below(kSampledThreads);
    for (int length = 10 + random_.below(80); length > 0 && !fault_; --length) {
        // The thread that showed the new row is overtaken often, so that it sees much happen from where it stands.
        const bool rests = simulator_.location(now_.world, thread) == idle;
        if (random_.percent(thread == focus ? 30 : rests ? 50 : switching)) thread = 1 + random_.below(kSampledThreads);
        if (!record(simulator_.step(now_.world, thread, random_), thread)) {
            thread = 1 + random_.below(kSampledThreads);
            continue;
        }
        for (int address = 1; freeing > 0 && address < layout().addresses(); ++address) {
            if (simulator_.is_retired(now_.world, address) && random_.percent(freeing)) {
                record(simulator_.collect(now_.world, address, random_), 0);
            }
        }
    }
}

void Sampler::sample(int runs, std::span<const int> near) {
    for (; runs > 0 && !fault_ && bytes_ < kMostBytes; --runs) {
        const View& view =
            views_[!near.empty() && random_.percent(50) ? random_.pick(near) : random_.below(views_.size())];
        const std::size_t before = kept_steps_;
        if (view.seeds.empty() || random_.percent(3)) {
            run(nullptr);
        } else {
            const int back = random_.below(1 + random_.below(view.seeds.size()));
            const Seed seed = view.seeds[(view.planted - 1 - back) % kSeedsOfAScope];
            run(&seed);
        }
        forget_since(kept_steps_);
        bytes_ += static_cast<std::int64_t>((kept_steps_ - before) * sizeof(Step));
    }
}

}  // namespace smr::prover
