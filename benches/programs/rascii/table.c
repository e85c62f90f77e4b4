/* Native twin of table.ram. */
#include <stdint.h>
#include <stdio.h>

#define ROWS 0x0800
#define COLUMNS 0x0800

static char *number(char *p, uint16_t v) {
    do *--p = '0' + v % 10;
    while (v /= 10);
    return p;
}

static char *sign(char *p, char c) {
    *--p = ' ', *--p = c, *--p = ' ';
    return p;
}

int main(void) {
    char line[33] = {[31] = '\n'};
    for (uint16_t a = ROWS; a; a--) {
        for (uint16_t b = COLUMNS; b; b--) {
            char *p = sign(number(line + 31, a * b), '=');
            fputs(number(sign(number(p, b), '*'), a), stdout);
        }
    }
}
