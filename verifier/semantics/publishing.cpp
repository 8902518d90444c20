// Finds the ways to use a spec by playing calls to its automata, so a user's own spec gets clients too.
#include "verifier/semantics/publishing.h"

#include <fmt/format.h>

#include <algorithm>
#include <string>
#include <vector>

#include "automata/events.h"
#include "verifier/semantics/implementation.h"

namespace smr {
namespace {

constexpr int kNoCall = -1;
constexpr int kReader = 0;
constexpr int kWriter = 1;
constexpr std::size_t kMostReaders = 3;

/// The copies of the automata for two threads, one node and one handle.
class Rehearsal {
  public:
    Rehearsal(const automata::Spec& spec, const ReaderOptions& options) : spec_(&spec), options_(&options) {
        for (const automata::Automaton& automaton : spec.automata) {
            for (int valuation = 0; valuation < 8; ++valuation) {
                copies_.push_back({&automaton, valuation % 2, valuation / 2 % 2, valuation < 4});
            }
        }
        for (int index = 0; index < std::ssize(spec.calls); ++index) {
            if (spec.calls[index].name == automata::kThreadStart) call(kReader, index);
            if (spec.calls[index].name == automata::kThreadStart) call(kWriter, index);
            if (spec.calls[index].kind == automata::Call::Kind::Alloc)
                play(kWriter, automata::enter_event(index), {true});
        }
    }

    /// False if the automata forbid some part of it.
    bool call(int thread, int index) {
        if (index == kNoCall) return true;
        std::vector<bool> names_node;
        const auto parameters = options_->calls.find(spec_->calls[index].name);
        for (const Parameter parameter :
             parameters == options_->calls.end() ? std::vector<Parameter>() : parameters->second) {
            if (parameter != Parameter::Source) names_node.push_back(parameter == Parameter::Pointer);
        }
        names_node.resize(spec_->calls[index].arguments, true);
        bool allowed = play(thread, automata::enter_event(index), names_node);
        if (spec_->calls[index].source >= 0) {
            names_node.push_back(true);
            allowed = allowed && play(thread, automata::enter_event(index + 1), names_node);
        }
        return allowed && play(thread, automata::exit_event(index), {});
    }

    /// The writer begins to reclaim the node: it retires it, or enters a call that may wait. False if it may not.
    bool reclaim(int way) {
        return way == automata::kRetire
                   ? call(kWriter, way)
                   : play(kWriter, automata::enter_event(way), std::vector<bool>(spec_->calls[way].arguments));
    }

    /// Whether that has to wait for the reader.
    [[nodiscard]] bool holds_up(int way) const {
        const bool frees = way == automata::kRetire;
        return std::any_of(copies_.begin(), copies_.end(), [&](const Copy& copy) {
            if (frees && (copy.first != kReader || !copy.watches_node)) return false;
            const int next =
                frees ? copy.automaton->next(copy.state, automata::kFreeEvent, automata::names_address(0))
                      : copy.automaton->next(copy.state, automata::exit_event(way), thread_bits(copy, kWriter));
            return next == automata::kFinal;
        });
    }

  private:
    struct Copy {
        const automata::Automaton* automaton;
        int first;
        int second;
        bool watches_node;
        int state = 0;
    };

    static unsigned thread_bits(const Copy& copy, int thread) {
        return (copy.first == thread ? automata::kByFirstThread : 0) |
               (copy.second == thread ? automata::kBySecondThread : 0);
    }

    bool play(int thread, int event, const std::vector<bool>& names_node) {
        for (Copy& copy : copies_) {
            unsigned match = thread_bits(copy, thread);
            for (int i = 0; i < std::ssize(names_node); ++i)
                match |= names_node[i] == copy.watches_node ? automata::names_address(i) : 0;
            const int next = copy.automaton->next(copy.state, event, match);
            if (next == automata::kFinal) return false;
            copy.state = next;
        }
        return true;
    }

    const automata::Spec* spec_;
    const ReaderOptions* options_;
    std::vector<Copy> copies_;
};

/// The calls around the use of a node. Each may be missing.
struct Protection {
    int open = kNoCall;
    int guard = kNoCall;  ///< It takes the node, which must then be validated, or else loads it.
    int close = kNoCall;
};

class ClientWriter {
  public:
    ClientWriter(const ir::Program& implementation, const automata::Spec& spec, const ReaderOptions& options)
        : spec_(spec), fresh_(spec, options), retires_(find_operation(implementation, "retire") != nullptr) {
        for (int index = automata::kRetire + 1; index < std::ssize(spec.calls); ++index) {
            const auto parameters = options.calls.find(spec.calls[index].name);
            if (parameters == options.calls.end() || find_operation(implementation, spec.calls[index].name) == nullptr)
                continue;
            const auto nodes =
                std::ssize(parameters->second) - std::ranges::count(parameters->second, Parameter::Handle);
            if (nodes <= 1) (nodes == 0 ? plain_ : guards_).push_back(index);
        }
        while (std::ranges::count(implementation.fields, field_, &ir::Variable::name) > 0) field_ += "_";
    }

    std::optional<Source> write() {
        std::vector<int> ways = plain_;
        std::erase_if(ways, [&](int way) { return !Rehearsal(fresh_).call(kWriter, way); });
        if (retires_) ways.insert(ways.begin(), automata::kRetire);
        for (std::size_t i = 0; i < ways.size() && protections_.empty(); ++i) find_protections(ways[i]);
        if (protections_.empty()) return std::nullopt;
        std::string writers;
        for (const int way : ways) {
            if (!std::ranges::all_of(protections_, [&](const Protection& p) { return protects(*opened(p), way); }))
                continue;
            writers += way == automata::kRetire
                           ? writer("replace", "retire(old);")
                           : writer("replace_with_" + name(way), name(way) + "();\n    delete old;");
        }
        std::string text = fmt::format(
            "struct Item {{ int {}; }};\nstd::atomic<Item*> Published;\n\nvoid init() {{ Published = new Item; }}\n",
            field_);
        for (const Protection& protection : protections_) text += reader(protection);
        return Source{kClientsPath, text + writers};
    }

  private:
    [[nodiscard]] const std::string& name(int call) const { return spec_.calls[call].name; }

    [[nodiscard]] std::optional<Rehearsal> opened(const Protection& protection) const {
        Rehearsal play = fresh_;
        if (!play.call(kReader, protection.open) || !play.call(kReader, protection.guard)) return std::nullopt;
        return play;
    }

    static bool protects(Rehearsal play, int way) { return play.reclaim(way) && play.holds_up(way); }

    /// The call must end it, and the next use must be protected too, which it is not after a thread has gone offline.
    [[nodiscard]] bool closes(const Protection& protection, int close, int way) const {
        Rehearsal rest = *opened(protection);
        Rehearsal next = rest;
        return rest.reclaim(way) && rest.call(kReader, close) && !rest.holds_up(way) && next.call(kReader, close) &&
               next.call(kReader, protection.open) && next.call(kReader, protection.guard) && protects(next, way);
    }

    /// False unless it holds this way of reclaiming up. Then it is added, if it can be used again and again.
    bool consider(Protection protection, int way) {
        std::optional<Rehearsal> play = opened(protection);
        if (!play || !protects(*play, way)) return false;
        const auto close = std::ranges::find_if(plain_, [&](int call) { return closes(protection, call, way); });
        if (close != plain_.end()) protection.close = *close;
        const bool can_repeat =
            close != plain_.end() || (protection.open == kNoCall && play->call(kReader, protection.guard));
        if (can_repeat && protections_.size() < kMostReaders) protections_.push_back(protection);
        return true;
    }

    /// Those that have no call to spare.
    void find_protections(int way) {
        if (consider({}, way)) return;
        std::vector<int> weak_guards;
        for (const int guard : guards_) {
            if (!consider({kNoCall, guard}, way)) weak_guards.push_back(guard);
        }
        for (const int open : plain_) {
            if (consider({open}, way)) continue;
            for (const int guard : weak_guards) consider({open, guard}, way);
        }
    }

    [[nodiscard]] std::string reader(const Protection& protection) const {
        const auto statement = [&](int call) { return call == kNoCall ? "" : fmt::format("    {}();\n", name(call)); };
        const int guard = protection.guard;
        const int namesake = guard != kNoCall ? guard : protection.open;
        std::string text = fmt::format("\nint use{}() {{\n{}", namesake == kNoCall ? "" : "_with_" + name(namesake),
                                       statement(protection.open));
        if (guard != kNoCall && spec_.calls[guard].source < 0) {
            text += fmt::format(
                "    Item* item = Published.load(std::memory_order_relaxed);\n    {}(item);\n    int seen = 0;\n"
                "    if (Published.load(std::memory_order_acquire) == item)\n        seen = item->{};\n",
                name(guard), field_);
        } else {
            text += fmt::format(
                "    Item* item = {};\n    int seen = item->{};\n",
                guard == kNoCall ? "Published.load(std::memory_order_acquire)" : name(guard) + "(Published)", field_);
        }
        // The next use of a slot ends its protection too.
        const bool is_slot = protection.open == kNoCall && guard != kNoCall && protection.close != kNoCall &&
                             opened(protection)->call(kReader, guard);
        return fmt::format("{}{}{}    return seen;\n}}\n", text, is_slot ? "    if (nondet())\n    " : "",
                           statement(protection.close));
    }

    [[nodiscard]] std::string writer(const std::string& operation, const std::string& reclaim) const {
        return fmt::format(
            "\nvoid {}() {{\n    Item* item = new Item;\n    item->{} = 1;\n"
            "    Item* old = Published.exchange(item, std::memory_order_acq_rel);\n    {}\n}}\n",
            operation, field_, reclaim);
    }

    const automata::Spec& spec_;
    const Rehearsal fresh_;
    const bool retires_;
    std::vector<int> plain_;   ///< The defined calls that take no node.
    std::vector<int> guards_;  ///< Those that take one, or a place.
    std::vector<Protection> protections_;
    std::string field_ = "payload";
};

}  // namespace

std::optional<Source> publishing_clients(const ir::Program& implementation, const automata::Spec& spec,
                                         const ReaderOptions& calls) {
    return ClientWriter(implementation, spec, calls).write();
}

}  // namespace smr
