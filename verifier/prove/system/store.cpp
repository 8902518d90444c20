#include "verifier/prove/system/store.h"

#include <algorithm>

namespace smr::prover {
namespace {

constexpr std::size_t kRoomForABody = 127;

}  // namespace

Arguments Store::parameters(int function) const { return signature_->parameters(terms_->functions()[function]); }

Term Store::read(int function, const Arguments& args) const {
    const auto found = updates_.find(function);
    if (found == updates_.end()) return terms_->apply(function, args);
    const Arguments formal = parameters(function);
    if (formal == args) return found->second.body;
    smt::Substitution actual(kRoomForABody);
    for (std::size_t place = 0; place < formal.size(); ++place) actual[formal[place]] = args.at(place);
    return terms_->substitute(found->second.body, actual);
}

void Store::write(int function, const Arguments& args, Term value, Term condition) {
    const Arguments formal = parameters(function);
    Arguments hit{condition};
    for (std::size_t place = 0; place < formal.size(); ++place) {
        hit.push_back(terms_->equal(formal[place], args.at(place)));
    }
    if (condition == kFalse || value == read(function, args)) return;
    const Term body = terms_->ite(terms_->all(hit), value, read(function, formal));
    Update& update = updates_[function];
    update.body = body;
    std::vector<Arguments>& regions = update.regions;
    if (args == formal) regions.clear();
    const auto has = [&](const Arguments& region) {
        return std::find(regions.begin(), regions.end(), region) != regions.end();
    };
    if (!has(args) && !has(formal)) regions.push_back(args);
}

void Store::clear(int function, const Arguments& args) {
    write(function, args, zero_of(*terms_, terms_->functions()[function].range));
}

Term Store::before_step(Term term, smt::Substitution& memory) const {
    const smt::Node& node = (*terms_)[term];
    if (node.args.empty() && node.op != smt::Op::Apply) return term;
    if (const auto found = memory.find(term); found != memory.end()) return found->second;
    Arguments args;
    for (const Term arg : node.args) args.push_back(before_step(arg, memory));
    Term result = term;
    if (node.op == smt::Op::Apply) {
        result = read(static_cast<int>(node.value), args);
    } else if (args != node.args) {
        result = terms_->rebuild(node, args);
    }
    memory.emplace(term, result);
    return result;
}

}  // namespace smr::prover
