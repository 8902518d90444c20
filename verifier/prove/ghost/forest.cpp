#include "verifier/prove/ghost/forest.h"

#include <algorithm>
#include <set>

namespace smr::prover {

Forest::Forest(Terms& terms, const Signature& signature, ForestPlan plan, const std::vector<int>& private_links,
               bool ancestry, bool steals, bool links_retired, int unclaimed)
    : terms_(terms),
      signature_(signature),
      plan_(std::move(plan)),
      steals_(steals),
      links_retired_(links_retired),
      unclaimed_(unclaimed) {
    std::set<int> links(private_links.begin(), private_links.end());
    bool arrays = false;
    for (const RootPlan& root : plan_) {
        links.insert(root.links.begin(), root.links.end());
        arrays = arrays || signature.sites[root.site].indexed;
    }
    links_.assign(links.begin(), links.end());
    const int roots = static_cast<int>(plan_.size());
    home = terms.declare({"ghost.home", {Sort::Address}, Sort::State, 1 + roots});
    owner = terms.declare({"ghost.owner", {Sort::Address}, Sort::Thread});
    parent = terms.declare({"ghost.parent", {Sort::Address}, Sort::Address});
    via = terms.declare({"ghost.via", {Sort::Address}, Sort::State, 1 + roots + static_cast<int>(links_.size())});
    if (arrays) bucket = terms.declare({"ghost.bucket", {Sort::Address}, Sort::Int});
    if (!ancestry && !links_.empty()) rank = terms.declare({"ghost.rank", {Sort::Address}, Sort::Int});
    if (ancestry) above = terms.declare({"ghost.above", {Sort::Address, Sort::Address}});
}

int Forest::number_of(int site) const {
    for (std::size_t root = 0; root < plan_.size(); ++root) {
        if (plan_[root].site == site) return 1 + static_cast<int>(root);
    }
    const auto link = std::find(links_.begin(), links_.end(), site);
    return link == links_.end() ? 0 : 1 + static_cast<int>(plan_.size() + (link - links_.begin()));
}

Formula Forest::linked(const Store& store, Term x) const {
    return !store(home, {x}).in(smt::only(0, 1 + plan_.size()));
}

Formula Forest::linked_below(const Store& store, int root, Term x) const {
    return store(home, {x}).in(smt::only(1 + root, 1 + plan_.size()));
}

Formula Forest::follows(const Store& store, int link, Term x) const {
    smt::StateSet roots{false};
    for (const RootPlan& root : plan_) roots.push_back(std::count(root.links.begin(), root.links.end(), link) > 0);
    return store(home, {x}).in(roots);
}

Formula Forest::owned_by(const Store& store, Term x, Term thread) const {
    return !linked(store, x) && store(owner, {x}).equals(thread);
}

Formula Forest::holds(const Store& store, int site, const Arguments& args, Term x) const {
    const Site& holder = signature_.sites[site];
    return store(via, {x}).in(smt::only(number_of(site), terms_.functions()[via].states)) &&
           store(parent, {x}).equals(holder.is_field() ? args[0] : terms_.null()) &&
           (holder.indexed ? store(bucket, {x}).equals(args[0]) : kTrue);
}

Formula Forest::owns(const Store& store, int site, const Arguments& args) const {
    return holds(store, site, args, store.read(signature_.sites[site].value, args));
}

Formula Forest::reaches(const Store& store, Term a, Term b) const {
    return store.of(a).equals(b) || (has_ancestry() ? store.read(above, {a, b}) : kFalse);
}

Formula Forest::together(const Store& store, Term a, Term b) const {
    Formula same = linked(store, a) || store(owner, {a}).equals(store(owner, {b}));
    for (int root = 0; root < static_cast<int>(plan_.size()); ++root) {
        same = same && linked_below(store, root, a).equals(linked_below(store, root, b));
        if (!signature_.sites[plan_[root].site].indexed) continue;
        same = same && linked_below(store, root, a).implies(store(bucket, {a}).equals(store(bucket, {b})));
    }
    return same;
}

Forest::Slot Forest::slot_with(Term thread) const {
    const Term none = terms_.constant(Sort::State, 0);
    return {none, thread, terms_.null(), none, terms_.number(0)};
}

Forest::Slot Forest::slot_at(const Store& store, int site, const Arguments& args) const {
    Slot slot = slot_with(signature_.nobody);
    slot.via = terms_.constant(Sort::State, number_of(site));
    if (signature_.sites[site].storage == ir::Storage::Global) {
        slot.home = slot.via;
        if (!args.empty()) slot.bucket = args[0];
        return slot;
    }
    slot.parent = args[0];
    // Without ancestry only linked nodes own others.
    slot.home = has_ancestry() || plan_.size() > 1 ? store.read(home, args) : terms_.constant(Sort::State, 1);
    if (has_ancestry()) slot.owner = store.read(owner, args);
    if (bucket >= 0) slot.bucket = store.read(bucket, args);
    return slot;
}

/// The links of the struct that this site points to.
std::vector<int> Forest::links_of(int site) const {
    const int pointee = signature_.sites[site].type.pointee;
    std::vector<int> result;
    std::copy_if(links_.begin(), links_.end(), std::back_inserter(result),
                 [&](int link) { return pointee < 0 || signature_.sites[link].structure == pointee; });
    return result;
}

/// Whether this is a list's link: the only one from its struct to that struct.
bool Forest::is_spine(int link) const {
    const int structure = signature_.sites[link].structure;
    return std::all_of(links_.begin(), links_.end(), [&](int each) {
        const Site& site = signature_.sites[each];
        return (site.structure == structure && site.type.pointee == structure) == (each == link);
    });
}

Formula Forest::is_loose(const Store& store, Term x, Term thread) const {
    const Term is_unclaimed = unclaimed_ < 0 ? kFalse : store(unclaimed_, {x}) && !linked(store, x);
    return !store.of(x).is_null() && (owned_by(store, x, thread) || is_unclaimed) &&
           (links_retired_ ? kTrue : !store(signature_.retired, {x}));
}

/// Whether a place in the holder, which is null for a root, takes x.
Formula Forest::may_take(const Store& store, Term x, Term holder, Term thread) const {
    if (!steals_) return is_loose(store, x, thread);
    const Formula is_in_structure = store.of(holder).is_null() || linked(store, holder);
    return is_loose(store, x, thread) || (linked(store, x) && is_in_structure && !reaches(store, x, holder));
}

void Forest::move(Store& store, Term condition, Term x, const Slot& slot) const {
    const auto [a, b] = signature_.any_address;
    const Term subject = has_ancestry() ? a : x;
    const Term moves = terms_.all({condition, reaches(store, x, subject)});
    if (has_ancestry()) {
        const Term crosses = terms_.all({condition, reaches(store, x, b), terms_.no(reaches(store, x, a))});
        const Term on_top = terms_.all({terms_.no(terms_.is_null(slot.parent)), reaches(store, a, slot.parent)});
        store.write(above, {a, b}, slot.parent == terms_.null() ? kFalse : on_top, crosses);
    }
    store.write(home, {subject}, slot.home, moves);
    store.write(owner, {subject}, slot.owner, moves);
    if (bucket >= 0) store.write(bucket, {subject}, slot.bucket, moves);
    store.write(parent, {x}, slot.parent, condition);
    store.write(via, {x}, slot.via, condition);
}

/// A node that was not linked before this step comes right after its holder, and all later nodes move up.
void Forest::give_rank(Store& store, Term condition, Term x, Term holder) const {
    if (rank < 0) return;
    const Term a = signature_.any_address[0];
    const Term is_new = terms_.is_constant(x) ? kTrue : terms_.no(linked(Store(terms_, signature_), x));
    const Term joins = terms_.all({condition, is_new});
    const Term base = holder == terms_.null() ? terms_.number(0) : store.read(rank, {holder});
    const auto next = [&](Term number) { return terms_.arithmetic(smt::Op::Add, number, terms_.number(1)); };
    const Term later = holder == terms_.null() ? kTrue : terms_.less(base, store.read(rank, {a}));
    store.write(rank, {a}, next(store.read(rank, {a})), terms_.all({joins, later}));
    store.write(rank, {x}, holder == terms_.null() ? base : next(base), joins);
}

void Forest::cut(Store& store, Term condition, int site, Term x, Term thread) const {
    for (const int link : has_ancestry() ? std::vector<int>() : links_of(site)) {
        if (is_spine(link)) continue;
        const Term child = store.read(signature_.sites[link].value, {x});
        move(store, terms_.all({condition, holds(store, link, {x}, child)}), child, slot_with(thread));
    }
    move(store, condition, x, slot_with(thread));
}

void Forest::adopt(Store& store, Term condition, int link, Term holder, Term thread, int depth) const {
    const Term child = store.read(signature_.sites[link].value, {holder});
    const Term takes = terms_.all({condition, follows(store, link, holder), may_take(store, child, holder, thread)});
    move(store, takes, child, slot_at(store, link, {holder}));
    give_rank(store, takes, child, holder);
    if (depth > 0 || has_ancestry()) return;
    for (const int next : links_of(link)) {
        const Site& site = signature_.sites[next];
        if (site.type.pointee != site.structure) adopt(store, takes, next, child, thread, depth + 1);
    }
}

void Forest::write(Store& store, int site, const Arguments& args, Term before, Term thread, const Arguments& nearby,
                   bool adopts_parts) const {
    if (number_of(site) == 0) return;
    const Term after = store.read(signature_.sites[site].value, args);
    Term counts = kTrue;
    if (signature_.sites[site].storage == ir::Storage::Field) {
        counts = follows(store, site, args[0]);
        if (has_ancestry()) counts = terms_.any({counts, terms_.no(linked(store, args[0]))});
    }
    const Term cuts = terms_.all(
        {counts, terms_.differ(before, after), terms_.no(terms_.is_null(before)), holds(store, site, args, before)});
    const Term skips_to = terms_.all({cuts, terms_.equal(store.read(parent, {after}), before)});
    cut(store, cuts, site, before, thread);

    const Term holder = signature_.sites[site].is_field() ? args[0] : terms_.null();
    Term takes = terms_.any({may_take(store, after, holder, thread), skips_to});
    if (has_ancestry() && signature_.sites[site].storage == ir::Storage::Field) {
        takes = terms_.all({takes, terms_.no(reaches(store, after, args[0]))});
    }
    takes = terms_.all({counts, terms_.no(terms_.is_null(after)), takes});
    const Slot slot = slot_at(store, site, args);
    move(store, takes, after, slot);
    give_rank(store, takes, after, slot.parent);
    for (const int link : links_of(site)) {
        if (!adopts_parts && signature_.sites[link].type.pointee != signature_.sites[link].structure) continue;
        adopt(store, takes, link, after, thread, 0);
        for (const Term end : nearby)
            adopt(store, terms_.all({takes, store.read(above, {after, end})}), link, end, thread, 0);
    }
}

void Forest::allocate(Store& store, Term address, Term thread) const { store.write(owner, {address}, thread); }

void Forest::hand_over(Store& store, Term address, Term thread) const {
    if (store.read(owner, {address}) == thread) return;
    const Formula is_on_top = !linked(store, address) && store(parent, {address}).is_null();
    move(store, is_on_top && !store.of(address).is_null(), address, slot_with(thread));
}

void Forest::release(Store& store, Term address) const {
    if (has_ancestry()) {
        const auto [a, b] = signature_.any_address;
        const Term orphan = terms_.equal(store.read(parent, {a}), address);
        store.write(above, {a, b}, kFalse, terms_.all({reaches(store, a, address), reaches(store, address, b)}));
        store.write(via, {a}, zero_of(terms_, Sort::State), orphan);
        store.write(parent, {a}, terms_.null(), orphan);
    }
    for (const int function : {home, owner, parent, via, bucket}) {
        if (function >= 0) store.clear(function, {address});
    }
}

}  // namespace smr::prover
