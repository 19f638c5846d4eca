/* The program's stack: its guard, and the walk that finds its roots. */
#define _GNU_SOURCE
#include "runtime.h"

#include <signal.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <ucontext.h>

/* Compiled code touches the stack this far down before it calls C, which could not be interrupted
 * by an exception. The guard is wide enough for that probe not to step over it. */
#define C_STACK (128 * KIB)
#define GUARD (256 * KIB)

static char *guard, *stack_top;

static void on_fault(int signal_number, siginfo_t *fault, void *context);

char *lfc_stack_init(void) {
    size_t size = lfc_settings.stack_limit;
    struct rlimit addresses;
    if (getrlimit(RLIMIT_AS, &addresses) == 0 && size > addresses.rlim_cur / 2) size = addresses.rlim_cur / 2;
    for (;; size /= 2) {
        size_t mapped = GUARD + C_STACK + (size | (64 * KIB - 1)) + 1;
        guard = mmap(NULL, mapped, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
        if (guard != MAP_FAILED) {
            stack_top = guard + mapped;
            break;
        }
        if (size < MIB) lfc_fatal("out of memory");
    }
    if (mprotect(guard, GUARD, PROT_NONE) != 0) lfc_fatal("out of memory");
    /* Huge pages make deep recursion several times cheaper, but would slow every start. */
    if (size > 4 * MIB) madvise(guard + GUARD, (size_t)(stack_top - guard) - GUARD - 512 * KIB, MADV_HUGEPAGE);

    static char signal_stack[64 * KIB];
    sigaltstack(&(stack_t){.ss_sp = signal_stack, .ss_size = sizeof signal_stack}, NULL);
    sigaction(SIGSEGV, &(struct sigaction){.sa_sigaction = on_fault, .sa_flags = SA_SIGINFO | SA_ONSTACK}, NULL);
    return stack_top;
}

size_t lfc_stack_depth(const struct frame *frame) { return (size_t)(stack_top - (const char *)frame); }

#if defined(__x86_64__)
#define PROGRAM_COUNTER(machine) (machine)->gregs[REG_RIP]
#define FIRST_ARGUMENT(machine) (machine)->gregs[REG_RDI]
#elif defined(__aarch64__)
#define PROGRAM_COUNTER(machine) (machine)->pc
#define FIRST_ARGUMENT(machine) (machine)->regs[0]
#endif

static bool is_between(const char *start, uintptr_t address, const char *end) {
    return address >= (uintptr_t)start && address < (uintptr_t)end;
}

/* Turns a touch of the guard into a jump to lfc_raise. Any other fault recurs, and kills. */
static void on_fault(int signal_number, siginfo_t *fault, void *context) {
    if (!is_between(guard, (uintptr_t)fault->si_addr, guard + GUARD)) {
        signal(signal_number, SIG_DFL);
        raise(signal_number);
        return;
    }
    mcontext_t *machine = &((ucontext_t *)context)->uc_mcontext;
    uintptr_t counter = PROGRAM_COUNTER(machine);
    if (!is_between(lfc_program.code_start, counter, lfc_program.code_end) &&
        !is_between(lfc_stubs_start, counter, lfc_stubs_end))
        lfc_fatal("stack overflow in a C function");
    FIRST_ARGUMENT(machine) = lfc_exception(STACK_OVERFLOW);
    PROGRAM_COUNTER(machine) = (uintptr_t)lfc_raise;
}

/* ---- Roots ----
 *
 * A frame that has not run since the last collection has no young roots. To know such frames, a
 * scan replaces one return address in every BARRIER_SPACING by lfc_return_barrier, and the next
 * scan stops at the first that is still there. Returning through a barrier takes the true address
 * from the list below. An exception just leaves entries behind: they are for frames deeper than
 * any that remains, and the next user of the list drops them. */

#define BARRIER_SPACING 128

/* Oldest first. Each is the frame record as it was before the replacement. */
static struct frame *barriers;
static size_t barrier_capacity;
struct frame *lfc_barriers_end;

static const uint32_t *roots_at(const char *return_address) {
    uint32_t offset = (uint32_t)(return_address - lfc_program.code_start);
    uint32_t mask = (1u << lfc_program.call_site_bits) - 1;
    for (uint32_t index = (offset * 0x9e3779b1u) >> (32 - lfc_program.call_site_bits);; index++) {
        struct call_site site = lfc_program.call_sites[index & mask];
        if (site.offset == offset || site.offset == 0) return lfc_program.root_lists + site.roots;
    }
}

void lfc_scan_stack(struct frame *frame, enum scan scan, void (*visit)(value *)) {
    static struct frame **chosen;
    static size_t chosen_capacity;
    size_t chosen_count = 0, until_barrier = BARRIER_SPACING / 4;
    size_t kept = barriers ? (size_t)(lfc_barriers_end - barriers) : 0;
    const char *known_address = NULL;
    const uint32_t *roots = NULL;

    for (; frame->caller; frame = frame->caller) {
        if (UNLIKELY(frame->return_address == lfc_return_barrier)) {
            while (barriers[kept - 1].caller != frame->caller) kept--;
            if (scan == SCAN_RECENT) break;
            frame->return_address = barriers[--kept].return_address;
        }
        if (frame->return_address != known_address) roots = roots_at(known_address = frame->return_address);
        for (const uint32_t *root = roots; *root; root++) {
            value *slot = (value *)frame->caller - *root;
            if (scan == SCAN_ALL ? is_pointer(*slot) : is_young(*slot)) visit(slot);
        }
        if (UNLIKELY(--until_barrier == 0)) {
            if (chosen_count == chosen_capacity) chosen = lfc_grow(chosen, &chosen_capacity, sizeof *chosen);
            chosen[chosen_count++] = frame;
            until_barrier = BARRIER_SPACING;
        }
    }
    if (!frame->caller) kept = 0;

    while (chosen_count > 0) {
        if (kept == barrier_capacity) barriers = lfc_grow(barriers, &barrier_capacity, sizeof *barriers);
        frame = chosen[--chosen_count];
        barriers[kept++] = *frame;
        frame->return_address = lfc_return_barrier;
    }
    if (barriers) lfc_barriers_end = barriers + kept;
}
