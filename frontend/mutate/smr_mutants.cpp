// The mutants that ask whether each part of a program's use of SMR is needed. The compiled code tells which statements
// are calls to the scheme and which comparisons are validations, so nothing depends on a name but `retire`'s.
#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "frontend/mutate/original.h"
#include "frontend/slots.h"

namespace smr::mutate {
namespace {

using Change = Mutant::Change;
using Subject = Mutant::Subject;
using ExprKind = ast::Expr::Kind;

/// For each local, the globals and fields from which its value may have been loaded.
using Origins = std::map<int, std::set<std::pair<ir::Storage, int>>>;

Origins origins_in(std::vector<ir::Instruction>& code) {
    Origins origins;
    for (bool grown = true; grown;) {
        grown = false;
        for (ir::Instruction& instruction : code) {
            if (const auto* load = std::get_if<ir::Load>(&instruction.action)) {
                grown = origins[load->target].emplace(load->place.storage, load->place.variable).second || grown;
            } else if (auto* assign = std::get_if<ir::Assign>(&instruction.action)) {
                lower::for_each_read(assign->value, [&](int& local) {
                    for (const auto& origin : origins[local])
                        grown = origins[assign->target].insert(origin).second || grown;
                });
            }
        }
    }
    return origins;
}

/// Whether an expression compares the loaded value with one that came from the same place before.
bool validates(ir::Expr& e, const ir::Load& load, Origins& origins) {
    if (e.op != ir::Op::Equal) {
        return std::any_of(e.operands.begin(), e.operands.end(),
                           [&](ir::Expr& operand) { return validates(operand, load, origins); });
    }
    bool fresh = false;
    bool earlier = false;
    lower::for_each_read(e, [&](int& local) {
        fresh = fresh || local == load.target;
        earlier =
            earlier || (local != load.target && origins[local].contains({load.place.storage, load.place.variable}));
    });
    return fresh && earlier;
}

ir::Expr* tested_by(ir::Action& action) {
    if (auto* branch = std::get_if<ir::Branch>(&action)) return &branch->condition;
    if (auto* assume = std::get_if<ir::Assume>(&action)) return &assume->condition;
    if (auto* assign = std::get_if<ir::Assign>(&action)) return &assign->value;
    return nullptr;
}

bool uses_marks(const ir::Expr& e) {
    return e.op == ir::Op::IsMarked || std::any_of(e.operands.begin(), e.operands.end(), uses_marks);
}

/// What the compiled code says about the source.
struct Findings {
    std::map<Position, std::string> calls;
    std::set<Position> validations;  ///< Of each second read, and of the test that follows it.
    bool marks = false;
};

Findings examine(const ir::Program& program) {
    Findings found;
    for (const ir::Procedure* procedure : procedures_of(program)) {
        std::vector<ir::Instruction> code = procedure->code;
        Origins origins = origins_in(code);
        for (std::size_t pc = 1; pc < code.size(); ++pc) {
            if (const auto* event = std::get_if<ir::Event>(&code[pc].action))
                found.calls.emplace(code[pc].position, event->name);
            ir::Expr* test = tested_by(code[pc].action);
            found.marks = found.marks || (test != nullptr && uses_marks(*test));
            const auto* load = std::get_if<ir::Load>(&code[pc - 1].action);
            // The load and the test of a CAS both have the position of the call.
            const bool is_cas = code[pc].atomic && code[pc].position == code[pc - 1].position;
            if (test == nullptr || load == nullptr || is_cas || !validates(*test, *load, origins)) continue;
            found.validations.insert({code[pc - 1].position, code[pc].position});
        }
    }
    return found;
}

/// `protect` for `protect0`.
std::string family_of(const std::string& call) { return call.substr(0, call.find_last_not_of("0123456789") + 1); }

bool is_equality(const ast::Expr& e) { return e.kind == ExprKind::Binary && (e.text == "==" || e.text == "!="); }
bool is_connective(const ast::Expr& e) { return e.kind == ExprKind::Binary && (e.text == "&&" || e.text == "||"); }

bool reads_field(const ast::Expr& e) {
    return e.kind == ExprKind::Arrow || std::any_of(e.operands.begin(), e.operands.end(), reads_field);
}

class Proposer {
  public:
    explicit Proposer(const Original& original) : original_(original), found_(examine(original.program())) {}

    std::vector<Proposal> all() {
        for (const Statement& statement : original_.statements()) {
            if (statement.syntax->kind == ast::Stmt::Kind::Evaluate) propose_for_call(statement);
            for (const ast::Expr* e : expressions_of(*statement.syntax)) {
                if (is_validation(*e)) propose_for_validation(statement, *e);
                if (is_connective(*e)) propose_for_flags(*e);
            }
        }
        const auto earlier = [](const Proposal& a, const Proposal& b) { return a.span.first < b.span.first; };
        std::stable_sort(proposals_.begin(), proposals_.end(), earlier);
        return std::move(proposals_);
    }

  private:
    void replace(Subject subject, Change change, ast::Span span, const std::string& text,
                 const std::string& description) {
        proposals_.push_back({subject, change, span, description, {{span, text}}});
    }

    void move(const Statement& statement, Subject subject, Change way, ast::Span span) {
        if (std::optional<Proposal> proposal = original_.moved(statement, subject, way)) {
            proposal->span = span;
            proposals_.push_back(std::move(*proposal));
        }
    }

    void propose_for_call(const Statement& statement) {
        const ast::Expr& e = *statement.syntax->expr;
        const auto call = found_.calls.find(e.position);
        if (e.kind != ExprKind::Call || call == found_.calls.end()) return;
        const Subject subject = call->second == "retire" ? Subject::Retire : Subject::Call;
        proposals_.push_back({subject, Change::Drop, e.span, "dropped", {{statement.syntax->span, ";"}}});
        move(statement, subject, Change::MoveUp, e.span);
        move(statement, subject, Change::MoveDown, e.span);
        if (subject == Subject::Retire && e.operands.size() > 1) {
            return replace(subject, Change::Weaken, e.span, "free(" + original_.text(e.operands[1].span) + ")",
                           "frees at once");
        }
        std::set<std::string> slots;
        for (const auto& [position, name] : found_.calls) {
            if (name != call->second && family_of(name) == family_of(call->second)) slots.insert(name);
        }
        for (const std::string& slot : slots) {
            proposals_.push_back({subject, Change::Weaken, e.span, "made " + slot, {{e.operands[0].span, slot}}});
        }
    }

    [[nodiscard]] bool is_validation(const ast::Expr& e) const {
        return is_equality(e) && original_.contains_any(e.span, found_.validations) &&
               std::none_of(e.operands.begin(), e.operands.end(),
                            [&](const ast::Expr& side) { return has_validation(side); });
    }

    [[nodiscard]] bool has_validation(const ast::Expr& e) const {
        if (is_equality(e)) return original_.contains_any(e.span, found_.validations);
        return std::any_of(e.operands.begin(), e.operands.end(),
                           [&](const ast::Expr& operand) { return has_validation(operand); });
    }

    void propose_for_validation(const Statement& statement, const ast::Expr& e) {
        replace(Subject::Validation, Change::Drop, e.span, e.text == "==" ? "(true)" : "(false)", "dropped");
        // Only a test that guards nothing but a way out, or an assumption, can be moved by itself.
        const ast::Stmt& s = *statement.syntax;
        const bool leaves = s.kind == ast::Stmt::Kind::If && s.body.size() == 1 && e.text == "!=";
        if (leaves || s.kind == ast::Stmt::Kind::Evaluate) {
            move({statement.syntax, statement.block}, Subject::Validation, Change::MoveUp, e.span);
            move(statement, Subject::Validation, Change::MoveDown, e.span);
        }
        if (!found_.marks) return;
        const std::string blind = fmt::format("(unmark({}) {} unmark({}))", original_.text(e.operands[0].span), e.text,
                                              original_.text(e.operands[1].span));
        replace(Subject::Validation, Change::Weaken, e.span, blind, "ignores marks");
    }

    /// A test of a field beside a validation, as in `!prev->removed && prev->next == curr`, is part of it.
    void propose_for_flags(const ast::Expr& chain) {
        std::vector<const ast::Expr*> open = {&chain};
        while (has_validation(chain) && !open.empty()) {
            const ast::Expr& e = *open.back();
            open.pop_back();
            if (is_connective(e) && e.text == chain.text) {
                for (const ast::Expr& operand : e.operands) open.push_back(&operand);
            } else if (!has_validation(e) && reads_field(e)) {
                replace(Subject::Validation, Change::Drop, e.span, chain.text == "&&" ? "true" : "false", "dropped");
            }
        }
    }

    const Original& original_;
    Findings found_;
    std::vector<Proposal> proposals_;
};

}  // namespace
}  // namespace smr::mutate

namespace smr {

std::vector<Mutant> smr_mutants(const Source& source) {
    mutate::Original original(source);
    std::vector<mutate::Proposal> proposals = mutate::Proposer(original).all();
    std::vector<Mutant> mutants;
    for (const mutate::Proposal& proposal : proposals) {
        if (std::optional<Mutant> mutant = original.realize(proposal)) mutants.push_back(std::move(*mutant));
    }
    return mutants;
}

}  // namespace smr
