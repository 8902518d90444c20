#include "verifier/prove/system/signature.h"

#include <algorithm>
#include <cctype>
#include <numeric>

namespace smr::prover {
namespace {

/// Whether a lock only ever holds 0 or 1, so that it can be a truth value and cost the solver no arithmetic.
bool is_binary(const Model& model, const Site& site) {
    if (site.storage == ir::Storage::Local) return false;
    return std::all_of(model.code.begin(), model.code.end(), [&](const ir::Instruction& instruction) {
        if (const auto* allocation = std::get_if<ir::New>(&instruction.action)) {
            const std::vector<int>& fields = model.program.structs[allocation->structure].fields;
            return allocation->zeroed || site.storage != ir::Storage::Field ||
                   std::count(fields.begin(), fields.end(), site.variable) == 0;
        }
        const auto* store = std::get_if<ir::Store>(&instruction.action);
        if (store == nullptr || store->place.storage != site.storage || store->place.variable != site.variable) {
            return true;
        }
        return store->value.op == ir::Op::Constant && (store->value.value == 0 || store->value.value == 1);
    });
}

Sort range_of(const Model& model, const Site& site) {
    switch (site.type.kind) {
        case ir::Kind::Pointer: return Sort::Address;
        case ir::Kind::Bool:
        case ir::Kind::AddressSet: return Sort::Bool;
        case ir::Kind::Lock: return is_binary(model, site) ? Sort::Bool : Sort::Int;
        default: return Sort::Int;
    }
}

void declare_site(const Model& model, Terms& terms, Site& site, int length) {
    smt::Function function{site.label, {}, range_of(model, site), 0, length};
    std::replace_if(
        function.name.begin(), function.name.end(), [](unsigned char c) { return c > 127 || std::isalnum(c) == 0; },
        '_');
    function.name = std::array{"local.", "global.", "field."}.at(static_cast<int>(site.storage)) + function.name;
    if (site.storage == ir::Storage::Local) function.domain.push_back(Sort::Thread);
    if (site.storage == ir::Storage::Field) function.domain.push_back(Sort::Address);
    if (site.indexed) function.domain.push_back(Sort::Int);
    if (site.type.kind == ir::Kind::AddressSet) function.domain.push_back(Sort::Address);
    site.value = terms.declare(function);
    if (site.is_pointer() && model.uses_marks) {
        site.mark = terms.declare({function.name + ".mark", function.domain, Sort::Bool, 0, length});
    }
}

int struct_with(const ir::Program& program, int field) {
    const auto found = std::find_if(program.structs.begin(), program.structs.end(), [&](const ir::Struct& s) {
        return std::find(s.fields.begin(), s.fields.end(), field) != s.fields.end();
    });
    return found == program.structs.end() ? -1 : static_cast<int>(found - program.structs.begin());
}

std::vector<int> find_families(const ir::Program& program) {
    std::vector<int> family(program.structs.size());
    std::iota(family.begin(), family.end(), 0);
    for (std::size_t structure = 0; structure < family.size(); ++structure) {
        for (const int field : program.structs[structure].fields) {
            const auto [first, second] = std::minmax({family[struct_with(program, field)], family[structure]});
            std::replace(family.begin(), family.end(), second, first);
        }
    }
    return family;
}

}  // namespace

Signature::Signature(const Model& model, Terms& terms)
    : family(find_families(model.program)),
      location_of(model.code.size(), -1),
      nobody(terms.constant(Sort::Thread, 0)),
      self(terms.constant(Sort::Thread, 1)),
      other(terms.constant(Sort::Thread, 2)),
      n(terms.variable("n", Sort::Address)),
      m(terms.variable("m", Sort::Address)),
      k(terms.variable("k", Sort::Address)),
      u(terms.variable("u", Sort::Thread)),
      i(terms.variable("i", Sort::Int)),
      w(terms.variable("w", Sort::Thread)),
      any_address{terms.variable("address.0", Sort::Address), terms.variable("address.1", Sort::Address)},
      any_thread{terms.variable("thread.0", Sort::Thread), terms.variable("thread.1", Sort::Thread)},
      any_index(terms.variable("index.0", Sort::Int)) {
    const ir::Program& program = model.program;
    for (const auto& [storage, variables] :
         {std::pair(ir::Storage::Local, &program.locals), std::pair(ir::Storage::Global, &program.globals),
          std::pair(ir::Storage::Field, &program.fields)}) {
        for (int index = 0; index < static_cast<int>(variables->size()); ++index) {
            const ir::Variable& variable = (*variables)[index];
            const bool split = storage == ir::Storage::Field && variable.length > 0;
            first_site.at(static_cast<int>(storage)).push_back(static_cast<int>(sites.size()));
            for (int element = 0; element < (split ? variable.length : 1); ++element) {
                Site site{storage, index, variable.name, variable.type};
                if (split) site.label += "[" + std::to_string(element) + "]";
                if (storage == ir::Storage::Field) site.structure = family_of(struct_with(program, index));
                site.type.pointee = family_of(site.type.pointee);
                site.indexed = !split && variable.length > 0;
                declare_site(model, terms, site, site.indexed ? variable.length : 0);
                sites.push_back(site);
            }
        }
    }

    locations.push_back(model.start);
    for (int pc = 0; pc < static_cast<int>(model.code.size()); ++pc) {
        if (model.yields[pc] && pc != model.start) locations.push_back(pc);
    }
    for (std::size_t index = 0; index < locations.size(); ++index) location_of[locations[index]] = index;

    used = terms.declare({"used", {Sort::Address}});
    retired = terms.declare({"retired", {Sort::Address}});
    location = terms.declare({"location", {Sort::Thread}, Sort::State, static_cast<int>(locations.size())});
    for (const automata::Automaton& automaton : model.spec.automata) {
        std::vector<Sort> domain(automaton.threads, Sort::Thread);
        if (automaton.watches_address) domain.push_back(Sort::Address);
        automata.push_back(
            terms.declare({"automaton", domain, Sort::State, static_cast<int>(automaton.states.size())}));
    }
    first_ghost = static_cast<int>(terms.functions().size());
    if (program.callback_field >= 0) revived = terms.declare({"ghost.revived", {Sort::Address}});
}

Arguments Signature::parameters(const smt::Function& function) const {
    Arguments result;
    int addresses = 0;
    int threads = 0;
    for (const Sort sort : function.domain) {
        if (sort == Sort::Address) result.push_back(any_address.at(addresses++));
        if (sort == Sort::Thread) result.push_back(any_thread.at(threads++));
        if (sort == Sort::Int) result.push_back(any_index);
    }
    return result;
}

Arguments Signature::valuation(const automata::Automaton& automaton, Term first, Term second, Term address) {
    Arguments result;
    if (automaton.threads > 0) result.push_back(first);
    if (automaton.threads > 1) result.push_back(second);
    if (automaton.watches_address) result.push_back(address);
    return result;
}

Term zero_of(Terms& terms, Sort sort) { return terms.constant(sort, 0); }

}  // namespace smr::prover
