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

static __attribute__((noinline)) uint32_t mix_graph(uint32_t hash, int64_t meaningful, int64_t total, value root) {
    uint64_t queue[QUEUE];
    bool is_raw[QUEUE];
    size_t limit = total < 0 || total > QUEUE ? QUEUE : (size_t)total, queued = 1;
    queue[0] = root;
    is_raw[0] = false;
    for (size_t next = 0; next < queued && meaningful > 0; next++) {
        value v = queue[next];
        if (is_raw[next] || !is_pointer(v)) {
            hash = is_raw[next] ? mix_float(hash, v) : mix(hash, fold_signed(v | 1));
            meaningful--;
            continue;
        }
        header h = header_of(v);
        const value *fields = fields_of(v);
        size_t size = size_of(h);
        switch (kind_of(h)) {
        case KIND_BLOCK:
        case KIND_ARRAY:
            hash = mix(hash, (uint32_t)(size << 10 | tag_of(h)));
            for (size_t index = 0; index < size && queued < limit; index++) {
                is_raw[queued] = !is_uniform_field(h, index);
                queue[queued++] = fields[index];
            }
            continue;
        case KIND_FLOATS:
            for (size_t index = 0; index < size && meaningful > 0; index++, meaningful--)
                hash = mix_float(hash, fields[index]);
            continue;
        case KIND_STRING: hash = mix_string(hash, v); break;
        case KIND_INT64: hash = mix(hash, (uint32_t)(fields[0] ^ fields[0] >> 32)); break;
        case KIND_NATIVEINT: hash = mix(hash, fold_signed(fields[0])); break;
        case KIND_CLOSURE:
        case KIND_CONTINUATION: break;
        }
        meaningful--;
    }
    return hash;
}

/* A tuple or record of integers, all within the limits, needs no queue. */
static bool is_flat_block(value block, int64_t meaningful, int64_t total) {
    header h = header_of(block);
    int64_t size = (int64_t)length_of(h);
    if (kind_of(h) != KIND_BLOCK || size > meaningful || size >= total || size >= QUEUE) return false;
    value bits = 0;
    for (int64_t index = 0; index < size; index++) bits |= fields_of(block)[index];
    return !is_pointer(bits);
}

static uint32_t mix_flat_block(uint32_t hash, value block) {
    header h = header_of(block);
    hash = mix(hash, (uint32_t)(length_of(h) << 10 | tag_of(h)));
    for (size_t index = 0; index < length_of(h); index++) hash = mix(hash, fold_signed(fields_of(block)[index] | 1));
    return hash;
}

int64_t lfc_hash(int64_t meaningful, int64_t total, int64_t seed, value root) {
    uint32_t hash = (uint32_t)seed;
    if (meaningful > 0 && !is_pointer(root)) return finish(mix(hash, fold_signed(root | 1)));
    if (meaningful > 0 && kind_of(header_of(root)) == KIND_STRING) return finish(mix_string(hash, root));
    if (meaningful > 0 && is_flat_block(root, meaningful, total)) return finish(mix_flat_block(hash, root));
    return finish(mix_graph(hash, meaningful, total, root));
}
