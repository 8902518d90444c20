// The relations come from the checker of the axioms, so the words rest on the same graph that it accepted.
#include "report/ordering.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "verifier/explore/trace/axioms.h"
#include "verifier/explore/trace/cure.h"

namespace smr::report {
namespace {

using EventKind = c11::Event::Kind;
using Unordered = std::optional<std::pair<int, int>>;

constexpr std::size_t kMostCuresShown = 4;

const char* order_word(ir::Order order) {
    constexpr std::array kWords{"not atomic", "relaxed", "acquire", "release", "acq_rel", "seq_cst"};
    return kWords.at(static_cast<std::size_t>(order));
}

std::string change_in_words(const c11::Strengthening& change) {
    using Target = c11::Strengthening::Target;
    if (change.target == Target::NewFence) return "a seq_cst fence after this access";
    constexpr std::array kTargets{"this load", "this store", "this read-modify-write", "the failure of this CAS",
                                  "this fence"};
    return fmt::format("{} for {}, in place of {}", order_word(change.to),
                       kTargets.at(static_cast<std::size_t>(change.target)), order_word(change.from));
}

class Orderings {
  public:
    Orderings(const Model& model, const Trace& trace, Unordered unordered)
        : model_(model),
          events_(trace.execution),
          names_(model, trace),
          graph_(events_),
          unordered_(std::move(unordered)) {}

    [[nodiscard]] Position position(int e) const {
        return events_[e].thread == Move::kScheme ? Position{} : model_.code[events_[e].pc].position;
    }

    [[nodiscard]] std::string message() const {
        const auto [first, second] = *unordered_;
        const int file = position(first).file;
        const bool same_file = events_[second].thread == Move::kScheme || file == position(second).file;
        const std::string elsewhere = same_file ? "" : " of " + model_.program.sources[file].path;
        const char* noun = events_[first].kind == EventKind::Allocate ? "allocation"
                           : events_[first].kind == EventKind::Read   ? "read"
                                                                      : "write";
        return fmt::format("{} {} {}, but the {} of {} by {} on line {}{} does not happen before that",
                           actor_name(events_[second].thread), verb(second), place(second), noun, place(first),
                           actor_name(events_[first].thread), position(first).line, elsewhere);
    }

    [[nodiscard]] Section stale_accesses() const {
        Section section{"stale", "Accesses that no interleaving explains"};
        for (int e = 0; e < std::ssize(events_); ++e) {
            const std::optional<int> missed = missed_by(e);
            if (!missed) continue;
            const char* relation = events_[e].kind == EventKind::Read ? "and misses" : "which is ordered before";
            section.entries.push_back(
                entry(e, fmt::format(", {} step {}, where {}", relation, events_[*missed].step, sentence(*missed))));
        }
        return section;
    }

    [[nodiscard]] Section race() const {
        Section section{"unordered", "Neither happens before the other"};
        if (unordered_) section.entries = {entry(unordered_->first, ""), entry(unordered_->second, "")};
        return section;
    }

    [[nodiscard]] Section cures() const {
        Section section{"cure", "What would rule this run out"};
        const auto is_stale = [](const c11::Event& event) { return event.age > 0; };
        if (!unordered_ && std::none_of(events_.begin(), events_.end(), is_stale)) return section;
        const std::vector<c11::Cure> found = c11::find_cures(model_, events_, unordered_);
        for (std::size_t i = 0; i < std::min(found.size(), kMostCuresShown); ++i) {
            for (const c11::Strengthening& change : found[i]) {
                const char* lead = &change != found[i].data() ? "and " : i > 0 ? "or " : "";
                section.entries.push_back({lead + change_in_words(change), change.position});
            }
        }
        if (found.empty()) {
            section.entries.push_back(
                {"No stronger order of its atomic accesses and fences was found to. It needs further "
                 "synchronisation."});
        }
        return section;
    }

    [[nodiscard]] EventGraph picture() const {
        EventGraph picture;
        std::vector<int> nodes(events_.size(), -1);
        for (int e = 0; e < std::ssize(events_); ++e) {
            const c11::Event& event = events_[e];
            const bool at_fault = unordered_ && (e == unordered_->first || e == unordered_->second);
            const bool orders = event.order != ir::Order::Plain || event.kind == EventKind::Free;
            if (!at_fault && !orders) continue;
            nodes[e] = static_cast<int>(picture.nodes.size());
            picture.nodes.push_back({event.thread, event.step, position(e).line, deed(e), at_fault || event.age > 0});
        }
        for (int e = 0; e < std::ssize(events_); ++e) {
            const int source = graph_.source_of(e);
            if (source >= 0 && nodes[source] >= 0 && nodes[e] >= 0 && events_[source].thread != events_[e].thread) {
                picture.edges.push_back(
                    {nodes[source], nodes[e], graph_.happens_before(source, e) ? "synchronises" : "reads"});
            }
            const std::optional<int> missed = missed_by(e);
            if (missed && nodes[*missed] >= 0) picture.edges.push_back({nodes[e], nodes[*missed], "misses"});
        }
        if (unordered_) picture.edges.push_back({nodes[unordered_->first], nodes[unordered_->second], "unordered"});
        return picture;
    }

  private:
    /// The first write that had been made, and that the access comes before.
    [[nodiscard]] std::optional<int> missed_by(int e) const {
        for (int write = 0; events_[e].age > 0 && write < e; ++write) {
            if (graph_.is_outdated_by(e, write)) return write;
        }
        return std::nullopt;
    }

    [[nodiscard]] const char* verb(int e) const {
        if (events_[e].kind == EventKind::Allocate) return "allocates";
        if (events_[e].kind == EventKind::Free) return "frees";
        return events_[e].kind == EventKind::Read ? "reads" : "writes";
    }

    [[nodiscard]] std::string place(int e) const {
        const c11::Event& event = events_[e];
        if (event.kind > EventKind::Write) return names_.address(event.address);
        return names_.cell({event.address != 0 ? ir::Storage::Field : ir::Storage::Global, event.variable,
                            event.address, event.index});
    }

    /// "reads Top = A (relaxed)"
    [[nodiscard]] std::string deed(int e) const {
        const c11::Event& event = events_[e];
        if (event.kind == EventKind::Fence)
            return fmt::format("fence ({}{})", order_word(event.order), event.in_turn ? ", implied" : "");
        if (event.kind > EventKind::Write) return fmt::format("{} {}", verb(e), place(e));
        const ir::Variable& variable =
            (event.address != 0 ? model_.program.fields : model_.program.globals)[event.variable];
        return fmt::format("{} {} = {} ({})", verb(e), place(e), names_.value({variable.type.kind, event.value}),
                           order_word(event.order));
    }

    [[nodiscard]] std::string sentence(int e) const {
        return fmt::format("{} {}", actor_name(events_[e].thread), deed(e));
    }
    [[nodiscard]] Entry entry(int e, const std::string& remark) const {
        return {sentence(e) + remark, position(e), events_[e].step};
    }

    const Model& model_;
    const c11::Execution& events_;
    const Names names_;
    const c11::Graph graph_;
    const Unordered unordered_;
};

}  // namespace

std::string race_message(const Model& model, const Violation& violation) {
    return Orderings(model, violation.trace, violation.unordered).message();
}

Position race_position(const Model& model, const Violation& violation) {
    const c11::Execution& events = violation.trace.execution;
    const auto [first, second] = *violation.unordered;
    return model.code[events[events[second].thread == Move::kScheme ? first : second].pc].position;
}

std::vector<Section> ordering_sections(const Model& model, const Trace& trace, Unordered unordered) {
    if (trace.execution.empty()) return {};
    const Orderings orderings(model, trace, std::move(unordered));
    return {orderings.stale_accesses(), orderings.race(), orderings.cures()};
}

EventGraph event_graph(const Model& model, const Trace& trace, Unordered unordered) {
    return Orderings(model, trace, std::move(unordered)).picture();
}

}  // namespace smr::report
