// Z3's model as a finite world. Where Z3 left a function open, its default stands in: the world only guides the search
// for lemmas, so no verdict rests on how it is completed.
#include <algorithm>
#include <limits>

#include "verifier/smt/translator.h"

namespace smr::smt {
namespace {

class ModelReader {
  public:
    ModelReader(Translator& translator, const z3::model& model)
        : translator_(translator), model_(model), context_(translator.context()) {
        word(model.eval(translator.address(0), true), Sort::Address);
        for (int number = 0; number < 3; ++number) word(model.eval(translator.thread(number), true), Sort::Thread);
    }

    Counterexample read(std::span<const Term> variables) {
        const Terms& terms = translator_.terms();
        absl::flat_hash_map<Term, Word> values;
        for (const Term variable : variables) {
            Z3_ast value = Z3_model_get_const_interp(context_, model_, translator_(variable).decl());
            values[variable] = value == nullptr ? 0 : word(value, terms[variable].sort);
        }
        for (std::size_t function = 0; function < terms.functions().size(); ++function) {
            const std::vector<z3::func_decl>& declarations = translator_.declarations(function);
            for (std::size_t bit = 0; bit < declarations.size(); ++bit) collect(function, declarations[bit], bit);
        }
        Counterexample result{Layout(terms, static_cast<int>(addresses_.size()), thread_count()), {}, values};
        result.world.resize(result.layout.size());
        for (const Graph& graph : graphs_) fill(graph, result);
        for (std::size_t function = 0; function < terms.functions().size(); ++function) {
            const Function& f = terms.functions()[function];
            const Layout::Table& table = result.layout[static_cast<int>(function)];
            if (f.range != Sort::State) continue;
            const auto first = result.world.begin() + table.offset;
            std::replace_if(
                first, first + table.size, [&](Word state) { return state >= f.states; }, 0);
        }
        return result;
    }

  private:
    struct Graph {
        std::size_t function;
        Word mask;  // the bits of the value that this declaration gives
        Word otherwise = 0;
        std::vector<std::pair<std::array<Word, 3>, Word>> entries;
    };

    /// Few different layouts keep the compiled evaluators few.
    [[nodiscard]] int thread_count() const { return (static_cast<int>(threads_.size()) + 7) / 8 * 8; }

    Word word(Z3_ast value, Sort sort) {
        if (sort == Sort::Bool || sort == Sort::State) return Z3_get_bool_value(context_, value) == Z3_L_TRUE ? -1 : 0;
        if (sort == Sort::Int) {
            std::int64_t number = 0;
            if (!Z3_is_numeral_ast(context_, value) || !Z3_get_numeral_int64(context_, value, &number)) return 0;
            // The largest key is the largest Word, so greater numbers would lose their order if they wrapped.
            return static_cast<Word>(
                std::clamp<std::int64_t>(number, std::numeric_limits<Word>::min(), std::numeric_limits<Word>::max()));
        }
        auto& universe = sort == Sort::Address ? addresses_ : threads_;
        return universe.try_emplace(value, universe.size()).first->second;
    }

    void collect(std::size_t function, const z3::func_decl& declaration, std::size_t bit) {
        if (!model_.has_interp(declaration)) return;
        const Function& f = translator_.terms().functions()[function];
        Graph graph{function, f.range == Sort::State ? 1 << bit : -1};
        if (f.domain.empty()) {
            graph.otherwise = word(model_.get_const_interp(declaration), f.range);
        } else {
            const z3::func_interp interpretation = model_.get_func_interp(declaration);
            Z3_ast otherwise = Z3_func_interp_get_else(context_, interpretation);
            if (otherwise != nullptr) graph.otherwise = word(otherwise, f.range);
            for (unsigned i = 0, count = interpretation.num_entries(); i < count; ++i) {
                const z3::func_entry entry = interpretation.entry(i);
                std::array<Word, 3> args{};
                for (unsigned k = 0; k < f.domain.size(); ++k) {
                    args.at(k) = word(Z3_func_entry_get_arg(context_, entry, k), f.domain[k]);
                }
                graph.entries.emplace_back(args, word(Z3_func_entry_get_value(context_, entry), f.range));
            }
        }
        graphs_.push_back(std::move(graph));
    }

    static void fill(const Graph& graph, Counterexample& result) {
        const Layout::Table& table = result.layout[static_cast<int>(graph.function)];
        const auto put = [&](int cell, Word value) {
            Word& word = result.world[table.offset + cell];
            word = (word & ~graph.mask) | (value & graph.mask);
        };
        for (int cell = 0; graph.otherwise != 0 && cell < table.size; ++cell) put(cell, graph.otherwise);
        for (const auto& [args, value] : graph.entries) {
            int cell = 0;
            for (std::size_t k = 0; k < args.size(); ++k) {
                const int last = table.extents.at(k) - 1;
                cell += table.strides.at(k) * (args.at(k) < 0 ? last : std::min(args.at(k), last));
            }
            put(cell, value);
        }
    }

    Translator& translator_;
    const z3::model& model_;
    z3::context& context_;
    absl::flat_hash_map<Z3_ast, Word> addresses_;
    absl::flat_hash_map<Z3_ast, Word> threads_;
    std::vector<Graph> graphs_;
};

}  // namespace

Counterexample read_model(Translator& translator, const z3::model& model, std::span<const Term> variables) {
    return ModelReader(translator, model).read(variables);
}

}  // namespace smr::smt
