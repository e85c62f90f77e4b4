// The twin of dispatch.gtkasm: a stack machine that adds up the lengths of Collatz sequences.
#include <inttypes.h>
#include <stdio.h>

enum { LAST = 30000 };
enum { CONST, GET, SET, ADD, TIMES, AND, SHIFT, LESS, UNLESS, JUMP, END };
enum { START, N, TOTAL };

// Not static or const, so that the compiler cannot run the program itself.
uint64_t program[] = {
    GET, START, CONST, LAST, LESS, 0, UNLESS, 33,
    GET, START, CONST, 1, ADD, 0, SET, START,
    GET, START, SET, N,
    CONST, 1, GET, N, LESS, 0, UNLESS, 0,
    GET, TOTAL, CONST, 1, ADD, 0, SET, TOTAL,
    GET, N, GET, N, CONST, 1, AND, 0, UNLESS, 29,
    CONST, 3, TIMES, 0, CONST, 1, ADD, 0, SET, N, JUMP, 10,
    CONST, 1, SHIFT, 0, SET, N, JUMP, 10,
    GET, TOTAL, END, 0,
};
uint64_t variables[3];
uint64_t stack[16];

int main(void) {
    uint64_t *next = program, *sp = stack, top = 0;
    for (;;) {
        uint64_t operation = next[0], argument = next[1];
        next += 2;
        switch (operation) {
        case CONST: *sp++ = top; top = argument; break;
        case GET: *sp++ = top; top = variables[argument]; break;
        case SET: variables[argument] = top; top = *--sp; break;
        case ADD: top = *--sp + top; break;
        case TIMES: top = *--sp * top; break;
        case AND: top = *--sp & top; break;
        case SHIFT: top = *--sp >> (top & 63); break;
        case LESS: top = *--sp < top; break;
        case UNLESS: if (!top) next = program + 2 * argument; top = *--sp; break;
        case JUMP: next = program + 2 * argument; break;
        case END: printf("%" PRIu64 "\n", top); return 0;
        }
    }
}
