#include "verifier/prove/sample/simulator.h"

#include <algorithm>
#include <map>
#include <numeric>
#include <set>

#include "verifier/prove/tunables.h"
#include "verifier/semantics/flow.h"

namespace smr::prover {
namespace {

/// The program's constants and their neighbours: the numbers at which it is likely to act differently.
std::vector<Word> numbers_of(const Model& model) {
    std::set<Word> numbers{-1, 0, 1, 2};
    for (const ir::Instruction& instruction : model.code) {
        for (const ir::Expr* expression : flow::expressions(instruction.action)) {
            flow::for_each_part(*expression, [&](const ir::Expr& part) {
                if (part.op != ir::Op::Constant || std::abs(part.value) >= ir::kMaxVal - 1) return;
                for (int offset = -1; offset <= 1; ++offset) numbers.insert(static_cast<Word>(part.value + offset));
            });
        }
    }
    return {numbers.begin(), numbers.end()};
}

/// Keys this far apart are likely to meet in one bucket.
Word stride_of(const Model& model) {
    std::int64_t stride = 1;
    for (const ir::Instruction& instruction : model.code) {
        for (const ir::Expr* expression : flow::expressions(instruction.action)) {
            flow::for_each_part(*expression, [&](const ir::Expr& part) {
                if (part.op != ir::Op::Remainder || part.operands[1].op != ir::Op::Constant) return;
                const std::int64_t modulus = part.operands[1].value;
                if (modulus > 0 && modulus < kWidestStride && std::lcm(stride, modulus) < kWidestStride)
                    stride = std::lcm(stride, modulus);
            });
        }
    }
    return static_cast<Word>(stride);
}

bool is_dead_after(const System& system, const Transition& transition, int function) {
    const auto& sites = system.signature.sites;
    const auto site = std::find_if(sites.begin(), sites.end(),
                                   [&](const Site& each) { return each.value == function || each.mark == function; });
    if (site == sites.end() || site->storage != ir::Storage::Local) return false;
    if (transition.target < 0) return true;
    const std::vector<int>& live = system.model.live[system.signature.locations[transition.target]];
    return !system.model.program.locals[site->variable].per_thread &&
           !std::binary_search(live.begin(), live.end(), site->variable);
}

}  // namespace

Simulator::Simulator(System& system, int addresses, int threads)
    : system_(system),
      layout_(system.terms, addresses, threads + 1),
      menus_(system.signature.locations.size() + 2),
      init_menu_(static_cast<int>(system.signature.locations.size())),
      numbers_(numbers_of(system.model)),
      key_stride_(stride_of(system.model)) {
    for (int index = 0; index < static_cast<int>(system.transitions.size()); ++index) {
        const Transition& transition = system.transitions[index];
        const int menu = transition.mover == Mover::Init ? init_menu_ : init_menu_ + 1;
        const int operation = transition.path.empty() ? -1 : system.model.operation[transition.path.back()];
        menus_[transition.mover == Mover::Thread ? transition.source : menu].options.push_back({index, operation});
    }
    for (const Site& site : system.signature.sites) {
        if (site.storage == ir::Storage::Field && site.type.kind == ir::Kind::Data) key_fields_.push_back(site.value);
        if (site.type.kind == ir::Kind::AddressSet) sets_.push_back(site.value);
    }
    for (Menu& menu : menus_) compile(menu);
}

void Simulator::compile(Menu& menu) {
    Terms& terms = system_.terms;
    const Signature& signature = system_.signature;
    menu.inputs = {signature.self};
    menu.kinds = {Choice::Kind::Arm};
    const auto add_input = [&](Term input, Choice::Kind kind) {
        if (terms.is_constant(input) || std::count(menu.inputs.begin(), menu.inputs.end(), input) > 0) return;
        menu.inputs.push_back(input);
        menu.kinds.push_back(kind);
    };
    for (const Option& option : menu.options) {
        for (const Choice& choice : system_.transitions[option.transition].choices) {
            add_input(choice.value, choice.kind);
            add_input(choice.mark, Choice::Kind::Flag);
        }
    }
    std::vector<Term> guards;
    for (Option& option : menu.options) {
        const Transition& transition = system_.transitions[option.transition];
        const bool open = terms.mentions(transition.guard, signature.u) ||
                          terms.mentions(transition.guard, signature.w) ||
                          terms.mentions(transition.guard, signature.n);
        guards.push_back(terms.all({open ? kTrue : transition.guard, transition.sampled_only}));
        if (open) option.witness = quantify(menu, transition.guard);
        if (const Term all = terms.all(transition.universals); all != kTrue) option.universal = quantify(menu, all);
        option.effects = compile_effects(menu, transition);
        // What a dead variable happens to hold would only make for more rows.
        for (const int local :
             transition.target < 0 ? std::vector<int>() : system_.model.live[signature.locations[transition.source]]) {
            const Site& site = signature.site(ir::Storage::Local, local);
            if (terms.functions()[site.value].domain.size() == 1 && is_dead_after(system_, transition, site.value)) {
                option.dying.push_back(site.value);
            }
        }
    }
    menu.guards.emplace(terms, layout_, guards, menu.inputs);
}

Simulator::Quantified Simulator::quantify(const Menu& menu, Term formula) {
    const Signature& signature = system_.signature;
    std::vector<Term> inputs = menu.inputs;
    inputs.insert(inputs.end(), {signature.u, signature.w});
    const auto threads = [&](Term variable) {
        return system_.terms.mentions(formula, variable) ? layout_.threads() : 2;
    };
    return {{system_.terms, layout_, {&formula, 1}, inputs, signature.n}, threads(signature.u), threads(signature.w)};
}

std::vector<Simulator::Writes> Simulator::compile_effects(const Menu& menu, const Transition& transition) {
    Terms& terms = system_.terms;
    struct Group {
        std::vector<Term> outputs;
        std::vector<Writes::Write> writes;
        Word longest = 0;
    };
    std::map<Arguments, Group> groups;
    for (const auto& [function, update] : transition.store.updates()) {
        if (is_dead_after(system_, transition, function)) continue;
        const Arguments formal = transition.store.parameters(function);
        for (Arguments region : update.regions) {
            if (transition.mover == Mover::Thread && !region.empty() && region[0] == system_.signature.any_thread[0]) {
                Arguments elsewhere = region;
                elsewhere[0] = system_.signature.other;
                const bool own = transition.store.read(function, elsewhere) == system_.now.read(function, elsewhere);
                if (own) region[0] = system_.signature.self;
            }
            Arguments free;
            for (std::size_t place = 0; place < formal.size(); ++place) {
                if (region[place] == formal[place]) free.push_back(formal[place]);
            }
            Group& group = groups[free];
            group.writes.push_back({function, static_cast<int>(group.outputs.size())});
            group.outputs.push_back(transition.store.read(function, region));
            group.outputs.insert(group.outputs.end(), region.begin(), region.end());
            group.longest = std::max(group.longest, terms.functions()[function].length);
        }
    }
    std::vector<Writes> effects;
    for (const auto& [free, group] : groups) {
        std::vector<Term> inputs = menu.inputs;
        inputs.insert(inputs.end(), free.begin(), free.end());
        std::optional<Term> lane;
        if (!free.empty() && terms[free.back()].sort == Sort::Address) lane = free.back();
        if (lane) inputs.pop_back();
        std::vector<std::pair<Word, Word>> ranges;
        for (std::size_t place = menu.inputs.size(); place < inputs.size(); ++place) {
            const Sort sort = terms[inputs[place]].sort;
            ranges.emplace_back(sort == Sort::Thread ? 1 : 0, sort == Sort::Int ? group.longest : layout_.extent(sort));
        }
        effects.push_back({{terms, layout_, group.outputs, inputs, lane}, group.writes, ranges, lane.has_value()});
    }
    return effects;
}

Word Simulator::draw(Choice::Kind kind, const World& world, int thread, Random& random) const {
    const int addresses = layout_.addresses();
    const auto first_that = [&](int start, const auto& fits) {
        for (int tried = 0; tried < addresses; ++tried) {
            if (fits((start + tried) % addresses)) return (start + tried) % addresses;
        }
        return 0;
    };
    switch (kind) {
        case Choice::Kind::Allocation:
            // The lowest free address is often the one that was freed last, which makes for ABA.
            return first_that(random.percent(60) ? 1 : random.below(addresses), [&](int address) {
                return address != 0 && world[layout_[system_.signature.used].offset + address] == 0;
            });
        case Choice::Kind::Element:
            // The step may itself add the element that it goes on to take.
            if (random.percent(30)) return random.below(addresses);
            return first_that(random.below(addresses), [&](int address) {
                return std::any_of(sets_.begin(), sets_.end(), [&](int set) {
                    return world[layout_[set].offset + thread * addresses + address] != 0;
                });
            });
        case Choice::Kind::Key:
            if (random.percent(5)) return std::max(1, random.pick(numbers_));
            // A removal does something only if its key is there.
            for (int tries = key_fields_.empty() || prefers_new_keys_ || random.percent(45) ? 0 : addresses; tries > 0;
                 --tries) {
                const Word key = world[layout_[random.pick(key_fields_)].offset + random.below(addresses)];
                if (key > ir::kMinVal && key < ir::kMaxVal) return key;
            }
            return 1 + random.below(addresses > smt::kLanes ? 2 * addresses : kSampledKeys) * key_stride_ +
                   (random.percent(25) ? random.below(std::min(key_stride_, 8)) : 0);
        case Choice::Kind::Retired:
            return first_that(random.below(addresses), [&](int address) {
                return world[layout_[system_.signature.retired].offset + address] != 0;
            });
        case Choice::Kind::Number: return random.pick(numbers_);
        case Choice::Kind::Flag:
            if (leaning_ < 0 || location(world, thread) == system_.signature.location_of[system_.model.idle])
                return -random.below(2);
            return random.below(kFavouriteWeight) == 0 ? leaning_ - 1 : -leaning_;
        default: return random.below(addresses);
    }
}

int Simulator::weight_of(const Option& option, bool starts) const {
    if (starts) return favourite_ >= 0 && option.operation == favourite_ ? kFavouriteWeight : 1;
    const auto goes_against = [&](const Choice& choice) {
        return choice.kind == Choice::Kind::Arm && (system_.terms[choice.value].value == 0 ? 1 : 0) == leaning_;
    };
    return std::ranges::any_of(system_.transitions[option.transition].choices, goes_against) ? 1 : kFavouriteWeight;
}

void Simulator::load(smt::Evaluator& evaluator) const {
    for (std::size_t input = 0; input < values_.size(); ++input) evaluator.set(input, values_[input]);
}

bool Simulator::somewhere(Quantified& quantified, const World& world, Word wanted) const {
    smt::Evaluator& formula = quantified.formula;
    load(formula);
    for (int first = 1; first < quantified.first_threads; ++first) {
        for (int second = 1; second < quantified.second_threads; ++second) {
            formula.set(values_.size(), first);
            formula.set(values_.size() + 1, second);
            formula.run(world);
            if (!formula.varies(0) && formula.word(0) == wanted) return true;
            for (int base = 0; formula.varies(0) && base < layout_.addresses(); base += smt::kLanes) {
                formula.run_lanes(world, base);
                for (int lane = 0; lane < smt::kLanes; ++lane) {
                    if (formula.lanes(0)[lane] == wanted) return true;
                }
            }
        }
    }
    return false;
}

void Simulator::gather(Writes& group, const World& world, std::size_t parameter) {
    smt::Evaluator& values = group.values;
    if (parameter < group.ranges.size()) {
        for (Word value = group.ranges[parameter].first; value < group.ranges[parameter].second; ++value) {
            values.set(values_.size() + parameter, value);
            gather(group, world, parameter + 1);
        }
        return;
    }
    values.run(world);
    for (int base = 0; base < (group.has_lanes ? layout_.addresses() : 1); base += smt::kLanes) {
        if (group.has_lanes) values.run_lanes(world, base);
        for (const auto [function, first] : group.writes) {
            const smt::Layout::Table& table = layout_[function];
            const std::vector<Sort>& domain = system_.terms.functions()[function].domain;
            const int arity = static_cast<int>(domain.size()) - (group.has_lanes ? 1 : 0);
            int cell = table.offset + base;
            for (int place = 0; place < arity; ++place) {
                const auto last = static_cast<unsigned>(table.extents[place] - 1);
                cell += table.strides[place] * std::min(static_cast<unsigned>(values.word(first + 1 + place)), last);
            }
            const bool own = arity > 0 && domain[0] == Sort::Thread && values.word(first + 1) == values_[0];
            for (int lane = 0; lane < (group.has_lanes ? smt::kLanes : 1); ++lane) {
                const Word value = values.at(first, lane);
                if (value != world[cell + lane]) pending_.push_back({cell + lane, value, function, !own});
            }
        }
    }
}

std::optional<Taken> Simulator::take(Menu& menu, World& world, int thread, Random& random, int address) {
    last_menu_ = &menu;
    Option* chosen = nullptr;
    const bool starts = &menu == &menus_[system_.signature.location_of[system_.model.idle]];
    const int draws = menu.inputs.size() > 1 && address == 0 ? kDraws : 1;
    // If no draw hits an element of the set, each address is tried.
    const bool picks = std::count(menu.kinds.begin(), menu.kinds.end(), Choice::Kind::Element) > 0;
    for (int attempt = 0; attempt < draws + (picks ? layout_.addresses() : 0) && chosen == nullptr; ++attempt) {
        values_.assign(1, thread);
        for (std::size_t input = 1; input < menu.inputs.size(); ++input) {
            const bool in_turn = attempt >= draws && menu.kinds[input] == Choice::Kind::Element;
            values_.push_back(in_turn        ? attempt - draws
                              : address != 0 ? address
                                             : draw(menu.kinds[input], world, thread, random));
        }
        load(*menu.guards);
        menu.guards->run(world);
        int enabled = 0;
        for (std::size_t index = 0; index < menu.options.size(); ++index) {
            Option& option = menu.options[index];
            if (starts && component_ >= 0 && option.operation >= 0 && component_of_operation_[option.operation] >= 0 &&
                component_of_operation_[option.operation] != component_) {
                continue;
            }
            if (menu.guards->word(index) == 0 || (option.witness && !somewhere(*option.witness, world, -1)) ||
                (option.universal && somewhere(*option.universal, world, 0))) {
                continue;
            }
            if (system_.transitions[option.transition].fault) return Taken{option.transition};
            const int weight = weight_of(option, starts);
            enabled += weight;
            if (enabled == weight || random.below(enabled) < weight) chosen = &option;
        }
    }
    if (chosen == nullptr) return std::nullopt;
    pending_.clear();
    for (Writes& group : chosen->effects) {
        load(group.values);
        gather(group, world, 0);
    }
    for (const int function : chosen->dying) world[layout_[function].offset + thread] = 0;
    Taken taken{chosen->transition};
    for (const Pending& write : pending_) {
        world[write.cell] = write.value;
        taken.changed |= mask_of(write.function);
        if (write.shared) taken.shared |= mask_of(write.function);
    }
    return taken;
}

void Simulator::append_choices(const Taken& taken, std::vector<Word>& choices) const {
    const auto value_of = [&](Term term) {
        const auto input = std::find(last_menu_->inputs.begin(), last_menu_->inputs.end(), term);
        if (input == last_menu_->inputs.end()) return static_cast<Word>(system_.terms[term].value);
        const Word value = values_[input - last_menu_->inputs.begin()];
        return system_.terms[term].sort == Sort::Bool ? -value : value;
    };
    const Transition& transition = system_.transitions[taken.transition];
    for (const Choice& choice : transition.choices) {
        if (!choice.is_real) continue;
        const Word value = value_of(choice.value);
        choices.push_back(choice.kind == Choice::Kind::Pointer ? 2 * value + value_of(choice.mark) : value);
    }
    if (transition.mover == Mover::Scheme) choices.push_back(-1);
}

}  // namespace smr::prover
