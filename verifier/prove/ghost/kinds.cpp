#include "verifier/prove/ghost/kinds.h"

#include "verifier/prove/predicates/scope_builder.h"

namespace smr::prover {

Kinds::Kinds(const GhostContext& context) : GhostState(context) {
    const int structs = static_cast<int>(model.program.structs.size());
    if (structs > 1) kind_ = terms.declare({"ghost.kind", {Sort::Address}, Sort::State, 1 + structs});
}

void Kinds::on_allocate(Store& store, Term address, int structure, Term /*thread*/) const {
    if (kind_ >= 0) store.write(kind_, {address}, terms.constant(Sort::State, 1 + signature.family_of(structure)));
}

void Kinds::on_free(Store& store, Term address) const {
    if (kind_ >= 0) store.clear(kind_, {address});
}

Formula Kinds::is_a(const Store& store, Term x, int structure) const {
    if (kind_ < 0 || structure < 0) return store.of(kTrue);
    return store(kind_, {x}).in(smt::only(1 + structure, 1 + model.program.structs.size()));
}

Formula Kinds::exists_as(const Store& store, Term x, int structure) const {
    return kind_ < 0 || structure < 0 ? store(signature.used, {x}) : is_a(store, x, structure);
}

void Kinds::add_laws(std::vector<Law>& laws) const {
    const Store now(terms, signature);
    Formula fits = now.of(kTrue);
    for (const Site& site : signature.sites) {
        if (site.is_field() && site.is_pointer())
            fits = fits && (now(site.value, {signature.n}).is_null() || is_a(now, signature.n, site.structure));
    }
    if (kind_ >= 0 && plan.ancestry) laws.push_back({fits, "a node has the links of its own struct only"});
}

void Kinds::describe(ScopeBuilder& b, const Named& x) const {
    for (int structure = 0; structure < std::ssize(model.program.structs); ++structure) {
        if (x.type.pointee != structure && x.type.pointee >= 0) continue;
        b.add_status(x, is_a(b.now, x.term, structure), "a " + model.program.structs[structure].name);
    }
}

}  // namespace smr::prover
