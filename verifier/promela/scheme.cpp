// Each automaton is a table of moves, outside the state vector, and an array with the state of each of its copies.
#include "verifier/promela/scheme.h"

#include <fmt/format.h>

#include <algorithm>
#include <iterator>
#include <vector>

#include "automata/events.h"
#include "verifier/promela/spelling.h"

namespace smr::promela {
namespace {

constexpr unsigned kByAnyThread = automata::kByFirstThread | automata::kBySecondThread;

enum class Purpose : std::uint8_t { Judge, Observe };

/// Whether the purpose concerns any copy whose match has none of the bits `without`.
bool concerns(const automata::Automaton& automaton, int event, Purpose purpose, unsigned without = 0) {
    for (unsigned match = 0; match < automaton.moves[event].size(); ++match) {
        for (int state = 0; (match & without) == 0 && state < std::ssize(automaton.states); ++state) {
            const int next = automaton.next(state, event, match);
            if (next != state && (next == automata::kFinal) == (purpose == Purpose::Judge)) return true;
        }
    }
    return false;
}

std::string loop(const char* counter, const char* count, const std::string& body) {
    return fmt::format("for ({} : 0 .. {} - 1) {{ {} }}", counter, count, body);
}

/// Runs through the copies of one automaton. Where only the mover's copy or the named address can react, it goes
/// straight to that one.
std::string visit_copies(const Model& model, int a, int event, Purpose purpose) {
    const automata::Automaton& automaton = model.spec.automata[a];
    const int arguments = automata::arguments_of(model.spec, event);
    std::string copy = automaton.threads == 0 ? "0" : automaton.threads == 1 ? "ct" : "(ct * THREADS + cu)";
    std::string match = automaton.threads == 0 ? "0" : "(ct == by)";
    if (automaton.threads == 2) match += " + 2 * (cu == by)";
    if (automaton.watches_address) {
        copy += " * (ADDRESSES + 1) + cp";
        for (int i = 0; i < arguments; ++i)
            match += fmt::format(" + {} * (cp > 0 && cp == a{})", automata::names_address(i), i);
    }
    const std::size_t final = automaton.states.size();
    const std::string state = fmt::format("copies{}[{}]", a, copy);
    std::string body = fmt::format("moved = moves{}_{}[({}) * {} + {}]; ", a, event, match, final, state);
    body += purpose == Purpose::Judge ? fmt::format("forbidden = forbidden || moved == {}", final)
                                      : fmt::format("{0} = (moved == {1} -> {0} : moved)", state, final);
    if (automaton.watches_address) {
        const bool only_named = arguments == 1 && !concerns(automaton, event, purpose, ~kByAnyThread);
        body = only_named ? "cp = a0; " + body : loop("cp", "ADDRESSES + 1", body);
    }
    if (automaton.threads == 1 && !concerns(automaton, event, purpose, kByAnyThread)) {
        return fmt::format("if :: by < THREADS -> ct = by; {} :: else fi", body);
    }
    if (automaton.threads == 2) body = loop("cu", "THREADS", body);
    return automaton.threads > 0 ? loop("ct", "THREADS", body) : body;
}

std::string event_inline(const Model& model, int event, Purpose purpose) {
    std::string text =
        fmt::format("inline {}_{}(by", purpose == Purpose::Judge ? "judge" : "observe", event_label(model, event));
    for (int i = 0; i < automata::arguments_of(model.spec, event); ++i) text += fmt::format(", a{}", i);
    text += ") {\n";
    for (int a = 0; a < std::ssize(model.spec.automata); ++a) {
        if (concerns(model.spec.automata[a], event, purpose))
            text += "    " + visit_copies(model, a, event, purpose) + ";\n";
    }
    return text + "    skip\n}\n";
}

std::string tables(const Model& model, int a) {
    const automata::Automaton& automaton = model.spec.automata[a];
    const int final = static_cast<int>(automaton.states.size());
    const char* type = final < 256 ? "byte" : "short";
    std::string copies = automaton.watches_address ? "(ADDRESSES + 1)" : "1";
    for (int i = 0; i < automaton.threads; ++i) copies += " * THREADS";
    std::string text = fmt::format("/* {}; state {} is final */\n{} copies{}[{}];\n", identifier(automaton.name), final,
                                   type, a, copies);
    for (int event = 0; event < std::ssize(automaton.moves); ++event) {
        if (!automata::reacts_to(automaton, event)) continue;
        std::vector<int> moves;
        for (const std::vector<int>& row : automaton.moves[event]) {
            std::replace_copy(row.begin(), row.end(), std::back_inserter(moves), automata::kFinal, final);
        }
        text +=
            fmt::format("hidden {} moves{}_{}[{}] = {{ {} }};\n", type, a, event, moves.size(), fmt::join(moves, ", "));
    }
    return text + "\n";
}

bool tells_freers_apart(const automata::Automaton& automaton) {
    const std::vector<std::vector<int>>& moves = automaton.moves[automata::kFreeEvent];
    for (unsigned match = 0; match < moves.size(); ++match) {
        if (moves[match] != moves[match & ~kByAnyThread]) return true;
    }
    return false;
}

std::string freeing(const Model& model) {
    const std::vector<automata::Automaton>& automata = model.spec.automata;
    const char* first_freer = std::any_of(automata.begin(), automata.end(), tells_freers_apart) ? "0" : "THREADS";
    const std::string attempt = fmt::format(R"(if
            :: status[victim] == RETIRED ->
                {}
                if :: forbidden -> forbidden = false :: else -> observe_free(freer, victim); release(victim) fi
            :: else
            fi)",
                                            is_judged(model, automata::kFreeEvent) ? "judge_free(freer, victim);" : "");
    if (frees_at_once(model)) {
        return fmt::format(R"(hidden int victim, freer;
inline collect() {{
    for (victim : 1 .. used) {{
        for (freer : {} .. THREADS) {{
            {}
        }}
    }};
    skip
}}
)",
                           first_freer, attempt);
    }
    return fmt::format(R"(proctype scheme() {{
    short victim, freer;
    bool forbidden;
end:
    do
    :: atomic {{
        !abandoned && used > 0;
        select (victim : 1 .. used);
        freer = {};
        do :: freer < THREADS -> freer++ :: break od;
        skip;
        d_step {{
            {};
            victim = 0; freer = 0
        }}
    }}
    od
}}
)",
                       first_freer, attempt);
}

}  // namespace

bool frees_at_once(const Model& model) {
    const std::vector<automata::Automaton>& automata = model.spec.automata;
    return model.subject == Subject::Structure &&
           std::none_of(automata.begin(), automata.end(), [](const auto& automaton) {
               return concerns(automaton, automata::kFreeEvent, Purpose::Observe);
           });
}

bool is_judged(const Model& model, int event) {
    return std::any_of(model.spec.automata.begin(), model.spec.automata.end(),
                       [&](const auto& automaton) { return automata::may_forbid(automaton, event); });
}

std::string event_label(const Model& model, int event) {
    if (event == automata::kFreeEvent) return "free";
    return fmt::format("{}_{}", identifier(automata::event_name(model.spec, event)), event);
}

std::string release_inline(const Model& model) {
    std::string text = "inline release(a) {\n";
    for (int field = 0; field < std::ssize(model.program.fields); ++field) {
        const int length = model.program.fields[field].length;
        const std::string zero = spell_field(model, field, "a", "element") + " = 0";
        text += length == 0 ? fmt::format("    {};\n", zero)
                            : fmt::format("    for (element : 0 .. {}) {{ {} }};\n", length - 1, zero);
    }
    return text + "    status[a] = FREE\n}\n";
}

std::string scheme_declarations(const Model& model) {
    std::string text = "hidden int ct, cu, cp, moved;  /* A copy's threads and address, and its next state. */\n\n";
    for (int a = 0; a < std::ssize(model.spec.automata); ++a) text += tables(model, a);
    for (int event = 0; event < automata::event_count(model.spec); ++event) {
        if (is_judged(model, event)) text += event_inline(model, event, Purpose::Judge);
        text += event_inline(model, event, Purpose::Observe);
    }
    return model.subject == Subject::Structure ? text + "\n" + freeing(model) : text;
}

}  // namespace smr::promela
