#include "verifier/prove/words/scope_builder.h"

#include <fmt/format.h>

#include <algorithm>

namespace smr::prover {
namespace {

constexpr std::size_t kMostIndices = 4;

std::string label_of(const System& system, const Site& site) {
    const bool temporary = site.storage == ir::Storage::Local && system.model.program.locals[site.variable].temporary;
    // Bare, these names stand for any address or thread.
    const bool is_taken = site.label == "n" || site.label == "m" || site.label == "u";
    return temporary || is_taken ? "`" + site.label + "`" : site.label;
}

/// Whether a thread's variable may matter to another thread, as its record does and its private list does not.
bool may_be_shared(const System& system, const Site& variable) {
    if (!variable.is_pointer() || variable.type.pointee < 0) return true;
    const std::vector<Site>& sites = system.signature.sites;
    const std::vector<int>& kept = system.ghost.plan.private_links;
    return std::none_of(kept.begin(), kept.end(),
                        [&](int link) { return sites[link].structure == variable.type.pointee; });
}

}  // namespace

ScopeBuilder::ScopeBuilder(Lexicon& shared, int location)
    : lexicon(shared),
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
    }
    for (const Term index : lexicon.survey.numbers.indices) {
        if (indices.size() < kMostIndices && can_say(index)) indices.push_back({index, say(index)});
    }
    for (const Named& index : indices) scope.indices.push_back(index.term);
    for (const Term seat : lexicon.survey.numbers.seats) {
        const Term of_u = terms.substitute(seat, {{signature.self, signature.u}});
        if (system.relates_threads) indices.push_back({of_u, say(of_u), {}, 1});
    }
    if (location < 0) indices.push_back({signature.i, "i"});
    gather_variables();

    for (const Access& variable : variables) {
        if (variable.site->is_pointer()) bases.push_back(variable.value);
    }
    // The pointers in a header play the part of globals.
    for (const Access& variable : variables) {
        if (!lexicon.survey.anchors.contains(signature.index_of(*variable.site))) continue;
        for (Access& field : fields_of(variable.value)) {
            field.value.cost = 0;
            if (field.site->is_pointer()) bases.push_back(field.value);
        }
    }
    bases.push_back({signature.n, "n", {ir::Kind::Pointer}, 1});
    pointers = bases;
    for (const Named& base : bases) {
        for (const Access& field : fields_of(base)) {
            fields.push_back(field);
            const auto is_same = [&](const Named& other) { return other.term == field.value.term; };
            if (field.site->is_pointer() && std::none_of(bases.begin(), bases.end(), is_same))
                pointers.push_back(field.value);
        }
    }
    for (const Named& base : bases) {
        if (can_say(base.term)) scope.pointers.push_back(base.term);
    }
}

void ScopeBuilder::gather_variables() {
    for (const Site& site : signature.sites) {
        const bool is_local = site.storage == ir::Storage::Local;
        if (site.storage == ir::Storage::Field || (is_local && !is_live_[site.variable])) continue;
        const std::string label = label_of(system, site);
        const Arguments owner = is_local ? Arguments{signature.self} : Arguments();
        if (site.type.kind == ir::Kind::AddressSet) {
            sets.push_back(&site);
        } else if (site.indexed) {
            for (const Named& index : indices) {
                Arguments args = owner;
                args.push_back(index.term);
                variables.push_back(access(site, args, fmt::format("{}[{}]", label, index.text), index.cost));
            }
        } else {
            variables.push_back(access(site, owner, label, 0));
            const bool lasts = is_local && system.model.program.locals[site.variable].per_thread;
            if (lasts && system.model.subject == Subject::Implementation && may_be_shared(system, site)) {
                variables.push_back(access(site, {signature.u}, "u." + label, 1));
            }
        }
    }
}

Access ScopeBuilder::access(const Site& site, const Arguments& args, const std::string& text, int cost) const {
    return {&site,
            args,
            {now.read(site.value, args), text, site.type, cost, site.mark < 0 ? kFalse : now.read(site.mark, args)}};
}

std::vector<Access> ScopeBuilder::fields_of(const Named& pointer) const {
    std::vector<Access> result;
    for (const Site& site : signature.sites) {
        if (site.storage != ir::Storage::Field) continue;
        if (pointer.type.pointee >= 0 && pointer.type.pointee != site.structure) continue;
        const int cost = pointer.cost + (site.is_pointer() ? 2 : 0);
        result.push_back(access(site, {pointer.term}, pointer.text + "->" + site.label, cost));
    }
    return result;
}

void ScopeBuilder::add(Term term, std::string holds, std::string fails, int cost) {
    if (terms.is_constant(term) || added_.contains(terms.no(term)) || !added_.insert(term).second) return;
    scope.atoms.push_back({term, std::move(holds), std::move(fails), cost});
}

void ScopeBuilder::add_rule(Term term, const std::string& text, int cost) {
    const std::size_t before = scope.atoms.size();
    add(term, text, "not (" + text + ")", cost);
    if (scope.atoms.size() > before) scope.atoms.back().is_rule = true;
}

void ScopeBuilder::add_is(const Named& subject, Term term, const std::string& what, int cost) {
    add(term, subject.text + " is " + what, subject.text + " is not " + what, subject.cost + cost);
}

bool ScopeBuilder::is_of_interest(const Named& pointer) const {
    const smt::Node& node = terms[pointer.term];
    const bool is_field = !node.args.empty() && terms[node.args[0]].sort == Sort::Address;
    if (system.model.subject != Subject::Implementation || lexicon.rich || !is_field) return true;
    const int site = lexicon.survey.site_of[node.value];
    const auto follows = [&](const Forest& forest) {
        return std::count(forest.links().begin(), forest.links().end(), site) > 0;
    };
    return node.args[0] == signature.n && lexicon.survey.may_be_freed(signature.sites[site].structure) &&
           std::any_of(system.ghost.forests.begin(), system.ghost.forests.end(), follows);
}

bool ScopeBuilder::can_say(Term term) const {
    bool meaningful = true;
    terms.visit({&term, 1}, [&](Term part) {
        const smt::Node& node = terms[part];
        if (node.op == smt::Op::Variable) meaningful = false;
        if (node.op != smt::Op::Apply || lexicon.survey.site_of[node.value] < 0) return;
        const Site& site = signature.sites[lexicon.survey.site_of[node.value]];
        if (site.storage == ir::Storage::Local && !is_live_[site.variable]) meaningful = false;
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
    const int index = lexicon.survey.site_of[node.value];
    if (index < 0) return fmt::format("{}({})", terms.functions()[node.value].name, operand(node.args.size() - 1));
    const Site& site = signature.sites[index];
    std::string text = site.storage == ir::Storage::Field ? operand(0) + "->" + site.label : label_of(system, site);
    if (site.storage == ir::Storage::Local && node.args[0] == signature.u) text = "u." + text;
    if (site.indexed || site.type.kind == ir::Kind::AddressSet) text += "[" + say(node.args.back()) + "]";
    return node.value == site.mark ? "is_marked(" + text + ")" : text;
}

Vocabulary choose_vocabulary(System& system, bool rich) {
    Lexicon lexicon{system, Survey(system), rich, {}, {}};
    const Model& model = system.model;
    for (const automata::Automaton& automaton : model.spec.automata) {
        lexicon.guarantees.push_back(automaton.watches_address ? automata::guarantees(model.spec, automaton)
                                                               : std::vector<automata::Guarantee>());
    }
    const int locations = static_cast<int>(system.signature.locations.size());
    std::vector<ScopeBuilder> builders;
    for (int location = 0; location <= locations; ++location) {
        ScopeBuilder& builder = builders.emplace_back(lexicon, location < locations ? location : -1);
        add_heap_atoms(builder);
        add_scheme_atoms(builder);
        add_number_atoms(builder);
        if (location == locations) {
            for (const ir::Lemma& hint : model.program.lemmas) add_hint(builder, hint);
        } else if (const auto* hint =
                       std::get_if<ir::Lemma>(&model.code[system.signature.locations[location]].action)) {
            add_hint(builder, *hint);
        }
    }
    Vocabulary vocabulary{{}, locations, ghost_laws(system)};
    for (ScopeBuilder& builder : builders) {
        // A hint's words are likely to be needed on the way to it, too.
        for (const Atom& atom : lexicon.hinted) {
            const Term closed = system.terms.substitute(atom.term, {{system.signature.n, system.terms.null()}});
            if (builder.can_say(closed)) builder.add(atom.term, atom.holds, atom.fails, atom.cost);
        }
        vocabulary.scopes.push_back(std::move(builder.scope));
    }
    if (rich && !system.ghost.forests.empty()) {
        ScopeBuilder pairs(lexicon, -1);
        add_pair_atoms(pairs);
        vocabulary.scopes.push_back(std::move(pairs.scope));
    }
    return vocabulary;
}

}  // namespace smr::prover
