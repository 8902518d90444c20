#include "verifier/prove/plan/fit.h"

#include "verifier/prove/ghost/authors.h"
#include "verifier/prove/ghost/ownership.h"
#include "verifier/prove/plan/forests.h"

namespace smr::prover {
namespace {

/// The local whose address this instruction retires or frees, or -1.
int reclaimed_local(const ir::Action& action) {
    const ir::Expr* pointer = nullptr;
    if (const auto* release = std::get_if<ir::Free>(&action)) pointer = &release->pointer;
    const auto* event = std::get_if<ir::Event>(&action);
    if (event != nullptr && event->call == automata::kRetire && !event->arguments.empty())
        pointer = event->arguments.data();
    return pointer != nullptr && pointer->op == ir::Op::Local ? static_cast<int>(pointer->value) : -1;
}

}  // namespace

Fit judge_fit(const System& system, const Sampler& samples) {
    const smt::Layout& layout = samples.layout();
    const Signature& signature = system.signature;
    const Forest& forest = system.ghost.ownership->main();
    Fit fit;
    for (const World* world : samples.worlds()) {
        const auto value = [&](int function, Word argument) { return (*world)[layout[function].offset + argument]; };
        Owned owned(layout.addresses());
        int clashes = 0;
        for (const RootPlan& root : forest.plan()) clashes += claim_nodes(system, layout, *world, root, owned);
        fit.shares = fit.shares || clashes > 0;
        for (int node = 1; node < layout.addresses() && clashes == 0; ++node) {
            if (owned[node] == (value(forest.home, node) != 0)) continue;
            fit.tracks_reachability = false;
            if (owned[node] && value(system.ghost.ownership->fresh, node) != 0) fit.misses_unpublished = true;
        }
        for (int thread = 1; thread < layout.threads(); ++thread) {
            const int local =
                reclaimed_local(system.model.code[signature.locations[value(signature.location, thread)]].action);
            const Word node = local < 0 ? 0 : value(signature.site(ir::Storage::Local, local).value, thread);
            if (node == 0 || (value(forest.home, node) == 0 && value(forest.owner, node) == thread)) continue;
            fit.owner_reclaims = false;
            if (value(system.ghost.authors->maker(), node) != thread) fit.maker_reclaims = false;
        }
    }
    return fit;
}

}  // namespace smr::prover
