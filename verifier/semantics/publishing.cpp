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

    /// Whether the node must be kept for the reader's sake.
    [[nodiscard]] bool keeps_node() const {
        return std::any_of(copies_.begin(), copies_.end(), [](const Copy& copy) {
            return copy.first == kReader && copy.watches_node &&
                   copy.automaton->next(copy.state, automata::kFreeEvent, automata::names_address(0)) ==
                       automata::kFinal;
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

    bool play(int thread, int event, const std::vector<bool>& names_node) {
        for (Copy& copy : copies_) {
            unsigned match = (copy.first == thread ? automata::kByFirstThread : 0) |
                             (copy.second == thread ? automata::kBySecondThread : 0);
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
        find_protections();
        std::string writers = retires_ ? writer("replace", "retire(old);") : "";
        for (const int call : plain_) {
            if (waits_for_readers(call))
                writers += writer("replace_with_" + name(call), name(call) + "();\n    delete old;");
        }
        if (protections_.empty() || writers.empty()) return std::nullopt;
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

    [[nodiscard]] bool waits_for_readers(int call) const {
        const auto is_awaited = [&](const Protection& protection) { return !opened(protection)->call(kWriter, call); };
        return Rehearsal(fresh_).call(kWriter, call) && !protections_.empty() &&
               std::all_of(protections_.begin(), protections_.end(), is_awaited);
    }

    /// Adds it if it keeps a retired node, with a call that ends it and lets it be used again.
    bool consider(Protection protection) {
        std::optional<Rehearsal> play = opened(protection);
        if (!play || !play->call(kWriter, automata::kRetire) || !play->keeps_node()) return false;
        for (const int close : plain_) {
            Rehearsal rest = *play;
            if (!rest.call(kReader, close) || rest.keeps_node()) continue;
            // The next use must be protected too, which it is not after a call that takes the thread offline.
            Rehearsal next = *opened(protection);
            const bool is_open = next.call(kReader, close) && next.call(kReader, protection.open) &&
                                 next.call(kReader, protection.guard);
            if (!is_open || !next.call(kWriter, automata::kRetire) || !next.keeps_node()) continue;
            protection.close = close;
            break;
        }
        const bool can_repeat =
            protection.close != kNoCall || (protection.open == kNoCall && play->call(kReader, protection.guard));
        if (can_repeat && protections_.size() < kMostReaders) protections_.push_back(protection);
        return true;
    }

    /// Those that have no call to spare.
    void find_protections() {
        if (consider({})) return;
        std::vector<int> weak_guards;
        for (const int guard : guards_) {
            if (!consider({kNoCall, guard})) weak_guards.push_back(guard);
        }
        for (const int open : plain_) {
            if (consider({open})) continue;
            for (const int guard : weak_guards) consider({open, guard});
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
