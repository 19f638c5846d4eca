/* What C cannot say, for x86-64. r15 is the allocation pointer.
 *
 * LFC_HANDLER points to the innermost handler's record, in the frame of the function that
 * installed it: the enclosing record, then the sp, fp and pc at which to resume. */
#include "layout.h"

.intel_syntax noprefix

.macro function name
    .p2align 4
    .globl \name
    .type \name, @function
\name:
    .cfi_startproc
.endm

.macro end name
    .cfi_endproc
    .size \name, . - \name
.endm

.macro open_frame
    push rbp
    .cfi_def_cfa_offset 16
    .cfi_offset rbp, -16
    mov rbp, rsp
    .cfi_def_cfa_register rbp
.endm

/* Moves to the system's stack, where C has room, and saves all that C may clobber. Their place is
 * set aside once, since valgrind does not see a push that follows a change of stack. */
#define SAVED_BYTES 208

.macro save_registers
    open_frame
    mov rsp, [rip + system_stack]
    .set place, 0
    .irp register, rax, rcx, rdx, rsi, rdi, r8, r9, r10, r11
    mov [rsp + place], \register
    .set place, place + 8
    .endr
    .irp n, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15
    movsd [rsp + place + 8 * \n], xmm\n
    .endr
.endm

.macro restore_registers
    .set place, 0
    .irp register, rax, rcx, rdx, rsi, rdi, r8, r9, r10, r11
    mov \register, [rsp + place]
    .set place, place + 8
    .endr
    .irp n, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15
    movsd xmm\n, [rsp + place + 8 * \n]
    .endr
    mov rsp, rbp
    /* A load, so that valgrind sees the change of stack apart from the pop. */
    mov rbp, [rsp]
    add rsp, 8
    .cfi_def_cfa rsp, 8
.endm

.text
.globl lfc_stubs_start, lfc_stubs_end
lfc_stubs_start:

/* (entry, stack top, allocation pointer). A null frame pointer ends the chain of frames. */
function lfc_enter
    .cfi_undefined rip
    and rsp, -16
    sub rsp, SAVED_BYTES
    mov [rip + system_stack], rsp
    mov [rip + program_stack], rsi
    mov r15, rdx
    mov rcx, rdi
start:
    xor ebp, ebp
    mov rsp, [rip + program_stack]
    sub rsp, 32
    mov [LFC_HANDLER], rsp
    mov [rsp + 8], rsp
    lea rax, [rip + 1f]
    mov [rsp + 24], rax
    call rcx
    xor edi, edi
    call lfc_exit@PLT
1:  lea rdi, [rip + unhandled]
    call lfc_fatal@PLT
end lfc_enter

/* (closure): calls it with itself, on an empty stack. */
function lfc_restart
    mov rcx, [rdi + 7]
    jmp start
end lfc_restart

/* (exception, allocation pointer) */
function lfc_raise_from_c
    mov r15, rsi
    jmp lfc_raise
end lfc_raise_from_c

/* (exception) */
function lfc_raise
    mov rcx, [LFC_HANDLER]
    mov rax, rdi
    mov rdx, [rcx]
    mov [LFC_HANDLER], rdx
    mov rsi, [rcx + 24]
    mov rbp, [rcx + 16]
    mov rsp, [rcx + 8]
    jmp rsi
end lfc_raise

/* Collects. Preserves every register but the allocation pointer. */
function lfc_collect
    save_registers
    mov rdi, r15
    mov rsi, rbp
    call lfc_collect_garbage@PLT
    mov r15, rdx
    mov rdi, rax
    test rax, rax
    jnz lfc_raise
    restore_registers
    ret
end lfc_collect

/* (slot), before a young pointer is stored outside the nursery. Preserves every register. */
function lfc_remember
    push rax
    .cfi_adjust_cfa_offset 8
    mov rax, [rdi]
    and rax, LFC_YOUNG_MASK
    cmp rax, LFC_YOUNG_BITS
    je 2f
1:  mov rax, [rip + lfc_remembered]
    cmp rax, [rip + lfc_remembered + 8]
    je 3f
    mov [rax], rdi
    add rax, 8
    mov [rip + lfc_remembered], rax
2:  pop rax
    ret
3:  call make_room
    jmp 1b
end lfc_remember

make_room:
    .cfi_startproc
    save_registers
    call lfc_make_room_to_remember@PLT
    restore_registers
    ret
    .cfi_endproc

/* (continuation). Preserves every register. */
function lfc_measure
    save_registers
    call lfc_measure_continuation@PLT
    restore_registers
    ret
end lfc_measure

/* Stands for a return address: see stack.c. Only r11 is free, as the rest may hold results. */
function lfc_return_barrier
    .cfi_undefined rip
    mov r11, [rip + lfc_barriers_end]
1:  sub r11, 16
    cmp [r11], rbp
    jne 1b
    mov [rip + lfc_barriers_end], r11
    jmp [r11 + 8]
end lfc_return_barrier

/* (which) */
function lfc_gc_counter
    mov rsi, r15
    jmp lfc_read_gc_counter@PLT
end lfc_gc_counter

/* (exception) */
function lfc_note_raise
    mov rsi, [rsp]
    mov rdx, rbp
    jmp lfc_record_raise@PLT
end lfc_note_raise

lfc_stubs_end:

.section .rodata
unhandled: .asciz "unhandled exception"

.bss
.p2align 3
program_stack: .zero 8
system_stack: .zero 8

.section .note.GNU-stack, "", @progbits
