// A walk gives the turn to a random thread for a random while. Real faults have one thread stand still while another
// runs whole operations, so turns are mostly either one transition or to the end of an operation.
#include "verifier/explore/search/walker.h"

#include <algorithm>

namespace smr::concrete {
namespace {

constexpr int kWalkLength = 16;
constexpr int kMostIdleTurns = 12;
constexpr std::size_t kMostSavedBytes = std::size_t{64} << 20;
constexpr int kDeepestStart = 4000;
/// One walk in so many sets out from before `init`, which may have choices of its own.
constexpr int kWalksForFreshStart = 64;
/// An implementation is seldom wrong about a client that passes it the address of one of its own records.
constexpr int kWalksForOwnObjects = 8;
/// Small states are likelier to have coincidences. But with this many addresses, the aim is to build large ones.
constexpr int kRoomyWorld = 16;
constexpr int kContestants = 4;

}  // namespace

Walker::Walker(const Model& model, const Analysis& analysis, const WalkPlan& plan)
    : layout_(model, plan.threads),
      transitions_(layout_, analysis, plan.values),
      viewer_(layout_, analysis, plan.detail),
      random_(plan.seed),
      spare_addresses_(plan.spare_addresses + plan.threads) {}

template <class After>
std::optional<int> Walker::follow(int from, std::uint64_t seed, const After& after) {
    Machine& machine = transitions_.machine;
    Random random(seed);
    machine.chooser.draw_from(&random);
    machine.passes_own_objects = random.below(kWalksForOwnObjects) == 0;
    machine.log.clear();
    if (from < 0) machine.enter(machine.blank({}));
    if (from >= 0) transitions_.packer.unpack(saved_[from].bytes, machine);
    int thread = 0;
    int turn = 0;  // The transitions that are left of it.
    for (int length = 0, idle_turns = 0; length < kWalkLength && idle_turns < kMostIdleTurns;) {
        if (turn == 0) {
            thread = random.below(layout_.threads);
            turn = random.below(2) == 0 ? kWalkLength : 1 + random.below(1 + random.below(6));
        }
        int mover = transitions_.scheme_moves() && random.below(3) == 0 ? Move::kScheme : thread;
        if (from < 0 && length == 0) mover = Move::kInit;
        before_ = machine;
        const std::size_t logged = machine.log.size();
        const Outcome outcome = transitions_.take(mover);
        ++steps_;
        machine.work += work_to_copy(before_);
        if (outcome == Outcome::Fault) return length + 1;
        if (outcome == Outcome::Diverged) break;
        if (outcome != Outcome::Done) {
            machine.enter(before_);
            machine.log.resize(logged);
            if (mover == Move::kScheme) continue;
            turn = 0;
            ++idle_turns;
            continue;
        }
        if (mover == thread) turn = layout_.pc(machine.state, thread) == layout_.model.idle ? 0 : turn - 1;
        if (!after(++length)) break;
    }
    return std::nullopt;
}

int Walker::pick_start() {
    if (saved_.empty() || random_.below(kWalksForFreshStart) == 0) return -1;
    const auto any = [&] { return random_.below(static_cast<int>(saved_.size())); };
    int best = any();
    for (int i = 1; i < kContestants; ++i) {
        const int other = any();
        if (saved_[other].handicap < saved_[best].handicap) best = other;
    }
    ++saved_[best].handicap;
    return best;
}

bool Walker::has_new_view() {
    const State& state = transitions_.machine.state;
    bool found = false;
    for (int thread = 0; thread < layout_.threads; ++thread) {
        found = views_.insert(viewer_.view(state, thread, transitions_.packer.frame(state, thread))).second || found;
    }
    return found;
}

std::optional<Schedule> Walker::walk() {
    Machine& machine = transitions_.machine;
    const int from = pick_start();
    const std::uint64_t seed = random_.next();
    const int depth = from < 0 ? 0 : saved_[from].depth;
    const std::optional<int> fault = follow(from, seed, [&](int length) {
        if (depth + length == 1) most_rows_ = std::max(most_rows_, machine.rows() + spare_addresses_);
        if (saved_bytes_ > kMostSavedBytes || depth + length > kDeepestStart || !has_new_view()) return true;
        const std::string_view bytes = transitions_.packer.pack(machine);
        const std::vector<int>& kept = transitions_.packer.renaming().addresses;
        const int addresses = *std::max_element(kept.begin(), kept.end());
        if (addresses >= most_rows_) return false;
        saved_.push_back(
            {std::string(bytes), {from, seed, length}, depth + length, spare_addresses_ < kRoomyWorld ? addresses : 0});
        saved_bytes_ += sizeof(Saved) + bytes.size();
        latest_news_ = steps_;
        return true;
    });
    return fault ? std::optional(schedule_of({from, seed, *fault})) : std::nullopt;
}

Schedule Walker::schedule_of(const Leg& last) {
    std::vector<Leg> legs{last};
    while (legs.back().from >= 0) legs.push_back(saved_[legs.back().from].leg);
    ScheduleBuilder builder(layout_.threads, transitions_.machine.setting);
    for (; !legs.empty(); legs.pop_back()) {
        follow(legs.back().from, legs.back().seed, [&](int length) { return length < legs.back().length; });
        builder.add(transitions_.machine.log);
        if (legs.size() == 1) break;
        transitions_.packer.pack(transitions_.machine);
        builder.rename(transitions_.packer.renaming());
    }
    return builder.schedule();
}

}  // namespace smr::concrete
