#include "verifier/prove/predicates/components.h"

#include <algorithm>
#include <set>

namespace smr::prover {

int component_at(const Model& model, const Vocabulary& vocabulary, int pc) {
    return model.operation[pc] < 0 ? -1 : vocabulary.component_of_operation[model.operation[pc]];
}

void assign_components(const System& system, const std::vector<int>& component_of_site, Vocabulary& vocabulary) {
    std::set<int> components(vocabulary.component_of_operation.begin(), vocabulary.component_of_operation.end());
    components.erase(-1);
    vocabulary.components = std::max(1, static_cast<int>(components.size()));
    if (vocabulary.components == 1) return;
    std::vector<int> of_function(system.terms.functions().size(), -1);
    for (const Site& site : system.signature.sites)
        of_function[site.value] = component_of_site[system.signature.index_of(site)];
    for (Scope& scope : vocabulary.scopes) {
        for (Atom& atom : scope.atoms) {
            system.terms.visit({&atom.term, 1}, [&](Term part) {
                const smt::Node& node = system.terms[part];
                if (atom.component < 0 && node.op == smt::Op::Apply) atom.component = of_function[node.value];
            });
        }
    }
}

}  // namespace smr::prover
