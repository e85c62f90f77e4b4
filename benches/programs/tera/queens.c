/* Native twin of queens.tasl. */
#include <stdint.h>
#include <stdio.h>

/* Guest memory, one tryte to a cell. */
uint16_t mem[19683];

static inline uint16_t add(unsigned a, unsigned b) { return a + b >= 19683 ? a + b - 19683 : a + b; }

enum { SIZE = 27, COUNT, ROW, COLUMNS = 33, RISING = 45, FALLING = 69 };

static int is_attacked(unsigned column) {
    return mem[COLUMNS + column] + mem[RISING + column + mem[ROW]] + mem[FALLING + 12 + column - mem[ROW]];
}

static void mark(unsigned column, uint16_t flag) {
    unsigned row = mem[ROW];
    mem[COLUMNS + column] = mem[RISING + column + row] = mem[FALLING + 12 + column - row] = flag;
}

static void place(void) {
    if (mem[ROW] == mem[SIZE]) {
        mem[COUNT] = add(mem[COUNT], 1);
        return;
    }
    for (unsigned column = 0; column < mem[SIZE]; column++) {
        if (is_attacked(column)) continue;
        mark(column, 1);
        mem[ROW]++;
        place();
        mem[ROW]--;
        mark(column, 0);
    }
}

int main(void) {
    mem[SIZE] = 12;
    for (int round = 0; round < 5; round++) {
        place();
        mem[COUNT] %= 6553;
        printf("%d\n", mem[COUNT]);
    }
    return 0;
}
