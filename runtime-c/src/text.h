/* How the functions of system.h leave a string for lfc_take_text. */
#ifndef LFC_TEXT_H
#define LFC_TEXT_H

#include <stddef.h>
#include <stdint.h>

/* Makes these bytes, which must stay in place until taken, the latest text. Gives the length. */
int64_t lfc_offer_text(const char *bytes, size_t length);

/* The one scratch area in which texts are built, grown to `size` bytes with its contents kept.
 * Null if memory is short. */
char *lfc_text_scratch(size_t size);

#endif
