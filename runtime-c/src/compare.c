/* Structural comparison, in OCaml's order. Past a fixed depth its stack is in the heap. */
#include "runtime.h"

#define ORDER(left, right) (((left) > (right)) - ((left) < (right)))

static int compare_floats(uint64_t left_bits, uint64_t right_bits, bool is_total) {
    double left = float_of_bits(left_bits), right = float_of_bits(right_bits);
    if (left == left && right == right) return ORDER(left, right);
    return is_total ? ORDER(left == left, right == right) : UNORDERED;
}

/* Strings are padded with zeros, the least byte, so whole words can be compared. */
int64_t lfc_compare_strings(value left, value right) {
    size_t left_length = length_of(header_of(left)), right_length = length_of(header_of(right));
    size_t last = (left_length < right_length ? left_length : right_length) / 8;
    for (size_t index = 0; index <= last; index++) {
        uint64_t a = fields_of(left)[index], b = fields_of(right)[index];
        if (a != b) return __builtin_bswap64(a) < __builtin_bswap64(b) ? -1 : 1;
    }
    return ORDER(left_length, right_length);
}

static bool is_code(header h) { return kind_of(h) == KIND_CLOSURE || kind_of(h) == KIND_CONTINUATION; }
static unsigned visible_tag(header h) { return is_code(h) ? TAG_CLOSURE : tag_of(h); }

/* Two blocks of one shape, equal up to a field. */
struct position {
    value left, right;
    size_t index;
};

static int order_with_immediate(value left, value right) {
    return is_pointer(left | right) ? ORDER(left & 1, right & 1) : ORDER((int64_t)left, (int64_t)right);
}

static __attribute__((noinline)) int64_t compare_any(value left, value right, int64_t is_total) {
    static struct position *stack;
    static size_t capacity;
    size_t depth = 0;
    struct position at = {0, 0, 0};
    size_t size = 0;
    for (;;) {
        int order = 0;
        if (!is_pointer(left & right)) {
            order = order_with_immediate(left, right);
        } else if (left != right || !is_total) {
            header a = header_of(left), b = header_of(right);
            if (visible_tag(a) != visible_tag(b)) return ORDER(visible_tag(a), visible_tag(b));
            if (is_code(a) || is_code(b)) return FUNCTIONAL;
            if (kind_of(a) == KIND_STRING) {
                order = (int)lfc_compare_strings(left, right);
            } else if (kind_of(a) >= KIND_INT64) {
                order = ORDER((int64_t)fields_of(left)[0], (int64_t)fields_of(right)[0]);
            } else if (size_of(a) != size_of(b)) {
                return ORDER(size_of(a), size_of(b));
            } else {
                if (at.index < size) {
                    if (UNLIKELY(depth == capacity)) stack = lfc_grow(stack, &capacity, sizeof *stack);
                    stack[depth++] = at;
                }
                at = (struct position){left, right, 0};
                size = size_of(a);
            }
        }
        /* Finds the next pair of values, and compares the raw floats on the way. */
        for (;;) {
            if (order != 0) return order;
            if (at.index == size) {
                if (depth == 0) return 0;
                at = stack[--depth];
                size = size_of(header_of(at.left));
            }
            left = fields_of(at.left)[at.index];
            right = fields_of(at.right)[at.index];
            if (is_uniform_field(header_of(at.left), at.index++)) break;
            order = compare_floats(left, right, is_total);
        }
    }
}

#define DEEPEST_RECURSION 256
#define RAW_FIELDS (~(header)0 << 48)

/* The usual values: strings, and blocks with no raw field. The last field costs no depth. */
static int64_t compare_plain(value left, value right, int64_t is_total, unsigned depth) {
    for (;;) {
        header a = header_of(left), b = header_of(right);
        if ((a | b) & (KIND_MASK | RAW_FIELDS)) {
            bool are_strings = kind_of(a) == KIND_STRING && kind_of(b) == KIND_STRING;
            return are_strings ? lfc_compare_strings(left, right) : compare_any(left, right, is_total);
        }
        if (tag_of(a) != tag_of(b)) return tag_of(a) < tag_of(b) ? -1 : 1;
        if (length_of(a) != length_of(b) || depth == DEEPEST_RECURSION) return compare_any(left, right, is_total);
        const value *these = fields_of(left), *those = fields_of(right);
        for (size_t remaining = length_of(a);;) {
            if (remaining-- == 0) return 0;
            left = *these++;
            right = *those++;
            if (left == right && (!is_pointer(left) || is_total)) continue;
            if (!is_pointer(left & right)) return order_with_immediate(left, right);
            if (remaining == 0) break;
            int64_t order = compare_plain(left, right, is_total, depth + 1);
            if (order != 0) return order;
        }
    }
}

int64_t lfc_compare(value left, value right, int64_t is_total) {
    if (!is_pointer(left & right)) return order_with_immediate(left, right);
    if (left == right && is_total) return 0;
    /* Most often the first fields of two like blocks decide, and then no register need be saved. */
    header a = header_of(left), b = header_of(right);
    if (!((a | b) & (KIND_MASK | RAW_FIELDS)) && a >> 8 == b >> 8) {
        value first = fields_of(left)[0], other = fields_of(right)[0];
        if (first != other && !is_pointer(first | other)) return ORDER((int64_t)first, (int64_t)other);
    }
    return compare_plain(left, right, is_total, 0);
}
