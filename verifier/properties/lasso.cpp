// A loop can repeat if it ends in the state that it began in, up to the names of addresses and to what can no longer
// matter. It can also if only counters have moved, and moving them again and again changes none of its decisions.
#include "verifier/properties/lasso.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "verifier/explore/trace/replay.h"
#include "verifier/properties/state_space.h"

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

World world_of(const concrete::BufferedMachine& machine) { return {machine.state, machine.buffers}; }

}  // namespace

LassoJudge::LassoJudge(const Model& model, int threads, bool buffered, const Guarantee& guarantee, const Stop& stop)
    : guarantee_(guarantee),
      search_{model, {.bounds = {std::vector<int>(threads)}}, buffered ? concrete::kEndlessBuffer : 0, stop},
      system_(search_, analyse_for_progress(model, {})),
      counters_(system_.layout) {}

std::string LassoJudge::packed(const World& world) { return std::string(system_.pack(world.state, world.buffers)); }

void LassoJudge::add_node(Round& round, const Player& player) {
    const int node = round.ring.size();
    system_.load(world_of(player));
    round.ring.add_node(busy_in(system_.layout, system_.source()), false);
    for (int thread = 0; thread < system_.layout.threads; ++thread) {
        if ((round.ring.busy(node) & thread_actor(thread)) == 0) continue;
        std::vector<Calculation> tape;
        system_.machine.tape = &tape;
        system_.expand_thread(thread, [&](const Transition& transition) {
            if (transition.kind != Transition::Kind::Wait) return;
            add_transition(round.ring, transition, node, kWaiting);
            round.tape.insert(round.tape.end(), tape.begin(), tape.end());
        });
        system_.machine.tape = nullptr;
    }
}

std::optional<LassoJudge::Round> LassoJudge::play_round(Player player, std::span<const Move> moves) {
    Round round;
    player.tape = &round.tape;
    if (moves.empty()) add_node(round, player);
    for (const Move& move : moves) {
        add_node(round, player);
        const auto kind = move.thread < 0 ? Transition::Kind::Other : Transition::Kind::Steps;
        player.seen = {move.flush ? Transition::Kind::Flush : kind, move.thread};
        if (concrete::follow(player, move) != concrete::Outcome::Done) return std::nullopt;
        add_transition(round.ring, player.seen, round.ring.size() % static_cast<int>(moves.size()), 0);
    }
    round.end = world_of(player);
    return round;
}

/// Plays the same moves from the same state with its counters moved on, where addresses still have the same names.
bool LassoJudge::drifts_for_ever(const Player& player, std::span<const Move> moves, const Round& first) {
    const concrete::Layout& layout = system_.layout;
    const auto canonical = [&](const World& world) {
        system_.load(packed(world));
        return system_.source();
    };
    const World end = canonical(first.end);
    const World start = canonical(world_of(player));
    if (start.state.size() != end.state.size()) return false;

    system_.pack(player.state, player.buffers);
    const std::vector<int> renamed = system_.renaming().addresses;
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
    if (packed(world_of(moved)) != packed(first.end)) return false;
    const std::optional<Round> second = play_round(moved, moves);
    return second && stays_on_course(first.tape, second->tape) && packed(second->end) == packed(expected);
}

bool LassoJudge::is_trapped(World world) {
    const concrete::Layout& layout = system_.layout;
    for (int thread = 0; thread < layout.threads; ++thread) {
        world.state[layout.thread(thread) + concrete::Layout::kOperationsLeft] = 0;
    }
    StateSpace space(system_, search_, packed(world));
    bool escapes = false;
    while (!escapes && space.advance()) {
        space.expand([&](const Transition& transition) {
            if (transition.spurious) return;
            escapes = escapes || transition.returned;
            space.add(system_.pack());
        });
    }
    return !escapes && space.is_complete();
}

Refutation LassoJudge::accuse(const World& start, const Walk& walk, int victim) const {
    const Model& model = search_.model;
    const auto plight = [&](int thread) {
        const int pc = system_.layout.pc(start.state, thread);
        const bool runs = std::any_of(walk.begin(), walk.end(), [&](const Hop& hop) {
            return hop.edge.actor == thread_actor(thread) && hop.edge.ordinal != kWaiting;
        });
        const ir::Procedure& procedure =
            model.operation[pc] < 0 ? model.program.init_thread : model.program.operations[model.operation[pc]];
        return fmt::format("thread {} {} for ever at line {} in {}", thread + 1, runs ? "loops" : "waits",
                           model.code[pc].position.line, procedure.name);
    };
    std::vector<std::string> plights{plight(victim)};
    for (int thread = 0; guarantee_.trapped && thread < system_.layout.threads; ++thread) {
        const bool busy = (busy_in(system_.layout, start) & thread_actor(thread)) != 0;
        if (busy && thread != victim) plights.push_back(plight(thread));
    }
    return {guarantee_.kind, fmt::format("{}, {}", fmt::join(plights, ", "), guarantee_.grievance),
            model.code[system_.layout.pc(start.state, victim)].position};
}

std::optional<Result> LassoJudge::refutation(const Schedule& schedule, int stem) {
    if (stem < 1 || stem > std::ssize(schedule.moves)) return std::nullopt;
    Player player(system_.layout, schedule.buffered);
    for (const Move& move : std::span(schedule.moves).first(stem)) {
        if (concrete::follow(player, move) != concrete::Outcome::Done) return std::nullopt;
    }
    const std::span<const Move> moves = std::span(schedule.moves).subspan(stem);
    const std::optional<Round> round = play_round(player, moves);
    if (!round) return std::nullopt;
    const World start = world_of(player);
    const bool closes = packed(start) == packed(round->end);
    if (!closes && !drifts_for_ever(player, moves, *round)) return std::nullopt;
    if (guarantee_.trapped && !is_trapped(start)) return std::nullopt;

    // Of several victims, the one that takes part in most of the loop is the one to tell of.
    std::optional<Refutation> found;
    Walk longest;
    for (int victim = 0; victim < system_.layout.threads; ++victim) {
        std::int64_t budget = INT64_MAX;
        const auto is_start = [](int node) { return node == 0; };
        const std::optional<Walk> walk = find_walk(round->ring, pattern_of(guarantee_, victim), 0, is_start, budget);
        if (!walk || walk->size() <= longest.size()) continue;
        longest = *walk;
        found = accuse(start, *walk, victim);
    }
    if (!found) return std::nullopt;
    Replay replayed = replay(search_.model, schedule);
    if (replayed.violation || !replayed.misfit.empty()) return std::nullopt;
    found->trace = std::move(replayed.trace);
    if (!moves.empty()) found->loop = stem;
    Result result{.verdict = Verdict::Violation, .refutation = std::move(found)};
    result.notes = unseen_turns(round->ring, longest, system_.layout.threads, stem);
    if (!closes)
        result.notes.emplace_back("Counters move on with each round of the loop, which never changes its course.");
    return result;
}

}  // namespace smr::properties
