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

}  // namespace

ir::Lemma lemma_from(Context& c, Arguments arguments) {
    constexpr std::size_t kLongest = 1000;
    if (arguments.size() != 1) c.fail("'lemma' takes one condition");
    const Setting in_lemma(c.in_lemma, true);
    const Setting frames(c.lemma_frames, c.frames.size());
    return {truth_of(c, arguments[0]), ast::spelling(c.unit, arguments[0].span, kLongest)};
}

std::optional<Operand> lemma_word(Context& c, const ast::Expr& e) {
    // The body of a helper that a lemma calls keeps its own names.
    if (c.frames.size() != c.lemma_frames) return std::nullopt;
    if (is_any(e)) return any_address(-1);
    if (e.kind == ast::Expr::Kind::Arrow && is_any(e.operands[0])) return field_of_any(c, e.text);
    return e.kind == ast::Expr::Kind::Call ? predicate(c, e) : std::nullopt;
}

}  // namespace smr::lower
