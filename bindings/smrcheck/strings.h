/* The functions on C strings. A string stands for one of a single character, so each function touches the strings that
 * it is given, and a copy needs room for a character and its end. A comparison that gets past that may go either way.
 */
#pragma once

#include "intrinsics.h"

static inline void __smr_short_strings(void) {
    __smr_assumption("strings",
                     "each string ends within its array and fits where it is copied, and safety depends on "
                     "neither its length nor what follows its first character");
}
static inline char __smr_first_of(const volatile char* text) {
    __smr_short_strings();
    return *text;
}
static inline int __smr_any_order(void) { return __smr_choice() ? 0 : __smr_choice() ? 1 : -1; }
static inline void __smr_put_text(char* to, char first, __SIZE_TYPE__ room) {
    __smr_short_strings();
    if (room > 0) to[0] = room > 1 ? first : 0;
    if (room > 1) to[1] = 0;
}

SMR_MODEL("strlen") __SIZE_TYPE__ __smr_strlen(const char* text) {
    __smr_first_of(text);
    return 1;
}
SMR_MODEL("strnlen") __SIZE_TYPE__ __smr_strnlen(const char* text, __SIZE_TYPE__ most) {
    return most == 0 ? 0 : __smr_strlen(text);
}

SMR_MODEL("strcmp strcasecmp strcoll") int __smr_strcmp(const char* a, const char* b) {
    __smr_first_of(a);
    __smr_first_of(b);
    return __smr_any_order();
}
SMR_MODEL("strncmp strncasecmp memcmp bcmp") int __smr_strncmp(const char* a, const char* b, __SIZE_TYPE__ most) {
    return most == 0 ? 0 : __smr_strcmp(a, b);
}
SMR_MODEL("strchr strrchr strstr strpbrk") const char* __smr_strchr(const char* text) {
    __smr_first_of(text);
    return __smr_choice() ? text : 0;
}
SMR_MODEL("atoi") int __smr_atoi(const char* text) {
    __smr_first_of(text);
    return __smr_any_int();
}

SMR_MODEL("strcpy strcat") char* __smr_strcpy(char* to, const char* from) {
    __smr_put_text(to, __smr_first_of(from), 2);
    return to;
}
SMR_MODEL("strncpy strncat") char* __smr_strncpy(char* to, const char* from, __SIZE_TYPE__ most) {
    if (most > 0) to[0] = __smr_first_of(from);
    if (most > 1) to[1] = 0;
    return to;
}
SMR_MODEL("strlcpy strlcat strscpy") long __smr_strlcpy(char* to, const char* from, __SIZE_TYPE__ room) {
    __smr_put_text(to, __smr_first_of(from), room);
    return 1;
}
SMR_MODEL("strdup strndup kstrdup kstrndup") char* __smr_strdup(const char* text) {
    const char first = __smr_first_of(text);
    char* copy = (char*)__smr_allocate(2, SMR_OPEN_ENDED);
    __smr_put_text(copy, first, 2);
    return copy;
}

/* Output does nothing, except that a string which is printed must still be there. */
SMR_MODEL("puts fputs") int __smr_puts(const volatile char* text) {
    if (text) {
        const char first = *text;
    }
    return 0;
}
#define SMR_TEXTS const char *a, const char *b, const char *c, const char *d, const char *e, const char *f
SMR_MODEL("printf printk") int __smr_printf(const char* format, SMR_TEXTS) {
    if (__smr_is_text(format, 0)) __smr_puts(a);
    if (__smr_is_text(format, 1)) __smr_puts(b);
    if (__smr_is_text(format, 2)) __smr_puts(c);
    if (__smr_is_text(format, 3)) __smr_puts(d);
    if (__smr_is_text(format, 4)) __smr_puts(e);
    if (__smr_is_text(format, 5)) __smr_puts(f);
    return 0;
}
SMR_MODEL("fprintf dprintf syslog seq_printf") int __smr_fprintf(void* file, const char* format, SMR_TEXTS) {
    return __smr_printf(format, a, b, c, d, e, f);
}
SMR_MODEL("snprintf scnprintf") int __smr_snprintf(char* to, __SIZE_TYPE__ room, const char* format, SMR_TEXTS) {
    __smr_printf(format, a, b, c, d, e, f);
    __smr_put_text(to, (char)__smr_any(), room);
    return 1;
}
SMR_MODEL("sprintf") int __smr_sprintf(char* to, const char* format, SMR_TEXTS) {
    return __smr_snprintf(to, 2, format, a, b, c, d, e, f);
}
#undef SMR_TEXTS
SMR_MODEL("strerror") const char* __smr_strerror(void) { return "error"; }

SMR_REPLACE("std::ostream::* std::basic_ostream::* std::operator<< std::endl std::flush")
void* __smr_stream(void* stream) { return stream; }
/* The same for a `const char*` and a std::string. */
SMR_REPLACE("_ZStlsISt11char_traitsIcEERSt13basic_ostreamIcT_ES5_PKc")
void* __smr_stream_text(void* stream, const char* text) {
    __smr_puts(text);
    return stream;
}
SMR_REPLACE("_ZStlsIcSt11char_traitsIcESaIcEERSt13basic_ostreamIT_T0_ES7_RKNSt7__cxx1112basic_stringIS4_S5_T1_EE")
void* __smr_stream_string(void* stream, const char** text) { return __smr_stream_text(stream, *text); }
