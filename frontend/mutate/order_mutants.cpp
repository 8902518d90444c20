// Weakens memory orders in the text itself, so it serves both readers. Whether an edit means anything is for the
// compiler to say.
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <optional>
#include <set>
#include <string_view>

#include "frontend/mutate/mutate.h"
#include "frontend/print.h"

namespace smr {
namespace {

struct OrderName {
    std::string_view lower;
    std::string_view upper;
    unsigned strength;  ///< One order is weaker than another if its bits are among the other's.
};
constexpr unsigned kAcquires = 1;
constexpr unsigned kReleases = 2;
constexpr std::array<OrderName, 6> kOrderNames{{{"seq_cst", "SEQ_CST", 7},
                                                {"acq_rel", "ACQ_REL", 3},
                                                {"acquire", "ACQUIRE", kAcquires},
                                                {"release", "RELEASE", kReleases},
                                                {"relaxed", "RELAXED", 0},
                                                {"consume", "CONSUME", kAcquires}}};

bool is_name_letter(char c) { return std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '_'; }

/// The text with blanks in place of comments and of what is within quotes.
std::string code_alone(std::string text) {
    for (std::size_t i = 0; i < text.size(); ++i) {
        std::size_t end = i;
        if (text.compare(i, 2, "//") == 0) end = text.find('\n', i);
        if (text.compare(i, 2, "/*") == 0) end = std::min(text.find("*/", i + 2), text.size() - 2) + 2;
        if (text[i] == '"') {
            for (end = i + 1; end < text.size() && text[end] != '"' && text[end] != '\n';)
                end += text[end] == '\\' ? 2 : 1;
            ++end;
        }
        for (end = std::min(end, text.size()); i < end; ++i) text[i] = text[i] == '\n' ? '\n' : ' ';
    }
    return text;
}

/// A call of a function or a method.
struct AtomicCall {
    std::size_t begin = 0;  ///< Of its name.
    std::size_t open = 0;
    std::size_t close = 0;
    std::string name;
    bool is_method = false;
    int arguments = 0;
};

/// A place where an order stands, or could be added.
struct OrderSite {
    AtomicCall call;
    std::size_t begin = 0;
    std::size_t end = 0;
    const OrderName* order = kOrderNames.data();
    bool is_failure = false;
};

class OrderScanner {
  public:
    explicit OrderScanner(const Source& source) : code_(code_alone(source.text)) {}

    std::vector<OrderSite> sites() {
        std::vector<AtomicCall> open;
        std::vector<std::vector<OrderSite>> named;
        for (std::size_t i = 0; i < code_.size(); ++i) {
            if (code_[i] == '(') {
                open.push_back(call_at(i));
                named.emplace_back();
            } else if (open.empty()) {
                continue;
            } else if (code_[i] == ')') {
                open.back().close = i;
                close(open.back(), named.back());
                open.pop_back();
                named.pop_back();
            } else if (std::isspace(static_cast<unsigned char>(code_[i])) == 0) {
                open.back().arguments = std::max(open.back().arguments, 1) + (code_[i] == ',' ? 1 : 0);
                if (const std::optional<OrderSite> site = order_at(i)) named.back().push_back(*site);
            }
        }
        std::stable_sort(found_.begin(), found_.end(),
                         [](const OrderSite& a, const OrderSite& b) { return a.begin < b.begin; });
        return found_;
    }

  private:
    [[nodiscard]] AtomicCall call_at(std::size_t open) const {
        std::size_t end = open;
        while (end > 0 && code_[end - 1] == ' ') --end;
        std::size_t begin = end;
        while (begin > 0 && is_name_letter(code_[begin - 1])) --begin;
        return {begin, open, 0, code_.substr(begin, end - begin),
                begin > 0 && (code_[begin - 1] == '.' || code_[begin - 1] == '>')};
    }

    /// The word after `memory_order_`, `memory_order::` or `__ATOMIC_`.
    [[nodiscard]] std::optional<OrderSite> order_at(std::size_t at) const {
        const std::string_view before = std::string_view(code_).substr(0, at);
        const bool upper = before.ends_with("__ATOMIC_");
        if (!upper && !before.ends_with("memory_order_") && !before.ends_with("memory_order::")) return std::nullopt;
        for (const OrderName& order : kOrderNames) {
            const std::string_view word = upper ? order.upper : order.lower;
            if (code_.compare(at, word.size(), word) == 0) return OrderSite{{}, at, at + word.size(), &order};
        }
        return std::nullopt;
    }

    /// Whether it is a standard atomic operation that is seq_cst for want of an order.
    static bool leaves_order_out(const AtomicCall& call) {
        if (!call.is_method && !call.name.starts_with("atomic_")) return false;
        const std::string name = call.name.substr(call.is_method ? 0 : call.name.find('_') + 1);
        const int values = call.arguments - (call.is_method ? 0 : 1);
        if (name == "compare_exchange_weak" || name == "compare_exchange_strong") return values == 2;
        return name == "load" ? values == 0
                              : values == 1 && (name == "store" || name == "exchange" || name.starts_with("fetch_"));
    }

    void close(const AtomicCall& call, const std::vector<OrderSite>& named) {
        for (std::size_t i = 0; i < named.size(); ++i) {
            found_.push_back(named[i]);
            found_.back().call = call;
            found_.back().is_failure = i == 1;
        }
        if (named.empty() && leaves_order_out(call)) found_.push_back({call, call.close, call.close});
    }

    const std::string code_;
    std::vector<OrderSite> found_;
};

bool is_weakening(const OrderSite& site, const OrderName& order) {
    const auto is_named = [&](const char* word) { return site.call.name.find(word) != std::string::npos; };
    if (&order == &kOrderNames.back() || order.strength == site.order->strength ||
        (order.strength & ~site.order->strength) != 0)
        return false;
    if (site.is_failure || is_named("load")) return (order.strength & kReleases) == 0;
    return !(is_named("store") || is_named("clear")) || (order.strength & kAcquires) == 0;
}

std::string weakened(std::string text, const OrderSite& site, const OrderName& order) {
    const AtomicCall& call = site.call;
    if (site.begin != site.end)
        return text.replace(
            site.begin, site.end - site.begin,
            std::isupper(static_cast<unsigned char>(text[site.begin])) != 0 ? order.upper : order.lower);
    const char* scope = call.is_method || (call.begin > 0 && text[call.begin - 1] == ':') ? "std::" : "";
    std::string added = fmt::format("{}{}memory_order_{}", call.arguments > 0 ? ", " : "", scope, order.lower);
    if (!call.is_method && call.name.find("compare") != std::string::npos) {
        added += fmt::format(", {}memory_order_{}", scope, (order.strength & kAcquires) != 0 ? "acquire" : "relaxed");
    }
    text.insert(call.close, added);
    return call.is_method ? text : text.insert(call.begin + call.name.size(), "_explicit");
}

Position position_at(const std::string& text, std::size_t at) {
    const std::size_t line_end = text.rfind('\n', at - 1);
    return {1 + static_cast<int>(std::count(text.begin(), text.begin() + static_cast<int>(at), '\n')),
            static_cast<int>(at - line_end)};
}

}  // namespace

std::vector<Mutant> order_mutants(const Source& source, const std::function<ir::Program(const Source&)>& compile) {
    std::set<std::string> seen{ir::print(compile(source))};
    std::vector<Mutant> mutants;
    for (const OrderSite& site : OrderScanner(source).sites()) {
        for (const OrderName& order : kOrderNames) {
            if (!is_weakening(site, order)) continue;
            Source changed{source.path, weakened(source.text, site, order)};
            try {
                if (!seen.insert(ir::print(compile(changed))).second) continue;
            } catch (const InputError&) {
                continue;
            }
            mutants.push_back(
                {Mutant::Subject::Order, Mutant::Change::Weaken, position_at(source.text, site.begin),
                 fmt::format("{} of {}{}", site.order->lower, site.is_failure ? "a failed " : "", site.call.name),
                 fmt::format("made {}", order.lower), std::move(changed)});
        }
    }
    return mutants;
}

}  // namespace smr
