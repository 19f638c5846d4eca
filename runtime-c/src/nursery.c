/* The size of the nursery. A small one stays in the cache; a large one gives blocks the time to die.
 *
 * It grows while much survives. But a queue, a lazy stream or a growing structure survives at any
 * size, and is copied several times faster from the cache. So where growth has not ended survival,
 * the two sizes take turns, and the loser is tried again ever more seldom. Only bytes are counted,
 * never time, so that each run of a program collects at the same points. */
#include "runtime.h"

#define SMALL (512 * KIB)
#define ROOMY (8 * MIB)

#define SMALL_TRIAL (2 * MIB)
#define SHORTEST_TURN (16 * MIB)
#define LONGEST_TURN (256 * MIB)

/* The large size must promote this many times less, unless it promotes next to nothing. */
#define WORTHWHILE 2
#define NEGLIGIBLE (1.0 / 64)

static size_t large_size = SMALL;

static struct {
    bool is_small, is_trial;
    /* In bytes allocated. */
    size_t length, used, survived;
} turn;

static void adapt_large_size(size_t used, size_t survived) {
    size_t most = least(greatest(ROOMY, lfc_heap_bytes() / 16), LARGEST_NURSERY);
    if (survived > used / 256) large_size = greatest(large_size, least(large_size * 2, most));
    else if (survived < used / 2048) large_size -= large_size / 8;
    large_size = greatest(least(large_size, lfc_settings.heap_limit / 4), SMALL) & ~(size_t)7;
}

static void begin_turn(bool is_small, bool is_trial, size_t length) {
    turn = (typeof(turn)){.is_small = is_small, .is_trial = is_trial, .length = length};
}

static void end_turn(void) {
    static double small_rate, large_rate;
    static size_t patience = SHORTEST_TURN / 2;
    *(turn.is_small ? &small_rate : &large_rate) = (double)turn.survived / (double)turn.used;
    if (turn.is_trial) {
        bool small_wins = large_rate > NEGLIGIBLE && small_rate < WORTHWHILE * large_rate;
        patience = small_wins == turn.is_small ? SHORTEST_TURN : least(2 * patience, LONGEST_TURN);
        begin_turn(small_wins, false, patience);
    } else if (turn.is_small) {
        begin_turn(false, true, 0);
    } else if (turn.used >= ROOMY / 2 && large_rate > NEGLIGIBLE) {
        begin_turn(true, true, SMALL_TRIAL);
    } else {
        begin_turn(false, false, 0);
    }
}

size_t lfc_resize_nursery(size_t used, size_t survived) {
    if (!turn.is_small) adapt_large_size(used, survived);
    turn.used += used;
    turn.survived += survived;
    if (turn.used >= turn.length) end_turn();
    return turn.is_small ? SMALL : large_size;
}
