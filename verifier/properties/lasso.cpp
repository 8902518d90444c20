// A loop can repeat if it ends in the state that it began in, up to the names of addresses and to what can no longer
// matter. It can also if only counters have moved, and moving them again and again changes none of its decisions.
#include "verifier/properties/lasso.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "verifier/explore/exhaustive.h"
#include "verifier/explore/trace/replay.h"

namespace smr::properties {
namespace {

/// In a ring, the ordinal of an edge on which a thread waits.
constexpr int kWaiting = -1;

/// What the table of steps cannot show: where a thread is blocked, and who stands still.
std::vector<std::string> unseen_turns(const RunGraph& ring, const Walk& walk, int threads, int stem) {
    std::vector<std::string> notes;
    for (int thread = 0; thread < threads; ++thread) {
        const auto turn = std::find_if(walk.begin(), walk.end(),
                                       [&](const Hop& hop) { return hop.edge.actor == thread_actor(thread); });
        if (turn != walk.end() && turn->edge.ordinal == kWaiting) {
            notes.push_back(fmt::format("Thread {} has its turn after step {}, and is blocked.", thread + 1,
                                        stem - 1 + turn->node));
        } else if (turn == walk.end() && (ring.busy(0) & thread_actor(thread)) != 0) {
            notes.push_back(fmt::format("Thread {} stands still within its operation.", thread + 1));
        }
    }
    return notes;
}

/// Where each turn of a thread begins in the stem, and the stem's end. A free belongs to the turn before it.
std::vector<int> turns_in(const Schedule& schedule, int stem) {
    std::vector<int> turns;
    for (int i = 1; i < stem; ++i) {
        const int thread = schedule.moves[i].thread;
        if (thread >= 0 && (turns.empty() || thread != schedule.moves[turns.back()].thread)) turns.push_back(i);
    }
    turns.push_back(stem);
    return turns;
}

/// Ends the search at the first return.
class ReturnObserver : public concrete::Observer {
  public:
    ReturnObserver() : Observer({}) {}

    [[nodiscard]] bool follows(const concrete::Label& label) const override { return !label.spurious; }
    std::optional<int> tag_after(int /*worker*/, int tag, const concrete::Label& label,
                                 const concrete::Renaming& /*renaming*/) override {
        return label.returned ? std::nullopt : std::optional(tag);
    }
};

}  // namespace

LassoJudge::LassoJudge(const Model& model, int threads, Setting setting, const Guarantee& guarantee, const Stop& stop)
    : model_(model),
      guarantee_(guarantee),
      stop_(stop),
      options_{.bounds = {std::vector<int>(std::max(threads, 1))}, .setting = setting},
      layout_(model, threads),
      analysis_(analyse_for_progress(model, options_)),
      prober_(layout_, input_values(model, options_.bounds.keys), setting),
      packer_(layout_, analysis_, prober_.memory.get()),
      counters_(layout_) {
    analysis_.capacity = concrete::kEndless;
}

std::string LassoJudge::packed(World world) { return std::string(packer_.pack(world)); }

bool LassoJudge::is_blocked(const World& world, int thread, std::vector<Calculation>& tape) {
    bool waits = false;
    prober_.tape = &tape;
    prober_.chooser.restart();
    do {
        prober_.enter(world);
        prober_.log.clear();
        const concrete::Outcome outcome = concrete::take_step(prober_, thread);
        waits = waits || outcome == concrete::Outcome::Waits;
        if (outcome == concrete::Outcome::Done && !concrete::label_of(prober_).spurious) return false;
    } while (prober_.chooser.advance());
    return waits;
}

void LassoJudge::add_node(Round& round, const Player& player) {
    const int node = round.ring.size();
    round.ring.add_node(busy_in(layout_, player), false);
    for (int thread = 0; thread < layout_.threads; ++thread) {
        std::vector<Calculation> tape;
        if ((round.ring.busy(node) & thread_actor(thread)) == 0 || !is_blocked(player, thread, tape)) continue;
        round.ring.add_edge(*edge_for(concrete::wait_of(layout_, player.state, thread), node, kWaiting));
        round.tape.insert(round.tape.end(), tape.begin(), tape.end());
    }
}

std::optional<LassoJudge::Round> LassoJudge::play_round(Player player, std::span<const Move> moves) {
    Round round;
    player.tape = &round.tape;
    if (moves.empty()) add_node(round, player);
    for (const Move& move : moves) {
        add_node(round, player);
        player.log.clear();
        player.returned.reset();
        if (concrete::follow(player, move) != concrete::Outcome::Done) return std::nullopt;
        const int next = round.ring.size() % static_cast<int>(moves.size());
        if (const std::optional<Edge> edge = edge_for(concrete::label_of(player), next, 0)) round.ring.add_edge(*edge);
    }
    round.end = static_cast<const World&>(player);
    return round;
}

/// Plays the same moves from the same state with its counters moved on, where addresses still have the same names.
bool LassoJudge::drifts_for_ever(const Player& player, std::span<const Move> moves, const Round& first) {
    const concrete::Layout& layout = layout_;
    const auto canonical = [&](const World& world) {
        World unpacked;
        packer_.unpack(packed(world), unpacked);
        return unpacked;
    };
    const World end = canonical(first.end);
    const World start = canonical(player);
    if (start.state.size() != end.state.size()) return false;

    packed(player);
    const std::vector<int> renamed = packer_.renaming().addresses;
    Player moved = player;
    World expected = end;
    for (const Counter& counter : counters_.of(start.state)) {
        const Word after = end.state[counter.index];
        Word drift = 0;
        if (__builtin_sub_overflow(after, start.state[counter.index], &drift) ||
            __builtin_add_overflow(after, drift, &expected.state[counter.index])) {
            return false;
        }
        if (drift == 0) continue;
        int index = counter.index;
        if (index >= layout.first_row) {
            const int row = (index - layout.first_row) / layout.row_size;
            const auto address = std::find(renamed.begin(), renamed.end(), row) - renamed.begin();
            index += layout.row(static_cast<int>(address)) - layout.row(row);
        }
        moved.state[index] = after;
    }
    if (packed(moved) != packed(first.end)) return false;
    const std::optional<Round> second = play_round(moved, moves);
    return second && stays_on_course(first.tape, second->tape) && packed(second->end) == packed(expected);
}

bool LassoJudge::is_trapped(World world) {
    const concrete::Layout& layout = layout_;
    for (int thread = 0; thread < layout.threads; ++thread) {
        world.state[layout.thread(thread) + concrete::Layout::kOperationsLeft] = 0;
    }
    concrete::SearchPlan plan = concrete::plan_search(model_, options_, stop_);
    plan.operations = options_.bounds.operations;
    plan.root = std::move(world);
    ReturnObserver observer;
    return concrete::Search(model_, analysis_, plan, &observer).run().complete();
}

Refutation LassoJudge::accuse(const World& start, const Walk& walk, int victim) const {
    const Model& model = model_;
    const auto plight = [&](int thread) {
        const int pc = layout_.pc(start.state, thread);
        const bool runs = std::any_of(walk.begin(), walk.end(), [&](const Hop& hop) {
            return hop.edge.actor == thread_actor(thread) && hop.edge.ordinal != kWaiting;
        });
        const ir::Procedure& procedure =
            model.operation[pc] < 0 ? model.program.init_thread : model.program.operations[model.operation[pc]];
        return fmt::format("thread {} {} for ever at line {} in {}", thread + 1, runs ? "loops" : "waits",
                           model.code[pc].position.line, procedure.name);
    };
    std::vector<std::string> plights{plight(victim)};
    for (int thread = 0; guarantee_.trapped && thread < layout_.threads; ++thread) {
        const bool busy = (busy_in(layout_, start) & thread_actor(thread)) != 0;
        if (busy && thread != victim) plights.push_back(plight(thread));
    }
    return {guarantee_.kind, fmt::format("{}, {}", fmt::join(plights, ", "), guarantee_.grievance),
            model.code[layout_.pc(start.state, victim)].position};
}

std::optional<Result> LassoJudge::refutation(const Schedule& schedule, int stem) {
    if (stem < 1 || stem > std::ssize(schedule.moves)) return std::nullopt;
    Player player(layout_, schedule.setting);
    for (const Move& move : std::span(schedule.moves).first(stem)) {
        if (concrete::follow(player, move) != concrete::Outcome::Done) return std::nullopt;
    }
    const std::span<const Move> moves = std::span(schedule.moves).subspan(stem);
    const std::optional<Round> round = play_round(player, moves);
    if (!round) return std::nullopt;
    const World& start = player;
    const bool closes = packed(start) == packed(round->end);
    if (!closes && !drifts_for_ever(player, moves, *round)) return std::nullopt;
    if (guarantee_.trapped && !is_trapped(start)) return std::nullopt;

    // Of several victims, the one that takes part in most of the loop is the one to tell of.
    std::optional<Refutation> found;
    Walk longest;
    for (int victim = 0; victim < layout_.threads; ++victim) {
        std::int64_t budget = INT64_MAX;
        const auto is_start = [](int node) { return node == 0; };
        const std::optional<Walk> walk = find_walk(round->ring, pattern_of(guarantee_, victim), 0, is_start, budget);
        if (!walk || walk->size() <= longest.size()) continue;
        longest = *walk;
        found = accuse(start, *walk, victim);
    }
    if (!found) return std::nullopt;
    Replay replayed = replay(model_, schedule);
    if (replayed.violation || !replayed.misfit.empty()) return std::nullopt;
    found->trace = std::move(replayed.trace);
    if (!moves.empty()) found->loop = stem;
    Result result{.verdict = Verdict::Violation, .refutation = std::move(found)};
    result.notes = unseen_turns(round->ring, longest, layout_.threads, stem);
    if (!closes)
        result.notes.emplace_back("Counters move on with each round of the loop, which never changes its course.");
    return result;
}

std::optional<Result> LassoJudge::shrunk_refutation(Schedule schedule, int stem) {
    constexpr int kMostAttempts = 200;
    std::optional<Result> best = refutation(schedule, stem);
    int attempts = 0;
    const auto swaps = [&](int first, int middle, int last) {
        Schedule edited = schedule;
        std::rotate(edited.moves.begin() + first, edited.moves.begin() + middle, edited.moves.begin() + last);
        if (turns_in(edited, stem).size() >= turns_in(schedule, stem).size() || ++attempts > kMostAttempts)
            return false;
        std::optional<Result> found = refutation(edited, stem);
        if (!found) return false;
        best = std::move(found);
        schedule = std::move(edited);
        return true;
    };
    for (std::size_t a = 0; best && !stop_.raised();) {
        const std::vector<int> turns = turns_in(schedule, stem);
        if (a + 1 >= turns.size()) break;
        std::size_t b = a + 1;
        while (b + 1 < turns.size() && schedule.moves[turns[b]].thread != schedule.moves[turns[a]].thread) ++b;
        const bool joined = b + 1 < turns.size() &&
                            (swaps(turns[a], turns[a + 1], turns[b]) || swaps(turns[a + 1], turns[b], turns[b + 1]));
        a = joined ? 0 : a + 1;
    }
    return best;
}

}  // namespace smr::properties
