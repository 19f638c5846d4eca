/* The MD5 digest (RFC 1321), for the Digest module. */
#include "system.h"

#include <string.h>

enum { BLOCK_SIZE = 64 };

/* Entry i is the integer part of 2^32 |sin(i + 1)|. */
static const uint32_t sines[64] = {
    0xd76aa478, 0xe8c7b756, 0x242070db, 0xc1bdceee, 0xf57c0faf, 0x4787c62a, 0xa8304613, 0xfd469501,
    0x698098d8, 0x8b44f7af, 0xffff5bb1, 0x895cd7be, 0x6b901122, 0xfd987193, 0xa679438e, 0x49b40821,
    0xf61e2562, 0xc040b340, 0x265e5a51, 0xe9b6c7aa, 0xd62f105d, 0x02441453, 0xd8a1e681, 0xe7d3fbc8,
    0x21e1cde6, 0xc33707d6, 0xf4d50d87, 0x455a14ed, 0xa9e3e905, 0xfcefa3f8, 0x676f02d9, 0x8d2a4c8a,
    0xfffa3942, 0x8771f681, 0x6d9d6122, 0xfde5380c, 0xa4beea44, 0x4bdecfa9, 0xf6bb4b60, 0xbebfbc70,
    0x289b7ec6, 0xeaa127fa, 0xd4ef3085, 0x04881d05, 0xd9d4d039, 0xe6db99e5, 0x1fa27cf8, 0xc4ac5665,
    0xf4292244, 0x432aff97, 0xab9423a7, 0xfc93a039, 0x655b59c3, 0x8f0ccc92, 0xffeff47d, 0x85845dd1,
    0x6fa87e4f, 0xfe2ce6e0, 0xa3014314, 0x4e0811a1, 0xf7537e82, 0xbd3af235, 0x2ad7d2bb, 0xeb86d391,
};

/* Words are copied as they lie: both targets are little-endian, as MD5 is. */
static void absorb(uint32_t state[4], const char *block) {
    static const uint8_t rotations[4][4] = {
        {7, 12, 17, 22}, {5, 9, 14, 20}, {4, 11, 16, 23}, {6, 10, 15, 21}};
    uint32_t words[16];
    memcpy(words, block, BLOCK_SIZE);
    uint32_t a = state[0], b = state[1], c = state[2], d = state[3];
#pragma GCC unroll 64
    for (unsigned step = 0; step < 64; step++) {
        uint32_t sum = a + sines[step];
        switch (step / 16) {
        case 0: sum += words[step] + (d ^ (b & (c ^ d))); break;
        case 1: sum += words[(5 * step + 1) % 16] + (c ^ (d & (b ^ c))); break;
        case 2: sum += words[(3 * step + 5) % 16] + (b ^ c ^ d); break;
        default: sum += words[7 * step % 16] + (c ^ (b | ~d)); break;
        }
        unsigned rotation = rotations[step / 16][step % 4];
        a = d;
        d = c;
        c = b;
        b += sum << rotation | sum >> (32 - rotation);
    }
    state[0] += a;
    state[1] += b;
    state[2] += c;
    state[3] += d;
}

void lfc_md5(const char *data, int64_t start, int64_t length, char *digest) {
    uint32_t state[4] = {0x67452301, 0xefcdab89, 0x98badcfe, 0x10325476};
    size_t rest = (size_t)length;
    for (data += start; rest >= BLOCK_SIZE; data += BLOCK_SIZE, rest -= BLOCK_SIZE)
        absorb(state, data);

    /* The message ends with a one bit, zeros, and its length in bits. */
    char tail[2 * BLOCK_SIZE] = {0};
    uint64_t bits = (uint64_t)length * 8;
    size_t tail_size = rest + sizeof bits < BLOCK_SIZE ? BLOCK_SIZE : 2 * BLOCK_SIZE;
    memcpy(tail, data, rest);
    tail[rest] = (char)0x80;
    memcpy(tail + tail_size - sizeof bits, &bits, sizeof bits);
    for (size_t offset = 0; offset < tail_size; offset += BLOCK_SIZE) absorb(state, tail + offset);
    memcpy(digest, state, sizeof state);
}
