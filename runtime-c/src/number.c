/* Floats to and from text. The C library rounds correctly in both directions, as OCaml relies on. */
#include "system.h"
#include "text.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>

/* Sign, the 309 digits of the largest float, point and terminator, with some to spare. */
enum { LONGEST_WITHOUT_FRACTION = 320 };

int64_t lfc_format_float(int64_t conversion, int64_t precision, double number) {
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
