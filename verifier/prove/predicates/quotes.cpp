#include "verifier/prove/predicates/quotes.h"

#include <fmt/format.h>

#include <string_view>

namespace smr::prover {
namespace {

using std::string_view;

class QuoteReader {
  public:
    QuoteReader(const System& system, const Scope& scope) : system_(system), scope_(scope) {}

    [[nodiscard]] std::optional<Arguments> lemma(string_view text) const {
        if (std::optional<Arguments> whole = list(text, " or ")) return whole;
        constexpr string_view kNone = "no other thread is at ";
        if (text.starts_with(kNone)) {
            const std::optional<Term> there = whereabouts(text.substr(kNone.size()));
            return there ? std::optional(Arguments{!system_.now.of(*there)}) : std::nullopt;
        }
        constexpr string_view kThen = ", then ";
        const std::size_t then = text.find(kThen);
        if (!text.starts_with("if ") || then == string_view::npos) return std::nullopt;
        const std::optional<Arguments> conditions = list(text.substr(3, then - 3), " and ");
        std::optional<Arguments> outcomes = conditions ? list(text.substr(then + kThen.size()), " or ") : std::nullopt;
        for (const Term condition : outcomes ? *conditions : Arguments())
            outcomes->push_back(!system_.now.of(condition));
        return outcomes;
    }

  private:
    /// The joining word may occur within a predicate too, so each place to cut is tried.
    [[nodiscard]] std::optional<Arguments> list(string_view text, string_view word) const {
        if (const std::optional<Term> only = predicate(text)) return Arguments{*only};
        for (std::size_t cut = text.find(word); cut != string_view::npos; cut = text.find(word, cut + 1)) {
            const std::optional<Term> first = predicate(text.substr(0, cut));
            std::optional<Arguments> rest = first ? list(text.substr(cut + word.size()), word) : std::nullopt;
            if (!rest) continue;
            rest->insert(rest->begin(), *first);
            return rest;
        }
        return std::nullopt;
    }

    [[nodiscard]] std::optional<Term> predicate(string_view text) const {
        for (const Atom& atom : scope_.atoms) {
            if (atom.holds == text) return atom.term;
            if (atom.fails == text) return !system_.now.of(atom.term);
        }
        constexpr string_view kAt = "u is at ";
        return text.starts_with(kAt) ? whereabouts(text.substr(kAt.size())) : std::nullopt;
    }

    [[nodiscard]] std::optional<int> location(string_view name) const {
        for (int each = 0; each < std::ssize(system_.signature.locations); ++each) {
            if (name_of_location(system_, each) == name) return each;
        }
        return std::nullopt;
    }

    [[nodiscard]] std::optional<Term> whereabouts(string_view text) const {
        smt::StateSet there(system_.signature.locations.size());
        while (!text.empty()) {
            const string_view span = text.substr(0, text.find(", "));
            text.remove_prefix(std::min(text.size(), span.size() + 2));
            const std::size_t to = span.find(" to ");
            const std::optional<int> first = location(span.substr(0, to));
            const std::optional<int> last = to == string_view::npos ? first : location(span.substr(to + 4));
            if (!first || !last) return std::nullopt;
            for (int each = *first; each <= *last; ++each) there[each] = true;
        }
        const Term u = system_.signature.u;
        return system_.now.of(u).differs(system_.signature.self) &&
               system_.now(system_.signature.location, {u}).in(there);
    }

    const System& system_;
    const Scope& scope_;
};

}  // namespace

std::optional<Arguments> read_quote(const System& system, const Scope& scope, const std::string& text) {
    return QuoteReader(system, scope).lemma(text);
}

std::string name_of_locations(const System& system, const smt::StateSet& locations) {
    std::vector<std::string> spans;
    for (int first = 0; first < std::ssize(locations); ++first) {
        if (!locations[first]) continue;
        int last = first;
        while (last + 1 < std::ssize(locations) && locations[last + 1]) ++last;
        spans.push_back(name_of_location(system, first) +
                        (last == first ? "" : " to " + name_of_location(system, last)));
        first = last;
    }
    return fmt::format("{}", fmt::join(spans, ", "));
}

}  // namespace smr::prover
