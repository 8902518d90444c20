// Linux's intrusive lists and macros, written in the language itself. An entry is read only if the program names it
// and does not define it, so it costs nothing otherwise and never clashes with a pasted copy. All but the struct are
// macros, whose steps a trace shows at the line of their use.
#include <array>
#include <unordered_set>

#include "frontend/pseudo/syntax/macros.h"

namespace smr::syntax {
namespace {

struct LibraryEntry {
    std::string_view name;
    std::string_view text;
};

// An entry uses only those below it.
constexpr std::array<LibraryEntry, 24> kLibrary = {{
    {"LIST_HEAD", "(h) struct list_head h = LIST_HEAD_INIT(h)"},
    {"LIST_HEAD_INIT", "(h) {&(h), &(h)}"},
    {"INIT_LIST_HEAD", "(h) ({ struct list_head* list_ = (h); list_->next = list_; list_->prev = list_; })"},
    {"list_add", "(n, h) list_add_rcu(n, h)"},
    {"list_add_tail", "(n, h) list_add_tail_rcu(n, h)"},
    {"list_add_rcu", "(n, h) ({ struct list_head* before_ = (h); list_link_(n, before_, before_->next); })"},
    {"list_add_tail_rcu", "(n, h) ({ struct list_head* after_ = (h); list_link_(n, after_->prev, after_); })"},
    {"list_replace_rcu",
     "(o, n) ({ struct list_head* old_ = (o); list_link_(n, old_->prev, old_->next); old_->prev = NULL; })"},
    {"list_link_",
     "(n, p, s) ({ struct list_head *entry_ = (n), *prev_ = (p), *next_ = (s); entry_->next = next_;"
     " entry_->prev = prev_; rcu_assign_pointer(prev_->next, entry_); next_->prev = entry_; })"},
    {"list_del", "(e) ({ struct list_head* gone_ = (e); list_del_rcu(gone_); gone_->next = NULL; })"},
    {"list_del_rcu",
     "(e) ({ struct list_head *entry_ = (e), *prev_ = entry_->prev, *next_ = entry_->next; next_->prev = prev_;"
     " WRITE_ONCE(prev_->next, next_); entry_->prev = NULL; })"},
    {"list_empty", "(h) ({ struct list_head* list_ = (h); READ_ONCE(list_->next) == list_; })"},
    {"list_for_each_entry", "(p, h, m) list_for_each_entry_rcu(p, h, m)"},
    {"list_for_each_entry_rcu",
     "(p, h, m, ...) for (p = list_visit_((h)->next, p, m); &p->m != (h); p = list_visit_((p)->m.next, p, m))"},
    {"list_for_each_entry_safe",
     "(p, n, h, m) for (p = list_visit_((h)->next, p, m); n = list_visit_((p)->m.next, p, m), &p->m != (h); p = n)"},
    {"list_visit_", "(l, p, m) __entry_in_list(rcu_dereference(l), typeof(*p), m)"},
    {"list_first_or_null_rcu",
     "(h, t, m) ({ struct list_head *list_ = (h), *first_ = rcu_dereference(list_->next);"
     " first_ != list_ ? __entry_in_list(first_, t, m) : NULL; })"},
    {"list_first_entry", "(h, t, m) list_entry_rcu((h)->next, t, m)"},
    {"list_next_entry", "(p, m) list_entry_rcu((p)->m.next, typeof(*(p)), m)"},
    {"list_entry_rcu", "(p, t, m) container_of(rcu_dereference(p), t, m)"},
    {"list_entry", "(p, t, m) container_of(p, t, m)"},
    {"rcu_replace_pointer",
     "(p, v, c) ({ auto replaced_ = rcu_dereference_protected(p, c); rcu_assign_pointer(p, v); replaced_; })"},
    {"DEFINE_SPINLOCK", "(name) lock_t name"},
    {"DEFINE_MUTEX", "(name) lock_t name"},
}};

/// Whether the name at `i` is that of a function or struct that the program declares, or of its own macro.
bool is_defined_at(const Tokens& program, std::size_t i) {
    const Token& before = token_at(program, i - 1);
    if (before.is("struct")) return token_at(program, i + 1).is("{");
    const bool follows_type = before.is_any({"*", "void", "bool", "int", "long", "unsigned"}) ||
                              (before.kind == Token::Kind::Name && !program[i].starts_line);
    return follows_type && token_at(program, i + 1).is("(");
}

}  // namespace

Tokens library_for(const Tokens& program) {
    std::unordered_set<std::string> wanted;
    std::unordered_set<std::string> own;
    for (std::size_t i = 0; i < program.size(); ++i) {
        if (program[i].kind == Token::Kind::Name) (is_defined_at(program, i) ? own : wanted).insert(program[i].text);
    }
    Tokens result;
    const auto add = [&](const std::string& name, const std::string& text) {
        if (!wanted.contains(name) || own.contains(name)) return;
        for (Token& token : tokenize({"", text})) {
            wanted.insert(token.text);
            token.position = {1, 1};
            token.begin = token.end = 0;
            result.push_back(std::move(token));
        }
    };
    for (const auto& [name, text] : kLibrary)
        add(std::string(name), "#define " + std::string(name) + std::string(text));
    add("list_head", "struct list_head { struct list_head *next, *prev; };");
    return result;
}

}  // namespace smr::syntax
