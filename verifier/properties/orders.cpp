// Each set is kept closed under ordering further pending operations, so a return only has to filter it.
#include "verifier/properties/orders.h"

#include <algorithm>

namespace smr::properties {

Specification specify(const Model& model, const std::string& reference, const std::string& match) {
    const bool is_builtin = !builtin_reference(reference).empty();
    Specification specification{model, is_builtin ? "a " + reference : "the reference", load_reference(reference)};
    specification.matching =
        match_operations(model.program, specification.reference.program, is_builtin ? reference : "", match);
    return specification;
}

Orders::Orders(const Specification& specification, int threads)
    : specification_(specification), reference_(specification.reference) {
    Summary start{std::vector<std::optional<Call>>(threads), {}};
    for (const int state : reference_.initial_states()) {
        start.orders.insert({state, std::vector<std::optional<Word>>(threads)});
    }
    number(std::move(start));
}

Orders::Word Orders::comparable(int operation, Word result) const {
    const std::optional<ir::Type>& own = specification_.model.program.operations[operation].result;
    if (!own) return 0;
    const ir::Type wanted = *specification_.reference.program.operations[*specification_.matching[operation]].result;
    const bool as_truth = own->kind == ir::Kind::Bool || wanted.kind == ir::Kind::Bool;
    return as_truth && result != 0 ? 1 : result;
}

int Orders::number(Summary summary) {
    constexpr std::int64_t kBytesPerEntry = 128;
    const auto [entry, is_new] = numbers_.try_emplace(std::move(summary), summaries_.size());
    if (is_new) summaries_.push_back(&entry->first);
    memory_ += kBytesPerEntry * (is_new ? 2 + std::ssize(entry->first.orders) : 1);
    return entry->second;
}

void Orders::extend(Summary& summary) {
    std::vector<Order> open(summary.orders.begin(), summary.orders.end());
    while (!open.empty()) {
        const Order order = std::move(open.back());
        open.pop_back();
        for (std::size_t thread = 0; thread < summary.pending.size(); ++thread) {
            if (!summary.pending[thread] || order.results[thread]) continue;
            const auto& [operation, arguments] = *summary.pending[thread];
            const int model = *specification_.matching[operation];
            for (const Reference::Answer& answer : reference_.answers(order.reference, model, arguments)) {
                Order longer{answer.state, order.results};
                longer.results[thread] = comparable(operation, answer.result);
                if (summary.orders.insert(longer).second) open.push_back(std::move(longer));
            }
        }
    }
}

int Orders::after_call(int state, int thread, int operation, const std::vector<Word>& arguments) {
    if (!specification_.matching[operation]) return state;
    std::tuple key(state, thread, Call(operation, arguments));
    if (const auto known = calls_.find(key); known != calls_.end()) return known->second;
    Summary summary = *summaries_[state];
    summary.pending[thread] = std::get<Call>(key);
    extend(summary);
    return calls_[std::move(key)] = number(std::move(summary));
}

std::optional<int> Orders::after_return(int state, int thread, Word result) {
    const Summary& before = *summaries_[state];
    if (!before.pending[thread]) return state;
    const std::tuple key(state, thread, comparable(before.pending[thread]->first, result));
    if (const auto known = returns_.find(key); known != returns_.end()) return known->second;
    Summary after{before.pending, {}};
    after.pending[thread].reset();
    for (Order order : before.orders) {
        if (std::exchange(order.results[thread], std::nullopt) == std::get<2>(key))
            after.orders.insert(std::move(order));
    }
    if (after.orders.empty()) return std::nullopt;
    return returns_[key] = number(std::move(after));
}

int Orders::renamed(int state, const std::vector<int>& threads) {
    static_assert(kMaxThreads <= 16, "a permutation must fit into one word");
    if (std::is_sorted(threads.begin(), threads.end())) return state;
    std::pair<int, std::uint64_t> key(state, 0);
    for (const int thread : threads) key.second = key.second * 16 + thread;
    if (const auto known = renamings_.find(key); known != renamings_.end()) return known->second;
    const auto permuted = [&](const auto& by_thread) {
        auto moved = by_thread;
        for (std::size_t i = 0; i < threads.size(); ++i) moved[i] = by_thread[threads[i]];
        return moved;
    };
    Summary summary{permuted(summaries_[state]->pending), {}};
    for (const Order& order : summaries_[state]->orders)
        summary.orders.insert({order.reference, permuted(order.results)});
    return renamings_[key] = number(std::move(summary));
}

std::set<Orders::Word> Orders::results(int state, int thread) const {
    std::set<Word> results;
    for (const Order& order : summaries_[state]->orders) {
        if (order.results[thread]) results.insert(*order.results[thread]);
    }
    return results;
}

}  // namespace smr::properties
