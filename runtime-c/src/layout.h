/* How values lie in memory. The code generator's `layout.rs` states the same facts. */
#ifndef LFC_LAYOUT_H
#define LFC_LAYOUT_H

/* The nursery lies at a fixed address, so that compiled code compares with constants both to
 * check the allocation pointer and to tell young pointers. Allocation runs up to LFC_NURSERY_LIMIT;
 * since code allocates first and checks afterwards, it may overshoot into the slack beyond. */
#define LFC_YOUNG_MASK (-0x0fffffff)
#define LFC_YOUNG_BITS 0x60000001
#define LFC_NURSERY_END 0x70000000
#define LFC_NURSERY_LIMIT 0x6fff0000

/* Static data is copied to just above it, so that its addresses are constants too. It starts with
 * the words that compiled code and the runtime share. */
#define LFC_STATIC_START 0x70000000
/* The innermost exception handler. */
#define LFC_HANDLER 0x70000000
/* Not 0 if the current heap continuation may have outgrown the stack limit. */
#define LFC_DEPTH_IN_DOUBT 0x70000008
/* The header of every empty array, whatever its elements would be. */
#define LFC_EMPTY_ARRAY 0x70000010
/* The header of an array that keeps the exceptions which the runtime knows of. */
#define LFC_EXCEPTIONS 0x70000018

#ifndef __ASSEMBLER__

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

/* The integer n is n << 1. A pointer is the address of a block's header, plus one. */
typedef uint64_t value;

/* A header:
 *
 *   bit 0       clear; the collector overwrites the header of a moved block with a pointer
 *   bits 1-3    the kind
 *   bits 4-5    STATIC and LARGE, for blocks that never move
 *   bits 6-7    the marks, which major collections set in turn
 *   bits 8-22   the tag, as OCaml numbers it; in a closure, the arity
 *   bits 24-47  the number of fields       } or, from KIND_ARRAY on,
 *   bits 48-63  which fields are raw       } the length */
typedef uint64_t header;

enum kind {
    KIND_BLOCK = 0,
    /* In these two the raw fields come first, and bits 48-63 count them. */
    KIND_CLOSURE = 2,
    /* A heap continuation whose first uniform field is the next one out. */
    KIND_CONTINUATION = 4,
    KIND_ARRAY = 6,
    /* Float arrays and boxed floats. */
    KIND_FLOATS = 8,
    /* The length is in bytes, and at least one zero byte fills the last word. */
    KIND_STRING = 10,
    KIND_INT64 = 12,
    /* A boxed int32 or nativeint, which OCaml hashes differently from an int64. */
    KIND_NATIVEINT = 14,
};

enum { KIND_MASK = 14, STATIC = 16, LARGE = 32, MARKS = 192 };
enum { TAG_CLOSURE = 247, TAG_STRING = 252, TAG_FLOAT = 253, TAG_FLOAT_ARRAY = 254 };

static inline bool is_pointer(value v) { return v & 1; }
static inline bool is_young(value v) { return (v & (value)LFC_YOUNG_MASK) == LFC_YOUNG_BITS; }
static inline header *block_of(value v) { return (header *)(v - 1); }
static inline value pointer_to(const header *block) { return (value)block + 1; }
static inline header header_of(value v) { return *block_of(v); }
static inline value *fields_of(value v) { return block_of(v) + 1; }

static inline enum kind kind_of(header h) { return (enum kind)(h & KIND_MASK); }
static inline unsigned tag_of(header h) { return (h >> 8) & 0x7fff; }
static inline size_t length_of(header h) { return h >> 24; }

static inline header sequence_header(enum kind kind, unsigned tag, size_t length) {
    return (header)length << 24 | tag << 8 | kind;
}

/* The number of words after the header. */
static inline size_t size_of(header h) {
    if (kind_of(h) < KIND_ARRAY) return (h >> 24) & 0xffffff;
    return kind_of(h) == KIND_STRING ? length_of(h) / 8 + 1 : length_of(h);
}

/* Whether the field holds a value, as opposed to raw bits. */
static inline bool is_uniform_field(header h, size_t index) {
    if (kind_of(h) == KIND_BLOCK) return index >= 16 || !(h >> (48 + index) & 1);
    return kind_of(h) < KIND_ARRAY ? index >= h >> 48 : kind_of(h) == KIND_ARRAY;
}

static inline double float_of_bits(uint64_t bits) {
    double number;
    memcpy(&number, &bits, sizeof number);
    return number;
}

#endif
#endif
