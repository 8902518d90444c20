// Slips of any kind, for testing the engines. All changes are listed by kind, and a kind is drawn first, so that the
// many ways to replace a variable do not crowd out the rest. What does not compile is passed over.
#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <random>

#include "frontend/mutate/original.h"

namespace smr::mutate {
namespace {

class Slips {
  public:
    explicit Slips(const Original& original) : original_(original) {
        for (const Statement& statement : original.statements()) {
            for (const ast::Expr* e : expressions_of(*statement.syntax)) {
                if (e->kind == ast::Expr::Kind::Name) names_[statement.function].insert(e->text);
                if (e->kind == ast::Expr::Kind::Arrow) fields_.insert(e->text);
            }
        }
        for (const Statement& statement : original.statements()) {
            for_statement(statement);
            for (const ast::Expr* e : expressions_of(*statement.syntax)) for_expression(*e, statement.function);
        }
    }

    std::map<std::string, std::vector<Proposal>> take() { return std::move(kinds_); }

  private:
    void replace(const char* kind, ast::Span span, const std::string& text, const std::string& description) {
        const auto change = text == ";" ? Mutant::Change::Drop : Mutant::Change::Replace;
        kinds_[kind].push_back({Mutant::Subject::Other, change, span, description, {{span, text}}});
    }

    void for_statement(const Statement& statement) {
        using Kind = ast::Stmt::Kind;
        const ast::Stmt& s = *statement.syntax;
        if (s.kind != Kind::Block && s.kind != Kind::Declare) replace("drop", s.span, ";", "dropped");
        for (const auto way : {Mutant::Change::MoveUp, Mutant::Change::MoveDown}) {
            if (auto proposal = original_.moved(statement, Mutant::Subject::Other, way))
                kinds_["move"].push_back(std::move(*proposal));
        }
        if (s.kind == Kind::Evaluate)
            replace("repeat", s.span, fmt::format("{{ {0} {0} }}", original_.text(s.span)), "done twice");
        if (s.kind == Kind::Atomic) replace("atomicity", s.span, original_.text(s.body[0].span), "no longer atomic");
        if (s.expr && (s.kind == Kind::If || s.kind == Kind::While || s.kind == Kind::DoWhile)) {
            replace("condition", s.expr->span, "!(" + original_.text(s.expr->span) + ")", "negated");
        }
    }

    void for_expression(const ast::Expr& e, const ast::Function* function) {
        using Kind = ast::Expr::Kind;
        const auto become = [&](const char* kind, ast::Span span, const std::string& text) {
            replace(kind, span, text, "made " + text);
        };
        if (e.kind == Kind::Name) {
            for (const std::string& name : names_[function]) become("variable", e.span, name);
        } else if (e.kind == Kind::Arrow) {
            for (const std::string& field : fields_) become("field", {e.span.last, e.span.last}, field);
        } else if (e.kind == Kind::Number && e.value < ir::kMaxVal) {
            become("number", e.span, std::to_string(e.value == 1 ? 0 : e.value + 1));
        } else if (e.kind == Kind::Binary) {
            static const std::map<std::string, std::string> kSlips = {
                {"==", "!="}, {"!=", "=="}, {"<", "<="},  {"<=", "<"}, {">", ">="},
                {">=", ">"},  {"&&", "||"}, {"||", "&&"}, {"+", "-"},  {"-", "+"}};
            const std::size_t op = e.operands[0].span.last + 1;
            if (const auto slip = kSlips.find(e.text); slip != kSlips.end()) become("operator", {op, op}, slip->second);
        } else if (e.kind == Kind::Call) {
            for_call(e);
        }
    }

    void for_call(const ast::Expr& e) {
        const std::string& name = e.operands[0].text;
        const auto argument = [&](int i) { return original_.text(e.operands[i].span); };
        if ((name == "mark" || name == "unmark") && e.operands.size() == 2)
            replace("mark", e.span, "(" + argument(1) + ")", "without " + name);
        if (name != "CAS" || e.operands.size() != 4) return;
        const std::string place = argument(1).starts_with('&') ? argument(1).substr(1) : argument(1);
        const std::string store = fmt::format("({} = {}, true)", place, argument(3));
        replace("atomicity", e.span, store, "made a plain store");
        replace("atomicity", e.span, fmt::format("({} == ({}) && {})", place, argument(2), store),
                "made a test and then a store");
    }

    const Original& original_;
    std::map<const ast::Function*, std::set<std::string>> names_;
    std::set<std::string> fields_;
    std::map<std::string, std::vector<Proposal>> kinds_;
};

}  // namespace
}  // namespace smr::mutate

namespace smr {

std::vector<Mutant> random_mutants(const Source& source, std::uint64_t seed, int count) {
    mutate::Original original(source);
    std::vector<std::vector<mutate::Proposal>> kinds;
    for (auto& [name, proposals] : mutate::Slips(original).take()) kinds.push_back(std::move(proposals));
    // The standard fixes this generator's numbers, but not those of its distributions.
    std::mt19937_64 random(seed);
    std::vector<Mutant> mutants;
    while (std::ssize(mutants) < count && !kinds.empty()) {
        std::vector<mutate::Proposal>& kind = kinds[random() % kinds.size()];
        std::optional<Mutant> mutant;
        while (!mutant && !kind.empty()) {
            std::swap(kind[random() % kind.size()], kind.back());
            mutant = original.realize(kind.back());
            kind.pop_back();
        }
        if (mutant) mutants.push_back(std::move(*mutant));
        std::erase_if(kinds, [](const auto& proposals) { return proposals.empty(); });
    }
    return mutants;
}

}  // namespace smr
