// A run is rebuilt by taking its transitions again, so a node needs to hold no more than its parent.
#include "verifier/properties/state_space.h"

#include <fmt/core.h>

#include <algorithm>

#include "verifier/explore/search/schedule_builder.h"
#include "verifier/explore/trace/replay.h"
#include "verifier/verify.h"

namespace smr::properties {

using concrete::Outcome;

StateSpace::StateSpace(System& system, const Search& search, std::string_view root) : system_(system), search_(search) {
    add(root);
}

bool StateSpace::advance(std::int64_t other_memory) {
    constexpr int kStatesBetweenReports = 1 << 14;
    if (fault_ || current_ == size()) return false;
    if (search_.stop.raised()) {
        shortfall_ = "the search was stopped";
        return false;
    }
    // The table and the list each hold up to three times their content while they grow.
    const auto per_node = static_cast<std::int64_t>(3 * (sizeof(Node) + sizeof(decltype(numbers_)::value_type)));
    if (bytes_ + other_memory + per_node * size() > search_.options.memory) {
        shortfall_ = fmt::format("the search ran out of memory after {} states; try smaller bounds", size());
        return false;
    }
    if (++current_ == size()) return false;
    if (search_.options.progress && current_ % kStatesBetweenReports == 0) {
        search_.options.progress(fmt::format("{} states", size()));
    }
    system_.load(nodes_[current_].bytes);
    return true;
}

void StateSpace::expand(absl::FunctionRef<void(const Transition&)> visit) {
    ordinal_ = -1;
    system_.expand([&](const Transition& transition) {
        ++ordinal_;
        ++transitions_;
        if (transition.outcome == Outcome::Done) visit(transition);
        if (transition.outcome == Outcome::Fault && !fault_) fault_ = link();
        if (transition.outcome == Outcome::Overflow) shortfall_ = "a number outgrew the search's 64 bits";
        if (transition.outcome == Outcome::Diverged) shortfall_ = "a loop in init or in an atomic block did not end";
    });
}

int StateSpace::add(std::string_view bytes, int tag) {
    if (const auto known = numbers_.find(std::pair(bytes, tag)); known != numbers_.end()) return known->second;
    auto* copy = static_cast<char*>(arena_.allocate(bytes.size() + 1, 1));
    std::copy(bytes.begin(), bytes.end(), copy);
    bytes_ += std::ssize(bytes) + 1;
    nodes_.push_back({{copy, bytes.size()}, tag, link()});
    numbers_.try_emplace({nodes_.back().bytes, tag}, size() - 1);
    return size() - 1;
}

Schedule StateSpace::run_along(const std::vector<Link>& links, int* stem) {
    concrete::ScheduleBuilder builder(system_.layout.threads);
    const auto take = [&](const Link& link) {
        int ordinal = 0;
        system_.load(nodes_[link.node].bytes);
        system_.expand([&](const Transition& transition) {
            if (ordinal++ != link.ordinal) return;
            builder.add(system_.machine.log);
            if (transition.outcome != Outcome::Done) return;
            system_.pack();
            builder.rename(system_.renaming());
        });
    };
    std::vector<Link> ancestry;
    for (int node = links.front().node; node != 0; node = nodes_[node].parent.node) {
        ancestry.push_back(nodes_[node].parent);
    }
    std::for_each(ancestry.rbegin(), ancestry.rend(), take);
    if (stem != nullptr) *stem = static_cast<int>(builder.schedule().moves.size());
    std::for_each(links.begin(), links.end(), take);
    Schedule schedule = builder.schedule();
    schedule.buffered = search_.buffer > 0;
    return schedule;
}

std::vector<std::pair<std::string, std::int64_t>> StateSpace::statistics() const {
    return {{"states", size()}, {"transitions", transitions_}};
}

Result StateSpace::conclude() {
    ExploreResult found;
    found.complete = is_complete();
    found.reason = shortfall_;
    found.values = system_.machine.values;
    found.unreached = concrete::unreached_lines(search_.model, system_.machine.reached);
    found.reached = system_.machine.reached;
    if (fault_) {
        const Schedule run = run_along({*fault_});
        // The shrinker knows no buffers, but a breadth-first search leaves little to shrink.
        found.violation =
            run.buffered ? replay(search_.model, run).violation : confirm(search_.model, run, search_.stop);
        found.reason = "the search met a fault, but its run could not be replayed";
    }
    Result result = bounded_result(std::move(found), search_.options.bounds);
    result.statistics = statistics();
    if (result.verdict != Verdict::Bounded || search_.buffer == 0) return result;
    result.notes.push_back(fmt::format(
        "A store buffer holds up to {} store{}. {}", search_.buffer, search_.buffer == 1 ? "" : "s",
        system_.machine.has_filled ? "Some run filled one, so runs that need longer buffers were not searched."
                                   : "No run needed more, so longer buffers would change nothing."));
    const auto is_call = [](const ir::Instruction& line) { return std::holds_alternative<ir::Event>(line.action); };
    const Model& model = search_.model;
    if (model.subject == Subject::Structure && std::any_of(model.code.begin(), model.code.end(), is_call)) {
        result.notes.emplace_back(
            "Each call to the scheme counted as a full fence. With --impl, only the fences of its code do.");
    }
    return result;
}

}  // namespace smr::properties
