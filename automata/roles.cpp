// A call's role is found by experiment: a call protects if a retire after it cannot be followed by a free, and another
// call ends that protection if the free is allowed again after it.
#include "automata/roles.h"

#include <algorithm>
#include <vector>

#include "automata/events.h"
#include "automata/histories.h"

namespace smr::automata {
namespace {

/// Thread 0 starts and makes the first call, another thread retires address 0, and thread 0 makes the second call.
bool kept_after(const Spec& spec, std::optional<int> before_retire, std::optional<int> after_retire) {
    std::vector<Occurrence> history;
    const auto add = [&](std::optional<int> call, int thread) {
        if (!call) return;
        history.push_back({enter_event(*call), thread, std::vector<int>(spec.calls[*call].arguments, 0)});
        history.push_back({exit_event(*call), thread, {}});
    };
    add(find_call(spec, kThreadStart), 0);
    add(before_retire, 0);
    add(kRetire, kOther);
    add(after_retire, 0);
    history.push_back({kFreeEvent, kOther, {0}});
    return std::any_of(spec.automata.begin(), spec.automata.end(), [&](const Automaton& automaton) {
        int state = 0;
        for (const Occurrence& occurrence : history) {
            state = automaton.next(state, occurrence.event, match_of(occurrence, {}));
            if (state == kFinal) return occurrence.event == kFreeEvent;
        }
        return false;
    });
}

bool protects_unasked(const Spec& spec) { return kept_after(spec, std::nullopt, std::nullopt); }

bool protects(const Spec& spec, int call) { return !protects_unasked(spec) && kept_after(spec, call, std::nullopt); }

/// With no protector, the protection is the one that every thread has unasked.
bool ends(const Spec& spec, int call, std::optional<int> protector) {
    return kept_after(spec, protector, std::nullopt) && !kept_after(spec, protector, call);
}

bool waits(const Spec& spec, int call) {
    return std::any_of(spec.automata.begin(), spec.automata.end(),
                       [&](const Automaton& automaton) { return may_forbid(automaton, exit_event(call)); });
}

class CallMapper {
  public:
    CallMapper(const Spec& from, const Spec& to) : from_(from), to_(to) {}

    /// A protecting call needs no counterpart where every thread is protected unasked.
    bool add_protector(int call) {
        const std::optional<int> image = protects_unasked(to_) ? std::nullopt : counterpart(call);
        protectors_.emplace_back(call, image);
        record(call, image);
        return image || protects_unasked(to_);
    }

    bool add_other(int call) {
        const std::optional<int> image = counterpart(call);
        record(call, image);
        return image.has_value();
    }

    [[nodiscard]] bool maps_any() const { return !taken_.empty(); }
    [[nodiscard]] const CallMap& map() const { return map_; }

  private:
    [[nodiscard]] bool same_role(int call, int image) const {
        if (from_.calls[call].arguments != to_.calls[image].arguments || waits(from_, call) != waits(to_, image) ||
            protects(from_, call) != protects(to_, image)) {
            return false;
        }
        if (protects_unasked(from_)) return ends(from_, call, std::nullopt) && ends(to_, image, std::nullopt);
        return std::all_of(protectors_.begin(), protectors_.end(), [&](const auto& protector) {
            return ends(from_, call, protector.first) == ends(to_, image, protector.second);
        });
    }

    [[nodiscard]] std::optional<int> counterpart(int call) const {
        for (int image = kRetire + 1; image < std::ssize(to_.calls); ++image) {
            if (to_.calls[image].name != kThreadStart && !taken_.contains(image) && same_role(call, image))
                return image;
        }
        return std::nullopt;
    }

    void record(int call, std::optional<int> image) {
        map_[from_.calls[call].name] = image ? to_.calls[*image].name : "";
        if (image) taken_.insert(*image);
    }

    const Spec& from_;
    const Spec& to_;
    std::vector<std::pair<int, std::optional<int>>> protectors_;
    std::set<int> taken_;
    CallMap map_;
};

}  // namespace

std::optional<CallMap> map_calls(const Spec& from, const std::set<std::string>& calls, const Spec& to) {
    std::vector<int> made;
    for (int call = kRetire + 1; call < std::ssize(from.calls); ++call) {
        if (calls.contains(from.calls[call].name)) made.push_back(call);
    }
    // No other call can do the job of one that returns what it has loaded.
    const auto loads = [](const Call& call) { return call.source >= 0; };
    if (std::ranges::any_of(from.calls, loads) || std::ranges::any_of(to.calls, loads)) return std::nullopt;
    if (to.calls.size() == 1) {
        CallMap none;
        for (const int call : made) none[from.calls[call].name] = "";
        return none;
    }
    CallMapper mapper(from, to);
    for (const int call : made) {
        if (protects(from, call) && !mapper.add_protector(call)) return std::nullopt;
    }
    for (const int call : made) {
        if (!protects(from, call) && !mapper.add_other(call)) return std::nullopt;
    }
    if (!mapper.maps_any()) return std::nullopt;
    return mapper.map();
}

}  // namespace smr::automata
