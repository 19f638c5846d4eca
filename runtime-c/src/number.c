/* Floats to and from text. The C library rounds correctly in both directions, as OCaml relies on. */
#include "system.h"
#include "text.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Sign, the 309 digits of the largest float, point and terminator, with some to spare. */
enum { LONGEST_WITHOUT_FRACTION = 320 };

/* "%f" by exact integer arithmetic, which is several times faster. 0 if the digits outgrow 64 bits. */
static int64_t format_fixed(int64_t precision, double number) {
    uint64_t bits;
    memcpy(&bits, &number, sizeof bits);
    int shift = number == 0 ? 1 : 1075 - (int)(bits >> 52 & 0x7ff);
    if (shift < 1 || shift > 120 || precision > 18) return 0;
    unsigned __int128 scaled = number == 0 ? 0 : (bits << 12 >> 12) | 1ull << 52;
    for (int64_t place = 0; place < precision; place++) scaled *= 10;
    /* Ties round to even. */
    scaled = (scaled + ((unsigned __int128)1 << (shift - 1)) - 1 + (scaled >> shift & 1)) >> shift;
    if (scaled >> 64) return 0;
    static char text[24];
    char *first = text + sizeof text;
    for (uint64_t rest = (uint64_t)scaled, place = 0; rest || place <= (uint64_t)precision; rest /= 10) {
        *--first = (char)('0' + rest % 10);
        if (++place == (uint64_t)precision) *--first = '.';
    }
    if (bits >> 63) *--first = '-';
    return lfc_offer_text(first, (size_t)(text + sizeof text - first));
}

int64_t lfc_format_float(int64_t conversion, int64_t precision, double number) {
    int64_t fixed = conversion == 'f' ? format_fixed(precision, number) : 0;
    if (fixed) return fixed;
    if (precision > INT_MAX - LONGEST_WITHOUT_FRACTION) return -ENOMEM;
    size_t size = (size_t)precision + LONGEST_WITHOUT_FRACTION;
    char *text = lfc_text_scratch(size);
    if (!text) return -ENOMEM;
    const char format[] = {'%', '.', '*', (char)conversion, 0};
    int length = snprintf(text, size, format, (int)precision, number);
    return length < 0 ? -ENOMEM : lfc_offer_text(text, (size_t)length);
}

static double parsed_float;

int64_t lfc_parse_float(const char *text, int64_t length) {
    char *digits = lfc_text_scratch((size_t)length + 1);
    if (!digits) return 0;
    char *end = digits;
    for (int64_t index = 0; index < length; index++)
        if (text[index] != '_') *end++ = text[index];
    *end = 0;
    char *stop;
    parsed_float = strtod(digits, &stop);
    return end > digits && stop == end;
}

double lfc_parsed_float(void) { return parsed_float; }
