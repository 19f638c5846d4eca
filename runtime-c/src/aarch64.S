/* The stubs of x86_64.S, which describes them, for aarch64. x21 is the allocation pointer; x16 and
 * x17 are free at every call. */
#include "layout.h"

.macro function name
    .p2align 4
    .globl \name
    .type \name, %function
\name:
    .cfi_startproc
.endm

.macro end name
    .cfi_endproc
    .size \name, . - \name
.endm

.macro address register, symbol
    adrp \register, \symbol
    add \register, \register, :lo12:\symbol
.endm

/* Applies `pair` (stp or ldp) to all that C may clobber. Compiled code holds only scalars, so the
 * halves of v8 to v15 that C preserves are enough. */
.macro each_register pair
    \pair x0, x1, [sp, 0]
    \pair x2, x3, [sp, 16]
    \pair x4, x5, [sp, 32]
    \pair x6, x7, [sp, 48]
    \pair x8, x9, [sp, 64]
    \pair x10, x11, [sp, 80]
    \pair x12, x13, [sp, 96]
    \pair x14, x15, [sp, 112]
    \pair d0, d1, [sp, 128]
    \pair d2, d3, [sp, 144]
    \pair d4, d5, [sp, 160]
    \pair d6, d7, [sp, 176]
    \pair d16, d17, [sp, 192]
    \pair d18, d19, [sp, 208]
    \pair d20, d21, [sp, 224]
    \pair d22, d23, [sp, 240]
    \pair d24, d25, [sp, 256]
    \pair d26, d27, [sp, 272]
    \pair d28, d29, [sp, 288]
    \pair d30, d31, [sp, 304]
.endm

.macro save_registers
    stp x29, x30, [sp, -16]!
    mov x29, sp
    .cfi_def_cfa x29, 16
    .cfi_offset x29, -16
    .cfi_offset x30, -8
    address x16, system_stack
    ldr x16, [x16]
    sub sp, x16, 320
    each_register stp
.endm

.macro restore_registers
    each_register ldp
    mov sp, x29
    ldp x29, x30, [sp], 16
    .cfi_def_cfa sp, 0
    .cfi_restore x29
    .cfi_restore x30
.endm

.text
.globl lfc_stubs_start, lfc_stubs_end
lfc_stubs_start:

function lfc_enter
    .cfi_undefined x30
    address x16, system_stack
    mov x17, sp
    str x17, [x16]
    address x16, program_stack
    str x1, [x16]
    mov x21, x2
start:
    mov x29, 0
    address x16, program_stack
    ldr x1, [x16]
    sub x1, x1, 32
    mov sp, x1
    mov x16, LFC_HANDLER
    str x1, [x16]
    str x1, [sp, 8]
    adr x17, 1f
    str x17, [sp, 24]
    blr x0
    mov x0, 0
    bl lfc_exit
1:  address x0, unhandled
    bl lfc_fatal
end lfc_enter

/* Compiled functions take their first argument in x2. */
function lfc_restart
    mov x2, x0
    ldr x0, [x0, 7]
    b start
end lfc_restart

function lfc_raise_from_c
    mov x21, x1
    b lfc_raise
end lfc_raise_from_c

function lfc_raise
    mov x16, LFC_HANDLER
    ldr x1, [x16]
    ldp x2, x3, [x1]
    ldp x29, x17, [x1, 16]
    str x2, [x16]
    mov sp, x3
    br x17
end lfc_raise

function lfc_collect
    save_registers
    mov x0, x21
    mov x1, x29
    bl lfc_collect_garbage
    mov x21, x1
    cbnz x0, lfc_raise
    restore_registers
    ret
end lfc_collect

function lfc_remember
    ldr x16, [x0]
    and x16, x16, LFC_YOUNG_MASK
    mov x17, LFC_YOUNG_BITS - 1
    add x17, x17, 1
    cmp x16, x17
    b.eq 2f
1:  address x16, lfc_remembered
    ldp x16, x17, [x16]
    cmp x16, x17
    b.eq 3f
    str x0, [x16], 8
    address x17, lfc_remembered
    str x16, [x17]
2:  ret
3:  save_registers
    bl lfc_make_room_to_remember
    restore_registers
    b 1b
end lfc_remember

function lfc_measure
    save_registers
    bl lfc_measure_continuation
    restore_registers
    ret
end lfc_measure

function lfc_return_barrier
    .cfi_undefined x30
    address x16, lfc_barriers_end
    ldr x17, [x16]
1:  ldr x30, [x17, -16]!
    cmp x30, x29
    b.ne 1b
    str x17, [x16]
    ldr x17, [x17, 8]
    br x17
end lfc_return_barrier

function lfc_gc_counter
    mov x1, x21
    b lfc_read_gc_counter
end lfc_gc_counter

function lfc_note_raise
    mov x1, x30
    mov x2, x29
    b lfc_record_raise
end lfc_note_raise

lfc_stubs_end:

.section .rodata
unhandled: .asciz "unhandled exception"

.bss
.p2align 3
program_stack: .zero 8
system_stack: .zero 8

.section .note.GNU-stack, "", %progbits
