/* Linux's functions on strings, which smrcheck/strings.h models, and its hashes of words. */
#pragma once

#include "hashtable.h"

size_t strlen(const char* text);
size_t strnlen(const char* text, size_t most);
int strcmp(const char* a, const char* b);
int strncmp(const char* a, const char* b, size_t most);
int strcasecmp(const char* a, const char* b);
int memcmp(const void* a, const void* b, size_t bytes);
char* strchr(const char* text, int character);
char* strcpy(char* to, const char* from);
char* strncpy(char* to, const char* from, size_t most);
size_t strlcpy(char* to, const char* from, size_t room);
ssize_t strscpy(char* to, const char* from, size_t room);
#define SMR_STRSCPY(to, from, room, ...) (strscpy)(to, from, room)
#define strscpy(to, ...) SMR_STRSCPY(to, __VA_ARGS__, sizeof(to), 0)
char* kstrdup(const char* text, gfp_t flags);
char* kstrndup(const char* text, size_t most, gfp_t flags);
int sprintf(char* to, const char* format, ...);
int snprintf(char* to, size_t room, const char* format, ...);
int scnprintf(char* to, size_t room, const char* format, ...);

struct seq_file;
void seq_printf(struct seq_file* file, const char* format, ...);

static inline u32 __smr_hash_of(u32 word) {
    __smr_assumption("hash", "safety does not depend on which keys share a bucket");
    return word;
}
#define jhash_1word(a, seed) __smr_hash_of(a)
#define jhash_2words(a, b, seed) ((void)(b), __smr_hash_of(a))
#define jhash_3words(a, b, c, seed) ((void)(b), (void)(c), __smr_hash_of(a))
#define jhash2(words, count, seed) __smr_hash_of(*(const u32*)(words))
#define jhash(bytes, count, seed) __smr_hash_of(*(const u8*)(bytes))
#define full_name_hash(salt, name, length) jhash(name, length, 0)
