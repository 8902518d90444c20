// Finds the statements of a program, and tries edits out by compiling them.
#include "frontend/mutate/original.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "frontend/frontend.h"
#include "frontend/print.h"

namespace smr::mutate {
namespace {

using StmtKind = ast::Stmt::Kind;

std::size_t fingerprint(const ir::Program& program) { return std::hash<std::string>()(ir::print(program)); }

bool is_step(const ir::Action& action) {
    return std::visit(
               [](const auto& a) {
                   if constexpr (requires { a.place; }) return a.place.storage != ir::Storage::Local;
                   return false;
               },
               action) ||
           std::holds_alternative<ir::Event>(action) || std::holds_alternative<ir::Free>(action);
}

bool ends_flow(const ast::Stmt& s) {
    return s.kind == StmtKind::Return || s.kind == StmtKind::Break || s.kind == StmtKind::Continue ||
           s.kind == StmtKind::Goto || s.kind == StmtKind::Label || s.kind == StmtKind::Case;
}

void collect_expressions(const ast::Expr& e, std::vector<const ast::Expr*>& out) {
    out.push_back(&e);
    for (const ast::Expr& operand : e.operands) collect_expressions(operand, out);
}

std::string on_one_line(const std::string& text) {
    std::string result;
    for (const char c : text) {
        const bool blank = c == ' ' || c == '\t' || c == '\n';
        if (!blank || !result.ends_with(' ')) result += blank ? ' ' : c;
    }
    return result;
}

}  // namespace

Original::Original(const Source& source) : source_(source), unit_(ast::parse(source)), program_(compile(source)) {
    collect(unit_.declarations);
    seen_.insert(fingerprint(program_));
    for (const ir::Procedure* procedure : procedures_of(program_)) {
        for (const ir::Instruction& instruction : procedure->code) {
            if (is_step(instruction.action)) steps_.insert(instruction.position);
        }
    }
}

void Original::collect(const std::vector<ast::Declaration>& declarations) {
    for (const ast::Declaration& declaration : declarations) {
        if (const auto* record = std::get_if<ast::Record>(&declaration.what)) collect(record->members);
        const auto* function = std::get_if<ast::Function>(&declaration.what);
        if (function != nullptr && function->body) collect({&*function->body, nullptr, nullptr, function});
    }
}

void Original::collect(const Statement& statement) {
    statements_.push_back(statement);
    const ast::Stmt& s = *statement.syntax;
    const bool braced = s.kind == StmtKind::Block && token(s.span.first).is("{");
    for (const ast::Stmt& inner : s.body) {
        const ast::Stmt* guard = s.kind == StmtKind::If ? &s : nullptr;
        if (braced && &inner == s.body.data()) guard = statement.guard;
        collect({&inner, braced ? &s : nullptr, guard, statement.function});
    }
}

std::string Original::text(ast::Span span) const {
    const std::size_t begin = token(span.first).begin;
    return source_.text.substr(begin, std::max(begin, token(span.last).end) - begin);
}

bool Original::contains_any(ast::Span span, const std::set<Position>& positions) const {
    const auto found = positions.lower_bound(token(span.first).position);
    return found != positions.end() && *found <= token(span.last).position;
}

bool Original::is_whole(ast::Span span) const {
    return (span.first == 0 || token(span.first - 1).end <= token(span.first).begin) &&
           (span.last + 1 == unit_.tokens.size() || token(span.last).end <= token(span.last + 1).begin);
}

bool Original::takes_step(const ast::Stmt& s) const {
    for (std::size_t i = s.span.first; i < s.span.last; ++i) {
        if (token(i).kind == syntax::Token::Kind::Name && token(i + 1).is("(")) return true;
    }
    return contains_any(s.span, steps_);
}

std::optional<Proposal> Original::moved(const Statement& statement, Mutant::Subject subject, Mutant::Change way) const {
    const ast::Span span = statement.syntax->span;
    const bool up = way == Mutant::Change::MoveUp;
    const auto past = [&](const ast::Stmt& other, std::vector<Edit> edits) {
        const int beyond = up ? line(other.span) : token(other.span.last).position.line;
        return Proposal{subject, way, span, fmt::format("moved {} line {}", up ? "above" : "below", beyond),
                        std::move(edits)};
    };
    if (up && statement.guard != nullptr) {
        const ast::Span guard = statement.guard->span;
        const std::size_t own = token(span.first).begin - token(guard.first).begin;
        if (!is_whole(span)) return std::nullopt;
        return past(
            *statement.guard,
            {{guard, fmt::format("{{ {} {} }}", text(span), text(guard).replace(own, text(span).size(), ";"))}});
    }
    if (statement.block == nullptr) return std::nullopt;
    const std::vector<ast::Stmt>& row = statement.block->body;
    const std::ptrdiff_t step = up ? -1 : 1;
    for (std::ptrdiff_t i = statement.syntax - row.data() + step; i >= 0 && i < std::ssize(row) && !ends_flow(row[i]);
         i += step) {
        const ast::Span other = row[i].span;
        if (!takes_step(row[i])) continue;
        if (up) return past(row[i], {{other, text(span) + " " + text(other)}, {span, ""}});
        return past(row[i], {{span, ""}, {other, text(other) + " " + text(span)}});
    }
    return std::nullopt;
}

std::optional<Mutant> Original::realize(const Proposal& proposal) {
    Source mutated{source_.path, ""};
    std::size_t copied = 0;
    for (const Edit& edit : proposal.edits) {
        const std::size_t begin = token(edit.span.first).begin;
        if (!is_whole(edit.span) || begin < copied) return std::nullopt;
        const std::string old = text(edit.span);
        const auto lost =
            std::count(old.begin(), old.end(), '\n') - std::count(edit.text.begin(), edit.text.end(), '\n');
        mutated.text += source_.text.substr(copied, begin - copied) + edit.text +
                        std::string(std::max<std::ptrdiff_t>(lost, 0), '\n');
        copied = begin + old.size();
    }
    mutated.text += source_.text.substr(copied);
    try {
        if (!seen_.insert(fingerprint(compile(mutated))).second) return std::nullopt;
    } catch (const InputError&) {
        return std::nullopt;
    }
    return Mutant{
        proposal.subject,     proposal.change,   token(proposal.span.first).position, on_one_line(text(proposal.span)),
        proposal.description, std::move(mutated)};
}

std::vector<const ir::Procedure*> procedures_of(const ir::Program& program) {
    std::vector<const ir::Procedure*> procedures = {&program.init, &program.init_thread};
    for (const ir::Procedure& operation : program.operations) procedures.push_back(&operation);
    return procedures;
}

std::vector<const ast::Expr*> expressions_of(const ast::Stmt& s) {
    std::vector<const ast::Expr*> result;
    if (s.expr) collect_expressions(*s.expr, result);
    if (s.step) collect_expressions(*s.step, result);
    for (const ast::Declaration& declaration : s.declarations) {
        const auto* variable = std::get_if<ast::Variable>(&declaration.what);
        if (variable != nullptr && variable->initializer) collect_expressions(*variable->initializer, result);
    }
    return result;
}

}  // namespace smr::mutate

namespace smr {

const char* subject_name(Mutant::Subject subject) {
    constexpr std::array kNames = {"call", "validation", "retire", "other", "order"};
    return kNames.at(static_cast<std::size_t>(subject));
}

const char* change_name(Mutant::Change change) {
    constexpr std::array kNames = {"drop", "move-up", "move-down", "weaken", "replace"};
    return kNames.at(static_cast<std::size_t>(change));
}

}  // namespace smr
