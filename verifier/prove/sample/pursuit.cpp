#include "verifier/prove/sample/pursuit.h"

#include <algorithm>
#include <cmath>

#include "verifier/prove/tunables.h"

namespace smr::prover {
namespace {

static_assert(kAtomsOfAnAim < 64, "the rows of an aim are one word");

/// In bits.
double rarity(const RowTable& rows, int atom, bool value) {
    const int count = value ? rows.count(atom) : rows.size() - rows.count(atom);
    return std::min(kRarest, std::log2((1.0 + rows.size()) / (1.0 + count)));
}

}  // namespace

Pursuit::Aim Pursuit::take_aim(const Scope& scope, const RowTable& rows, const Quarry& quarry) {
    Aim aim;
    const auto add = [&](int atom, bool value, double weight) {
        aim.values |= std::uint64_t{value ? 1U : 0U} << aim.weights.size();
        aim.weights.push_back(weight);
        aim.atoms.atoms.push_back({scope.atoms[atom].term});
    };
    for (const auto [atom, sign] : quarry.clause) add(atom, !sign, 2 + rarity(rows, atom, !sign));
    const auto failure = std::ranges::find_if(quarry.failures, [&](const Row& row) {
        return std::ranges::none_of(quarry.clause, [&](Literal each) { return bit_at(row, each.atom) == each.sign; });
    });
    if (failure == quarry.failures.end()) return aim;
    // Of atoms that go together in the samples, one is enough.
    absl::flat_hash_set<std::uint64_t> columns;
    std::vector<std::pair<double, int>> rare;
    for (int atom = 0; atom < std::ssize(scope.atoms); ++atom) {
        const bool value = bit_at(*failure, atom);
        if (rarity(rows, atom, value) > 1 && columns.insert(rows.fingerprint({atom, value})).second)
            rare.emplace_back(-rarity(rows, atom, value), atom);
    }
    std::sort(rare.begin(), rare.end());
    for (const auto& [key, atom] : rare) {
        if (aim.weights.size() < kAtomsOfAnAim) add(atom, bit_at(*failure, atom), -key * kWeightOfAResemblance);
    }
    return aim;
}

Pursuit::Pursuit(const System& system, const Vocabulary& vocabulary, const RowTable& rows, const Quarry& quarry,
                 Runner& runner)
    : vocabulary_(vocabulary),
      runner_(runner),
      scope_(quarry.scope),
      aim_(take_aim(vocabulary.scopes[quarry.scope], rows, quarry)),
      clause_((std::uint64_t{1} << quarry.clause.size()) - 1),
      reader_(system, aim_.atoms, runner.layout()),
      ranges_(ranges_of(system, aim_.atoms, runner.layout())) {}

double Pursuit::score(std::uint64_t misses) const {
    double sum = 0;
    for (std::size_t atom = 0; atom < aim_.weights.size(); ++atom)
        sum += (misses >> atom & 1U) == 0 ? aim_.weights[atom] : 0;
    return sum;
}

Pursuit::Sighting Pursuit::look_at(const World& world, int thread) {
    Sighting sighting;
    const int indices = std::min(ranges_.indices, kSampledIndices);
    for (int each = 0; each < ranges_.threads * ranges_.second_addresses * indices && !sighting.refutes; ++each) {
        const Word u = 1 + each % ranges_.threads;
        const Word m = each / ranges_.threads % ranges_.second_addresses;
        const Word i = each / ranges_.threads / ranges_.second_addresses;
        reader_.read(world, thread, u, m, i);
        work_ += 64 * (runner_.layout().addresses() / smt::kLanes);
        for (Word n = 0; n < runner_.layout().addresses() && !sighting.refutes; ++n) {
            const std::uint64_t misses = reader_.row(n)[0] ^ aim_.values;
            auto& [value, count] = seen_[misses];
            if (count++ == 0) value = score(misses);
            sighting.score = std::max(sighting.score, value);
            sighting.is_new = sighting.is_new || count <= 2;
            sighting.refutes = (misses & clause_) == 0;
            binding_ = {u, m, i, n};
        }
    }
    return sighting;
}

void Pursuit::note(const Seed& seed, const Sighting& sighting) {
    if (sighting.refutes) refuter_ = seed;
    if (!seed.state->run->is_mixed) leads_.push_back({seed, sighting.score});
}

void Pursuit::start_from(const Seed& seed) {
    if (!refuter_) note(seed, look_at(seed.state->world, seed.focus));
}

void Pursuit::observe_after(const Taken& taken, int mover) {
    const bool concerns_others = ((vocabulary_.relates_threads ? taken.changed : taken.shared) & ranges_.reads) != 0;
    for (int thread = 1; thread <= runner_.threads() && !refuter_; ++thread) {
        const bool is_due = scope_ < vocabulary_.everywhere
                                ? runner_.location(thread) == scope_ && (thread == mover || concerns_others)
                                : (thread == mover && (taken.changed & ranges_.reads) != 0) ||
                                      (thread == std::max(1, runner_.watched()) && concerns_others);
        if (!is_due) continue;
        const Sighting sighting = look_at(runner_.world(), thread);
        if (sighting.is_new || sighting.refutes) note({runner_.save(), thread}, sighting);
    }
}

std::optional<Seed> Pursuit::pick_lead(Random& random) {
    if (leads_.empty()) return std::nullopt;
    Lead* best = &leads_[random.below(leads_.size())];
    for (int draws = random.below(kMostRivalLeads); draws > 0; --draws) {
        Lead& lead = leads_[random.below(leads_.size())];
        if (lead.score > best->score) best = &lead;
    }
    best->score -= 0.5;
    return best->seed;
}

std::span<const std::uint64_t> Pursuit::whole_row(RowReader& reader) const {
    const auto [u, m, i, n] = binding_;
    reader.read(refuter_.value().state->world, refuter_.value().focus, u, m, i);
    return reader.row(n);
}

}  // namespace smr::prover
