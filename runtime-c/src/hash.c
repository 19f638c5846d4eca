/* Structural hashing: MurmurHash3's 32-bit steps over a breadth-first walk. The numbers are OCaml's,
 * since they decide the order in which a program's hash tables are walked. */
#include "runtime.h"

#define QUEUE 256

static uint32_t rotate(uint32_t bits, int by) { return bits << by | bits >> (32 - by); }

static uint32_t mix(uint32_t hash, uint32_t bits) {
    hash ^= rotate(bits * 0xcc9e2d51u, 15) * 0x1b873593u;
    return rotate(hash, 13) * 5 + 0xe6546b64u;
}

static int64_t finish(uint32_t hash) {
    hash = (hash ^ hash >> 16) * 0x85ebca6bu;
    hash = (hash ^ hash >> 13) * 0xc2b2ae35u;
    return (hash ^ hash >> 16) & 0x3fffffff;
}

/* A number that fits 32 bits folds to those bits. */
static uint32_t fold_signed(uint64_t bits) { return (uint32_t)(bits ^ bits >> 32 ^ -(bits >> 63)); }

static uint32_t mix_float(uint32_t hash, uint64_t bits) {
    double number = float_of_bits(bits);
    if (number != number) bits = 0x7ff0000000000001;
    if (number == 0) bits = 0;
    return mix(mix(hash, (uint32_t)bits), (uint32_t)(bits >> 32));
}

static uint32_t mix_string(uint32_t hash, value string) {
    size_t length = length_of(header_of(string));
    for (size_t offset = 0; offset < length; offset += 4) {
        uint32_t bits;
        memcpy(&bits, (const char *)fields_of(string) + offset, sizeof bits);
        hash = mix(hash, bits);
    }
    return hash ^ (uint32_t)length;
}

/* Of an object that holds no values. Only so many floats of an array count. */
static __attribute__((noinline)) uint32_t mix_leaf(uint32_t hash, value leaf, int64_t meaningful) {
    const value *fields = fields_of(leaf);
    switch (kind_of(header_of(leaf))) {
    case KIND_FLOATS:
        for (size_t index = 0; index < length_of(header_of(leaf)) && meaningful-- > 0; index++)
            hash = mix_float(hash, fields[index]);
        return hash;
    case KIND_STRING: return mix_string(hash, leaf);
    case KIND_INT64: return mix(hash, (uint32_t)(fields[0] ^ fields[0] >> 32));
    case KIND_NATIVEINT: return mix(hash, fold_signed(fields[0]));
    default: return hash;
    }
}

/* Visits up to `total` values, of which `meaningful` may be other than blocks. Only blocks wait in
 * the queue: their fields are read when their turn comes. */
static __attribute__((noinline)) uint32_t mix_graph(uint32_t hash, int64_t meaningful, int64_t total, value root) {
    value queue[QUEUE], *first = queue, *last = queue;
    if (total < 0 || total > QUEUE) total = QUEUE;
    const value *siblings = &root;
    size_t index = 0, count = 1;
    header parent = KIND_ARRAY;
    do {
        while (index == count) {
            if (first == last) return hash;
            parent = header_of(*first);
            siblings = fields_of(*first++);
            index = 0;
            count = size_of(parent);
        }
        bool is_raw = kind_of(parent) == KIND_BLOCK && parent >> 48 && !is_uniform_field(parent, index);
        value v = siblings[index++];
        if (UNLIKELY(is_raw)) {
            hash = mix_float(hash, v);
            meaningful--;
        } else if (!is_pointer(v)) {
            hash = mix(hash, fold_signed(v | 1));
            meaningful--;
        } else if (kind_of(header_of(v)) == KIND_BLOCK || kind_of(header_of(v)) == KIND_ARRAY) {
            hash = mix(hash, (uint32_t)(size_of(header_of(v)) << 10 | tag_of(header_of(v))));
            *last++ = v;
        } else {
            hash = mix_leaf(hash, v, meaningful);
            meaningful -= kind_of(header_of(v)) == KIND_FLOATS ? (int64_t)length_of(header_of(v)) : 1;
        }
    } while (meaningful > 0 && --total > 0);
    return hash;
}

int64_t lfc_hash(int64_t meaningful, int64_t total, int64_t seed, value root) {
    uint32_t hash = (uint32_t)seed;
    if (meaningful <= 0) return finish(hash);
    if (!is_pointer(root)) return finish(mix(hash, fold_signed(root | 1)));
    if (kind_of(header_of(root)) == KIND_STRING) return finish(mix_string(hash, root));
    return finish(mix_graph(hash, meaningful, total, root));
}
