#include "verifier/prove/predicates/scope_builder.h"

#include <fmt/format.h>

#include <algorithm>

#include "verifier/prove/ghost/history.h"
#include "verifier/semantics/flow.h"

namespace smr::prover {
namespace {

/// Whether a thread's variable may matter to another thread, as its record does and its private list does not.
bool may_be_shared(const System& system, const Survey& survey, const Detail& detail, const Site& variable) {
    if (system.model.subject == Subject::Implementation && !detail.threads) {
        if (!variable.is_pointer())
            return !survey.is_clock(variable) || survey.numbers.remainders.contains(variable.value);
        if (variable.type.pointee == survey.client_struct || !survey.own_pointers.contains(variable.variable))
            return false;
    }
    if (!variable.is_pointer() || variable.type.pointee < 0) return true;
    const std::vector<Site>& sites = system.signature.sites;
    const std::vector<int>& kept = system.ghost.plan.private_links;
    return std::none_of(kept.begin(), kept.end(),
                        [&](int link) { return sites[link].structure == variable.type.pointee; });
}

/// Whether it is a root or an array's element that leads to an implementation's records or garbage. The node that
/// happens to be first there is like any other.
bool is_top_of_list(const ScopeBuilder& b, const Named& x) {
    const smt::Node& node = b.terms[x.term];
    if (b.system.model.subject != Subject::Implementation || b.detail.rich || node.op != smt::Op::Apply ||
        b.system.ghost.ownership == nullptr)
        return false;
    const Site& site = b.signature.sites[b.survey.site_of[node.value]];
    const auto is_its_link = [&](int link) { return b.signature.sites[link].structure == site.type.pointee; };
    return (site.is_global() || site.indexed) && !b.survey.anchors.contains(b.signature.index_of(site)) &&
           std::ranges::any_of(b.system.ghost.ownership->main().links(), is_its_link);
}

/// Whether it is a reading of the clock in a record that a scan has come to. That record's thread may overwrite it at
/// any time, so what lasts is said of `u`'s record.
bool is_reading_in_passing(const ScopeBuilder& b, const Access& place) {
    if (!place.site->is_field() || !b.survey.is_clock(*place.site) || b.survey.may_be_freed(place.site->structure))
        return false;
    const smt::Node& holder = b.terms[place.args[0]];
    if (holder.op != smt::Op::Apply) return !b.is_everywhere();
    const int index = b.survey.site_of[holder.value];
    const Site& variable = b.signature.sites[index];
    return variable.is_local() ? !b.survey.own_pointers.contains(variable.variable) : !b.survey.anchors.contains(index);
}

}  // namespace

ScopeBuilder::ScopeBuilder(Lexicon& shared, int location)
    : lexicon(shared),
      survey(shared.survey),
      detail(shared.detail),
      system(shared.system),
      terms(system.terms),
      signature(system.signature),
      now(system.now),
      scope{location},
      is_live_(system.model.program.locals.size()) {
    for (std::size_t local = 0; local < is_live_.size(); ++local) {
        is_live_[local] = system.model.program.locals[local].per_thread;
    }
    if (location >= 0) {
        for (const int local : system.model.live[signature.locations[location]]) is_live_[local] = true;
        const int operation = system.model.operation[signature.locations[location]];
        if (operation >= 0) component_ = survey.component_of_operation[operation];
    }
    for (const Term index : survey.numbers.indices) {
        if (indices.size() < kMostIndices && can_say(index)) indices.push_back({index, say(index)});
    }
    for (const Named& index : indices) scope.indices.push_back(index.term);
    for (const Term seat : survey.numbers.seat_indices) {
        const Term of_u = terms.substitute(seat, {{signature.self, signature.u}});
        if (relates_threads()) indices.push_back({of_u, say(of_u), {}, 1});
    }
    if (location < 0) indices.push_back({signature.i, "i"});
    gather_variables();

    for (const Access& variable : variables) {
        if (variable.site->is_pointer()) bases.push_back(variable.value);
    }
    // The pointers in a header play the part of globals.
    for (const Access& variable : variables) {
        if (!survey.anchors.contains(signature.index_of(*variable.site))) continue;
        for (Access& field : fields_of(variable.value)) {
            field.value.cost = 0;
            if (field.site->is_pointer()) bases.push_back(field.value);
        }
    }
    bases.push_back({signature.n, "n", {ir::Kind::Pointer}, 1});
    pointers = bases;
    for (const Named& base : bases) {
        for (const Access& field : is_top_of_list(*this, base) ? std::vector<Access>() : fields_of(base)) {
            fields.push_back(field);
            const auto is_same = [&](const Named& other) { return other.term == field.value.term; };
            if (field.site->is_pointer() && std::none_of(bases.begin(), bases.end(), is_same))
                pointers.push_back(field.value);
        }
    }
    gather_elements();
    for (const Named& base : bases) {
        if (can_say(base.term)) scope.pointers.push_back(base.term);
    }
    gather_tested();
}

std::string ScopeBuilder::label_of(const Site& site) const {
    const bool temporary = site.is_local() && system.model.program.locals[site.variable].temporary;
    // Bare, these names stand for any address or thread.
    const bool is_taken = site.label == "n" || site.label == "m" || site.label == "u";
    return temporary || is_taken ? "`" + site.label + "`" : site.label;
}

bool ScopeBuilder::concerns(const Site& global, const Named& x) const {
    const int component = survey.component_of[signature.index_of(global)];
    return component < 0 ||
           ((component_ < 0 || component_ == component) && (x.component < 0 || x.component == component));
}

/// Each element of a field that is an array is a field of its own. These are the ones that a variable selects.
void ScopeBuilder::gather_elements() {
    const Model& model = system.model;
    const auto live_local = [&](const std::optional<ir::Expr>& expression) -> std::optional<Named> {
        if (!expression || expression->op != ir::Op::Local || !is_live_[expression->value]) return std::nullopt;
        const Site& site = signature.site(ir::Storage::Local, static_cast<int>(expression->value));
        return access(site, {signature.self}, label_of(site), 0).value;
    };
    for (const ir::Instruction& instruction : model.code) {
        const ir::Place* const place = flow::place_of(instruction.action);
        if (place == nullptr || place->storage != ir::Storage::Field) continue;
        const std::optional<Named> holder = live_local(place->base);
        const std::optional<Named> index = live_local(place->index);
        const ir::Variable& array = model.program.fields[place->variable];
        if (!holder || !index || array.type.kind != ir::Kind::Pointer || terms[index->term].sort != Sort::Int) continue;
        Selection selection{*index};
        for (int number = 0; number < array.length; ++number) {
            const Site& site = signature.site(place->storage, place->variable, number);
            const Named element = selection.elements.emplace_back(access(site, {holder->term}, "", 1)).value;
            if (number == 0) selection.chosen = element;
            const Term is_it = terms.equal(index->term, terms.number(number));
            selection.chosen.term = terms.ite(is_it, element.term, selection.chosen.term);
            selection.chosen.mark = terms.ite(is_it, element.mark, selection.chosen.mark);
        }
        selection.chosen.text = fmt::format("{}->{}[{}]", holder->text, array.name, index->text);
        if (std::ranges::count(pointers, selection.chosen.term, &Named::term) > 0) continue;
        pointers.push_back(selection.chosen);
        selections.push_back(std::move(selection));
    }
}

void ScopeBuilder::gather_tested() {
    const auto is_flag = [](const Access& place) {
        return place.value.type.kind == ir::Kind::Bool || place.value.type.kind == ir::Kind::Lock;
    };
    const auto matters = [&](const Access& place) {
        if (!detail.rich && is_reading_in_passing(*this, place)) return false;
        // Without a sentinel, the order of keys has seldom to do with memory safety.
        const Quantity& quantity = survey.numbers.of(place.site->value);
        const bool is_tested = !quantity.compared.empty() || (quantity.is_computed && system.ghost.plan.ancestry);
        if (survey.is_key(*place.site) && !survey.has_sentinel_keys && !is_tested && !detail.rich) return false;
        return place.site->is_pointer() || survey.steers[place.site->value];
    };
    std::copy_if(variables.begin(), variables.end(), std::back_inserter(tested), matters);
    std::copy_if(fields.begin(), fields.end(), std::back_inserter(tested), matters);
    std::copy_if(tested.begin(), tested.end(), std::back_inserter(numbers),
                 [&](const Access& place) { return !place.site->is_pointer() && !is_flag(place); });
    // Without sections, the rule on removed nodes says all that a neighbour's flags would.
    const bool has_sections = system.ghost.history != nullptr && system.ghost.history->has_sections();
    for (const Access& field : fields) {
        if (!field.site->is_pointer() || (field.args[0] != signature.n && !detail.rich) ||
            layer_of(field.value) != nullptr)
            continue;
        for (const Access& further : fields_of(field.value)) {
            if (matters(further) && (!is_flag(further) || detail.rich || has_sections))
                tested_further.push_back(further);
        }
    }
}

std::vector<Named> ScopeBuilder::indices_for(const Named& x) const {
    std::vector<Named> result = indices;
    if (!system.ghost.plan.ancestry) return result;
    for (const Access& field : fields_of(x)) {
        if (terms[field.value.term].sort != Sort::Int) continue;
        for (const Term pattern : survey.numbers.of(field.site->value).index_patterns) {
            const Term index = terms.substitute(pattern, {{signature.i, field.value.term}});
            result.push_back({index, say(index)});
        }
    }
    return result;
}

void ScopeBuilder::gather_variables() {
    for (const Site& site : signature.sites) {
        const bool is_local = site.storage == ir::Storage::Local;
        if (site.storage == ir::Storage::Field || (is_local && !is_live_[site.variable])) continue;
        if (!is_local && (!concerns(site, {}) || survey.is_unused(site))) continue;
        const std::string label = label_of(site);
        const Arguments owner = is_local ? Arguments{signature.self} : Arguments();
        if (site.type.kind == ir::Kind::AddressSet) {
            sets.push_back(&site);
        } else if (site.indexed) {
            for (const Named& index : indices) {
                // Rules on all of its lists take the place of this.
                if (index.term == signature.i && is_local && terms.functions()[site.value].length <= kMostLists &&
                    site.is_pointer() && is_top_of_list(*this, {now.read(site.value, {signature.self, index.term})}))
                    continue;
                Arguments args = owner;
                args.push_back(index.term);
                variables.push_back(access(site, args, fmt::format("{}[{}]", label, index.text), index.cost));
            }
        } else {
            variables.push_back(access(site, owner, label, 0));
            const bool lasts = is_local && system.model.program.locals[site.variable].per_thread;
            if (lasts && (system.model.subject == Subject::Implementation || detail.threads) &&
                may_be_shared(system, survey, detail, site)) {
                variables.push_back(access(site, {signature.u}, "u." + label, 1));
            }
        }
    }
}

Access ScopeBuilder::access(const Site& site, const Arguments& args, const std::string& text, int cost) const {
    return {&site,
            args,
            {now.read(site.value, args), text, site.type, cost, site.mark < 0 ? kFalse : now.read(site.mark, args),
             survey.component_of[signature.index_of(site)]}};
}

std::vector<Access> ScopeBuilder::fields_of(const Named& pointer) const {
    std::vector<Access> result;
    for (const Site& site : signature.sites) {
        if (site.storage != ir::Storage::Field) continue;
        if (pointer.type.pointee >= 0 && pointer.type.pointee != site.structure) continue;
        const int cost = pointer.cost + (site.is_pointer() ? 2 : 0);
        result.push_back(access(site, {pointer.term}, pointer.text + "->" + site.label, cost));
        result.back().value.component = pointer.component;
    }
    return result;
}

Atom* ScopeBuilder::add(Term term, std::string holds, std::string fails, int cost) {
    if (terms.is_constant(term) || added_.contains(terms.no(term)) || !added_.insert(term).second) return nullptr;
    return &scope.atoms.emplace_back(Atom{term, std::move(holds), std::move(fails), cost});
}

void ScopeBuilder::add_rule(Term term, const std::string& text, int cost) {
    if (Atom* const atom = add(term, text, "not (" + text + ")", cost)) atom->use = Atom::Use::Rule;
    // A teardown takes the structure apart, and no operation runs once it has begun.
    if (!is_everywhere() || survey.torn_down < 0) return;
    const Formula has_begun = now(signature.sites[survey.torn_down].value, {}).is_set();
    const std::string early = "until the teardown, " + text;
    if (Atom* const atom = add(has_begun || now.of(term), early, "not (" + early + ")", cost + 1))
        atom->use = Atom::Use::Rule;
}

bool ScopeBuilder::is_in_teardown() const {
    const int operation = is_everywhere() ? -1 : system.model.operation[signature.locations[scope.location]];
    return operation >= 0 && system.model.program.operations[operation].purpose == ir::Purpose::Teardown;
}

Atom* ScopeBuilder::add_is(const Named& subject, Term term, const std::string& what, int cost) {
    Atom* const atom = add(term, subject.text + " is " + what, subject.text + " is not " + what, subject.cost + cost);
    if (atom != nullptr) atom->component = subject.component;
    return atom;
}

void ScopeBuilder::add_status(const Named& x, Term term, const std::string& what, int cost) {
    add_is(x, term, what, cost);
    const bool is_far = x.cost >= 2 && system.ghost.plan.ancestry;
    if (is_bound(x) || is_far || terms.is_constant(term) || system.model.subject != Subject::Structure) return;
    Atom* const atom = add((*this)(x).is_null() || term, fmt::format("{} is null or {}", x.text, what),
                           fmt::format("{} is neither null nor {}", x.text, what), x.cost + cost + 1);
    if (atom == nullptr) return;
    atom->use = Atom::Use::Positive;
    atom->component = x.component;
}

Atom* ScopeBuilder::add_equality(const Named& x, const Named& y) {
    Atom* const atom =
        add(terms.equal(x.term, y.term), x.text + " == " + y.text, x.text + " != " + y.text, x.cost + y.cost);
    if (atom != nullptr) atom->component = std::max(x.component, y.component);
    return atom;
}

const Forest* ScopeBuilder::layer_of(const Named& pointer) const {
    const smt::Node& node = terms[pointer.term];
    if (!system.ghost.plan.layer_sections || node.op != smt::Op::Apply) return nullptr;
    for (const Forest& forest : std::span(system.ghost.ownership->forests).subspan(1)) {
        if (forest.has_link(survey.site_of[node.value])) return &forest;
    }
    return nullptr;
}

bool ScopeBuilder::is_of_interest(const Named& pointer) const {
    if (layer_of(pointer) != nullptr) return false;
    const smt::Node& node = terms[pointer.term];
    const bool is_field = !node.args.empty() && terms[node.args[0]].sort == Sort::Address;
    // Under a handover the rules on links say all that lasts of what a variable's node points to.
    if (is_field && system.model.subject == Subject::Structure && !system.ghost.plan.handovers.empty() &&
        !detail.authors)
        return node.args[0] == signature.n;
    if (system.model.subject != Subject::Implementation || detail.rich || !is_field) return true;
    const int site = survey.site_of[node.value];
    const Ownership* const ownership = system.ghost.ownership;
    return node.args[0] == signature.n && survey.may_be_freed(signature.sites[site].structure) &&
           ownership != nullptr &&
           std::any_of(ownership->forests.begin(), ownership->forests.end(),
                       [&](const Forest& forest) { return forest.has_link(site); });
}

bool ScopeBuilder::can_say(Term term, bool with_bound) const {
    bool meaningful = true;
    terms.visit({&term, 1}, [&](Term part) {
        const smt::Node& node = terms[part];
        const bool is_bound = with_bound && (part == signature.n || part == signature.u);
        if (node.op == smt::Op::Variable && !is_bound) meaningful = false;
        if (node.op != smt::Op::Apply || survey.site_of[node.value] < 0) return;
        const Site& site = signature.sites[survey.site_of[node.value]];
        if (site.is_local() && node.args[0] == signature.self && !is_live_[site.variable]) meaningful = false;
    });
    return meaningful;
}

std::string ScopeBuilder::say(Term term) const {
    const smt::Node& node = terms[term];
    const auto operand = [&](std::size_t place) {
        const bool simple = terms[node.args[place]].op <= smt::Op::Apply;
        return simple ? say(node.args[place]) : "(" + say(node.args[place]) + ")";
    };
    switch (node.op) {
        case smt::Op::Constant:
            if (node.sort == Sort::Address) return "null";
            return node.value == ir::kMaxVal ? "MAX_VAL" : std::to_string(node.value);
        case smt::Op::Variable: return terms.name(term);
        case smt::Op::Not: return "!" + operand(0);
        case smt::Op::Ite: return fmt::format("{} ? {} : {}", operand(0), operand(1), operand(2));
        case smt::Op::Member:
        case smt::Op::Lookup: return "the scheme's state";
        case smt::Op::Apply: break;
        default: {
            static const std::map<smt::Op, const char*> symbols{
                {smt::Op::And, " && "},     {smt::Op::Or, " || "},    {smt::Op::Equal, " == "},
                {smt::Op::Less, " < "},     {smt::Op::Add, " + "},    {smt::Op::Subtract, " - "},
                {smt::Op::Multiply, " * "}, {smt::Op::Divide, " / "}, {smt::Op::Remainder, " % "}};
            std::string text = operand(0);
            for (std::size_t place = 1; place < node.args.size(); ++place) text += symbols.at(node.op) + operand(place);
            return text;
        }
    }
    const int index = survey.site_of[node.value];
    if (index < 0) return fmt::format("{}({})", terms.functions()[node.value].name, operand(node.args.size() - 1));
    const Site& site = signature.sites[index];
    std::string text = site.storage == ir::Storage::Field ? operand(0) + "->" + site.label : label_of(site);
    if (site.storage == ir::Storage::Local && node.args[0] == signature.u) text = "u." + text;
    if (site.indexed || site.type.kind == ir::Kind::AddressSet) text += "[" + say(node.args.back()) + "]";
    return node.value == site.mark ? "is_marked(" + text + ")" : text;
}

}  // namespace smr::prover
