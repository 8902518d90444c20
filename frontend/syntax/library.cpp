// Linux's intrusive lists, written in the language itself. An entry is read only if the program names it and does not
// define it, so it costs nothing otherwise and never clashes with a pasted copy. All but the struct are macros, whose
// steps a trace shows at the line of their use.
#include <algorithm>
#include <array>
#include <unordered_set>

#include "frontend/syntax/macros.h"

namespace smr::syntax {
namespace {

struct LibraryEntry {
    std::string_view name;
    std::string_view text;
};

// An entry uses only those below it.
constexpr std::array<LibraryEntry, 22> kLibrary = {{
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
     "(p, h, m, ...) for (p = list_first_entry(h, typeof(*p), m); &p->m != (h); p = list_next_entry(p, m))"},
    {"list_for_each_entry_safe",
     "(p, n, h, m) for (p = list_first_entry(h, typeof(*p), m); n = list_next_entry(p, m), &p->m != (h); p = n)"},
    {"list_first_or_null_rcu",
     "(h, t, m) ({ struct list_head *list_ = (h), *first_ = READ_ONCE(list_->next);"
     " first_ != list_ ? list_entry(first_, t, m) : NULL; })"},
    {"list_first_entry", "(h, t, m) list_entry_rcu((h)->next, t, m)"},
    {"list_next_entry", "(p, m) list_entry_rcu((p)->m.next, typeof(*(p)), m)"},
    {"list_entry_rcu", "(p, t, m) container_of(READ_ONCE(p), t, m)"},
    {"list_entry", "(p, t, m) container_of(p, t, m)"},
    {"DEFINE_SPINLOCK", "(name) lock_t name"},
    {"DEFINE_MUTEX", "(name) lock_t name"},
}};

/// The names that the program uses, without those that it seems to declare as a function or struct.
std::unordered_set<std::string> wanted_names(const Tokens& program) {
    std::unordered_set<std::string> used;
    std::unordered_set<std::string> own;
    for (std::size_t i = 0; i < program.size(); ++i) {
        const Token& before = token_at(program, i - 1);
        const Token& after = token_at(program, i + 1);
        if (program[i].kind != Token::Kind::Name) continue;
        const bool follows_type =
            before.kind == Token::Kind::Name || before.is_any({"*", "void", "bool", "int", "long", "unsigned"});
        const bool declared =
            after.is("(") ? follows_type && !program[i].starts_line : before.is("struct") && after.is("{");
        (declared ? own : used).insert(program[i].text);
        if (after.is("(") && program[i].starts_line && program[i].position.column == 1 && program[i].text[0] == 'l') {
            own.insert(program[i].text);  // a definition with its type on the line above
        }
    }
    for (const std::string& name : own) used.erase(name);
    for (const std::string& name : own) used.insert("own " + name);
    return used;
}

}  // namespace

Tokens library_for(const Tokens& program) {
    std::unordered_set<std::string> wanted = wanted_names(program);
    Tokens result;
    const auto add = [&](const std::string& name, const std::string& text) {
        if (!wanted.contains(name) || wanted.contains("own " + name)) return;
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
