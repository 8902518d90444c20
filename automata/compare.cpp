// Inclusion of specs. A copy for each thread and address, any of which may veto an event, is enough to count and to
// test for zero, so no method decides every pair. Two searches over the same product close in from both sides.
//
// A closed search runs a few threads and addresses exactly, so the history that it finds is real. An open search
// follows a few and lets all others do anything. The copy that objects to a real history can be renamed to one that is
// followed, and leaving the other copies out only allows more, so if an open search finds nothing there is nothing.
#include "automata/compare.h"

#include <algorithm>
#include <array>
#include <optional>
#include <stdexcept>
#include <unordered_set>
#include <utility>

#include "automata/events.h"

namespace smr::automata {
namespace {

constexpr std::size_t kMostProductStates = 400000;
constexpr std::size_t kMostStoredCopies = 40000000;
/// In an open search, this depth of nesting stands for all greater ones as well.
constexpr int kDeepest = 3;
constexpr int kFirstSpec = 0;
constexpr int kSecondSpec = 1;

/// A nesting of one spec or of both, over the joint calls. A call that clients cannot make is missing.
struct JointNesting {
    std::optional<int> open;
    std::optional<int> close;
    std::array<bool, 2> of{};
};

/// Two specs over one list of calls.
struct Joint {
    std::array<const Spec*, 2> specs;
    Spec calls;
    std::array<std::vector<std::optional<int>>, 2> own_call;  ///< For each joint call.
    std::vector<JointNesting> nestings;
};

Joint join(const Spec& first, const Spec& second, const std::optional<std::set<std::string>>& only) {
    Joint joint{{&first, &second}, {}, {}, {}};
    joint.calls.calls = second.calls;
    for (const Call& call : first.calls) {
        const std::optional<int> known = find_call(second, call.name);
        if (known && second.calls[*known] != call) throw std::invalid_argument("one call with two signatures");
        if (!known) joint.calls.calls.push_back(call);
    }
    std::erase_if(joint.calls.calls, [&](const Call& call) {
        if (call.kind == Call::Kind::Load) return only && !only->contains(call.name.substr(load_of("").size()));
        return only && call.kind == Call::Kind::Plain && !only->contains(call.name) && call != second.calls[kRetire] &&
               call.name != kThreadStart;
    });
    for (const int side : {kFirstSpec, kSecondSpec}) {
        const Spec& spec = *joint.specs[side];
        for (const Call& call : joint.calls.calls) joint.own_call[side].push_back(find_call(spec, call.name));
        for (const Nesting& nesting : spec.nestings) {
            const JointNesting pair{find_call(joint.calls, spec.calls[nesting.open].name),
                                    find_call(joint.calls, spec.calls[nesting.close].name)};
            auto same = std::find_if(joint.nestings.begin(), joint.nestings.end(), [&](const JointNesting& other) {
                return other.open == pair.open && other.close == pair.close;
            });
            if (same == joint.nestings.end()) same = joint.nestings.insert(same, pair);
            same->of[side] = true;
        }
    }
    return joint;
}

struct Copy {
    int side;
    const Automaton* automaton;
    Valuation valuation;
};

struct ProductState {
    Situation situation;
    std::vector<std::int16_t> depths;  ///< For each thread and nesting.
    std::vector<std::int16_t> copies;
};

/// One way in which the nestings may treat an event.
struct Passage {
    std::vector<std::int16_t> depths;
    std::array<bool, 2> hidden{};
    bool breaks_first = false;
};

class ProductSearch {
  public:
    enum class Outcome : std::uint8_t { Found, Nothing, TooLarge };

    ProductSearch(const Joint& joint, const Universe& universe) : joint_(joint), universe_(universe) {
        for (const int side : {kFirstSpec, kSecondSpec}) {
            for (const Automaton& automaton : joint.specs[side]->automata) add_copies(side, automaton);
        }
    }

    Outcome run() {
        reach({first_situation(joint_.calls, universe_),
               std::vector<std::int16_t>(universe_.threads * joint_.nestings.size()),
               std::vector<std::int16_t>(copies_.size())},
              0, {});
        for (std::size_t at = 0; at < nodes_.size(); ++at) {
            if (nodes_.size() > kMostProductStates || nodes_.size() * copies_.size() > kMostStoredCopies) {
                return Outcome::TooLarge;
            }
            const ProductState state = nodes_[at].state;
            for (const Occurrence& occurrence : possible_events(joint_.calls, universe_, state.situation)) {
                for (const Passage& passage : passages(state, occurrence)) {
                    if (tells_apart(at, state, occurrence, passage)) return Outcome::Found;
                }
            }
        }
        return Outcome::Nothing;
    }

    Comparison take_found() { return std::move(found_); }

  private:
    struct Node {
        ProductState state;
        std::size_t parent;
        Occurrence by;
    };

    /// The last address is one that no event names, as there always is one.
    void add_copies(int side, const Automaton& automaton) {
        for (int first = 0; first < (automaton.threads > 0 ? universe_.threads : 1); ++first) {
            for (int second = 0; second < (automaton.threads > 1 ? universe_.threads : 1); ++second) {
                for (int address = 0; address <= (automaton.watches_address ? universe_.addresses : 0); ++address) {
                    copies_.push_back({side, &automaton, {first, second, address}});
                }
            }
        }
    }

    /// The depth counts a pair from the enter of its open to the exit of its close.
    void pass_nesting(int index, const Occurrence& occurrence, Passage passage, std::vector<Passage>& out) const {
        const JointNesting& nesting = joint_.nestings[index];
        const bool opens = nesting.open == call_of(occurrence.event);
        const bool in_both = nesting.of[kFirstSpec] && nesting.of[kSecondSpec];
        const auto hide = [&] { passage.hidden[nesting.of[kFirstSpec] ? kFirstSpec : kSecondSpec] = true; };
        if (occurrence.thread == kOther) {
            out.push_back(passage);
            if (in_both) return;
            hide();
            out.push_back(passage);
            return;
        }
        std::int16_t& depth = passage.depths[occurrence.thread * joint_.nestings.size() + index];
        if (is_enter(occurrence.event) && opens) {
            // An inner pair that neither spec sees makes no difference.
            if (in_both ? depth > 0 : depth == kDeepest && !universe_.other_addresses) return;
            if (depth < kDeepest) ++depth;
        } else if (depth == 0) {
            if (nesting.of[kSecondSpec]) return;
            passage.breaks_first = true;
        }
        if (depth > 1) hide();
        if (is_exit(occurrence.event) && !opens) {
            if (depth == kDeepest && universe_.other_addresses) out.push_back(passage);
            --depth;
        }
        out.push_back(passage);
    }

    [[nodiscard]] std::vector<Passage> passages(const ProductState& state, const Occurrence& occurrence) const {
        std::vector<Passage> ways{{state.depths}};
        for (int index = 0; occurrence.event != kFreeEvent && index < std::ssize(joint_.nestings); ++index) {
            const int call = call_of(occurrence.event);
            if (joint_.nestings[index].open != call && joint_.nestings[index].close != call) continue;
            std::vector<Passage> further;
            for (const Passage& way : ways) pass_nesting(index, occurrence, way, further);
            ways = std::move(further);
        }
        return ways;
    }

    [[nodiscard]] std::optional<int> own_event(int side, int event) const {
        if (event == kFreeEvent) return event;
        const std::optional<int> call = joint_.own_call[side][call_of(event)];
        if (!call) return std::nullopt;
        return is_enter(event) ? enter_event(*call) : exit_event(*call);
    }

    /// If there is room to follow the last event's thread or address beside the objector's own, the search also meets
    /// the history in that form, where more copies can veto the event.
    [[nodiscard]] bool could_be_followed(const Occurrence& last, const Automaton& objector) const {
        if (last.thread == kOther && universe_.threads > objector.threads) return true;
        return last.event == kFreeEvent && last.addresses[0] == kOther &&
               universe_.addresses > (objector.watches_address ? 1 : 0);
    }

    /// Takes the event if both specs allow it.
    bool tells_apart(std::size_t at, const ProductState& state, const Occurrence& occurrence, const Passage& passage) {
        // The implementation keeps to the first spec. Clients keep to the second, if it has this call.
        const bool by_client = is_enter(occurrence.event) && own_event(kSecondSpec, occurrence.event);
        const int assumed = by_client ? kSecondSpec : kFirstSpec;
        if (passage.breaks_first && !by_client) return false;
        ProductState next{after(joint_.calls, state.situation, occurrence), passage.depths, state.copies};
        bool forbidden = false;
        std::optional<int> objector;
        for (int i = 0; i < std::ssize(copies_); ++i) {
            const Copy& copy = copies_[i];
            const std::optional<int> event = own_event(copy.side, occurrence.event);
            if (!event || passage.hidden[copy.side]) continue;
            const int target = copy.automaton->next(state.copies[i], *event, match_of(occurrence, copy.valuation));
            if (target == kFinal && copy.side == assumed) return false;
            forbidden = forbidden || target == kFinal;
            if (target == kFinal && !objector && !could_be_followed(occurrence, *copy.automaton)) objector = i;
            next.copies[i] = static_cast<std::int16_t>(target);
        }
        if (!objector && !passage.breaks_first) {
            if (!forbidden) reach(std::move(next), at, occurrence);
            return false;
        }
        record(at, occurrence, passage.breaks_first ? std::nullopt : objector);
        return true;
    }

    void reach(ProductState state, std::size_t parent, const Occurrence& by) {
        std::u16string key(state.copies.begin(), state.copies.end());
        key.append(state.depths.begin(), state.depths.end());
        key.append(state.situation.open_calls.begin(), state.situation.open_calls.end());
        key.push_back(static_cast<char16_t>(state.situation.retired));
        key.push_back(static_cast<char16_t>(state.situation.unborn));
        key.append(state.situation.routed.begin(), state.situation.routed.end());
        if (seen_.insert(std::move(key)).second) nodes_.push_back({std::move(state), parent, by});
    }

    void record(std::size_t at, const Occurrence& last, std::optional<int> objector) {
        found_.answer = is_enter(last.event) ? Comparison::Answer::AsksMore : Comparison::Answer::AllowsMore;
        found_.calls = joint_.calls;
        found_.history = {last};
        if (objector) found_.objector = copies_[*objector].automaton->name;
        for (;; at = nodes_[at].parent) {
            if (objector)
                found_.states.push_back(copies_[*objector].automaton->states[nodes_[at].state.copies[*objector]]);
            if (at == 0) break;
            found_.history.push_back(nodes_[at].by);
        }
        std::reverse(found_.history.begin(), found_.history.end());
        std::reverse(found_.states.begin(), found_.states.end());
    }

    const Joint& joint_;
    Universe universe_;
    std::vector<Copy> copies_;
    std::vector<Node> nodes_;
    std::unordered_set<std::u16string> seen_;
    Comparison found_;
};

/// The most thread variables of an automaton that can object.
int threads_to_follow(const Spec& first, const Spec& second) {
    int threads = 1;
    for (const Automaton& automaton : first.automata) {
        if (breaks_on_enter(automaton)) threads = std::max(threads, automaton.threads);
    }
    for (const Automaton& automaton : second.automata) {
        if (binds_scheme(automaton)) threads = std::max(threads, automaton.threads);
    }
    return threads;
}

/// A system with fewer threads than are followed has fewer copies to veto an event, so it needs a search of its own.
bool open_searches_find_nothing(const Joint& joint, const Universe& size) {
    for (int threads = size.threads; threads >= 1; --threads) {
        ProductSearch search(joint, {threads, size.addresses, threads == size.threads, true});
        if (search.run() != ProductSearch::Outcome::Nothing) return false;
    }
    return true;
}

}  // namespace

Comparison compare(const Spec& first, const Spec& second, const std::optional<std::set<std::string>>& only) {
    const Joint joint = join(first, second, only);
    Comparison result;
    result.searched = {0, 0};
    for (const Universe size : {Universe{1, 1}, Universe{2, 1}, Universe{2, 2}, Universe{3, 2}, Universe{3, 3}}) {
        if (size.threads >= threads_to_follow(first, second) && open_searches_find_nothing(joint, size)) {
            result.answer = Comparison::Answer::Meets;
            break;
        }
        ProductSearch search(joint, size);
        const ProductSearch::Outcome outcome = search.run();
        if (outcome == ProductSearch::Outcome::Found) return search.take_found();
        if (outcome == ProductSearch::Outcome::TooLarge) break;
        result.searched = size;
    }
    return result;
}

}  // namespace smr::automata
