/* Operations on whole arrays. Their arguments have been checked. */
#include "runtime.h"

static struct allocation allocate_array(value next, bool is_flat, size_t length) {
    if (length == 0) return (struct allocation){LFC_EMPTY_ARRAY + 1, next};
    if (length >> 40) lfc_raise_from_c(lfc_exception(OUT_OF_MEMORY), next);
    return lfc_allocate(next, is_flat ? sequence_header(KIND_FLOATS, TAG_FLOAT_ARRAY, length)
                                      : sequence_header(KIND_ARRAY, 0, length));
}

static bool is_flat(value array) { return kind_of(header_of(array)) == KIND_FLOATS; }

static void fill(value *slots, size_t length, value word) {
    size_t index = 0;
    for (; index + 4 <= length; index += 4) slots[index] = slots[index + 1] = slots[index + 2] = slots[index + 3] = word;
    for (; index < length; index++) slots[index] = word;
}

struct allocation lfc_array_make(value next, size_t length, value element) {
    bool is_float = is_pointer(element) && is_flat(element) && tag_of(header_of(element)) == TAG_FLOAT;
    struct allocation made = allocate_array(next, is_float, length);
    fill(fields_of(made.result), length, is_float ? fields_of(element)[0] : element);
    return made;
}

struct allocation lfc_array_create_float(value next, size_t length) { return allocate_array(next, true, length); }

struct allocation lfc_array_sub(value next, value array, size_t start, size_t length) {
    struct allocation made = allocate_array(next, is_flat(array), length);
    memcpy(fields_of(made.result), fields_of(array) + start, length * sizeof(value));
    return made;
}

struct allocation lfc_bytes_create(value next, size_t length) {
    if (length >> 40) lfc_raise_from_c(lfc_exception(OUT_OF_MEMORY), next);
    struct allocation made = lfc_allocate(next, sequence_header(KIND_STRING, TAG_STRING, length));
    fields_of(made.result)[length / 8] = 0;
    return made;
}

struct allocation lfc_bytes_of_text(value next, const char *text) {
    size_t length = text ? strlen(text) : 0;
    struct allocation made = lfc_bytes_create(next, length);
    if (text) memcpy(fields_of(made.result), text, length);
    return made;
}

struct allocation lfc_block_field(value next, value block, size_t index) {
    value field = fields_of(block)[index];
    if (is_uniform_field(header_of(block), index)) return (struct allocation){field, next};
    struct allocation box = lfc_allocate(next, sequence_header(KIND_FLOATS, TAG_FLOAT, 1));
    fields_of(box.result)[0] = field;
    return box;
}

/* The write barrier. A slot that is young already has been remembered. */
static inline void store_in_old(value *slot, value element) {
    if (is_young(element) && !is_young(*slot)) {
        if (lfc_remembered.top == lfc_remembered.end) lfc_make_room_to_remember();
        *lfc_remembered.top++ = slot;
    }
    *slot = element;
}

void lfc_array_blit(value from, size_t from_start, value to, size_t to_start, size_t length) {
    value *source = fields_of(from) + from_start, *target = fields_of(to) + to_start;
    if (is_young(to) || is_flat(to)) {
        memmove(target, source, length * sizeof(value));
    } else if (from != to || to_start < from_start) {
        for (size_t index = 0; index < length; index++) store_in_old(target + index, source[index]);
    } else {
        for (size_t index = length; index-- > 0;) store_in_old(target + index, source[index]);
    }
}

void lfc_array_fill(value array, size_t start, size_t length, value element) {
    value *slots = fields_of(array) + start;
    if (is_flat(array)) fill(slots, length, fields_of(element)[0]);
    else if (is_young(array) || !is_young(element)) fill(slots, length, element);
    else for (size_t index = 0; index < length; index++) store_in_old(slots + index, element);
}
