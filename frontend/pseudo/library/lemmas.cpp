// The user's hints. Inside `lemma(...)` memory is read by pure expressions, and a few names have a meaning of their
// own.
#include "frontend/pseudo/lower/lower.h"

namespace smr::lower {
namespace {

bool is_any(const ast::Expr& e) { return e.kind == ast::Expr::Kind::Name && e.text == "any"; }

Value any_address(int record) {
    return scalar({Form::Address, record}, {ir::Op::AnyAddress, {ir::Kind::Pointer, record}});
}

Operand field_of_any(Context& c, const std::string& name) {
    std::vector<std::string> names;
    std::vector<int> owners;
    for (int record = 0; record < static_cast<int>(c.records.size()); ++record) {
        for (const Member& member : c.records[record].members) names.push_back(member.syntax->name);
        if (find_member(c, record, name) != nullptr) owners.push_back(record);
    }
    if (owners.empty()) c.fail("no struct has a field '{}'{}", name, suggestion(name, names));
    if (owners.size() > 1)
        c.fail("several structs have a field '{0}'; say which, as in '(({1}*)any)->{0}'", name,
               c.records[owners[0]].name);
    return member_of(c, dereference(c, any_address(owners[0])), *find_member(c, owners[0], name));
}

std::optional<Operand> predicate(Context& c, const ast::Expr& e) {
    using ir::Predicate;
    static const std::map<std::string, Predicate> kPredicates = {
        {"freed", Predicate::Freed},     {"retired", Predicate::Retired}, {"linked", Predicate::Linked},
        {"private", Predicate::Private}, {"mine", Predicate::Mine},       {"safe", Predicate::Safe},
        {"reaches", Predicate::Reaches}};
    const auto found = kPredicates.find(e.operands[0].text);
    if (e.operands[0].kind != ast::Expr::Kind::Name || found == kPredicates.end()) return std::nullopt;
    const bool binary = found->second == Predicate::Reaches;
    if (e.operands.size() != (binary ? 3 : 2))
        c.fail("'{}' takes {}", found->first, binary ? "two pointers" : "one pointer");
    ir::Expr ghost{ir::Op::Ghost, {ir::Kind::Bool}, static_cast<std::int64_t>(found->second)};
    for (const ast::Expr& argument : Arguments(e.operands).subspan(1))
        ghost.operands.push_back(as_address(c, value_of(c, argument)));
    return scalar({Form::Bool}, std::move(ghost));
}

/// Neighbouring strings are joined, as in C.
Value quoted(Context& c, const ast::Expr& e) {
    std::string& text = c.quotes.emplace_back();
    for (std::size_t i = e.span.first; i <= e.span.last; ++i) {
        const syntax::Token& token = c.unit.tokens[i];
        if (token.kind == syntax::Token::Kind::String) text += token.text.substr(1, token.text.size() - 2);
    }
    return scalar({Form::Bool}, {ir::Op::Quoted, {ir::Kind::Bool}, std::ssize(c.quotes) - 1});
}

Value seen_by_other(Context& c, const ast::Expr& e) {
    Value value = e.operands.size() == 2 ? value_of(c, e.operands[1]) : Value{};
    if (!value.type.is_scalar()) c.fail("'other' takes one number, pointer or condition");
    value.parts[0] = {ir::Op::Other, value.parts[0].type, 0, {value.parts[0]}};
    value.alias.reset();
    return value;
}

}  // namespace

ir::Lemma lemma_from(Context& c, Arguments arguments) {
    constexpr std::size_t kLongest = 1000;
    if (arguments.size() != 1) c.fail("'lemma' takes one condition");
    const Setting in_lemma(c.in_lemma, true);
    const Setting frames(c.lemma_frames, c.frames.size());
    ir::Expr condition = truth_of(c, arguments[0]);
    return {std::move(condition), ast::spelling(c.unit, arguments[0].span, kLongest), std::exchange(c.quotes, {})};
}

std::optional<Operand> lemma_word(Context& c, const ast::Expr& e) {
    // The body of a helper that a lemma calls keeps its own names.
    if (c.frames.size() != c.lemma_frames) return std::nullopt;
    if (is_any(e)) return any_address(-1);
    if (e.kind == ast::Expr::Kind::Arrow && is_any(e.operands[0])) return field_of_any(c, e.text);
    if (e.kind == ast::Expr::Kind::String) return quoted(c, e);
    if (e.kind != ast::Expr::Kind::Call) return std::nullopt;
    const ast::Expr& callee = e.operands[0];
    if (callee.kind == ast::Expr::Kind::Name && callee.text == "other" && !c.free_functions.contains("other"))
        return seen_by_other(c, e);
    return predicate(c, e);
}

}  // namespace smr::lower
