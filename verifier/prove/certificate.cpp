#include "verifier/prove/certificate.h"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "verifier/prove/earlier.h"
#include "verifier/semantics/unroll.h"
#include "verifier/smt/solver.h"

namespace smr::prover {
namespace {

using nlohmann::json;

constexpr int kCertificateFormat = 1;
constexpr int kDeepestTerm = 500;
constexpr std::array kOpNames{"constant", "variable", "apply", "not", "and", "or", "ite",   "=",
                              "<",        "+",        "-",     "*",   "/",   "%",  "member"};
constexpr std::array kSortNames{"bool", "int", "address", "thread", "state"};

template <class Names>
std::size_t number_in(const Names& names, const json& name) {
    const auto found = std::find(names.begin(), names.end(), name.get<std::string>());
    if (found == names.end()) throw std::invalid_argument("it speaks of " + name.dump() + ", which this program lacks");
    return found - names.begin();
}

/// A name for each function that does not depend on how many unlike functions come before it.
std::vector<std::string> stored_names(const Terms& terms) {
    std::vector<std::string> names;
    std::map<std::string, int> seen;
    for (const smt::Function& function : terms.functions()) {
        const int earlier = seen[function.name]++;
        names.push_back(earlier == 0 ? function.name : fmt::format("{}#{}", function.name, earlier + 1));
    }
    return names;
}

json write_plan(const GhostPlan& plan) {
    json forests = json::array();
    for (const ForestPlan& forest : plan.forests) {
        forests.push_back(json::array());
        for (const RootPlan& root : forest) forests.back().push_back({{"root", root.site}, {"links", root.links}});
    }
    json counted = json::array();
    for (const CountedPointer& place : plan.counted_pointers)
        counted.push_back({{"pointer", place.pointer}, {"count", place.count}, {"counter", place.counter}});
    json links = json::array();
    for (const CountedLink& link : plan.counted_links)
        links.push_back({{"pointer", link.pointer}, {"counter", link.counter}, {"defers", link.defers}});
    return {{"forests", forests},
            {"counted_links", links},
            {"counted_pointers", counted},
            {"handovers", plan.handovers},
            {"ancestry", plan.ancestry},
            {"long_chains", plan.long_chains},
            {"adopts_parts", plan.adopts_parts},
            {"unnamed_ends", plan.unnamed_ends},
            {"signatures", plan.signatures},
            {"counters", plan.counters},
            {"counts_links", plan.counts_links},
            {"private_links", plan.private_links},
            {"dispensers", plan.dispensers},
            {"traversals", plan.traversals},
            {"layer_sections", plan.layer_sections},
            {"displacements", plan.displacements},
            {"helping", plan.helping},
            {"steals", plan.steals},
            {"retire_takes", plan.retire_takes},
            {"skips_garbage", plan.skips_garbage},
            {"farewells", plan.farewells},
            {"sections", plan.sections},
            {"clocks", plan.clocks},
            {"referrers", plan.referrers}};
}

GhostPlan read_plan(const json& stored) {
    GhostPlan plan{.ancestry = stored.at("ancestry"),
                   .long_chains = stored.at("long_chains"),
                   .adopts_parts = stored.value("adopts_parts", true),
                   .unnamed_ends = stored.value("unnamed_ends", false),
                   .helping = stored.value("helping", false),
                   .steals = stored.value("steals", false),
                   .retire_takes = stored.value("retire_takes", false),
                   .skips_garbage = stored.value("skips_garbage", false),
                   .traversals = stored.at("traversals"),
                   .layer_sections = stored.value("layer_sections", false),
                   .displacements = stored.at("displacements"),
                   .farewells = stored.value("farewells", std::vector<int>()),
                   .signatures = stored.at("signatures"),
                   .counters = stored.at("counters"),
                   .counts_links = stored.at("counts_links"),
                   .private_links = stored.at("private_links"),
                   .dispensers = stored.at("dispensers"),
                   .sections = stored.value("sections", std::vector<int>()),
                   .clocks = stored.value("clocks", std::vector<int>()),
                   .referrers = stored.value("referrers", std::vector<int>()),
                   .handovers = stored.value("handovers", std::vector<int>())};
    for (const json& link : stored.value("counted_links", json::array()))
        plan.counted_links.push_back({link.at("pointer"), link.at("counter"), link.at("defers")});
    for (const json& place : stored.value("counted_pointers", json::array()))
        plan.counted_pointers.push_back({place.at("pointer"), place.at("count"), place.at("counter")});
    for (const json& forest : stored.at("forests").get_ref<const json::array_t&>()) {
        plan.forests.emplace_back();
        for (const json& root : forest) plan.forests.back().push_back({root.at("root"), root.at("links")});
    }
    return plan;
}

void check_plan(const Model& model, const GhostPlan& plan) {
    Terms terms;
    const Signature signature(model, terms);
    const auto expect = [&](int index, const auto& fits) {
        if (index < 0 || index >= static_cast<int>(signature.sites.size()) || !fits(signature.sites[index])) {
            throw std::invalid_argument("its ghost state is for other variables");
        }
    };
    const auto is_link = [](const Site& site) { return site.is_pointer() && site.storage == ir::Storage::Field; };
    for (const ForestPlan& forest : plan.forests) {
        for (const RootPlan& root : forest) {
            expect(root.site,
                   [](const Site& site) { return site.is_pointer() && site.storage == ir::Storage::Global; });
            for (const int link : root.links) expect(link, is_link);
        }
    }
    for (const int flag : plan.farewells) expect(flag, [](const Site& site) { return site.is_field(); });
    for (const int link : plan.private_links) expect(link, is_link);
    for (const int link : plan.referrers) expect(link, is_link);
    for (const int index : plan.signatures)
        expect(index, [](const Site& site) { return site.storage != ir::Storage::Local; });
    const auto is_count = [](const Site& site) {
        return site.storage != ir::Storage::Local && site.type.kind == ir::Kind::Int;
    };
    for (const int index : plan.counters) expect(index, is_count);
    for (const int index : plan.dispensers) expect(index, is_count);
    for (const int index : plan.clocks) {
        expect(index, [&](const Site& site) { return is_count(site) && site.is_global() && !site.indexed; });
    }
    const auto is_place = [](const Site& site) { return site.is_pointer() && !site.is_local() && !site.indexed; };
    const auto is_counter = [&](const Site& site) {
        return site.is_field() && std::ranges::count(plan.counters, signature.index_of(site)) > 0;
    };
    for (const CountedPointer& place : plan.counted_pointers) {
        expect(place.pointer, is_place);
        expect(place.count, [&](const Site& site) {
            return is_count(site) && !site.indexed && site.storage == signature.sites[place.pointer].storage;
        });
        expect(place.counter, is_counter);
    }
    for (const CountedLink& link : plan.counted_links) {
        expect(link.pointer, is_place);
        expect(link.counter, is_counter);
    }
    const auto is_automaton = [&](int index) { return index >= 0 && index < std::ssize(model.spec.automata); };
    if (!std::ranges::all_of(plan.sections, is_automaton) || !std::ranges::all_of(plan.handovers, is_automaton))
        throw std::invalid_argument("it is for another spec");
}

json write_invariant(const System& system, const Invariant& invariant) {
    const Terms& terms = system.terms;
    std::vector<Term> roots;
    for (const Lemma& lemma : invariant.lemmas) roots.push_back(lemma.formula);
    for (const auto& [viewpoint, instances] : invariant.instances) {
        for (const Instance& instance : instances) {
            roots.push_back(instance.thread);
            roots.insert(roots.end(), instance.binding.begin(), instance.binding.end());
        }
    }
    const std::vector<std::string> names = stored_names(terms);
    json stored{{"format", kCertificateFormat}, {"ghost", write_plan(system.ghost.plan)},
                {"attempt", invariant.attempt}, {"terms", json::array()},
                {"lemmas", json::array()},      {"instances", json::array()}};
    stored["locations"] = describe_locations(system);
    if (!system.model.origins.empty()) stored["unrolled"] = true;
    absl::flat_hash_map<Term, std::size_t> numbers;
    terms.visit(roots, [&](Term term) {
        const smt::Node& node = terms[term];
        json detail;
        if (node.op == smt::Op::Constant) detail = node.value;
        if (node.op == smt::Op::Variable) detail = terms.name(term);
        if (node.op == smt::Op::Apply) detail = names[node.value];
        if (node.op == smt::Op::Member) detail = terms.set(node);
        json entry =
            json::array({kOpNames.at(static_cast<int>(node.op)), kSortNames.at(static_cast<int>(node.sort)), detail});
        for (const Term arg : node.args) entry.push_back(numbers.at(arg));
        numbers[term] = stored["terms"].size();
        stored["terms"].push_back(entry);
    });
    for (const Lemma& lemma : invariant.lemmas) {
        stored["lemmas"].push_back(
            {{"text", lemma.text}, {"formula", numbers.at(lemma.formula)}, {"locations", lemma.locations}});
    }
    for (const auto& [viewpoint, instances] : invariant.instances) {
        json uses = json::array();
        for (const Instance& instance : instances) {
            uses.push_back(
                json::array({instance.is_axiom ? "axiom" : "lemma", instance.index, numbers.at(instance.thread)}));
            for (const Term value : instance.binding) uses.back().push_back(numbers.at(value));
        }
        stored["instances"].push_back(
            {{"transition", viewpoint.first}, {"observed", viewpoint.second}, {"uses", uses}});
    }
    return stored;
}

std::vector<Term> read_terms(Terms& terms, const json& stored) {
    const std::vector<std::string> names = stored_names(terms);
    std::vector<Term> made;
    std::vector<int> depths;
    for (const json& entry : stored) {
        smt::Node node{static_cast<smt::Op>(number_in(kOpNames, entry.at(0))),
                       static_cast<Sort>(number_in(kSortNames, entry.at(1)))};
        const json& detail = entry.at(2);
        int depth = 0;
        for (std::size_t place = 3; place < entry.size(); ++place) {
            node.args.push_back(made.at(entry[place]));
            depth = std::max(depth, depths.at(entry[place]) + 1);
        }
        depths.push_back(depth);
        if (depth > kDeepestTerm) throw std::invalid_argument("a term of it is too deep");
        if (node.op == smt::Op::Apply) node.value = static_cast<std::int64_t>(number_in(names, detail));
        if (node.op == smt::Op::Constant) {
            made.push_back(terms.constant(node.sort, detail));
        } else if (node.op == smt::Op::Variable) {
            made.push_back(terms.variable(detail, node.sort));
        } else if (node.op == smt::Op::Member) {
            const smt::Node& state = terms[node.args.at(0)];
            const auto set = detail.get<smt::StateSet>();
            if (state.op != smt::Op::Apply || static_cast<int>(set.size()) != terms.functions()[state.value].states) {
                throw std::invalid_argument("it is for another automaton, or for other code");
            }
            made.push_back(terms.member(node.args[0], set));
        } else {
            made.push_back(terms.rebuild(node, node.args));
        }
    }
    return made;
}

Invariant read_invariant(Terms& terms, const json& stored) {
    const std::vector<Term> made = read_terms(terms, stored.at("terms"));
    Invariant invariant;
    for (const json& lemma : stored.at("lemmas")) {
        invariant.lemmas.push_back({made.at(lemma.at("formula")), lemma.at("locations"), lemma.at("text")});
    }
    for (const json& group : stored.at("instances")) {
        std::vector<Instance>& instances = invariant.instances[{group.at("transition"), group.at("observed")}];
        for (const json& use : group.at("uses")) {
            Instance& instance = instances.emplace_back(Instance{use.at(0) == "axiom", use.at(1), made.at(use.at(2))});
            for (int place = 0; place < kBoundVariables; ++place)
                instance.binding.at(place) = made.at(use.at(3 + place));
        }
    }
    return invariant;
}

}  // namespace

std::vector<CertificateFile> write_certificate(System& system, const Invariant& invariant,
                                               const std::vector<Obligation>& obligations, const Stop& stop) {
    std::vector<CertificateFile> files{
        {kInvariantFile,
         write_invariant(system, invariant).dump(-1, ' ', false, json::error_handler_t::replace) + "\n"}};
    smt::Context context(system.terms, stop);
    for (const Obligation& obligation : obligations) {
        std::vector<Term> formulas = obligation.premises;
        formulas.push_back(system.terms.any(obligation.failures));
        const std::string title =
            fmt::format("smrcheck certificate, format {}: {}", kCertificateFormat, describe(system, obligation));
        files.push_back({fmt::format("obligation-{:04}.smt2", files.size()), context.script(title, formulas)});
    }
    return files;
}

StoredProof read_certificate(const Model& model, const Source& source, const Stop& stop) {
    const auto malformed = [&](const std::string& cause) { return InputError(source, {1, 1}, cause); };
    try {
        const json stored = json::parse(source.text);
        if (stored.at("format") != kCertificateFormat) {
            throw malformed(fmt::format("this version reads certificates of format {} only", kCertificateFormat));
        }
        GhostPlan plan = read_plan(stored.at("ghost"));
        StoredProof proof;
        if (stored.value("unrolled", false)) {
            std::optional<Model> unrolled = unroll(model);
            if (!unrolled) throw std::invalid_argument("it is for other code");
            proof.unrolled = std::make_unique<Model>(std::move(*unrolled));
        }
        const Model& subject = proof.unrolled ? *proof.unrolled : model;
        check_plan(subject, plan);
        proof.system = std::make_unique<System>(subject, std::move(plan), stop);
        proof.invariant = read_invariant(proof.system->terms, stored);
        return proof;
    } catch (const json::exception& error) {
        throw malformed(fmt::format("this is not a whole certificate: {}", error.what()));
    } catch (const std::out_of_range&) {
        throw malformed("this is not a whole certificate: it refers to a term that it lacks");
    } catch (const std::invalid_argument& error) {
        throw Unsupported(fmt::format("the certificate does not fit this program: {}", error.what()));
    }
}

}  // namespace smr::prover
